import json
import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import published
from sinrviz import (
    InputError,
    Network,
    Node,
    RadioModel,
    compare,
    generate,
    load_network,
    simulate,
    verdict,
)
from sinrviz.analysis.merit_text import figure_rows
from sinrviz.analysis.verdicts import reached_at
from sinrviz.cli import main
from sinrviz.files.run_file import run_from_bytes, run_to_bytes
from sinrviz.network.changes import Change
from sinrviz.protocols.declared import goal_of
from tests.engine.test_against_reference import assert_same_as_reference
from tests.engine.test_models import MODELS, varied
from tests.protocols.test_coloring import assert_valid_by_hand, node, story

RIVALS = ("uniform-coloring", "random-coloring", "decay")
#: a ↔ b → c, and d reaches c but hears nobody.
LINE = Network([node("a", 0, 12), node("b", 10, 16), node("c", 25, 5), node("d", 45, 21)])


def with_node(network, id_, **fields):
    return network.with_nodes(replace(v, **fields) if v.id == id_ else v for v in network.nodes)


@pytest.mark.parametrize("models", MODELS)
@pytest.mark.parametrize("algorithm", RIVALS)
def test_each_model_matches_the_reference(algorithm, models):
    horizon = {"uniform-coloring": 3000, "random-coloring": 300, "decay": 40}[algorithm]
    network = varied(models, algorithm, seed := len(models), horizon)
    awake = next(v.id for v in network.nodes if v.awake[0][0] == 0)
    overrides = {"max_slots": 5000, **({"source": awake} if algorithm == "decay" else {})}
    assert_same_as_reference(network, algorithm, seed=seed, overrides=overrides)


@pytest.mark.parametrize("algorithm", RIVALS)
def test_no_proof_covers_a_rival(algorithm):
    run = simulate(generate(n=6, range_ratio=1), algorithm, constants="paper")
    assert verdict(run).valid and not run.proven


def test_uniform_coloring_is_valid_with_equal_powers_and_sends_no_handshake():
    for seed in range(5):
        run = simulate(generate(n=20, range_ratio=1, seed=seed), "uniform-coloring", seed=seed)
        assert_valid_by_hand(run)
        assert set(run.spans.lane) == {1} and "learn" not in run.states


def test_on_its_sample_uniform_coloring_stalls_and_the_verdict_names_the_link():
    network = load_network("deaf-leader")
    for seed in range(40):
        assert_valid_by_hand(simulate(network, "coloring", seed=seed))
        run = simulate(network, "uniform-coloring", seed=seed)
        (leader,) = (id_ for id_, color in run.colors.items() if color == 0)
        (problem,) = verdict(run).problems
        assert (run.status, problem.nodes) == ("stalled", ("C", leader))
        assert problem.text.endswith(f"the link {leader} → C is one-way, so {leader} cannot hear C")


def test_the_link_is_named_for_a_node_that_is_between_two_requests():
    network = load_network("one-way-link")
    notes = simulate(network, "uniform-coloring").notes
    slot = int(notes.slot[notes.kind == "time-out"][0])
    run = simulate(network, "uniform-coloring", overrides={"max_slots": slot + 1})
    assert [problem.text for problem in verdict(run).problems] == [
        "B is still in compete0, and last waited for A; "
        "the link A → B is one-way, so A cannot hear B"
    ]


@pytest.mark.parametrize("clocks", ["aligned", "unaligned"])
def test_random_coloring_draws_after_just_those_phases_in_which_it_heard_its_color(clocks):
    base = generate(n=12, degree=6, model=RadioModel().overridden({"clocks": clocks}))
    network = base.with_nodes(replace(v, awake=[(i, None)]) for i, v in enumerate(base.nodes))
    run = simulate(network, "random-coloring", overrides={"palette": 7, "max_slots": 1500})
    heard = run.replay.receptions(run.replay.transmissions(0, run.end))
    heard, draws = heard.take(heard.decoded), 0
    told = heard.slot + (clocks == "unaligned")
    colors = np.array([int(text.split()[1]) for text in run.spans.message[heard.span]])
    for v in range(network.n):
        own = run.spans.take(run.spans.rows_of(v))
        held = dict(zip(own.start.tolist(), (int(m.split()[1]) for m in own.message), strict=True))
        color = held.pop(v)
        for end in range(v + 5, run.end, 5):
            in_phase = set(colors[(heard.node == v) & (told >= end - 5) & (told < end)].tolist())
            if color in in_phase:
                color, draws = held.pop(end), draws + 1
                assert color not in in_phase
        assert not held
    assert draws > 5


def test_random_coloring_ends_valid_and_reached_at_is_when_the_last_clash_went():
    for seed in range(5):
        run = simulate(generate(n=40, seed=seed), "random-coloring", seed=seed)
        assert_valid_by_hand(run)
        assert max(run.colors.values()) < 4 * run.network.max_degree
        assert reached_at(run) == run.slots < run.end == run.spans.end.max()


def test_random_coloring_with_too_few_colors_stalls():
    pair = Network([node("a", 0, 20), node("b", 5, 20)])
    run = simulate(pair, "random-coloring", overrides={"palette": 1})
    assert (run.status, reached_at(run)) == ("stalled", None)


