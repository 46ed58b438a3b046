import json
from dataclasses import replace
from pathlib import Path

import pytest

from sinrviz import InputError, Network, Node, RadioModel, Wall, load_network, save_network
from sinrviz.files.network_file import network_from_dict, network_to_text, unknown_fields
from sinrviz.network import ChosenSlot

FIXTURES = Path(__file__).parent / "fixtures"
PLAIN = Network([Node("a", 0, 0), Node("b", 20, 0)])
WALLS = Network(
    [Node("a", 0, 0, data={"role": "sink", "peers": ["b", 2, None]}), Node("b", 20, 0)],
    RadioModel(3, shadowing_db=6, shadowing_seed=2),
    walls=[Wall([(10, -5), (10, 5), (15, 5)], 7)],
    chosen_slot=ChosenSlot(("a",), (("b", "a"),)),
)
GAINS = replace(PLAIN, gains=[("a", "b", -51.5), ("b", "a", -73)], unplaced=["b"])


@pytest.mark.parametrize(("name", "network"), [("walls", WALLS), ("gains", GAINS)])
def test_the_frozen_files_open_whole_and_are_written_as_they_were(name, network):
    path = FIXTURES / f"network-v3-{name}.json"
    assert load_network(path).parts == network.parts
    assert network_to_text(network) == path.read_text("utf-8")
    assert unknown_fields(json.loads(path.read_bytes())) == []


def test_the_frozen_file_keeps_its_shadowing():
    budget = load_network(FIXTURES / "network-v3-walls.json").gain.budget(0, 1)
    assert budget.shadowing_db == pytest.approx(10.725215929182909, abs=1e-12)


@pytest.mark.parametrize(
    ("parts", "version"),
    [
        ({"chosen_slot": ChosenSlot(), "nodes": [Node("a", 0, 0, data={})]}, 1),
        ({"model": RadioModel(fading="rayleigh")}, 2),
        ({"model": RadioModel(shadowing_seed=1)}, 3),
        ({"walls": WALLS.walls}, 3),
        ({"gains": []}, 3),
        ({"nodes": WALLS.nodes}, 3),
        ({"chosen_slot": WALLS.chosen_slot}, 3),
    ],
)
def test_a_network_is_written_in_the_lowest_version_that_holds_it(parts, version):
    network = replace(PLAIN, **parts)
    document = json.loads(network_to_text(network))
    assert document["version"] == version
    assert network_from_dict(document).parts == network.parts


def test_in_an_older_version_the_new_fields_are_unknown_as_they_always_were():
    document = json.loads(network_to_text(replace(WALLS, model=RadioModel()))) | {"version": 2}
    assert network_from_dict(document).parts == PLAIN.parts
    assert unknown_fields(document) == ["chosen_slot", "data", "walls"]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"walls": {}}, "walls must be a list"),
        ({"gains": [["a", "b", "loud"]]}, "entry 1 of gains: the gain must be a number"),
        ({"chosen_slot": {"senders": ["x"]}}, "chosen_slot: senders: id 'x' names no node"),
        ({"chosen_slot": ["a"]}, "chosen_slot must be an object"),
        ({"model": {"shadowing_db": -1}}, "model: shadowing_db must be from 0 to 100 dB"),
    ],
)
def test_a_bad_field_is_named(fields, message):
    with pytest.raises(InputError, match=message):
        network_from_dict(json.loads(network_to_text(PLAIN)) | {"version": 3} | fields)


def test_saving_under_the_suffix_of_another_format_warns(tmp_path):
    with pytest.warns(UserWarning, match="written as JSON"):
        save_network(PLAIN, tmp_path / "nodes.csv")
