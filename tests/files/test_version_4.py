"""Version 4 of both formats: the graph models, annotations, bookmarks and a run's causes."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import sinrviz
from sinrviz import Annotation, Bookmark, InputError, Network, Node, RadioModel
from sinrviz.files.network_file import network_from_dict, network_to_text, unknown_fields

FIXTURES = Path(__file__).parent / "fixtures"
PLAIN = Network([Node("a", 0, 0, 0.008), Node("b", 30, 0), Node("c", 40, 0)])
NETWORK = replace(
    PLAIN,
    model=RadioModel(interference="collisions", collision_range=1.5),
    annotations=[Annotation("the <hub>", 3, 4)],
    bookmarks=[
        Bookmark("Who hears a?", 900, ["a", "b"], ["proximity"], (-5, -9, 45, 9), True, "00ff"),
        Bookmark("The drawing"),
    ],
)


def test_the_frozen_network_opens_whole_and_is_written_as_it_was():
    path = FIXTURES / "network-v4.json"
    assert sinrviz.load_network(path).is_same_document(NETWORK)
    assert network_to_text(NETWORK) == path.read_text("utf-8")
    assert unknown_fields(json.loads(path.read_bytes())) == []


def test_the_frozen_run_opens_whole_and_repeats_with_the_same_causes():
    saved = sinrviz.load_run(FIXTURES / "run-v4-collisions.sinrun")
    fresh = sinrviz.simulate(NETWORK, seed=4)
    assert saved.network.is_same_document(NETWORK) and not saved.replay_mismatch
    assert list(sinrviz.Log(saved, ["rx", "lost"])) == list(sinrviz.Log(fresh, ["rx", "lost"]))

    def causes(run):
        steps = (step for id_ in "abc" for step in sinrviz.why(run, id_).steps)
        return [(s.slot, s.state, s.cause, s.sender, s.sent_at, s.set_at) for s in steps]

    assert causes(saved) == causes(fresh)
    assert {cause[2] for cause in causes(saved)} == {"wake", "timer", "message"}


@pytest.mark.parametrize("field", ["model", "annotations", "bookmarks"])
def test_each_new_field_needs_version_4_and_only_the_model_changes_a_run(field):
    network = replace(PLAIN, **{field: getattr(NETWORK, field)})
    document = json.loads(network_to_text(network))
    assert document["version"] == 4 and network_from_dict(document).is_same_document(network)
    assert not network.is_same_document(PLAIN)
    assert network.gives_same_run(PLAIN) == (field != "model")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"annotations": [{"text": "a", "x": 0}]}, "annotation 1: y is missing"),
        ({"annotations": [{"text": 7, "x": 0, "y": 0}]}, "annotation 1: text must be text"),
        ({"annotations": [{"text": "a", "x": 0, "y": 0}] * 201}, "past the limit of 200"),
        ({"bookmarks": [{}, {"slots": 3}]}, "bookmark 2: unknown field 'slots'"),
        ({"bookmarks": [{"slot": -1}]}, "bookmark 1: slot"),
        ({"bookmarks": [{"area": [0, 0, 0, 1]}]}, "bookmark 1: area must be"),
        ({"bookmarks": [{"caption": "\ud800"}]}, "not valid Unicode"),
        ({"bookmarks": {}}, "bookmarks must be a list"),
    ],
)
def test_a_bad_annotation_or_bookmark_is_named(fields, message):
    with pytest.raises(InputError, match=message):
        network_from_dict(json.loads(network_to_text(NETWORK)) | fields)
