import math

import numpy as np
import pytest

from sinrviz import (
    Network,
    Node,
    broadcasts,
    generate,
    load_network,
    random_schedule,
    simulate,
    verdict,
)
from sinrviz.protocols import ALGORITHMS
from tests.reference import Reference


@pytest.mark.parametrize("seed", range(3))
def test_completions_agree_with_the_reference(seed):
    network = random_schedule(generate(n=14, degree=5, seed=seed), 150, sleep=0.4, seed=seed)
    run = simulate(network, "broadcast", overrides={"probability": 0.1, "duration": 60}, seed=seed)
    heard = [row[:3] for row in Reference(run, ALGORITHMS["broadcast"]).receptions if row[3]]
    for b in broadcasts(run):
        slots = range(b.start, b.end)
        needed = {
            w
            for w in network.links.receivers_of(b.node).tolist()
            if all(network.nodes[w].is_awake(slot) for slot in slots)
        }
        by_slot = {s: {w for at, v, w in heard if (at, v) == (s, b.node)} for s in slots}
        so_far = {s: set().union(*(by_slot[t] for t in slots if t <= s)) for s in slots}
        if slots:
            assert b.all_at_once == next((s for s in slots if needed <= by_slot[s]), None)
            assert b.each_once == next((s for s in slots if needed <= so_far[s]), None)
            assert set(b.missed) == needed - so_far[slots[-1]]


def test_a_window_that_is_too_short_is_reported_as_invalid():
    run = simulate(load_network("uniform-power"), "broadcast", overrides={"duration": 3})
    assert (run.status, run.slots, verdict(run).valid) == ("finished", 3, False)
    assert "never reached" in verdict(run).problems[0].text


def test_the_papers_probability_and_window():
    network = generate(n=20)
    constants = simulate(network, "broadcast", constants="paper").constants
    assert constants["probability"] == network.gamma / network.max_degree
    assert constants["duration"] == math.ceil(16 * math.log(20) / constants["probability"])


def test_slow_start_doubles_up_to_its_cap_and_halts_when_its_probabilities_sum_up():
    run = simulate(Network([Node("a", 0, 0)]), "slow-start", overrides={"n": 10})
    spans, phase = run.spans, math.ceil(16 * math.log(10) / 0.5)
    floor = 0.5 / 1280
    assert spans.probability.tolist() == pytest.approx(
        [floor * 2**i for i in range(1, 7)] + [1 / 32]
    )
    assert np.diff(spans.start).tolist() == [phase] * 6
    total = np.sum(spans.probability * (spans.end - spans.start))
    assert 0 < total - 16 * math.log(10) <= 1 / 32


def test_slow_start_falls_back_in_a_crowd_and_only_the_printed_form_passes_gamma():
    network = load_network("cap-only-slow-start")
    for cap_only in (False, True):
        run = simulate(network, "slow-start", constants="paper", overrides={"cap_only": cap_only})
        spans = run.spans
        sums = [
            spans.probability[(spans.start <= s) & (s < spans.end)].sum() for s in spans.start[::20]
        ]
        assert "fall back" in run.notes.kind
        assert (max(sums) > network.gamma) == cap_only


def test_variable_power_counts_t_j_and_guarantees_the_highest_level_that_is_frequent_enough():
    pattern = ((3e-9 * 10**4, 5), (3e-9 * 20**4, 3), (3e-9 * 30**4, 1), (0, 1))
    nodes = [
        Node("v", 0, 0, 3e-9 * 10**4, pattern=pattern),
        Node("near", 15, 0),
        Node("far", -25, 0),
    ]
    overrides = {"level_window": 1000, "duration": 3008}
    first = broadcasts(simulate(Network(nodes), "variable-power", overrides=overrides))[0]
    assert [level.slots for level in first.levels] == [2708, 1203, 300]
    assert (first.guaranteed_range, first.reached_range) == pytest.approx((20, 30))


def test_random_levels_are_counted_as_they_are_drawn():
    network = Network([Node("v", 0, 0, levels=(0, 1e-3, 2e-3))])
    run = simulate(network, "variable-power", overrides={"probability": 1, "duration": 150_000})
    powers = run.replay.transmissions(0, run.end).power
    assert [level.slots for level in broadcasts(run)[0].levels] == [
        len(powers),
        np.sum(powers == 2e-3),
    ]
    assert len(powers) == pytest.approx(100_000, rel=0.02)
