"""Turning the results of a parameter sweep into curves with confidence intervals."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from statistics import fmean, geometric_mean
from typing import Any

from sinrviz.analysis.columns import COUNTED
from sinrviz.analysis.merit_text import TIMES_TO_DONE
from sinrviz.analysis.sweeps.grouping import is_missing, sort_key, split_into_series
from sinrviz.analysis.sweeps.growth import GROWTH
from sinrviz.analysis.sweeps.keys import GENERATOR_KEYS
from sinrviz.analysis.sweeps.rows import Row, checked_rows, measured, varied_keys
from sinrviz.analysis.sweeps.statistics import mean_interval, wilson_interval
from sinrviz.analysis.sweeps.titles import FIGURES, algorithm_titles, setting_title
from sinrviz.errors import InputError
from sinrviz.phrases import shown
from sinrviz.protocols.goals.colors import COLORING_FIGURES

# A measured figure is not set directly. The first of these keys that is varied is what moves it,
# so that key runs along the axis instead of splitting the rows into series of one point each.
_MOVED_BY = {
    "max_degree": ("degree", "density", "n", "clusters", "network"),
    "longest_chain": ("chain_length", "n", "range_ratio", "degree", "density", "network"),
    "range_ratio": ("powers", "network"),
    "n": ("network",),
    "gamma": ("constants", "range_ratio", "n"),
}
#: The figures that the paper's bounds on the runtime speak of.
_RUNTIMES = ("slots", "reached_at", "max_time_to_done")
_NETWORK_AXES = {*GENERATOR_KEYS, "density", "max_degree", "longest_chain"}


@dataclass(frozen=True)
class Point:
    """One point in the plot of a parameter sweep.

    Attributes:
        x: The value of the parameter.
        y: The mean result of the runs at `x`, or their success rate.
        low, high: The 95% confidence interval of `y`.
        rows: The results of the runs that `y` is computed from.
        paper: The algorithm's big-O runtime at `x`, scaled to fit the measured curve, or None.
        incomplete: Whether `y` lacks some data, for example because a run or a node never finished.
        runs: The total number of runs at `x`.
        invalid: How many runs at `x` did not finish, or finished with a wrong result. Runs with a
            wrong result still count in `y`.
    """

    x: Any
    y: float
    low: float
    high: float
    rows: tuple[Row, ...] = field(repr=False)
    paper: float | None = None
    incomplete: bool = False
    runs: int = 0
    invalid: int = 0


@dataclass(frozen=True)
class Series:
    """One curve in the plot of a parameter sweep, with its points in order of x.

    `key` holds the settings that distinguish this curve. `growth` is the formula for the
    algorithm's runtime in theory, or None. `left_out` counts the runs that are not plotted, because
    they did not finish or have no x or y.
    """

    label: str
    key: dict[str, Any]
    points: tuple[Point, ...]
    growth: str | None = None
    left_out: int = 0
    #: The label in words, with the protocol's title, for a legend.
    title: str = ""
    #: The points at which no run counts. They have no `rows`, and their `y` is NaN.
    missing: tuple[Point, ...] = ()


def summarise(rows: Iterable[Row], x: str, y: str = "slots") -> list[Series]:
    """Return curves of column `y` against column `x` from the results of a parameter sweep.

    Each curve is a `Series`, and has 95% confidence intervals.

    Args:
        rows: The results of `run_sweep`, one row per run, or a pandas frame of them. The rows may
            come from several sweeps. Rows that differ in a setting other than `x` go into different
            curves.
        x: A setting that the sweep varied, or a measured column such as "max_degree".
        y: The column to average over the finished runs. "valid" gives the success rate.
    """
    rows = checked_rows(rows)
    _check_columns(rows, x, y)
    varied = list(dict.fromkeys(key for row in rows for key in varied_keys(row)))
    groups = split_into_series(rows, varied_key_behind(x, varied) or x)
    titles = algorithm_titles(rows)
    return [_series(key, points, x, y, titles) for key, points in groups]


def _check_columns(rows: list[Row], x: str, y: str) -> None:
    columns = list(dict.fromkeys(name for row in rows for name in row))

    def is_numeric(name: str) -> bool:
        return all(isinstance(measured(row, name), Real | None) for row in rows)

    if not is_numeric(y) or (y not in columns and (y not in FIGURES or rows)):
        if y in COUNTED and y not in columns:
            advice = "it is counted only with --stats, or stats=True"
            raise InputError(f"the rows have no column {shown(y)}; {advice}")
        choices = dict.fromkeys(
            [*(name for name in FIGURES if name in columns or not rows), *columns]
        )
        raise InputError(
            f"y must be one of {', '.join(filter(is_numeric, choices))}, not {shown(y)}"
        )
    if rows and x not in columns:
        raise InputError(f"the rows have no column {shown(x)}; they have {', '.join(columns)}")


def renamed(series: list[Series], titles: Mapping[str, str]) -> list[Series]:
    """Return the curves with their titles replaced. `titles` maps old titles to new ones.

    Each comma-separated part of a title can also be replaced on its own. For example, {"grid":
    "Mesh"} turns the title "coloring, grid" into "coloring, Mesh".
    """

    def parts(title: str) -> list[str]:
        return [title] if title in titles else title.split(", ")

    for old in titles.keys() - {part for each in series for part in parts(each.title)}:
        choices = "; ".join(each.title for each in series)
        raise InputError(f"no series is called {shown(old)}; they are: {choices}")
    return [
        replace(each, title=", ".join(str(titles.get(part, part)) for part in parts(each.title)))
        for each in series
    ]


def varied_key_behind(x: str, varied: Sequence[str]) -> str | None:
    """Return which of the `varied` sweep parameters determines result column `x`, or None.

    For example, the parameter `degree` determines the column `max_degree`.
    """
    figure = x.removeprefix("measured_")
    return next((key for key in (x, figure, *_MOVED_BY.get(figure, ())) if key in varied), None)


def _is_counted(row: Row, y: str) -> bool:
    """Return whether to include one run's results (`row`) in the average of column `y`.

    An unfinished run is left out, as its numbers depend on when it was stopped. The exceptions are
    the columns "valid" (whether the run succeeded) and "reached_at" (when it met its goal).
    """
    if is_missing(measured(row, y)):
        return False
    return y in ("valid", "reached_at") or row["status"] == "finished"


def _is_incomplete(row: Row, y: str) -> bool:
    """Return whether column `y` of one run's results, `row`, is missing or unreliable.

    For example, the run was cut short, or `y` is a finishing time and some nodes never finished.
    """
    if y in TIMES_TO_DONE and (measured(row, "nodes_not_done") or 0) > 0:
        return True
    return not _is_counted(row, y)


def _series(key: Row, groups: list[list[Row]], x: str, y: str, titles: dict[str, str]) -> Series:
    rows = [row for group in groups for row in group]
    given = {name: value for name, value in key.items() if value is not None}
    label = ", ".join(
        str(value) if name in ("algorithm", "constants") else f"{name} = {_format_key_value(value)}"
        for name, value in given.items()
    )
    title = ", ".join(
        titles[given[name]] if name == "algorithm" else setting_title(name, given[name])
        for name in sorted(given, key=lambda name: name != "algorithm")
    )
    first, *others = dict.fromkeys(row["algorithm"] for row in rows)
    placed = ([row for row in group if not is_missing(row.get(x))] for group in groups)
    points = [_point(group, x, y) for group in placed if group]
    points.sort(key=lambda point: sort_key(point.x))
    series = Series(
        label or first,
        key,
        tuple(point for point in points if point.rows),
        left_out=len(rows) - sum(len(point.rows) for point in points),
        title=title or ("each algorithm" if others else titles[first]),
        missing=tuple(point for point in points if not point.rows),
    )
    on_network_axis = x.removeprefix("measured_") in _NETWORK_AXES
    return _with_growth(series) if y in _RUNTIMES and on_network_axis else series


def _point(runs: list[Row], x: str, y: str) -> Point:
    rows = sorted((row for row in runs if _is_counted(row, y)), key=lambda row: row["seed"])
    places, invalid = [row[x] for row in rows or runs], sum(not row["valid"] for row in runs)
    place = places[0] if len(set(places)) == 1 else fmean(places)
    mean = low = high = math.nan
    if rows and y == "valid":
        successes = sum(bool(row["valid"]) for row in rows)
        mean, (low, high) = successes / len(rows), wilson_interval(successes, len(rows))
    elif rows:
        mean, low, high = mean_interval([measured(row, y) for row in rows])
        low = 0.0 if low < 0 and (y in FIGURES or y in COLORING_FIGURES) else low
        high = 1.0 if high > 1 and y == "delivery_ratio" else high
    incomplete = any(_is_incomplete(row, y) for row in runs)
    return Point(place, mean, low, high, tuple(rows), None, incomplete, len(runs), invalid)


def _with_growth(series: Series) -> Series:
    """Return the curve with the algorithm's theoretical runtime bound added, if it has one.

    The bound is multiplied by the constant that fits the measured points best on a logarithmic
    axis.
    """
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


def _format_key_value(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)
