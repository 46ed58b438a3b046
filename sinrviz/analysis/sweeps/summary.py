"""Summarising the rows of a sweep as curves with confidence intervals."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean, geometric_mean
from typing import Any

from sinrviz.analysis.columns import COUNTED
from sinrviz.analysis.merit_text import TIMES_TO_DONE
from sinrviz.analysis.sweeps.growth import GROWTH
from sinrviz.analysis.sweeps.keys import GENERATOR_KEYS
from sinrviz.analysis.sweeps.rows import Row, checked_rows, measured, own_figures, varied_keys
from sinrviz.analysis.sweeps.statistics import mean_interval, wilson_interval
from sinrviz.analysis.sweeps.titles import FIGURES
from sinrviz.errors import InputError
from sinrviz.phrases import shown

# A measured figure is not set directly. The first of these keys that is varied is what moves it,
# so that key runs along the axis instead of splitting the rows into series of one point each.
_MOVED_BY = {
    "max_degree": ("degree", "density", "n", "clusters"),
    "longest_chain": ("chain_length", "n", "range_ratio", "degree", "density"),
    "range_ratio": ("powers",),
    "gamma": ("constants", "range_ratio", "n"),
}
#: The figures that the paper's bounds on the runtime speak of.
_RUNTIMES = ("slots", "reached_at", "max_time_to_done")
_NETWORK_AXES = {*GENERATOR_KEYS, "density", "max_degree", "longest_chain"}


@dataclass(frozen=True)
class Point:
    """One point of a curve: a mean or a rate `y`, with its 95% interval from `low` to `high`.

    `x` is text where the key's values are. `rows` are the runs that count for `y`. `paper` is the
    paper's growth rate here, scaled to the series. An `incomplete` point leaves out runs or nodes
    that did not finish, which are the slow ones.
    """

    x: Any
    y: float
    low: float
    high: float
    rows: tuple[Row, ...] = field(repr=False)
    paper: float | None = None
    incomplete: bool = False


@dataclass(frozen=True)
class Series:
    """One curve of a sweep: its points in order of x, for the values `key` of the other keys.

    `growth` is the formula behind the points' `paper`. `left_out` counts the runs that did not
    finish, or that have no x or no y.
    """

    label: str
    key: dict[str, Any]
    points: tuple[Point, ...]
    growth: str | None = None
    left_out: int = 0


def summarise(rows: Iterable[Row], x: str, y: str = "slots") -> list[Series]:
    """Return a list of `Series`: curves of a sweep's column `y` against `x`, with 95% intervals.

    Args:
        rows: The rows from `run_sweep`, or a pandas frame of its file.
        x: A varied key, or a measured column such as "max_degree".
        y: The column to average over the finished runs. "valid" gives the share of valid runs.
    """
    rows = checked_rows(rows)
    own = own_figures(rows)
    if y not in FIGURES and y not in own:
        raise InputError(f"y must be one of {', '.join([*FIGURES, *own])}, not {shown(y)}")
    if not rows:
        return []
    if x not in (*rows[0], *own):
        raise InputError(f"the rows have no column {shown(x)}; they have {', '.join(rows[0])}")
    if y not in (*rows[0], *own):
        advice = "; it is counted only with --stats, or stats=True" if y in COUNTED else ""
        raise InputError(f"the rows have no column {shown(y)}{advice}")
    varied = varied_keys(rows[0])
    along = varied_key_behind(x, varied) or x
    others = [key for key in varied if key != along]
    return [
        _series(dict(zip(others, values, strict=True)), group, x, along, y)
        for values, group in _grouped(rows, lambda row: tuple(row[key] for key in others))
    ]


def varied_key_behind(x: str, varied: Sequence[str]) -> str | None:
    """Return the varied key that moves the column x, as `degree` moves `max_degree`, or None."""
    figure = x.removeprefix("measured_")
    return next((key for key in (x, figure, *_MOVED_BY.get(figure, ())) if key in varied), None)


def _is_counted(row: Row, x: str, y: str) -> bool:
    """Return whether a row counts in a mean. An unfinished run's cost says only where it ended."""
    # pandas gives NaN for an empty cell.
    if any(
        v is None or (isinstance(v, float) and math.isnan(v))
        for v in (row.get(x), measured(row, y))
    ):
        return False
    return y in ("valid", "reached_at") or row["status"] == "finished"


def _is_incomplete(row: Row, y: str) -> bool:
    """Return whether a mean of the column y leaves out this run, or some of its nodes."""
    if y in TIMES_TO_DONE and (measured(row, "nodes_not_done") or 0) > 0:
        return True
    return not _is_counted(row, "seed", y)


def _series(key: dict[str, Any], rows: list[Row], x: str, along: str, y: str) -> Series:
    label = ", ".join(
        str(value) if name in ("algorithm", "constants") else f"{name} = {_format_key_value(value)}"
        for name, value in key.items()
    )
    counted = [row for row in rows if _is_counted(row, x, y)]
    cut = {row.get(along) for row in rows if _is_incomplete(row, y)}
    points = [
        replace(_point(group, x, y), incomplete=value in cut)
        for value, group in _grouped(counted, lambda row: row[along])
    ]
    points.sort(key=lambda point: point.x)
    series = Series(
        label or rows[0]["algorithm"], key, tuple(points), left_out=len(rows) - len(counted)
    )
    on_network_axis = x.removeprefix("measured_") in _NETWORK_AXES
    return _with_growth(series) if y in _RUNTIMES and on_network_axis else series


def _point(rows: list[Row], x: str, y: str) -> Point:
    rows.sort(key=lambda row: row["seed"])
    places = [row[x] for row in rows]
    place = places[0] if len(set(places)) == 1 else fmean(places)
    if y == "valid":
        successes = sum(bool(row["valid"]) for row in rows)
        low, high = wilson_interval(successes, len(rows))
        return Point(place, successes / len(rows), low, high, tuple(rows))
    mean, low, high = mean_interval([measured(row, y) for row in rows])
    if y == "delivery_ratio" and high > 1:
        high = 1.0
    return Point(place, mean, 0.0 if low < 0 and y in FIGURES else low, high, tuple(rows))


def _with_growth(series: Series) -> Series:
    """Add the paper's runtime bound to a series, scaled to fit it best on a logarithmic axis."""
    points = series.points
    growth = GROWTH.get(points[0].rows[0]["algorithm"]) if points else None
    if growth is None:
        return series
    bounds = [fmean(map(growth.at, point.rows)) for point in points]
    means = [point.y for point in points]
    if len(set(bounds)) < 2 or not all(0 < value < math.inf for value in (*bounds, *means)):
        return series
    scale = geometric_mean(means) / geometric_mean(bounds)
    scaled = (replace(p, paper=scale * bound) for p, bound in zip(points, bounds, strict=True))
    return replace(series, points=tuple(scaled), growth=growth.formula)


def _grouped(rows: Sequence[Row], key: Callable[[Row], Any]) -> list[tuple[Any, list[Row]]]:
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return sorted(groups.items(), key=lambda item: item[0])


def _format_key_value(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)
