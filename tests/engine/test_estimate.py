"""Counting settles most receptions by an estimate, and must still agree with the exact formula."""

import numba
import numpy as np
import pytest

from sinrviz import Network, Node, RadioModel, generate, simulate
from sinrviz.engine.kernel import estimate, wide
from sinrviz.engine.record.counting import tally
from sinrviz.engine.record.replay import _by_slot
from sinrviz.engine.record.tables import OUTCOMES


def counted_and_judged(network, probability, duration):
    overrides = {"probability": probability, "duration": duration}
    replay = simulate(network, "broadcast", overrides=overrides).replay
    heard = replay.receptions(replay.transmissions(0, replay.end))
    judged = np.zeros((network.n, len(OUTCOMES)), np.int64)
    np.add.at(judged, (heard.node, heard.outcome), 1)
    return tally(replay), judged, heard


@pytest.mark.parametrize("alpha", [1.2, 2, 3.7, 4, 8, 9])
def test_the_count_agrees_with_the_exact_formula_for_senders_with_many_links(alpha):
    network = generate(n=150, degree=35, range_ratio=4, seed=2, model=RadioModel(alpha))
    counts, judged, heard = counted_and_judged(network, 0.015, 3000)
    assert np.diff(network.links.offsets).max() > 3 * wide.WIDTH
    assert judged[:, :3].sum(0).all()
    assert (counts.heard == judged).all()
    first = {}
    for row in np.flatnonzero(heard.decoded)[::-1].tolist():
        first[heard.sender[row], heard.node[row]] = heard.slot[row]
    pairs = zip(counts.sender, counts.receiver, counts.first_decoded, strict=True)
    assert {(v, w): slot for v, w, slot in pairs if slot < 3000} == first


@pytest.mark.parametrize("alpha", [3.7, 4])
@pytest.mark.parametrize("margin", [-1e-2, -1e-3, -1e-9, 1e-9, 1e-3, 1e-2])
def test_a_close_call_goes_the_way_of_the_exact_formula(alpha, margin):
    """While a and c both send, b's SINR for a is β (1 + margin)."""
    model = RadioModel(alpha)
    power = model.power_for_range(20)
    interference = power / 10**alpha / (1.5 * (1 + margin)) - 1e-9
    far = 10 + 100 * (1e-3 / interference / 100**alpha) ** (1 / alpha)
    nodes = [Node("a", 0, 0, power), Node("b", 10, 0, power), Node("c", far, 0, 1e-3)]
    counts, judged, heard = counted_and_judged(Network(nodes, model), 0.5, 200)
    close = (heard.sender == 0) & (heard.node == 1) & (abs(heard.sinr / 1.5 - 1) < 0.011)
    assert close.any()
    assert (heard.decoded[close] == (margin > 0)).all()
    assert (counts.heard == judged).all()


def test_the_quick_power_keeps_its_stated_error():
    @numba.njit
    def wrong(bases, exponent, exact):
        found = 0
        for start in range(0, len(bases), wide.WIDTH):
            ratio = estimate._power(wide.load(bases, start), exponent) / wide.load(exact, start)
            found += wide.below(ratio, 1 - 4e-4) | wide.below(1 + 4e-4, ratio)
        return found

    bases = np.geomspace(1e-8, 1e4, 64_000).astype(np.float32)
    for exponent in (0.5, 1, 1.85, 4):
        exact = (bases.astype(float) ** exponent).astype(np.float32)
        assert wrong(bases, float(exponent), exact) == 0
    assert wrong(bases, 4.001, exact) > 0


@pytest.mark.parametrize("length", [1, 2**16 - 1, 2**16, 2**16 + 1, 10**6, 2**62])
def test_packets_are_put_in_a_stable_order(length):
    slots = np.random.default_rng(0).integers(0, length, 500).repeat(3)[::-1]
    assert _by_slot(slots, length).tolist() == sorted(range(len(slots)), key=slots.__getitem__)