def test_random_coloring_mends_the_clashes_that_motion_brings():
    nodes = [Node(str(i), 1000 * i, 0, changes=[Change(5000, x=i)]) for i in range(8)]
    run = simulate(Network(nodes), "random-coloring", overrides={"palette": 8})
    assert len(set(run.colors_at(4999))) < 8 == len(set(run.colors.values()))
    assert verdict(run).valid and reached_at(run) > 5000


def test_a_flood_worked_by_hand():
    run = run_from_bytes(run_to_bytes(simulate(LINE, "decay")))
    goal = goal_of(run)
    # Δ = 3 gives k = 4, and ⌈log₂ 400⌉ = 9. b hears in slot 0, and begins in slot 4.
    assert (run.constants["round_length"], run.constants["rounds"]) == (4, 9)
    assert goal.report(run) == {
        "source": "a",
        "informed": {
            "a": {"by": None, "slot": 0},
            "b": {"by": "a", "slot": 0},
            "c": {"by": "b", "slot": 4},
        },
        "missed": [],
        "unreachable": ["d"],
    }
    assert [column.tolist() for column in goal.deliveries(run)] == [[0, 1], [1, 2], [0, 4]]
    assert (goal.done_at(run).tolist(), reached_at(run)) == ([0, 0, 4, -1], 4)
    assert verdict(run).summary == "valid flood · 3 of 4 informed, 1 out of reach · 44 slots"
    assert story(run, "c") == ["uninformed", "informed", "sending", "done"]


def test_a_round_begins_with_a_send_and_goes_on_with_chance_one_half():
    run = simulate(LINE, "decay", overrides={"source": "c", "rounds": 4000})
    slots = run.replay.transmissions(0, run.end).slot
    counts = np.bincount(slots % 4)
    assert counts[0] == 4000 and np.isin(slots[slots % 4 > 0] - 1, slots).all()
    for step, count in enumerate(counts):
        assert abs(count - 4000 / 2**step) < 4 * math.sqrt(1000)


def test_a_node_that_wakes_after_the_flood_is_missed():
    for awake in ([(500, None)], [(0, 100), (500, None)]):
        run = simulate(with_node(LINE, "c", awake=awake), "decay")
        assert [p.nodes for p in verdict(run).problems] == [("c",)]
        assert goal_of(run).report(run)["missed"] == ["c"] and reached_at(run) is None


def test_a_path_needs_its_relays_awake_but_not_its_source():
    run = simulate(with_node(LINE, "b", awake=[(0, 2)]), "decay")
    assert verdict(run).valid and goal_of(run).report(run)["unreachable"] == ["c", "d"]
    assert reached_at(run) == 2
    run = simulate(with_node(LINE, "a", awake=[]), "decay")
    assert goal_of(run).report(run)["missed"] == ["b", "c"]


def test_with_unaligned_slots_the_last_packet_of_a_flood_still_counts():
    # In slot 0 a neighbour whose slots begin later would not be awake yet.
    network = with_node(LINE, "a", awake=[(2, None)])
    network = replace(network, model=LINE.model.overridden({"clocks": "unaligned"}))
    run = simulate(network, "decay", overrides={"rounds": 1, "round_length": 1})
    assert verdict(run).valid and goal_of(run).done_at(run).tolist() == [2, 3, 5, -1]


def test_the_source_is_an_id_even_if_it_looks_like_a_number(capsys):
    network = Network([Node("1", 0, 0), Node("007", 10, 0), Node("7", 20, 0)])
    for given, source in (("007", "007"), (7, "7")):
        run = simulate(network, "decay", overrides={"source": given})
        assert run.settings.overrides == {"source": source} and run.state(source, 0) == "sending"
    for given, text in (("x", "source: the network has no node 'x'"), (7.0, "must be a node's id")):
        with pytest.raises(InputError, match=text):
            simulate(network, "decay", overrides={"source": given})
    assert main(["run", "one-way-link", "--algorithm", "decay", "--set", "source=B", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["unreachable"] == ["A"]


def test_the_published_set_up_counts_every_link(monkeypatch):
    monkeypatch.setattr(published, "NODES", 30)
    monkeypatch.setattr(published, "SIDE", 170.0)
    network = published.field(0)
    run = published.run_on(network, "broadcast", 0)
    heard = run.replay.receptions(run.replay.transmissions(0, run.end))
    first = {}
    for slot, v, w in zip(
        *(c[heard.decoded] for c in (heard.slot, heard.sender, heard.node)), strict=True
    ):
        first.setdefault((v, w), slot)
    assert published.first_deliveries(run).tolist() == [first[link] for link in sorted(first)]
    assert published.conflicts(0, 0) == (0, 0)
    motion = published.moving(network, 0.05, 0).motion
    steps = np.hypot(*np.diff(motion.values[:2]))[motion.slot[1:] >= 0]
    assert np.median(steps) == pytest.approx(2.5) and steps.max() < 2.5001
    assert 0 <= motion.values[:2].min() < motion.values[:2].max() <= 170


def test_a_comparison_says_that_the_times_of_a_stalled_run_leave_nodes_out():
    runs = [simulate(load_network("deaf-leader"), a) for a in ("coloring", "uniform-coloring")]
    figures = compare(runs)["runs"]
    assert ("nodes that are not done", "0", "1") in figure_rows(figures)
    assert "nodes that are not done" not in dict(figure_rows(figures[:1]))
