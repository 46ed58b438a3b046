"""Curves and intervals, on made-up rows and against scipy."""

import math

import pytest
from scipy import stats

from sinrviz import InputError
from sinrviz.analysis.sweeps import summarise
from sinrviz.analysis.sweeps.growth import GROWTH
from sinrviz.analysis.sweeps.statistics import (
    runs_to_show,
    student_quantile,
    surely_above,
    surely_below,
    wilson_interval,
)


def row(varied, seed, **given):
    usual = {"status": "finished", "valid": True, "slots": 100, "algorithm": "broadcast"}
    usual |= {"n": 20, "max_degree": 5, "range_ratio": 2.0, "longest_chain": 3, "alpha_max": 4.0}
    return {**varied, "seed": seed, **usual, **varied, **given}


@pytest.mark.parametrize("freedom", [1, 2, 3, 7, 30, 100, 5000, 10**6])
def test_students_quantile_is_scipys(freedom):
    assert student_quantile(freedom) == pytest.approx(stats.t.ppf(0.975, freedom), rel=1e-6)


@pytest.mark.parametrize("runs", [1, 10, 72, 130])
def test_wilsons_interval_and_the_exact_tests_are_scipys(runs):
    for successes in range(runs + 1):
        wilson = stats.binomtest(successes, runs).proportion_ci(method="wilson")
        assert wilson_interval(successes, runs) == pytest.approx((wilson.low, wilson.high))
        chances = stats.binom.sf(successes - 1, runs, 0.95), stats.binom.cdf(successes, runs, 0.95)
        assert surely_above(successes, runs, 0.95) == (chances[0] <= 0.025)
        assert surely_below(successes, runs, 0.95) == (chances[1] <= 0.025)


@pytest.mark.parametrize("rate", [0.8, 0.95, 0.99])
def test_runs_to_show_is_the_fewest_that_can(rate):
    runs = runs_to_show(rate)
    assert surely_above(runs, runs, rate) and not surely_above(runs - 1, runs - 1, rate)


def test_a_runtime_counts_finished_runs_and_a_rate_counts_all():
    rows = [row({"gamma": 1.0}, seed, slots=slots) for seed, slots in enumerate([90, 100, 110])]
    rows.append(row({"gamma": 1.0}, 3, slots=7, status="stalled", valid=False))
    (runtime,), (rate,) = summarise(rows, "gamma", "slots"), summarise(rows, "gamma", "valid")
    (point,) = runtime.points
    interval = stats.t.interval(0.95, 2, 100, stats.sem([90, 100, 110]))
    assert (point.y, point.low, point.high) == pytest.approx((100, *interval))
    assert (point.rows, runtime.left_out) == (tuple(rows[:3]), 1)
    (point,) = rate.points
    assert (point.y, point.low, point.high) == (0.75, *wilson_interval(3, 4))


def test_one_run_claims_no_interval():
    (point,) = summarise([row({}, 0)], "max_degree", "slots")[0].points
    assert point.y == 100 and math.isnan(point.low) and math.isnan(point.high)


def test_the_key_that_moves_a_measured_x_runs_along_it_and_the_others_make_series():
    rows = [
        row({"algorithm": name, "degree": degree}, seed, max_degree=2 * degree + seed)
        for name in ("mis", "broadcast")
        for degree in (8, 4)
        for seed in (0, 1)
    ]
    series = summarise(rows, "max_degree", "slots")
    assert [each.label for each in series] == ["broadcast", "mis"]
    assert [[point.x for point in each.points] for each in series] == [[8.5, 16.5]] * 2
    assert summarise(rows[::-1], "max_degree", "slots") == series
    by_name = summarise(rows, "algorithm", "valid")
    assert [each.key for each in by_name] == [{"degree": 4}, {"degree": 8}]


def test_the_papers_rate_is_scaled_to_the_data():
    rows = [
        row({"range_ratio": ratio}, 0, slots=7 * ratio**2, measured_range_ratio=ratio)
        for ratio in (1, 2, 4)
    ]
    (series,) = summarise(rows, "range_ratio", "slots")
    assert series.growth == "Γ² Δ log n"
    assert [point.paper for point in series.points] == pytest.approx([7, 28, 112])
    assert summarise(rows, "range_ratio", "valid")[0].growth is None
    own = [each | {"algorithm": "mine.py:Mine"} for each in rows]
    assert summarise(own, "range_ratio", "slots")[0].growth is None


def test_the_growth_rates_are_the_papers():
    log_n = math.log(20)
    assert {name: growth.at(row({}, 0)) / log_n for name, growth in GROWTH.items()} == (
        pytest.approx(
            {
                "broadcast": 4 * 5,
                "variable-power": 4 * 5,
                "slow-start": (5 + log_n) * 4,
                "coloring": (5 + 3) * 16 * 5,
                "mis": (25 + 3) * 256,
            }
        )
    )


def test_unknown_axes_are_refused():
    assert summarise([], "gamma", "valid") == []
    with pytest.raises(InputError, match="no column 'width'"):
        summarise([row({}, 0)], "width", "slots")
    with pytest.raises(InputError, match="one of slots, valid"):
        summarise([row({}, 0)], "n", "reason")
    with pytest.raises(InputError, match="only with --stats"):
        summarise([row({}, 0)], "n", "energy")
