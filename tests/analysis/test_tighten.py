"""The search for tight constants, against success rates that are known exactly."""

import numpy as np
import pytest

from sinrviz import InputError, Network, Node, simulate, verdict
from sinrviz.analysis.sweeps import Trial, tighten
from sinrviz.analysis.sweeps.tighten.edge import Axis, find_edge
from sinrviz.engine import Settings

PAIR = Network([Node("a", 0, 0), Node("b", 1, 0)])
GAMMA = Axis("gamma", 0.001, 0.001, 100.0, "a probability reaches 1", lambda _: True)
WINDOW = Axis("window_factor", 50.0, 50.0, 0.001, "every window is a single slot", lambda _: True)


def coin(chance, seed=0):
    rng = np.random.default_rng(seed)
    return lambda values, seeds: [
        Trial(value, int(rng.binomial(len(seeds), chance(value))), len(seeds)) for value in values
    ]


@pytest.mark.parametrize("steepness", [0.3, 1, 5])
@pytest.mark.parametrize("axis", [GAMMA, WINDOW])
def test_the_interval_holds_the_true_edge_95_times_in_100(axis, steepness):
    sign = 1 if axis is GAMMA else -1
    measure = coin(lambda value: 1 / (1 + (value / 2) ** (sign * steepness) / 19))
    margins = [find_edge(axis, 0.95, 100, measure) for _ in range(400)]
    too_bold = sum(m.safe is not None and sign * m.safe > sign * 2 for m in margins)
    too_shy = sum(m.unsafe is not None and sign * m.unsafe < sign * 2 for m in margins)
    assert too_bold + too_shy <= 0.05 * 400
    for margin in margins:
        factors = [f for f in (margin.factor_low, margin.factor, margin.factor_high) if f]
        assert factors == sorted(factors)


@pytest.mark.parametrize(
    ("axis", "works", "factor"), [(GAMMA, lambda v: v <= 3, 3000), (WINDOW, lambda v: v >= 5, 10)]
)
def test_a_sharp_edge_is_found_to_within_one_rung(axis, works, factor):
    margin = find_edge(axis, 0.95, 100, coin(works))
    assert margin.factor_low == margin.factor <= factor < margin.factor_high < 1.2 * margin.factor
    assert margin.limit is None


def test_the_ladder_is_run_with_seeds_that_did_not_place_it():
    used = []

    def measure(values, seeds):
        used.append(set(seeds))
        return coin(lambda value: value < 3)(values, seeds)

    find_edge(GAMMA, 0.95, 100, measure)
    assert used[-1] == set(range(100)) and used[-1].isdisjoint(set().union(*used[:-1]))


def test_a_rate_that_is_never_met_gives_no_value():
    margin = find_edge(GAMMA, 0.95, 100, coin(lambda _: 0))
    assert (margin.value, margin.factor, margin.safe) == (None, None, None)
    assert "met the rate" in str(margin)


def test_the_trials_are_real_runs_and_the_factors_are_over_the_papers_values():
    fractions = []
    settings = Settings("broadcast", overrides={"gamma": 0.25})
    result = tighten(PAIR, settings, rate=0.5, seeds=8, workers=1, progress=fractions.append)
    assert fractions == sorted(fractions) and fractions[-1] == 1
    assert result.gamma.factor == result.gamma.value / PAIR.gamma
    assert result.window.factor == pytest.approx(16 * np.log(2) / result.window.value)
    for margin in (result.gamma, result.window):
        for trial in margin.trials:
            overrides = {"gamma": 0.25, margin.constant: trial.value}
            runs = [simulate(PAIR, "broadcast", seed=s, overrides=overrides) for s in range(8)]
            assert trial.successes == sum(verdict(run).valid for run in runs)
    # Two nodes that always send never hear each other.
    assert result.gamma.trials[-1] == Trial(2.0, 0, 8)


def test_limits_and_too_few_seeds_are_said_aloud():
    result = tighten(Network([Node("a", 0, 0)]), Settings("broadcast"), seeds=2, workers=1)
    assert (result.gamma.value, result.gamma.safe, result.gamma.unsafe) == (1, None, None)
    assert "at gamma = 1 a probability reaches 1" in str(result)
    assert "every window is a single slot" in str(result)
    assert "takes at least 72" in str(result)


@pytest.mark.parametrize(
    "options",
    [{"rate": 1}, {"rate": 0}, {"rate": float("nan")}, {"seeds": 0}, {"workers": 0}],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        tighten(PAIR, Settings("broadcast"), **options)
