"""The two graph models, against the reference, hand-worked slots and an independent count."""

import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import sinrviz
from sinrviz import InputError, Log, Network, Node, RadioModel, generate, load_network, simulate
from sinrviz.analysis.tdma import play, repair
from sinrviz.engine.record.slot import Slot, SlotByHand
from sinrviz.engine.record.tables import COLLISION
from sinrviz.files.network_file import network_from_dict, network_to_dict
from tests.engine.test_against_reference import assert_same_as_reference, rows
from tests.engine.test_models import varied

RULES = {
    "collisions": {"interference": "collisions"},
    "protocol model": {"interference": "collisions", "collision_range": 1.7},
    "none": {"interference": "none"},
}


def under(rule, network):
    return replace(network, model=network.model.overridden(RULES[rule]))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("models", "algorithm"),
    [
        ("", "coloring"),
        ("", "variable-power"),
        ("unaligned changes drops schedule", "broadcast"),
        ("walls shadowing unaligned", "decay"),
        ("measured", "broadcast"),
    ],
)
def test_each_rule_matches_the_reference(rule, models, algorithm):
    overrides = {"probability": 0.2} if algorithm in ("broadcast", "variable-power") else {}
    network = under(rule, varied(models, algorithm, 1, 60))
    run, reference = assert_same_as_reference(network, algorithm, overrides=overrides, seed=1)
    heard = run.replay.receptions(run.replay.transmissions(0, run.end))
    lost = heard.take(heard.outcome == COLLISION)
    assert rows(lost.slot, lost.sender, lost.node, lost.interferer) == sorted(reference.collisions)
    assert (len(lost) > 0) == (rule != "none") and not run.proven


@pytest.mark.parametrize("rule", RULES)
def test_the_counts_and_a_slot_by_hand_equal_the_log(rule):
    network = under(rule, generate(n=150, degree=20, seed=1))
    run = simulate(network, "broadcast", overrides={"probability": 0.02, "duration": 300})
    logged = Counter(row.get("why") for row in Log(run, ["rx", "lost"]))
    merit = sinrviz.merit(run)
    assert (merit.receptions, merit.losses["collision"]) == (logged[None], logged["collision"])
    assert (merit.losses["busy"], merit.losses["interference"]) == (
        logged["it was transmitting"],
        0,
    )
    for number in range(0, 300, 30):
        slot = Slot(run, number)
        ours, by_hand = slot.receptions, SlotByHand(network, slot.sent.node).receptions
        assert rows(ours.outcome, ours.interferer) == rows(by_hand.outcome, by_hand.interferer)


def test_the_two_rules_disagree_as_often_as_an_independent_script_found():
    rng, power = np.random.default_rng(0), RadioModel().power_for_range(100)
    network = Network(Node(str(i), *rng.random(2) * 1000, power) for i in range(1000))
    decoded = []
    for each in (network, under("collisions", network)):
        run = simulate(each, "broadcast", overrides={"probability": 0.02, "duration": 400})
        heard = run.replay.receptions(run.replay.transmissions(0, run.end))
        decoded.append(heard.decoded[~heard.busy])
    sinr, graph = decoded
    shares = [(sinr & graph).mean(), (sinr & ~graph).mean(), (graph & ~sinr).mean()]
    assert shares == pytest.approx([0.50, 0.14, 0.06], abs=0.02)


def test_links_by_hand():
    nested, links = load_network("nested-links"), [("a", "d"), ("b", "c")]
    answer = sinrviz.slot(under("collisions", nested), links=links)
    assert (answer.fits, answer.spectral_radius, answer.least_powers) == (False, None, None)
    assert answer.clash == links
    free = sinrviz.slot(under("none", nested), links=links)
    ranges = nested.model.broadcast_range([free.least_powers[id_] for id_ in "ab"])
    assert ranges == pytest.approx([7, 1])
    apart = Network([Node("a", 0, 0), Node("b", 30, 0), Node("c", 70, 0), Node("d", 65, 0)])
    answer = sinrviz.slot(under("collisions", apart), links=[("a", "b"), ("c", "d")])
    assert [link.decodes for link in answer.links] == [False, True] and answer.least_powers
    wide = replace(apart, model=RadioModel(interference="collisions", collision_range=2.2))
    assert sinrviz.slot(wide, links=[("a", "b"), ("c", "d")]).least_powers is None


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("models", ["", "walls"])
def test_a_schedule_is_played_and_repaired_under_the_rule(rule, models):
    network = under(rule, varied(models, "coloring", 2, 60, n=30))
    colors = np.arange(30) % 3
    frame, lost = play(network, colors), []
    for members in frame.classes:
        heard = SlotByHand(network, members).receptions
        lost += rows(heard.sender[~heard.decoded], heard.node[~heard.decoded])
    assert [(failure.sender, failure.receiver) for failure in frame.failures] == lost != []
    assert not repair(network, colors).failures


def test_what_has_no_meaning_is_refused_or_left_out():
    for values, words in (
        ({"collision_range": 0.9}, "at least 1"),
        ({"interference": "none", "fading": "rayleigh"}, "fading has no meaning"),
    ):
        with pytest.raises(InputError, match=words):
            RadioModel(**values)
    network = under("protocol model", load_network("two-cells"))
    with pytest.raises(InputError, match="hears_all has no meaning"):
        simulate(network, type("Ears", (sinrviz.Protocol,), {"hears_all": True}))
    checks = sinrviz.check(simulate(network, "broadcast", constants="paper"))
    assert sum("graph model" in check.premise and not check.applies for check in checks) == 2
    document = json.loads(json.dumps(network_to_dict(network)))
    assert document["version"] == 4 and network_from_dict(document) == network
