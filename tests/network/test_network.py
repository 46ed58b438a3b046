import math
from dataclasses import replace

import networkx
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from sinrviz import Bounds, InputError, Network, Node, RadioModel, generate
from sinrviz.network import GENERATORS, POWER_DISTRIBUTIONS, pairs, regions
from sinrviz.network.components import strong_components
from sinrviz.network.schedules import random_schedule
from sinrviz.network.what_if import sleep_at, wake_at

coordinates = st.integers(-60, 60).map(float)
places = st.tuples(coordinates, coordinates, st.sampled_from([1e-4, 1e-3, 3e-3, 2e-2]))
networks = st.lists(places, max_size=25).map(
    lambda rows: Network(Node(str(i), *row) for i, row in enumerate(rows))
)


def as_set(links):
    return set(zip(links.sender.tolist(), links.receiver.tolist(), strict=True))


def test_hand_worked_ranges_and_gamma():
    network = Network([Node("a", 0, 0, 3e-9 * 20**4), Node("b", 15, 0, 3e-9 * 10**4)])
    assert network.broadcast_range == pytest.approx([20, 10])
    assert network.transmission_range == pytest.approx([20 * 2**0.25, 10 * 2**0.25])
    assert (network.max_degree, network.longest_chain) == (2, 1)
    assert network.range_ratio == pytest.approx(2)
    assert network.gamma == pytest.approx(1 / (120 * 1.5 * 4 * (1 + 1 / 8)))
    assert RadioModel(delta=1.25).gamma(1, 1) == pytest.approx(0.25 / 180)


@pytest.mark.parametrize(("ratio", "alpha"), [(1e4, 5), (1e-4, 3)])
def test_a_range_is_the_smaller_over_both_bounds_of_alpha(ratio, alpha):
    model = RadioModel(Bounds(3, 4, 5), Bounds(1, 1, 2), Bounds(1e-10, 1e-10, 1e-9))
    assert model.transmission_range(ratio * 2e-9) == pytest.approx(ratio ** (1 / alpha))
    assert model.broadcast_range(ratio * 4e-9) == pytest.approx(ratio ** (1 / alpha))


@given(st.floats(1e-3, 1e5), st.floats(2, 6))
def test_the_power_for_a_range_just_reaches_it(reach, alpha):
    model = RadioModel(alpha)
    nodes = [
        Node("a", 0, 0, model.power_for_range(reach)),
        Node("on", reach, 0),
        Node("off", 0, reach * (1 + 2e-12)),
    ]
    assert Network(nodes, model).links.receivers_of(0).tolist() == [1]


@given(networks)
def test_links_and_figures_agree_with_brute_force(network):
    nodes, everyone = network.nodes, range(network.n)

    def within(v, w, margin):
        reach = (nodes[v].power / (margin * 1.5e-9)) ** 0.25
        return math.dist((nodes[v].x, nodes[v].y), (nodes[w].x, nodes[w].y)) <= reach

    links = {(v, w) for v in everyone for w in everyone if v != w and within(v, w, 2)}
    one_way = {(v, w) for v, w in links if (w, v) not in links}
    assert (as_set(network.links), as_set(network.one_way)) == (links, one_way)
    assert 2 * len(network.two_way) == len(links - one_way)
    degrees = (sum(within(v, w, 1) for w in everyone) for v in everyone)
    assert network.max_degree == max(degrees, default=0)
    assert network.longest_chain == networkx.dag_longest_path_length(networkx.DiGraph(one_way))
    assert set(zip(network.chain, network.chain[1:], strict=False)) <= one_way
    graph = networkx.DiGraph(links)
    graph.add_nodes_from(everyone)
    component = strong_components(network)
    found = {frozenset(np.flatnonzero(component == c).tolist()) for c in set(component)}
    assert found == set(map(frozenset, networkx.strongly_connected_components(graph)))


@given(networks, st.dictionaries(st.integers(0, 24), places, max_size=4))
def test_updating_a_few_nodes_equals_starting_afresh(network, rows):
    _ = network.links
    updated = network.with_changes(
        {v: Node(str(v), *row) for v, row in rows.items() if v < network.n}
    )
    fresh = Network(updated.nodes)
    for column in ("sender", "receiver", "distance"):
        assert np.array_equal(getattr(updated.in_range, column), getattr(fresh.in_range, column))
    assert (updated, updated.range_ratio) == (fresh, fresh.range_ratio)


def test_all_levels_count_for_delta_and_gamma_but_not_for_links():
    network = Network([Node("a", 0, 0, levels=(0, 1e-3 / 16, 16e-3)), Node("b", 50, 0)])
    assert (network.max_degree, len(network.links)) == (2, 0)
    assert network.range_ratio == pytest.approx(4)


