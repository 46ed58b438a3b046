from dataclasses import replace

import numpy as np
import pytest

from sinrviz import Bounds, Network, Node, RadioModel, generate, random_schedule, simulate
from sinrviz.analysis.causes import step_of
from sinrviz.engine.record.slot import Slot
from sinrviz.files.run_file import run_from_bytes, run_to_bytes
from sinrviz.protocols import ALGORITHMS
from tests.reference import Reference


def rows(*columns):
    return list(zip(*(list(column) for column in columns), strict=True))


def causes(run, table):
    steps = (step_of(run, table, row) for row in range(len(table)))
    details = ((s.cause, s.sender, s.message, s.sent_at, s.set_at) for s in steps)
    return [tuple(part for part in parts if part is not None) for parts in details]


def assert_same_as_reference(network, algorithm, keep_alive_from=None, **settings):
    run = simulate(network, algorithm, **settings)
    reference = Reference(run, ALGORITHMS.get(algorithm, algorithm), keep_alive_from)
    changes, notes = run.changes, run.notes
    states = [run.states[state] for state in changes.state]
    whys = [why.replace("a what-if", "its schedule") for why in changes.why]
    assert rows(changes.slot, changes.node, states, whys) == reference.changes
    assert rows(notes.slot, notes.node, notes.kind, notes.text) == reference.notes
    saved = run_from_bytes(run_to_bytes(run))
    assert causes(saved, saved.changes) == reference.change_causes
    assert causes(saved, saved.notes) == reference.note_causes
    replay = saved.replay
    sent = replay.transmissions(0, run.end)
    assert rows(sent.slot, sent.node, sent.power) == reference.transmissions
    heard = replay.receptions(sent)
    assert rows(heard.slot, heard.sender, heard.node, heard.decoded) == [
        row[:4] for row in reference.receptions
    ]
    np.testing.assert_allclose(heard.sinr, [row[4] for row in reference.receptions], rtol=1e-11)
    assert replay.count() == (len(sent), sum(row[3] for row in reference.receptions))
    assert len(sent) > 0
    return run, reference


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("seed", range(2))
def test_every_algorithm_matches_the_reference(algorithm, seed):
    network = generate(n=9, degree=3, range_ratio=3, seed=seed)
    assert_same_as_reference(network, algorithm, seed=seed)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("seed", range(2))
def test_waking_and_sleeping_match_the_reference(algorithm, seed):
    network = generate(n=8, degree=3, range_ratio=3, seed=10 + seed)
    horizon = 20_000 if algorithm in ("coloring", "mis") else 600
    assert_same_as_reference(random_schedule(network, horizon, sleep=0.6, seed=seed), algorithm)


@pytest.mark.parametrize("algorithm", ["coloring", "mis"])
def test_windows_so_short_that_messages_are_missed_match_the_reference(algorithm):
    kinds = set()
    for seed in range(4):
        network = random_schedule(generate(n=8, degree=4, seed=seed), 2000, seed=seed)
        overrides = {"window_factor": 2, "max_slots": 8000}
        run, _ = assert_same_as_reference(network, algorithm, overrides=overrides, seed=seed)
        kinds |= set(run.notes.kind)
    assert kinds >= {"drop", "reset"}


@pytest.mark.parametrize("alpha", [2, 2.7, 3, 5, Bounds(3.2, 3.5, 4.1)])
def test_each_path_loss_matches_the_reference_on_a_busy_channel(alpha):
    model = RadioModel(alpha, Bounds(1, 1.2, 2), Bounds(1e-10, 5e-10, 1e-9))
    network = generate(n=25, degree=10, model=model)
    assert_same_as_reference(network, "broadcast", overrides={"probability": 0.2, "duration": 60})


def test_patterns_levels_and_stacked_nodes_match_the_reference():
    nodes = list(generate(n=8, degree=4, seed=5).nodes)
    nodes[0] = replace(nodes[0], pattern=((1e-3, 2), (0, 1), (5e-2, 3)))
    nodes[1] = replace(nodes[1], levels=(0, 1e-4, 1e-3, 1e-1))
    nodes.append(Node("twin", nodes[2].x, nodes[2].y))
    assert_same_as_reference(Network(nodes), "variable-power")


def test_a_slot_rebuilt_from_a_saved_run_is_the_slot_that_was_simulated():
    run, reference = assert_same_as_reference(generate(n=10, degree=4, seed=3), "coloring")
    reopened = run_from_bytes(run_to_bytes(run))
    slots = sorted({row[0] for row in reference.receptions})
    for number in np.random.default_rng(0).choice(slots, 60).tolist():
        slot = Slot(reopened, number)
        heard = slot.receptions
        expected = [row for row in reference.receptions if row[0] == number]
        assert rows(heard.sender, heard.node, heard.decoded) == [row[1:4] for row in expected]
        for _, sender, receiver, _, sinr in expected:
            assert slot.budget(sender, receiver).sinr == pytest.approx(sinr, rel=1e-9)
        past = {node: state for at, node, state, _ in reference.changes if at <= number}
        assert [run.states[s] for s in reopened.states_at(number)] == [past[v] for v in range(10)]
