"""Each claim about the coloring, on scripted nodes that just meet it or just break it."""

import re

import pytest

from sinrviz import Network, Node, Protocol, generate, simulate
from sinrviz.analysis.bounds import check
from sinrviz.protocols.coloring.constants import COLORING

SLOW, LEADER, DEGREE = 100, 10, 3


def scripted(scripts, places=None, goal="coloring"):
    """A script maps slots to what its node then takes on. Γ is 1, and R̄ is 28.6 m."""

    class Scripted(Protocol):
        constants = COLORING

        def on_wake(self):
            self.enter("idle")
            for slot, step in scripts[int(self.id)].items():
                self.after(slot, lambda step=step: self.take(step))

        def take(self, step):
            for name, value in step.items():
                if name == "state":
                    self.enter(value)
                else:
                    self.watch(name, value)

    Scripted.goal = goal
    network = Network(Node(str(i), x, 0) for i, x in enumerate(places or [0] * len(scripts)))
    windows = {"slow_window": SLOW, "leader_window": LEADER, "max_degree": DEGREE}
    run = simulate(network, Scripted, overrides={**windows, "patience": 10**7})
    return {found.name: found for found in check(run)}


@pytest.fixture(params=[0, 1], ids=["just met", "just broken"])
def excess(request):
    return request.param


def assert_judged(found, bound, excess):
    assert found.bound == bound
    assert abs(found.measured) == abs(bound) + excess
    assert found.holds is (excess == 0)


@pytest.mark.parametrize(
    ("state", "bound"),
    [
        ("learn", (2 * DEGREE + 1) * SLOW),
        ("compete0", 3 * SLOW + DEGREE * LEADER),
        ("request", 42 * SLOW + DEGREE * LEADER),
        ("compete", 41 * SLOW),
        ("announce", 2 * SLOW),
    ],
)
def test_time_in_a_state(state, bound, excess):
    brief = {1: {"state": state}, 2: {"state": "colored"}}
    long = {7: {"state": state}, 7 + bound + excess: {"state": "colored"}}
    found = scripted([brief, long])[f"{state}_time"]
    assert_judged(found, bound, excess)
    assert (found.node, found.slot) == ("1", 7)


def test_time_in_consecutive_competes(excess):
    bound = (38**2 + 120) * SLOW
    states = {1: "compete", 5: "wait", 10: "compete", 900: "compete", 10 + bound + excess: "done"}
    checks = scripted([{slot: {"state": state} for slot, state in states.items()}])
    assert_judged(checks["all_competes_time"], bound, excess)


def test_colors_passed_over_count_as_compete_states(excess):
    script = {
        1: {"state": "compete", "competing for": 38},
        2: {"state": "wait", "competing for": None},
        3: {"state": "compete", "competing for": 76},
        4: {"state": "compete", "competing for": 76 + 37 + excess},
    }
    assert_judged(scripted([script])["consecutive_competes"], 38, excess)


def test_leaders_within_a_leaders_range(excess):
    leading = {5: {"leader": True}, 9: {"leader": None}}
    earlier = {1: {"leader": True}, 5: {"leader": None}}
    checks = scripted([earlier, *[leading] * (10 + excess), {20: {}}])
    assert_judged(checks["leaders_in_range"], 9, excess)
    assert checks["leaders_in_range"].slot == 5


def test_leaders_around_another_node_count_only_within_two_ranges(excess):
    leading = {5: {"leader": True}}
    places = [0, *[-25] * 10, *[50] * (9 + excess), 1000]
    checks = scripted([{9: {}}, *[leading] * (20 + excess)], places)
    assert_judged(checks["leaders_in_two_ranges"], 19, excess)
    assert checks["leaders_in_two_ranges"].node == "0"
    assert checks["leaders_in_range"].measured == 9


def test_a_node_between_leaders_is_no_leader():
    leading = {5: {"leader": True}}
    earlier = {1: {"leader": True}, 2: {"leader": None}, 9: {}}
    assert scripted([leading, earlier, leading], [-25, 0, 25])["leaders_in_range"].measured == 0


def test_rivals_are_linked_and_want_one_color_at_one_time(excess):
    rival = {5: {"competing for": 38}}
    others = [{5: {"competing for": 39}}, {1: {"competing for": 38}, 5: {"competing for": None}}]
    scripts = [*[rival] * (40 + excess), *others, {9: {}}]
    checks = scripted(scripts, [500] + [0] * (len(scripts) - 1))
    assert_judged(checks["rivals"], 38, excess)


@pytest.mark.parametrize(
    ("name", "color", "floor"),
    [("leader_counter_floor", 0, -DEGREE * LEADER), ("color_counter_floor", 38, -38 * SLOW)],
)
def test_counter_floor(name, color, floor, excess):
    script = {1: {"competing for": color}, 5: {"counter zero": 5 - floor + excess}}
    assert_judged(scripted([script])[name], floor, excess)


def test_the_lowest_counter_is_the_one_that_a_reset_reports():
    run = simulate(generate("uniform", 15, degree=12, range_ratio=1, seed=0), "mis")
    resets = run.notes.text[run.notes.kind == "reset"]
    lowest = max(int(re.search(r"to −?([\d,]+)", text)[1].replace(",", "")) for text in resets)
    assert {c.name: c for c in check(run)}["leader_counter_floor"].measured == -lowest < 0


def test_largest_colors(excess):
    leader = {1: {"color": 9 + excess, "leader": True}}
    checks = scripted([leader, {1: {"color": 38 * (DEGREE + 1) + excess}}])
    assert_judged(checks["largest_leader_color"], 9, excess)
    assert_judged(checks["largest_color"], 38 * (DEGREE + 1), excess)


def test_linked_nodes_clash_only_while_both_hold_the_color(excess):
    first = {1: {"color": 4}, 5 + excess: {"color": None}}
    checks = scripted([first, {5: {"color": 4}}, {1: {"color": 4}, 9: {}}], [0, 10, 500])
    assert_judged(checks["same_color"], 0, excess)


def test_nodes_outside_an_independent_set_may_be_linked(excess):
    checks = scripted([{1: {"color": 1 - excess}, 9: {}}] * 2, goal="mis")
    assert_judged(checks["same_color"], 0, excess)


def test_a_stay_that_began_while_nodes_were_waking_is_outside_the_premise():
    network = Network([Node("a", 0, 0), Node("b", 10, 0, awake=[(1000, None)])])
    checks = {c.name: c for c in check(simulate(network, "coloring", constants="paper"))}
    assert "until slot 1,000" in checks["learn_time"].premise
    assert checks["compete0_time"].premise == ""
