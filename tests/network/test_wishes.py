"""Asking for a link: the wish comes true, and its side effects are those that were announced."""

import math
import random
from collections import Counter
from dataclasses import replace
from itertools import permutations

import pytest

from sinrviz import Bounds, InputError, Network, Node, RadioModel
from sinrviz.network import Wall
from sinrviz.network.wishes import MARGIN, explain_wish, wish_for


def links_of(network):
    return set(zip(network.links.sender.tolist(), network.links.receiver.tolist(), strict=True))


def granted(wish):
    """Build the network afresh, so that nothing of the wish's own arithmetic is reused."""
    nodes = enumerate(wish.network.nodes)
    nodes = [replace(node, power=wish.powers.get(v, node.power)) for v, node in nodes]
    return replace(wish.network, nodes=nodes)


def after_wishes(network, *pairs):
    for pair in pairs:
        network = granted(wish_for(network, *pair, "one-way"))
    return network


def random_network(rng, kind):
    n = rng.randint(2, 9)
    # On a grid, many distances are equal.
    spots = rng.sample([(10.0 * x, 10.0 * y) for x in range(4) for y in range(4)], n)
    if kind != "grid":
        spots = [(rng.uniform(0, 50), rng.uniform(0, 50)) for _ in range(n)]
    nodes = [Node(str(v), *spot, 10 ** rng.uniform(-5, -1.5)) for v, spot in enumerate(spots)]
    walls = [Wall([(rng.uniform(0, 50), 0), (rng.uniform(0, 50), 50)]) for _ in range(3)]
    pairs = permutations(map(str, range(n)), 2)
    gains = [(v, w, rng.randint(-70, -50)) for v, w in pairs if rng.random() < 0.85]
    options = {
        "walls": {"walls": walls},
        "measured": {"gains": gains},
        "shadowing": {"model": RadioModel(shadowing_db=6, shadowing_seed=rng.randrange(99))},
        "bounds": {"model": RadioModel(Bounds(3, 3.5, 4))},
    }
    return Network(nodes, **options.get(kind, {}))


@pytest.mark.parametrize("kind", ["plane", "grid", "walls", "measured", "shadowing", "bounds"])
def test_a_wish_comes_true_with_exactly_the_side_effects_that_it_announces(kind):
    seen = Counter()
    for seed in range(400):
        rng = random.Random(f"{kind} {seed}")
        network = random_network(rng, kind)
        v, w = rng.sample(range(network.n), 2)
        link, wanted = rng.choice(
            [("one-way", {(v, w)}), ("two-way", {(v, w), (w, v)}), ("absent", set())]
        )
        if any(math.isinf(network.gain.distances(*way)) for way in wanted):
            with pytest.raises(InputError, match="No gain was measured"):
                wish_for(network, v, w, link)
            continue
        wish, pair = wish_for(network, v, w, link), {(v, w), (w, v)}
        result = granted(wish)
        before, after = links_of(network), links_of(result)
        assert after & pair == wanted
        assert sorted(wish.appearing) == sorted(after - before - pair)
        assert sorted(wish.vanishing) == sorted(before - after - pair)
        assert bool(explain_wish(wish)) == (before - pair != after - pair)
        # A power changes only if it must, and no further than the margin.
        assert set(wish.powers) == {sender for sender, _ in (before ^ after) & pair}
        for sender in wish.powers:
            needed = float(network.gain.distances(sender, v + w - sender))
            assert abs(math.log(result.broadcast_range[sender] / needed)) < math.log(MARGIN) + 1e-9
            # No side effect is the margin's doing.
            for links, sign in ((wish.appearing, 1), (wish.vanishing, -1)):
                for way in (way for way in links if way[0] == sender):
                    assert sign * (network.gain.distances(*way) - needed) < 1e-6
        seen.update(appearing=bool(wish.appearing), vanishing=bool(wish.vanishing))
    assert min(seen.values()) > 15


def line(*places, **options):
    return Network([Node(str(v + 1), x, 0) for v, x in enumerate(places)], **options)


def test_even_gaps_undo_the_last_link_and_the_numbers_say_why():
    wish = wish_for(after_wishes(line(0, 20, 40), (0, 1)), 1, 2, "one-way")
    assert explain_wish(wish).startswith(
        "Node 2 now reaches node 1 too, as 1 is no farther than 3 (20 m against 20 m). "
        "For a chain, each gap must be shorter than the last."
    )
    wish = wish_for(after_wishes(line(0, 20, 45), (1, 2)), 0, 1, "one-way")
    assert "Node 2 no longer reaches node 3, as 3 is no nearer than 1 (25 m against 20 m)" in (
        explain_wish(wish)
    )


def test_gaps_that_shrink_by_less_than_the_margin_still_make_a_chain():
    network = after_wishes(line(0, 30, 59.99, 89.97), (2, 3), (1, 2), (0, 1))
    assert links_of(network) == {(0, 1), (1, 2), (2, 3)}


def test_behind_a_wall_the_reason_is_in_decibels():
    network = line(0, 10, 18, walls=[Wall([(14, -5), (14, 5)], 15)])
    words = explain_wish(wish_for(after_wishes(network, (0, 1)), 1, 2, "one-way"))
    assert f"(40.0 dB against {40 * math.log10(8) + 15:.1f} dB)" in words and "gap" not in words


def test_only_measured_links_close_a_cycle():
    nodes = [Node("a", 0, 0), Node("b", 20, 0), Node("c", 25, 10)]
    wish = wish_for(after_wishes(Network(nodes), (0, 1), (1, 2)), 2, 0, "one-way")
    assert explain_wish(wish).startswith(
        "One-way links cannot close a cycle (a → b → c → a), so another link has changed instead. "
        "Ranges fall along every one-way link, and a cycle needs measured links. Node "
    )
    gains = [(v, w, -50 if v + w in "abca" else -54) for v, w in permutations("abc", 2)]
    measured = after_wishes(Network(nodes, gains=gains), (0, 1), (1, 2))
    wish = wish_for(measured, 2, 0, "one-way")
    assert granted(wish).cycle == [0, 1, 2] and explain_wish(wish) == ""


def test_turning_a_link_round_is_no_cycle():
    assert explain_wish(wish_for(after_wishes(line(0, 20), (0, 1)), 1, 0, "one-way")) == ""


@pytest.mark.parametrize("kind", ["one-way", "two-way", "absent"])
def test_two_nodes_on_one_spot_are_refused(kind):
    with pytest.raises(InputError, match="on one spot"):
        wish_for(line(5, 5), 0, 1, kind)
