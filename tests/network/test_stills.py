import random
from dataclasses import replace

import numpy as np
import pytest

from sinrviz import Change, Drop, Network, Node, WhatIf, generate, random_waypoints, spread_powers


def restless(seed, n, slots, stride):
    """Nodes that jump by up to `stride` metres and change power, a few or all at once."""
    rng, nodes = random.Random(seed), []
    share = rng.choice([0.1, 1])
    for number in range(n):
        x, y, changes = rng.uniform(0, 30 * n**0.5), rng.uniform(0, 30 * n**0.5), []
        for slot in range(slots):
            fields = {
                "x": x + rng.uniform(-stride, stride),
                "y": y + rng.uniform(-stride, stride),
                "power": 10 ** rng.uniform(-4, -2),
            }
            if rng.random() < share:
                changes.append(
                    Change(slot, **dict(rng.sample([*fields.items()], rng.randint(1, 3))))
                )
        levels = (0.0005, 0.004) if rng.random() < 0.2 else ()
        nodes.append(
            Node(str(number), x, y, 10 ** rng.uniform(-4, -2), levels=levels, changes=changes)
        )
    return Network(nodes)


def plain_still(network, slot):
    for node in network.nodes:
        now = {"x": node.x, "y": node.y, "power": node.power}
        for change in node.changes:
            if change.slot <= slot:
                now |= {
                    key: getattr(change, key) for key in now if getattr(change, key) is not None
                }
        yield replace(node, changes=(), **now)


def plain_figures(nodes):
    places = np.array([complex(node.x, node.y) for node in nodes])
    ranges = [[(power / 1.5e-9) ** 0.25 for power in (v.power, *v.levels)] for v in nodes]
    degree = max((abs(places - p) <= max(own)).sum() for p, own in zip(places, ranges, strict=True))
    return degree, max(map(max, ranges)) / min(map(min, ranges))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("n", "slots", "stride"), [(1, 3, 9), (4, 40, 50), (25, 30, 30), (230, 5, 3), (230, 5, 400)]
)
def test_stills_and_their_largest_figures_match_a_plain_reference(seed, n, slots, stride):
    network = restless(seed, n, slots, stride)
    stills = [tuple(plain_still(network, slot)) for slot in range(slots + 1)]
    assert [network.at(slot).nodes for slot in range(slots + 1)] == stills
    degrees, ratios = zip(*map(plain_figures, stills), strict=True)
    assert network.max_degree == max(degrees)
    assert network.range_ratio == pytest.approx(max(ratios))


def test_the_degree_of_walking_nodes_is_that_of_their_most_crowded_still():
    network = random_waypoints(generate(n=40, seed=2), 120)
    degrees = [network.at(slot).max_degree for slot in range(0, 120_001, 1000)]
    assert network.max_degree == max(degrees) > degrees[0]


def test_only_whole_stills_count():
    swap = [
        Node("a", 0, 0, changes=[Change(5, x=900)]),
        Node("b", 900, 0, changes=[Change(5, x=0)]),
    ]
    assert Network(swap).max_degree == 1
    gone_at_once = Network(
        [Node("a", 0, 0), Node("b", 1, 0, 16, changes=[Change(0, 900, 0, 0.001)])]
    )
    assert (gone_at_once.max_degree, gone_at_once.range_ratio) == (1, 1)


EVENTFUL = Network(
    [
        Node("a", 0, 0, changes=[Change(3, x=1), Change(4, power=0.004)]),
        Node("b", 9, 0),
        Node("c", 0, 9),
    ],
    drops=[Drop(1, "a", "b"), Drop(2, "b", "c")],
    what_if=[WhatIf(5, "c", "drop", sender="a"), WhatIf(6, "b", "change", power=0.002)],
)


def test_drops_and_what_ifs_go_with_a_deleted_node():
    without_a = EVENTFUL.with_nodes(EVENTFUL.nodes[1:])
    assert (without_a.drops, without_a.what_if) == (EVENTFUL.drops[1:], EVENTFUL.what_if[1:])
    without_b = EVENTFUL.with_nodes(EVENTFUL.nodes[::2])
    assert (without_b.drops, without_b.what_if) == ((), EVENTFUL.what_if[:1])


def test_drops_and_what_ifs_follow_nodes_that_swap_names():
    a, b, _ = EVENTFUL.nodes
    swapped = EVENTFUL.with_changes({0: replace(a, id="b"), 1: replace(b, id="a")})
    assert swapped.drops == (Drop(1, "b", "a"), Drop(2, "a", "c"))
    assert [(w.node, w.sender) for w in swapped.what_if] == [("c", "b"), ("a", None)]


def test_spreading_keeps_the_ratio_of_later_powers():
    spread = spread_powers(EVENTFUL, 3)
    assert spread.at(0).range_ratio == pytest.approx(3)
    assert spread.at(9).power / spread.power == pytest.approx([4, 2, 1])
    assert (spread.nodes[0].changes[0], spread.drops) == (Change(3, x=1), EVENTFUL.drops)
