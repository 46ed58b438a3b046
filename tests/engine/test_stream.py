"""The transmissions against independent coins. Each test rejects at a significance of 1e-4."""

import numpy as np
import pytest
from scipy import stats

from sinrviz import Network, Node, simulate

SIGNIFICANCE = 1e-4


def broadcast(p, duration, n=1, seed=0):
    network = Network([Node(str(i), 1000 * i, 0) for i in range(n)])
    overrides = {"probability": p, "duration": duration}
    return simulate(network, "broadcast", overrides=overrides, seed=seed).replay


@pytest.mark.parametrize("p", [0.9, 0.5, 0.3, 0.01, 1e-6, 1e-12])
def test_gaps_are_geometric_and_the_count_is_binomial(p):
    duration = int(100_000 / p)
    slots = broadcast(p, duration).transmissions(0, duration).slot
    gaps = np.diff(slots)
    edges = np.unique(np.ceil(np.log1p(-np.linspace(0.02, 0.98, 30)) / np.log1p(-p)))
    expected = np.diff([0, *-np.expm1(edges * np.log1p(-p)), 1]) * len(gaps)
    observed = np.bincount(np.searchsorted(edges, gaps), minlength=len(expected))
    assert stats.chisquare(observed, expected).pvalue > SIGNIFICANCE
    deviation = (len(slots) - duration * p) / np.sqrt(duration * p * (1 - p))
    assert 2 * stats.norm.sf(abs(deviation)) > SIGNIFICANCE
    assert stats.pearsonr(gaps[1:], gaps[:-1]).pvalue > SIGNIFICANCE


def test_no_place_in_a_block_is_favoured():
    slots = broadcast(0.05, 2**22).transmissions(0, 2**22).slot
    assert stats.chisquare(np.bincount(slots % 256)).pvalue > SIGNIFICANCE


@pytest.mark.parametrize("across", ["nodes", "slots", "seeds"])
def test_every_pattern_of_six_tosses_is_as_likely_as_with_coins(across):
    p, count = 0.3, 120_000
    tosses = np.zeros((6, count), int)
    if across == "nodes":
        sent = broadcast(p, count, n=6).transmissions(0, count)
        tosses[sent.node, sent.slot] = 1
    elif across == "slots":
        slots = broadcast(p, 6 * count).transmissions(0, 6 * count).slot
        tosses[slots % 6, slots // 6] = 1
    else:
        for seed in range(6):
            tosses[seed, broadcast(p, count, seed=seed).transmissions(0, count).slot] = 1
    heads = np.bitwise_count(np.arange(64))
    expected = count * p**heads * (1 - p) ** (6 - heads)
    observed = np.bincount(2 ** np.arange(6) @ tosses, minlength=64)
    assert stats.chisquare(observed, expected).pvalue > SIGNIFICANCE


def test_probability_one_sends_in_every_slot():
    assert broadcast(1, 100).transmissions(0, 200).slot.tolist() == list(range(100))


def test_any_cut_of_the_slots_gives_the_same_transmissions():
    replay = broadcast(1e-7, 10**10, n=5)
    whole = replay.transmissions(0, replay.end).slot.tolist()
    for backwards in (False, True):
        pieces = sorted(replay.stretches(backwards=backwards))
        assert len(pieces) > 2
        assert [s for piece in pieces for s in replay.transmissions(*piece).slot] == whole
    assert all(replay.transmissions(s, s + 1).slot.tolist() == [s] for s in whole[::200])
