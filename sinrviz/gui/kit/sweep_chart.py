"""Graphing one result of a parameter sweep against one of the varied parameters."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from sinrviz.analysis.sweeps import Point, Row, Series, summarise
from sinrviz.analysis.sweeps.grouping import sort_key
from sinrviz.analysis.sweeps.rows import measured
from sinrviz.analysis.sweeps.summary import renamed
from sinrviz.analysis.sweeps.titles import (
    FIGURES,
    algorithm_titles,
    figure_title,
    key_title,
    value_title,
)
from sinrviz.errors import InputError
from sinrviz.gui.kit.graph import INKS, Curve, Graph, GraphAxis
from sinrviz.gui.kit.wording import format_number, shortened

_RATES = ("valid", "delivery_ratio")
_INCOMPLETE = "leaves out unfinished runs or nodes"
_INVALID = "has invalid or unfinished runs"
_MOST_DOTS = 5000
_MOST_TICKS = 12
#: An axis is logarithmic if its values are positive and span this factor.
_WIDE = 8


class SweepChart:
    """A graph of a parameter sweep: the result named `y` against the parameter named `x`.

    Each combination of the other parameters gets its own curve. If `log_x` or `log_y` is None, the
    data decide whether that axis is logarithmic.
    """

    def __init__(
        self,
        rows: Iterable[Row],
        x: str,
        y: str,
        log_x: bool | None = None,
        log_y: bool | None = None,
        growth: bool = True,
        rename: Mapping[str, str] | None = None,
    ) -> None:
        self.figure, self._growth = y, growth
        self.series = renamed(summarise(rows, x, y), rename or {})
        #: Batches of clickable dots, as (x values, y values, the run that each dot opens).
        self.spots: list[tuple[Any, Any, list[Row]]] = []
        #: The places of the points that leave out runs or nodes, and of those with invalid runs.
        self._incomplete: list[tuple[float, float]] = []
        self._invalid: list[tuple[float, float]] = []
        points = [point for series in self.series for point in series.points]
        xs = sorted({point.x for point in points}, key=sort_key)
        categorical = any(isinstance(value, str | bool) for value in xs)
        self._places = {value: place for place, value in enumerate(xs)} if categorical else {}
        heights = [measured(row, y) for point in points for row in point.rows]
        scale = [value for value in (*heights, *(point.paper for point in points)) if value]
        prefer_log_y = y not in _RATES and _is_wide(scale) and all(point.y for point in points)
        self._log_x = not categorical and _is_wide(xs) if log_x is None else log_x
        self._log_y = prefer_log_y if log_y is None else log_y
        if self._log_x and (categorical or min(xs, default=1) <= 0):
            raise InputError(f"a logarithmic axis needs numbers above 0, and {x} has others")
        if self._log_y and not all(point.y > 0 for point in points):
            raise InputError(f"a logarithmic axis needs numbers above 0, and {y} has others")
        span = len(xs) if categorical or len(xs) < 2 else self._x(xs[-1]) - self._x(xs[0])
        # The series stand a little apart, or equal points and their bars would hide each other.
        count = max(len(self.series), 1)
        gap = min(0.15, 0.7 / count) if categorical else span * min(0.012, 0.04 / count)
        curves = [
            curve
            for rank, series in enumerate(self.series)
            if series.points or (points and any(point.invalid for point in series.missing))
            for curve in self._curves(series, rank, (rank - (count - 1) / 2) * gap)
        ]
        for marked, name, ink, rank in (
            (self._incomplete, _INCOMPLETE, "text", 0),
            (self._invalid, _INVALID, "bad", 1),
        ):
            if marked:
                places = np.transpose(marked)
                curves.append(Curve("rings", places[0], places[1], name, ink, rank))
        top = max([*heights, *(point.high for point in points if point.high > 0), 0]) or 1
        # A goal's own figure may well lie below 0, or far above it.
        free = self._log_y or y not in FIGURES
        heights_shown = None if free else (0, 1.02 if y in _RATES else top)
        y_axis = GraphAxis(figure_title(y), self._log_y, heights_shown, None if xs else [])
        self.graph = Graph(self._x_axis(x, xs), y_axis, curves)

    def _x_axis(self, x: str, xs: list[Any]) -> GraphAxis:
        if self._places:
            rows = (row for series in self.series for p in series.points for row in p.rows)
            titles = algorithm_titles(rows) if x == "algorithm" else {}
            names = [(self._x(v), shortened(titles.get(v) or value_title(x, v))) for v in xs]
            return GraphAxis(key_title(x), False, (-0.5, len(xs) - 0.5), names)
        span = (self._x(xs[0]) - 0.5, self._x(xs[0]) + 0.5) if len(xs) == 1 else None
        ticks = [(self._x(v), format_number(v)) for v in xs] if len(xs) <= _MOST_TICKS else None
        return GraphAxis(key_title(x), self._log_x, span, ticks)

    def _x(self, x: Any) -> float:
        return self._places[x] if self._places else math.log10(x) if self._log_x else x

    def _y(self, values: list[float]) -> Any:
        return np.log10(np.maximum(values, 1e-300)) if self._log_y else np.array(values, float)

    def _curves(self, series: Series, rank: int, shift: float) -> Iterator[Curve]:
        points, ink = series.points, INKS[rank % len(INKS)]
        name, every = shortened(series.title, 70), (*points, *series.missing)
        if self.figure != "valid" and (invalid := sum(point.invalid for point in every)):
            name += f" ({invalid:,} of {sum(point.runs for point in every):,} invalid)"
        if not points:
            # The legend still names it, or the worst series of all would go unmentioned.
            yield Curve("line", np.zeros(0), np.zeros(0), name, ink, rank)
            return
        x, y = np.array([self._x(p.x) + shift for p in points]), self._y([p.y for p in points])
        for point, place in zip(points, zip(x, y, strict=True), strict=True):
            if point.invalid and self.figure != "valid":
                self._invalid.append(place)
            elif point.incomplete:
                self._incomplete.append(place)
        low, high = self._y([p.low for p in points]), self._y([p.high for p in points])
        # An interval that reaches zero would flatten a logarithmic plot.
        below = np.minimum(y - low, 1) if self._log_y else y - low
        errors = np.nan_to_num(below), np.nan_to_num(high - y)
        samples = np.zeros(0), np.zeros(0)
        if self.figure != "valid":
            runs = [(at, row) for at, p in zip(x, points, strict=True) for row in p.rows]
            # A logarithmic axis has no place for a zero, which still counts in the mean.
            runs = [run for run in runs if measured(run[1], self.figure) > 0 or not self._log_y]
            places, rows = zip(*runs[:_MOST_DOTS], strict=True)
            samples = np.array(places), self._y([measured(row, self.figure) for row in rows])
            self.spots.append((*samples, list(rows)))
        self.spots.append((x, y, [self._representative_run(point) for point in points]))
        yield Curve("points" if self._places else "line", x, y, name, ink, rank, errors, samples)
        if series.growth and self._growth:
            paper = self._y([p.paper or 0 for p in points])
            yield Curve("guide", x, paper, f"the paper's {series.growth}, scaled", ink, rank)

    def _representative_run(self, point: Point) -> Row:
        """Return the row of one run that stands for all the runs averaged in `point`.

        That is a failed run if there is one, and otherwise the run with the median result.
        """
        rows = sorted(point.rows, key=lambda row: (measured(row, self.figure), row["slots"]))
        return next((row for row in rows if not row["valid"]), rows[len(rows) // 2])


def _is_wide(values: list[Any]) -> bool:
    return bool(values) and 0 < _WIDE * min(values) <= max(values)
