"""A new kind of gain is one subclass. This one is an antenna that sends mostly to the east."""

from dataclasses import replace

import numpy as np
import pytest

import sinrviz
from sinrviz import Change, InputError, Network, Node, Wall
from sinrviz.engine import Settings, Simulation
from sinrviz.network import gain_kinds
from sinrviz.network.gain import Gain
from sinrviz.protocols import ALGORITHMS
from tests.reference import Reference

BACK_LOSS_DB = 20


class EastFacing(Gain):
    departures = ("directional antennas",)

    @classmethod
    def applies_to(cls, network):
        return any("antenna" in node.data for node in network.nodes)

    def squares(self, sender, receiver):
        loss = np.where(self.x[receiver] < self.x[sender], BACK_LOSS_DB, 0)
        return self.map_squares(sender, receiver) * self.lengthening(loss) ** 2


class EastFacingReference(Reference):
    def effective_distance(self, slot, v, w):
        behind = self.nodes[w].x < self.nodes[v].x
        return super().effective_distance(slot, v, w) * 10 ** (behind * BACK_LOSS_DB / 10 / 4)


@pytest.fixture(autouse=True)
def antennas(monkeypatch):
    monkeypatch.setattr(gain_kinds, "GAIN_KINDS", [EastFacing, *gain_kinds.GAIN_KINDS])


def with_antennas(nodes):
    return Network(replace(node, data={"antenna": "east"}) for node in nodes)


def test_its_link_is_one_way_and_the_proofs_are_not_claimed():
    network = with_antennas([Node("west", 0, 0), Node("east", 15, 0)])
    assert (network.one_way.sender.tolist(), len(network.two_way)) == ([0], 0)
    turned = network.with_changes({0: replace(network.nodes[0], x=30)})
    assert turned.one_way.sender.tolist() == [1]
    run = sinrviz.simulate(network, constants="paper")
    assert sinrviz.verdict(run).valid and not run.proven
    assert run.settings.caveat(network) == "the proofs do not cover directional antennas"
    assert not any(check.contradicts for check in sinrviz.check(run))


@pytest.mark.parametrize("algorithm", ["coloring", "broadcast"])
def test_its_run_agrees_with_the_reference(algorithm):
    network = with_antennas(sinrviz.generate(n=8, degree=5, seed=1).nodes)
    run = sinrviz.simulate(network, algorithm)
    reference = EastFacingReference(run, ALGORITHMS[algorithm])
    heard = run.replay.receptions(run.replay.transmissions(0, run.end))
    rows = zip(heard.slot, heard.sender, heard.node, heard.decoded, strict=True)
    assert sorted(rows) == [row[:4] for row in reference.receptions]
    assert run.changes.slot.tolist() == [row[0] for row in reference.changes]
    assert run.replay.count()[1] == sum(row[3] for row in reference.receptions) > 50


def test_what_it_does_not_declare_is_refused():
    with pytest.raises(InputError, match="cannot move in a network with directional antennas"):
        with_antennas([Node("a", 0, 0, changes=[Change(5, x=3)])])


def test_a_large_table_of_gains_is_filled_in_steps_that_show_progress():
    network = replace(sinrviz.generate(n=700), walls=[Wall([(0, 0), (90, 70)])])
    simulation, seen = Simulation(network, ALGORITHMS["broadcast"], Settings()), []
    while simulation.now == 0 and simulation.advance(seconds=0):
        seen.append(simulation.progress)
    assert len(seen) > 3 and seen == sorted(set(seen))
    pairs = np.indices((700, 700))
    assert np.array_equal(network.gain.table.squares, network.gain.squares(*pairs))


def test_each_field_says_whether_it_changes_a_run():
    network = sinrviz.load_network("mixed-powers")
    for labels in ({"name": "x"}, {"origin": (8, 49)}, {"chosen_slot": {"senders": ["1"]}}):
        other = replace(network, **labels)
        assert network.gives_same_run(other) and not network.is_same_document(other)
    fork = network.with_what_if(sinrviz.WhatIf(9, "1", "sleep"))
    assert not network.gives_same_run(fork) and network.gives_same_run(fork, ignoring_what_ifs=True)
    assert not network.gives_same_run(replace(network, walls=[Wall([(0, 0), (1, 1)])]))
    for name, same in (("mixed-powers", False), ("synthetic-testbed", True)):
        network = sinrviz.load_network(name)
        moved = network.with_changes({0: replace(network.nodes[0], x=-7)})
        assert network.gives_same_run(moved) == same
