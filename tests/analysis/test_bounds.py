"""Verdicts and premises on real runs, and the broadcasting claims."""

import json
import subprocess
import sys
from dataclasses import asdict

import pytest

from sinrviz import Bounds, Network, Node, Protocol, RadioModel, generate, load_network, simulate
from sinrviz.analysis.bounds import Check, check, probability_curve, ring_shares
from sinrviz.engine import Settings, Simulation
from sinrviz.engine.settings import PAPER_ALGORITHMS
from sinrviz.protocols import ALGORITHMS, suggested_settings

FIRST_THREE = ["probability_sum", "silent_proximity", "far_interference"]
PAIR = Network([Node("a", 0, 0), Node("b", 20, 0)])


def checks_of(network, *arguments, **settings):
    return {found.name: found for found in check(simulate(network, *arguments, **settings))}


def sample_checks(name, **overrides):
    network = load_network(name)
    settings = asdict(suggested_settings(network))
    settings["overrides"] |= overrides
    return checks_of(network, **settings)


def assert_well_formed(run):
    checks = check(run)
    assert [found.name for found in checks[:3]] == FIRST_THREE
    assert len({found.name for found in checks}) == len(checks)
    json.dumps([[asdict(found), found.slack, found.ratio] for found in checks], allow_nan=False)
    for found in checks:
        assert found.node is None or found.node in run.network.ids
        assert found.slot is None or 0 <= found.slot <= run.last_slot
        assert found.slack is None or (found.slack >= 1) == found.holds
    slots, sums = probability_curve(run)
    assert len(slots) == len(sums)
    assert sums.max() == pytest.approx(checks[0].measured)
    return checks


@pytest.mark.parametrize("algorithm", PAPER_ALGORITHMS)
@pytest.mark.parametrize("seed", range(3))
def test_every_claim_applies_and_holds_under_the_papers_constants(algorithm, seed):
    run = simulate(generate("uniform", 20, degree=3, seed=seed), algorithm, constants="paper")
    for found in assert_well_formed(run):
        assert found.holds is not False and not found.premise, found


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    "nodes",
    [
        [],
        [Node("alone", 0, 0)],
        [Node("never", 0, 0, awake=[])],
        [Node("a", 0, 0), Node("b", 0, 0, awake=[(5, 9), (9, 400)]), Node("far", 1e9, 0)],
    ],
    ids=["empty", "alone", "never awake", "stacked"],
)
def test_degenerate_networks_are_checked(algorithm, nodes):
    assert_well_formed(simulate(Network(nodes), algorithm))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("until", [0, 1, 700, 9000])
def test_unfinished_runs_are_checked(algorithm, until):
    simulation = Simulation(load_network("late-riser"), ALGORITHMS[algorithm], Settings(algorithm))
    simulation.advance(until)
    assert_well_formed(simulation.snapshot())
    simulation.cancel()
    assert_well_formed(simulation.snapshot())


@pytest.mark.parametrize("goal", [None, "coloring", "mis", "broadcast", "variable-power"])
def test_a_users_protocol_that_fails_is_checked(goal):
    class Faulty(Protocol):
        def on_wake(self):
            self.watch("leader", "me")
            self.watch("color", [1, 2])
            self.send("hello", 1e-6)
            self.after(5, lambda: 1 / 0)

    Faulty.goal = goal
    run = simulate(PAIR, Faulty, constants="paper")
    total, silence, *_ = assert_well_formed(run)
    assert run.status == "failed"
    assert "not one of the paper's" in total.premise
    # Section 3 speaks of any protocol whose sums are low.
    assert silence.premise == ""


def test_cap_only_slow_start_breaks_the_probability_sum():
    # Everybody is at the cap long before this; the rest of the run takes seconds.
    found = sample_checks("cap-only-slow-start", max_slots=5000)["probability_sum"]
    assert found.contradicts
    assert found.measured == pytest.approx(3.75 * found.bound)
    assert found.slack == pytest.approx(1 / 3.75)


def test_slow_leaders_announce_together_and_for_too_long():
    checks = sample_checks("slow-leaders")
    assert checks["same_color"].contradicts
    assert checks["announce_time"].contradicts


@pytest.mark.parametrize(
    ("delta", "broken"),
    [
        (2, {"leaders_in_two_ranges"}),
        (100, {"leaders_in_two_ranges", "leaders_in_range", "probability_sum"}),
    ],
)
def test_leaders_a_broadcasting_range_apart_are_more_than_the_paper_counts(delta, broken):
    model = RadioModel(delta=delta)
    gap = 1.01 * float(model.broadcast_range(1e-3))
    nodes = [Node(f"{i},{j}", i * gap, j * gap) for i in range(7) for j in range(7)]
    checks = checks_of(Network(nodes, model), "mis", constants="paper")
    assert {name for name, found in checks.items() if found.contradicts} == broken


def test_a_clash_with_a_late_riser_is_broken_but_outside_the_premise():
    network = Network([Node("weak", 0, 0), Node("hub", 40, 0, 0.016, awake=[(10**10, None)])])
    found = checks_of(network, "coloring", constants="paper")["same_color"]
    assert (found.holds, found.measured, found.node) == (False, 1, "weak")
    assert "wake late" in found.premise


def test_other_constants_are_named_in_the_premise():
    practical = checks_of(PAIR, "broadcast")
    assert practical["probability_sum"].bound == 0.5
    assert "this run's γ" in practical["probability_sum"].premise
    assert "above the paper's γ" in practical["far_interference"].premise
    assert "practical" in practical["broadcast_window"].premise
    changed = checks_of(PAIR, "broadcast", constants="paper", overrides={"duration": 9})
    assert "duration" in changed["broadcast_window"].premise


