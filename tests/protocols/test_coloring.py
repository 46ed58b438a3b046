import math
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.validity import outcome, outcome_under, random_network
from sinrviz import Network, Node, RadioModel, load_network, sample_names, simulate, verdict
from sinrviz.engine import Settings
from sinrviz.engine.running.simulation import constants_for
from sinrviz.engine.settings import PAPER_ALGORITHMS
from sinrviz.protocols import suggested_settings
from sinrviz.protocols.coloring import Coloring
from sinrviz.protocols.coloring.competing import free_zero
from sinrviz.protocols.horizon import cost_warning


def node(id_, x, reach, **fields):
    return Node(id_, x, 0, RadioModel().power_for_range(reach), **fields)


def story(run, id_):
    rows = run.changes.rows_of(run.network.index[id_])
    return [run.states[state] for state in run.changes.state[rows]]


def notes(run, kind):
    table = run.notes.take(run.notes.kind == kind)
    return [run.network.ids[v] for v in table.node]


def assert_valid_by_hand(run):
    """Without the product's links or verdict."""
    awake = [v for v in run.network.nodes if v.awake[-1][1] is None]
    colors = run.colors

    def reaches(v, w):
        return math.dist((v.x, v.y), (w.x, w.y)) <= (v.power / 3e-9) ** 0.25

    assert (run.status, set(colors)) == ("finished", {v.id for v in awake})
    for v, w in combinations(awake, 2):
        if (reaches(v, w) or reaches(w, v)) and colors[v.id] == colors[w.id]:
            assert (run.settings.algorithm, colors[v.id]) == ("mis", 1)
    if run.settings.algorithm == "mis":
        assert all(any(colors[v.id] == 0 and reaches(v, w) for v in awake) for w in awake)


@pytest.mark.parametrize("algorithm", ["coloring", "mis"])
def test_the_papers_constants_are_valid_on_random_networks(algorithm):
    for number in range(25):
        run = simulate(random_network(number), algorithm, constants="paper", seed=number)
        assert_valid_by_hand(run)
        assert verdict(run).valid


@pytest.mark.parametrize("algorithm", PAPER_ALGORITHMS)
@pytest.mark.parametrize("constants", ["paper", "practical"])
def test_waking_and_sleeping_end_valid_on_random_networks(algorithm, constants):
    for number in range(12):
        network = random_network(number, most_nodes=20, most_ratio=3)
        assert outcome(network, Settings(algorithm, constants, number), restless=True) == "valid"


@pytest.mark.parametrize("algorithm", PAPER_ALGORITHMS)
@pytest.mark.parametrize("condition", ["unaligned", "fading"])
def test_the_papers_constants_are_valid_with_unaligned_slots_and_fading(algorithm, condition):
    for number in range(6):
        network = random_network(number, most_nodes=20, most_ratio=3)
        assert outcome_under(condition, network, Settings(algorithm, "paper", number)) == "valid"


@pytest.mark.parametrize("name", sample_names())
def test_every_sample_runs_valid_as_it_suggests(name):
    network = load_network(name)
    assert network.description.endswith(".")
    run = simulate(network, **vars(suggested_settings(network)))
    made_to_stall = ("deaf-leader", "one-way-cycle", "tour-one-way-links")
    assert verdict(run).valid == (name not in made_to_stall)


def test_the_constants_of_a_hand_worked_network():
    network = Network([node("a", 0, 20), node("b", 5, 10)])
    gamma = 1 / 810
    paper = simulate(network, constants="paper").constants
    window = 2 * math.ceil(16 * math.log(2) / (gamma / 4))
    assert paper["slow_probability"] == paper["leader_probability"] == pytest.approx(gamma / 4)
    assert (paper["slow_window"], paper["learn_time"]) == (window, 5 * window)
    assert (paper["quiet_period"], paper["color_spacing"]) == (155 * window, 152)
    assert paper["request_timeout"] == (155 + 3 + 3) * window
    practical = simulate(network, overrides={"slow_leaders": True}).constants
    assert (practical["slow_window"], practical["quiet_period"]) == (128, 128)
    assert practical["leader_probability"] == pytest.approx(0.5 / 72)


def test_a_lone_node_takes_the_slots_that_its_windows_add_up_to():
    run = simulate(Network([node("a", 0, 20)]))
    window = 64
    assert story(run, "a") == ["learn", "listen", "wait", "compete0", "announce", "colored"]
    assert run.slots == (3 + 1 + 2 + 2) * window + 1
    assert run.end == run.slots + 6 * window + 1


def test_of_two_neighbours_one_leads_and_the_other_requests():
    run = simulate(Network([node("a", 0, 20), node("b", 5, 20)]))
    leader, other = sorted(run.colors, key=run.colors.get)
    assert (run.colors[leader], run.colors[other]) == (0, 38)
    assert story(run, other)[3:] == ["compete0", "request", "compete", "announce", "colored"]
    assert all(run.changes.why)