def test_too_many_links_are_refused(monkeypatch):
    monkeypatch.setattr(pairs, "MAX_PAIRS", 1000)
    with pytest.raises(InputError, match="limit on links"):
        _ = Network(Node(str(i), 0, 0) for i in range(40)).links


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"x": math.nan}, "x must be a finite"),
        ({"power": 0}, "power must be above 0"),
        ({"power": True}, "must be a number"),
        ({"awake": [[0, 10], [5, None]]}, "overlap"),
        ({"awake": [[0, None], [5, 9]]}, "overlap"),
        ({"awake": [[9, 5]]}, "end after it starts"),
        ({"awake": [[-1, 5]]}, "at least 0"),
        ({"awake": [[2**63, None]]}, r"2\^62"),
        ({"awake": [0, 5]}, r"\[wake, sleep\]"),
        ({"pattern": [[1e-3, 0]]}, "at least 1"),
        ({"pattern": [[0, 3]]}, "one power above 0"),
        ({"levels": [-1, 1]}, "0 or more"),
        ({"levels": [1], "pattern": [[1, 1]]}, "not both"),
    ],
)
def test_a_bad_node_is_named_with_its_field(fields, cause):
    with pytest.raises(InputError, match=f"node 'a': .*{cause}"):
        replace(Node("a", 0, 0), **fields)


@pytest.mark.parametrize(
    "fields", [{"alpha": 0}, {"beta": 0.9}, {"noise": -1}, {"delta": 1}, {"alpha": Bounds(4, 3, 5)}]
)
def test_a_bad_model_names_its_field(fields):
    with pytest.raises(InputError, match=next(iter(fields))):
        RadioModel(**fields)


def test_regions_have_the_areas_of_their_closed_forms():
    network = Network([Node("a", 5, 5, 3e-9 * 20**4)])
    disc, outer = math.pi * 20**2, math.pi * 20**2 * 2**0.5
    for region, area in (
        (regions.broadcasting_region(network, 0), disc),
        (regions.transmission_region(network, 0), outer),
        (regions.proximity_region(network, 0), 9 * outer),
        (regions.ring(network, 0, 2), 7 * outer),
        (regions.one_way_zone(network, 0, 3e-9 * 10**4), 0.75 * disc),
        (regions.one_way_zone(network, 0, 1), 0),
    ):
        assert region.area == pytest.approx(area, rel=1e-3)


def test_a_ring_of_nodes_leaves_a_hole():
    angles = np.arange(8) * np.pi / 4
    ring = Network(Node(str(a), 40 * math.cos(a), 40 * math.sin(a)) for a in angles)
    hole = regions.holes(regions.coverage(ring))
    assert hole.contains(shapely.Point(0, 0))
    assert not hole.contains(shapely.Point(99, 0))
    assert regions.holes(regions.coverage(Network())).is_empty


@pytest.mark.parametrize("kind", GENERATORS)
@pytest.mark.parametrize("powers", POWER_DISTRIBUTIONS)
def test_generators_meet_their_settings(kind, powers):
    network = generate(kind, 80, degree=8, range_ratio=3, powers=powers, seed=2)
    assert network == generate(kind, 80, degree=8, range_ratio=3, powers=powers, seed=2)
    assert network.range_ratio == pytest.approx(1 if powers == "equal" else 3)
    if kind in ("uniform", "clusters"):
        assert len(network.links) == pytest.approx(8 * 80, abs=2)
    elif kind == "grid":
        assert 8 * 80 <= len(network.links) < 12 * 80


@pytest.mark.parametrize("length", [1, 5, 19])
def test_a_chain_has_the_length_asked_for(length):
    assert generate("chain", 20, chain_length=length).longest_chain == length


def test_a_random_schedule_stays_within_its_horizon():
    nodes = random_schedule(generate(n=200), 1000, late=0.5, sleep=0.5).nodes
    assert max(slot or 0 for node in nodes for pair in node.awake for slot in pair) < 1000
    assert {len(node.awake) for node in nodes} == {1, 2}


def test_sleeping_and_waking_at_a_slot():
    node = Node("a", 0, 0, awake=((10, 20), (30, 40)))
    assert sleep_at(node, 15).awake == ((10, 15), (30, 40))
    assert sleep_at(node, 10).awake == ((30, 40),)
    assert wake_at(node, 25).awake == ((10, 20), (25, 40))
    assert wake_at(node, 50).awake[-1] == (50, None)
    assert wake_at(node, 15) == sleep_at(node, 25) == node
