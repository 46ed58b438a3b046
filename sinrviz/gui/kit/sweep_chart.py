"""A figure of a sweep against one of its keys, drawn into any pyqtgraph plot."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from sinrviz.analysis.sweeps import Point, Row, Series, summarise
from sinrviz.analysis.sweeps.rows import measured
from sinrviz.analysis.sweeps.titles import FIGURES, key_title, setting_title, value_title
from sinrviz.gui.kit import charts
from sinrviz.gui.kit.theme import Theme, faded
from sinrviz.gui.kit.wording import escaped, figure, shortened, tooltip

_SYMBOLS = ("o", "s", "t1", "d", "star", "t", "p", "h")
_RATES = ("valid", "delivery_ratio")
_MOST_DOTS = 5000
_MOST_TICKS = 12
#: An axis is logarithmic if its values are positive and span this factor.
_WIDE = 8


class SweepChart:
    """Making one draws it: a series for each combination of the other varied keys.

    `dots` are the scatter items, in which each spot's data is the row that it stands for.
    """

    def __init__(self, plot: Any, rows: Iterable[Row], x: str, y: str, theme: Theme) -> None:
        self._plot, self._theme, self._figure = plot, theme, y
        self.series = summarise(rows, x, y)
        self.dots: list[Any] = []
        drawn = [series for series in self.series if series.points]
        points = [point for series in drawn for point in series.points]
        xs = sorted({point.x for point in points})
        named = any(isinstance(value, str | bool) for value in xs)
        self._places = {value: place for place, value in enumerate(xs)} if named else {}
        self._log_x = not named and _is_wide(xs)
        heights = [measured(row, y) for point in points for row in point.rows]
        scale = [value for value in (*heights, *(point.paper for point in points)) if value]
        self._log_y = y not in _RATES and _is_wide(scale) and all(point.y for point in points)
        self._dress(x, xs)
        inks = (theme.accent, theme.one_way, theme.good, theme.highlight, theme.bad, theme.muted)
        span = len(xs) if named or len(xs) < 2 else self._x(xs[-1]) - self._x(xs[0])
        self._beam = 0.015 * span
        # The series stand a little apart, or equal points and their bars would hide each other.
        gap = (
            min(0.15, 0.7 / max(len(drawn), 1))
            if named
            else span * min(0.012, 0.04 / max(len(drawn), 1))
        )
        for rank, series in enumerate(drawn):
            shift = (rank - (len(drawn) - 1) / 2) * gap
            self._draw(series, shift, inks[rank % len(inks)], _SYMBOLS[rank % len(_SYMBOLS)])
        if len(xs) == 1 and not named:
            plot.setXRange(xs[0] - 0.5, xs[0] + 0.5)
        if named:
            plot.setXRange(-0.5, len(xs) - 0.5, padding=0)
        if y in _RATES:
            plot.setYRange(0, 1.02)
        elif points and not self._log_y:
            top = max(*heights, *(point.high for point in points if point.high > 0), 0)
            plot.setYRange(0, top or 1)

    def _dress(self, x: str, xs: list[Any]) -> None:
        plot, theme = self._plot, self._theme
        charts.reset_plot(plot, theme, escaped(key_title(x)), FIGURES[self._figure])
        charts.legend_below(plot, theme)
        bottom, left = plot.getAxis("bottom"), plot.getAxis("left")
        bottom.setLogMode(self._log_x)
        left.setLogMode(self._log_y)
        # Left to itself, the axis finds its width only after it has been painted once.
        left.setWidth(68)
        if not xs:
            bottom.setTicks([[]])
            left.setTicks([[]])
        elif self._places:
            bottom.setTicks([[(self._x(v), shortened(value_title(x, v))) for v in xs]])
        elif len(xs) <= _MOST_TICKS:
            bottom.setTicks([[(self._x(v), figure(v)) for v in xs]])

    def _x(self, x: Any) -> float:
        return self._places[x] if self._places else math.log10(x) if self._log_x else x

    def _y(self, values: list[float]) -> Any:
        return np.log10(np.maximum(values, 1e-300)) if self._log_y else np.array(values, float)

    def _draw(self, series: Series, shift: float, ink: str, symbol: str) -> None:
        points, plot = series.points, self._plot
        x, y = np.array([self._x(p.x) + shift for p in points]), self._y([p.y for p in points])
        low, high = self._y([p.low for p in points]), self._y([p.high for p in points])
        # An interval that reaches zero would flatten a logarithmic plot.
        below = np.minimum(y - low, 1) if self._log_y else y - low
        reach = {"bottom": np.nan_to_num(below), "top": np.nan_to_num(high - y)}
        pen = pg.mkPen(ink, width=1.5)
        plot.addItem(pg.ErrorBarItem(x=x, y=y, **reach, beam=self._beam, pen=pen))
        line = None if self._places else pg.mkPen(ink, width=2)
        name = escaped(shortened(_title(series), 70))
        plot.plot(
            x,
            y,
            pen=line,
            symbol=symbol,
            symbolBrush=ink,
            symbolPen=None,
            name=name,
            antialias=True,
        )
        if series.growth:
            dashed = pg.mkPen(ink, style=Qt.PenStyle.DashLine)
            paper = self._y([p.paper or 0 for p in points])
            plot.plot(x, paper, pen=dashed, name=escaped(f"the paper's {series.growth}, scaled"))
        if self._figure != "valid":
            runs = [(at, row) for at, p in zip(x, points, strict=True) for row in p.rows]
            # A logarithmic axis has no place for a zero, which still counts in the mean.
            runs = [run for run in runs if measured(run[1], self._figure) or not self._log_y]
            places, rows = zip(*runs[:_MOST_DOTS], strict=True)
            heights = self._y([measured(row, self._figure) for row in rows])
            self._add_dots(np.array(places), heights, list(rows), 6, faded(ink, 0.3))
        self._add_dots(x, y, [self._typical(point) for point in points], 13, faded(ink, 0))

    def _add_dots(self, x: Any, y: Any, rows: list[Row], size: int, brush: Any) -> None:
        dots = pg.ScatterPlotItem(
            x=x,
            y=y,
            data=rows,
            size=size,
            pen=None,
            brush=brush,
            hoverable=True,
            hoverPen=pg.mkPen(self._theme.text),
            tip=self._tip,
        )
        self._plot.addItem(dots)
        self.dots.append(dots)

    def _typical(self, point: Point) -> Row:
        """The run that a mean stands for: a failed one if there is any, otherwise the median."""
        rows = sorted(point.rows, key=lambda row: (measured(row, self._figure), row["slots"]))
        return next((row for row in rows if not row["valid"]), rows[len(rows) // 2])

    def _tip(self, x: float, y: float, data: Row) -> str:
        name = "slots" if self._figure == "valid" else self._figure
        outcome = "valid" if data["valid"] else f"not valid ({data['status']})"
        value = measured(data, name)
        told = "" if value is None else f"\n{FIGURES[name]}: {figure(value)}"
        return tooltip(f"Seed {data['seed']}: {outcome}{told}\nClick to open this run.")


def _is_wide(values: list[Any]) -> bool:
    return bool(values) and 0 < _WIDE * min(values) <= max(values)


def _title(series: Series) -> str:
    key = series.key or {"algorithm": series.label}
    if not series.key and len({row["algorithm"] for p in series.points for row in p.rows}) > 1:
        return "each algorithm"
    return ", ".join(setting_title(name, value) for name, value in key.items())