def test_a_dominated_node_waits_and_then_leads_with_the_next_color():
    run = simulate(load_network("one-way-link"))
    assert run.colors == {"A": 0, "B": 1}
    announced = run.changes.slot[run.changes.rows_of(0)[4]]
    assert (run.state("B", announced - 1), run.values_at(1, announced - 1)["waiting for"]) == (
        "wait",
        ["A"],
    )
    assert "Out" not in run.values_at(1, run.last_slot)


@given(st.lists(st.integers(-50, 50), max_size=6), st.integers(1, 9))
def test_a_reset_takes_the_highest_counter_that_is_clear_of_all_rivals(rivals, margin):
    expected = next(zero for zero in range(999) if all(abs(zero - r) > margin for r in rivals))
    assert free_zero(0, rivals, margin) == expected


@pytest.mark.parametrize("algorithm", ["coloring", "mis"])
def test_a_late_dominator_makes_a_colored_node_resign(algorithm):
    run = simulate(
        Network([node("big", 0, 40, awake=((5000, None),)), node("small", 30, 20)]), algorithm
    )
    assert notes(run, "clash") == notes(run, "resign") == ["small"]
    assert run.colors == {"big": 0, "small": 1}


def test_on_a_two_way_link_the_larger_id_resigns():
    """With a window of one slot, both win before either has heard the other."""
    network = Network([node("9", 0, 20), node("10", 5, 20)])
    overrides = {"keep_alive": False, "leader_window": 1, "slow_window": 400}
    runs = (simulate(network, overrides=overrides, seed=seed) for seed in range(30))
    resigned = [id_ for run in runs for id_ in notes(run, "resign")]
    assert set(resigned) == {"10"}


def test_keep_alives_free_the_nodes_that_a_sleeping_dominator_blocks():
    network = Network([node("big", 0, 40, awake=((0, 300),)), node("small", 30, 20)])
    assert simulate(network).colors == {"small": 0}
    stalled = simulate(network, overrides={"keep_alive": False})
    assert stalled.status == "stalled"
    assert [p.text for p in verdict(stalled).problems] == ["small waits for big (asleep)"]


@pytest.mark.parametrize("keep_alive", [True, False])
def test_a_request_to_a_leader_that_falls_asleep_ends(keep_alive):
    def run_with(sleep):
        nodes = [node("a", 0, 20, awake=((0, sleep),)), node("b", 5, 20, awake=((3000, None),))]
        return simulate(Network(nodes), overrides={"keep_alive": keep_alive})

    calm = run_with(None)
    asked = calm.changes.slot[calm.changes.rows_of(1)[3]]
    run = run_with(int(asked))
    assert story(run, "b")[3:6] == ["request", "wait", "compete0"]
    assert notes(run, "drop" if keep_alive else "time-out") == ["b"]
    assert run.colors == {"b": 0}


def test_a_node_that_wakes_again_starts_afresh_and_gets_its_old_color():
    nodes = [node("a", 0, 20), node("b", 5, 20, awake=((2000, 6000), (6000, 9000), (20_000, None)))]
    run = simulate(Network(nodes))
    assert story(run, "b").count("colored") == 3
    assert run.values_at(1, 10_000) == {}
    assert run.values_at(1, run.last_slot)["Out"] == {"a": True}
    assert run.colors == {"a": 0, "b": 38}


def test_a_covered_node_competes_again_when_its_member_sleeps():
    nodes = [node("big", 0, 40, awake=((0, 5000),)), node("small", 30, 20)]
    run = simulate(Network(nodes), "mis")
    assert (run.colors_at(4999).tolist(), run.colors) == ([0, 1], {"small": 0})


def test_leaders_as_printed_clash_and_the_mended_ones_do_not():
    network = load_network("slow-leaders")

    def clashing(printed):
        settings = {"constants": "paper", "overrides": {"slow_leaders": printed}}
        return sum(
            bool(notes(simulate(network, "mis", seed=s, **settings), "clash")) for s in range(10)
        )

    assert clashing(True) >= 5
    assert clashing(False) == 0


@pytest.mark.parametrize(
    ("wake", "constants", "warned"),
    [(10**7, "practical", False), (10**12, "practical", True), (10**12, "paper", False)],
)
def test_a_schedule_with_very_many_time_outs_is_warned_of(wake, constants, warned):
    network = Network([Node("a", 0, 0), Node("b", 5, 0, awake=((wake, None),))])
    values = constants_for(network, Coloring, Settings(constants=constants))
    assert ("time-outs" in cost_warning(network, values)) == warned
