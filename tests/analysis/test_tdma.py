import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sinrviz import Bounds, InputError, Network, Node, RadioModel, generate, load_network, simulate
from sinrviz.analysis.tdma import Failure, greedy_colors, play, repair, tdma

# With 1 mW the links reach 24 m: a – b and c – d are linked, and b and c, 25 m apart, are not.
LINE = Network(Node(id_, x, 0) for id_, x in zip("abcd", [0, 23, 48, 58], strict=True))


def greedy(network, colors):
    return play(network, greedy_colors(network, colors))


def listed(frame):
    return [members.tolist() for members in frame.classes]


def failures_by_hand(network, classes):
    nodes, model = network.nodes, network.model
    awake = {node for members in classes for node in members}

    def distance(v, w):
        return math.hypot(nodes[v].x - nodes[w].x, nodes[v].y - nodes[w].y)

    def arriving(v, w):
        return nodes[v].power / max(distance(v, w), network.min_distance) ** model.alpha.actual

    failures = set()
    for slot, members in enumerate(classes):
        for v in members:
            for w in awake - {v}:
                noise = model.noise.actual + sum(arriving(u, w) for u in members if u != v)
                lost = w in members or arriving(v, w) / noise < model.beta.actual
                if lost and distance(v, w) <= network.broadcast_range[v]:
                    failures.add((slot, v, w))
    return failures


@st.composite
def colored_networks(draw):
    place, power = st.integers(0, 90), st.sampled_from([1e-4, 1e-3, 5e-3])
    rows = draw(st.lists(st.tuples(place, place, power, st.integers(-1, 2)), max_size=25))
    alpha = draw(st.sampled_from([4, 3.5, Bounds(3, 3.5, 4)]))
    model = RadioModel(alpha=alpha, delta=draw(st.sampled_from([1.0001, 2, 8])))
    nodes = [Node(str(i), *row[:3]) for i, row in enumerate(rows)]
    return Network(nodes, model), np.array([row[3] for row in rows], int)


def test_a_valid_coloring_need_not_be_a_feasible_schedule():
    frame = play(LINE, np.array([7, 152, 7, 152]))
    sinr = (1e-3 / 23**4) / (1e-3 / 25**4 + 1e-9)
    assert (listed(frame), frame.length, frame.links) == ([[0, 2], [1, 3]], 2, 4)
    assert frame.failures == [Failure(0, 0, 1, pytest.approx(sinr))]


def test_the_repair_splits_only_the_class_that_fails():
    frame = repair(LINE, np.array([7, 152, 7, 152]))
    assert (listed(frame), frame.failures) == ([[0], [2], [1, 3]], [])


def test_a_node_without_a_color_neither_sends_nor_receives():
    frame = play(LINE, np.array([0, -1, 0, 1]))
    assert (listed(frame), frame.links, frame.failures) == ([[0, 2], [3]], 2, [])


def test_a_sender_hears_nothing():
    frame = play(LINE, np.array([0, 0, -1, -1]))
    assert frame.failures == [Failure(0, 0, 1, 0.0), Failure(0, 1, 0, 0.0)]


def test_greedy_separates_the_ends_of_a_one_way_link():
    network = Network([Node("strong", 0, 0, 0.016), Node("weak", 40, 0), Node("asleep", 1, 0)])
    assert listed(greedy(network, np.array([5, 5, -1]))) == [[0], [1]]


def test_colors_must_match_the_network():
    with pytest.raises(InputError, match="4 nodes"):
        play(LINE, np.array([0, 1]))


@given(colored_networks())
def test_play_finds_exactly_the_links_that_fail(case):
    frame = play(*case)
    found = {(failure.slot, failure.sender, failure.receiver) for failure in frame.failures}
    assert found == failures_by_hand(case[0], listed(frame))


@given(colored_networks())
def test_the_repair_is_a_feasible_refinement_of_any_coloring(case):
    network, colors = case
    frame = repair(network, colors)
    assert frame.failures == []
    assert failures_by_hand(network, listed(frame)) == set()
    scheduled = sorted(node for members in listed(frame) for node in members)
    assert scheduled == np.flatnonzero(colors >= 0).tolist()
    assert all(len(set(colors[members])) == 1 for members in frame.classes)


@given(colored_networks())
def test_greedy_is_a_valid_coloring_of_the_same_nodes(case):
    network, colors = case
    frame = greedy(network, colors)
    slot_of = {node: slot for slot, members in enumerate(listed(frame)) for node in members}
    assert sorted(slot_of) == np.flatnonzero(colors >= 0).tolist()
    for v, w in zip(network.links.sender, network.links.receiver, strict=True):
        assert v not in slot_of or slot_of[v] != slot_of.get(w)


@pytest.mark.parametrize("alpha", [3, 3.7, 4])
def test_the_repair_of_a_large_class_is_first_fit(alpha):
    network = generate(n=600, degree=2)
    ranges, model = network.broadcast_range, RadioModel(alpha=alpha, delta=8)
    powers = model.powers_for(ranges)
    nodes = [Node(v.id, v.x, v.y, p) for v, p in zip(network.nodes, powers, strict=True)]
    network = Network(nodes, model)
    sender, receiver, places = (
        network.links.sender,
        network.links.receiver,
        network.x + 1j * network.y,
    )
    watts = network.power[:, None] / np.maximum(abs(places[:, None] - places), 1e-9) ** alpha
    signal = watts[sender, receiver]

    def decodes(part):
        own = np.isin(sender, part)
        others = watts[np.ix_(part, receiver[own])].sum(axis=0) - signal[own]
        return np.all(signal[own] / (others + 1e-9) >= 1.5)

    parts = [[]]
    for node in sorted(range(network.n), key=lambda v: signal[sender == v].min(initial=np.inf)):
        next(part for part in parts if decodes([*part, node])).append(node)
        parts += [[]] * bool(parts[-1])
    assert listed(repair(network, np.zeros(network.n, int))) == list(map(sorted, parts[:-1]))


def test_a_run_gives_four_frames():
    run, seen = simulate(load_network("uniform-power")), []
    schedules = tdma(run, seen.append)
    assert schedules.coloring.length == len(set(run.colors.values()))
    assert schedules.repaired.length >= schedules.coloring.length
    assert schedules.greedy_repaired.length >= schedules.greedy.length
    assert schedules.repaired.failures == schedules.greedy_repaired.failures == []
    assert seen == sorted(seen) and seen[-1] == 1


@pytest.mark.parametrize(("nodes", "length"), [([], 0), ([Node("alone", 0, 0)], 1)])
def test_tiny_networks_have_frames(nodes, length):
    assert {frame.length for frame in vars(tdma(simulate(Network(nodes)))).values()} == {length}
