"""A sweep's results with their confidence intervals. A click on a point opens its run."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from sinrviz.analysis.sweeps import Point, Row, Series
from sinrviz.gui.figures.pictures import Picture
from sinrviz.gui.kit import charts, widgets
from sinrviz.gui.kit.theme import Theme, faded
from sinrviz.gui.kit.wording import escaped, figure, tooltip

_SYMBOLS = ("o", "s", "t1", "d", "star", "t", "p", "h")
_MOST_DOTS = 5000


class ExperimentPlot(QWidget):
    row_clicked = Signal(object)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.plot = charts.new_plot(340)
        self.plot.addLegend(
            offset=(8, 8), labelTextColor=theme.text, brush=faded(theme.canvas, 0.8)
        )
        self.dots: list[Any] = []
        widgets.column(self, self.plot, margin=0)
        self.display([], "", "slots")

    def display(self, found: list[Series], x_label: str, y: str) -> None:
        """Runtimes are on a logarithmic axis, and so is an x that spans a wide range."""
        theme, plot = self._theme, self.plot
        charts.reset_plot(
            plot, theme, escaped(x_label), "slots" if y == "slots" else "success rate"
        )
        xs = sorted({point.x for series in found for point in series.points})
        named = any(isinstance(x, str | bool) for x in xs)
        self._log_x = bool(xs) and not named and xs[0] > 0 and xs[-1] >= 8 * xs[0]
        self._names = {x: i for i, x in enumerate(xs)} if named else {}
        self._log_y, self.dots = y == "slots", []
        plot.getAxis("bottom").setLogMode(self._log_x)
        plot.getAxis("left").setLogMode(self._log_y)
        if not xs:
            for side in ("bottom", "left"):
                plot.getAxis(side).setTicks([[]])
        elif len(xs) <= 12:
            ticks = [(self._x(x), str(x) if named else figure(x)) for x in xs]
            plot.getAxis("bottom").setTicks([ticks])
        inks = (theme.accent, theme.one_way, theme.good, theme.highlight, theme.bad, theme.muted)
        for rank, series in enumerate(s for s in found if s.points):
            self._draw(series, inks[rank % len(inks)], _SYMBOLS[rank % len(_SYMBOLS)])
        if y == "valid":
            plot.setYRange(0, 1.02)

    def picture(self, description: str) -> Picture:
        size = self.plot.size()

        def paint(painter: QPainter) -> None:
            self.plot.render(painter, QRectF(0, 0, size.width(), size.height()), self.plot.rect())

        return Picture(size.width(), size.height(), paint, "experiment", description)

    def _x(self, x: Any) -> float:
        return self._names[x] if self._names else math.log10(x) if self._log_x else x

    def _y(self, values: list[float]) -> Any:
        return np.log10(np.maximum(values, 1)) if self._log_y else np.array(values, float)

    def _draw(self, series: Series, ink: str, symbol: str) -> None:
        points, plot = series.points, self.plot
        x, y = np.array([self._x(p.x) for p in points], float), self._y([p.y for p in points])
        low, high = self._y([p.low for p in points]), self._y([p.high for p in points])
        # An interval that reaches zero would flatten a logarithmic plot.
        below = np.minimum(y - low, 1)
        reach = {"bottom": np.nan_to_num(below), "top": np.nan_to_num(high - y)}
        beam = 0.02 * (np.ptp(x) or 1)
        plot.addItem(pg.ErrorBarItem(x=x, y=y, **reach, beam=beam, pen=pg.mkPen(ink, width=1.5)))
        line = None if self._names else pg.mkPen(ink, width=2)
        plot.plot(
            x,
            y,
            pen=line,
            symbol=symbol,
            symbolBrush=ink,
            symbolPen=None,
            name=escaped(series.label),
        )
        if series.growth:
            dashed = pg.mkPen(ink, style=Qt.PenStyle.DashLine)
            paper = self._y([p.paper or 0 for p in points])
            plot.plot(x, paper, pen=dashed, name=escaped(f"the paper's {series.growth}, scaled"))
        if self._log_y:
            runs = [(self._x(p.x), row) for p in points for row in p.rows][:_MOST_DOTS]
            heights = self._y([row["slots"] for _, row in runs])
            self._dots([x for x, _ in runs], heights, [row for _, row in runs], 6, faded(ink, 0.3))
        self._dots(x, y, [_typical(p) for p in points], 13, faded(ink, 0))

    def _dots(self, x: Any, y: Any, rows: list[Row], size: int, brush: Any) -> None:
        dots = pg.ScatterPlotItem(
            x=x,
            y=y,
            data=rows,
            size=size,
            pen=None,
            brush=brush,
            hoverable=True,
            hoverPen=pg.mkPen(self._theme.text),
            tip=_tip,
        )
        dots.sigClicked.connect(lambda _, spots, event: self.row_clicked.emit(spots[0].data()))
        self.plot.addItem(dots)
        self.dots.append(dots)


def _typical(point: Point) -> Row:
    """The run that a mean stands for: a failure if there is one, else the one of median length."""
    rows = sorted(point.rows, key=lambda row: row["slots"])
    return next((row for row in rows if not row["valid"]), rows[len(rows) // 2])


def _tip(x: float, y: float, data: Row) -> str:
    outcome = "valid" if data["valid"] else f"not valid ({data['status']})"
    return tooltip(
        f"Seed {data['seed']}: {data['slots']:,} slots, {outcome}. Click to open this run."
    )