def test_certain_senders_are_never_silent():
    checks = checks_of(PAIR, "broadcast", overrides={"probability": 1})
    assert (checks["probability_sum"].measured, checks["probability_sum"].holds) == (2, False)
    assert (checks["silent_proximity"].measured, checks["silent_proximity"].holds) == (0, False)


def test_two_lanes_never_add_up():
    found = checks_of(PAIR, "coloring", overrides={"keep_alive": True})["probability_sum"]
    assert found.measured == pytest.approx(2 * 0.5 / (2 * 2))


def test_one_far_sender_breaks_a_thin_margin():
    network = Network([Node("a", 0, 0), Node("b", 100, 0)], RadioModel(delta=1.001))
    run = simulate(network, "broadcast", overrides={"probability": 0.5})
    radius = (1e-3 / (1.001 * 1.5e-9)) ** 0.25
    expected = pytest.approx(0.5 * 1e-3 / (100 - radius) ** 4, rel=1e-9, abs=0)
    found, rings = check(run)[2], ring_shares(run, 0, 0)
    assert (found.holds, found.measured) == (False, expected)
    assert rings.point == pytest.approx((radius, 0))
    assert rings.shares == [(2, expected)]
    assert ring_shares(run, 0, run.end).total == 0


def test_a_varying_sender_counts_with_its_highest_level():
    network = Network([Node("a", 0, 0), Node("b", 500, 0, levels=(0, 1e-3, 16e-3))])
    rings = ring_shares(simulate(network, "variable-power", overrides={"probability": 0.5}), 0, 3)
    expected = 0.5 * 16e-3 / (500 - network.broadcast_range[0]) ** 4
    assert rings.total == pytest.approx(expected, rel=1e-9, abs=0)


def test_theorem_1_fails_when_the_actual_alpha_is_far_below_its_upper_bound():
    model = RadioModel(alpha=Bounds(2.2, 2.2, 6))
    network = Network([Node("a", 0, 0), Node("b", 30, 0)], model)
    assert checks_of(network, "broadcast", constants="paper")["far_interference"].contradicts


def test_the_window_is_held_against_the_slowest_first_reception():
    run = simulate(PAIR, "broadcast")
    heard = run.replay.receptions(run.replay.transmissions(0, run.end))
    firsts = [heard.slot[heard.decoded & (heard.sender == node)].min() for node in (0, 1)]
    found = {found.name: found for found in check(run)}["broadcast_window"]
    assert (found.measured, found.slot) == (max(firsts) + 1, max(firsts))
    assert found.bound == run.constants["duration"]


def test_senders_that_never_listen_miss_their_window():
    checks = checks_of(PAIR, "broadcast", overrides={"probability": 1})
    assert (checks["missed_neighbours"].measured, checks["missed_neighbours"].holds) == (2, False)
    assert (checks["broadcast_window"].measured, checks["broadcast_window"].holds) == (None, False)


def test_a_broadcast_cut_short_by_sleep_is_not_counted():
    network = Network([Node("a", 0, 0, awake=[(0, 2)]), Node("b", 20, 0)])
    checks = checks_of(network, "broadcast", overrides={"probability": 1})
    assert checks["missed_neighbours"].holds and checks["broadcast_window"].holds


def test_a_sender_that_is_not_heard_falls_short_of_its_guaranteed_range():
    network = Network([Node("a", 0, 0, pattern=[(1e-3, 1), (16e-3, 1)]), Node("b", 30, 0)])
    found = checks_of(network, "variable-power", overrides={"probability": 1})["guaranteed_range"]
    assert (found.holds, found.node, found.measured) == (False, "a", 30)
    assert found.bound == pytest.approx(2 * network.broadcast_range[0])


@pytest.mark.parametrize(
    ("algorithm", "name"),
    [
        ("slow-start", "broadcast_time"),
        ("coloring", "wait_time"),
        ("coloring", "coloring_time"),
        ("mis", "mis_time"),
    ],
)
def test_an_order_of_growth_gets_a_ratio_and_no_verdict(algorithm, name):
    found = checks_of(load_network("one-way-link"), algorithm)[name]
    assert found.holds is None and found.slack is None
    assert found.ratio == found.measured / found.bound > 0


@pytest.mark.parametrize(
    ("relation", "bound", "measured", "slack"),
    [("≤", 6, 2, 3), ("≤", 0, 2, 0), ("≤", 6, 0, None), ("≥", 2, 1, 0.5), ("≥", -6, -2, 3)],
)
def test_slack_is_the_factor_by_which_a_bound_is_met(relation, bound, measured, slack):
    assert Check("name", "title", "claim", relation, bound, measured, True).slack == slack


def test_progress_rises_and_can_cancel():
    def cancel(done):
        if done > 0.05:
            raise KeyboardInterrupt

    run, seen = simulate(load_network("mixed-powers")), []
    with pytest.raises(KeyboardInterrupt):
        check(run, cancel)
    assert check(run, seen.append) == check(simulate(load_network("mixed-powers")))
    assert seen == sorted(seen) and len(seen) > 20 and seen[-1] == 1


def test_importing_loads_no_heavy_library():
    code = (
        "import sys, sinrviz.analysis.bounds, sinrviz.analysis.tdma\n"
        "assert not {'numba', 'scipy', 'PySide6'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
