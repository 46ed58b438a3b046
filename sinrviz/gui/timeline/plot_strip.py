"""The horizontal area under the timeline's rows in which one plot is drawn."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from sinrviz.gui.kit import drawing, shading
from sinrviz.gui.kit.painted import Painted
from sinrviz.gui.kit.wording import format_number
from sinrviz.gui.timeline.chart import Chart, Strip

_TOP, _BOTTOM = 20, 7


@dataclass(frozen=True)
class Plot:
    title: str
    caption: str
    draw: Callable[[PlotStrip, Chart], None]
    #: The finding that `Story.compute_findings` must have computed before this can be drawn.
    need: str = ""


class _Curve(pg.PlotCurveItem):
    def paint(self, painter: QPainter, *arguments: Any) -> None:
        drawing.reset_svg_clip(painter)
        super().paint(painter, *arguments)


class PlotStrip(Strip):
    """The area of the timeline that holds one plot.

    The plot draws itself by calling methods such as `lines` and `area`, with pixel coordinates.
    """

    def __init__(self, time_box: Any) -> None:
        super().__init__(time_box, _TOP, _BOTTOM)
        #: Curve items are used again from one view to the next.
        self._curves: list[Any] = []
        self._curves_used = 0
        self._text_painters: list[Callable[[QPainter], None]] = []
        self._overlay = Painted(self, z=1)
        self._shading_painters: list[Callable[[QPainter], None]] = []

    def display(self, chart: Chart, plot: Plot) -> None:
        self._height, self._curves_used, self._text_painters = chart.height, 0, []
        self._chart, self._shading_painters = chart, []
        self.labels.setTicks([])
        self.labels.set_label_style(chart.theme.muted, 10)
        size, room = chart.theme.size(11), chart.view.width - chart.view.left - 6
        caption = plot.caption
        if drawing.text_width(caption, size) > room:
            caption = drawing.elided(plot.title, room, size)
        self._caption_end = chart.view.left + 4 + drawing.text_width(caption, size)
        plot.draw(self, chart)
        self.write(chart.view.left + 4, 10, caption, chart.theme.muted, size, drawing.LEFT)
        for number, curve in enumerate(self._curves):
            curve.setVisible(number < self._curves_used)
        self._overlay.display(QRectF(0, 0, chart.view.width, chart.height + 6), self._paint_overlay)

    def y_axis(
        self, low: float, high: float, label: Callable[[float], str] = format_number
    ) -> Callable[[Any], Any]:
        """Label the y axis at `low` and `high`.

        Return a function that maps a value to a pixel y.
        """
        span, bottom = (high - low) or 1, self._height - _BOTTOM
        self.setYRange(0, 1, padding=0)
        self.labels.setTicks([[((value - low) / span, label(value)) for value in {low, high}]])
        return lambda value: bottom - (value - low) / span * (bottom - _TOP)

    def lines(self, pen: QPen, x1: Any, y1: Any, x2: Any, y2: Any) -> None:
        x1, y1, x2, y2 = np.broadcast_arrays(x1, y1, x2, y2)
        self._add_curve(np.column_stack([x1, x2]), np.column_stack([y1, y2]), pen, "pairs")

    def polylines(self, pen: QPen, x: Any, y: Any) -> None:
        """Draw one polyline for each row of the 2-D coordinate arrays `x` and `y`."""
        joined = np.ones(x.shape, bool)
        joined[:, -1] = False
        self._add_curve(x, y, pen, joined.ravel())

    def area(self, color: QColor, x: Any, low: Any, high: Any, rank: int = 7) -> None:
        """Fill the area between the staircase curves `low` and `high` with `color`.

        A greyscale theme fills the area with a pattern instead, and `rank` chooses which pattern.
        """
        starts = np.flatnonzero(
            (np.diff(low, prepend=np.nan) != 0) | (np.diff(high, prepend=np.nan) != 0)
        )
        xs = np.column_stack([x[starts], np.append(x[starts[1:]], x[-1])]).ravel()
        top, bottom = np.repeat(high[starts], 2), np.repeat(low[starts], 2)
        outline = np.append(xs, xs[::-1]), np.append(top, bottom[::-1])
        if self._chart.theme.grey:
            corners = np.column_stack(outline)
            self._shading_painters.append(lambda painter: shading.shade(painter, [corners], rank))
        else:
            self._add_curve(*outline, None, "all", color)

    def label(self, x: float, y: float, words: str) -> None:
        """Write `words` at (x, y) in dark bold type, to label a colored area of the plot."""
        theme, width = self._chart.theme, drawing.text_width(words, 10, True)
        if theme.grey:
            self._text_painters.append(
                lambda painter: shading.plate(painter, x - width / 2, y, width, theme)
            )
        self.write(x, y, words, "#141414", 10, bold=True)

    def key(self, areas: Sequence[tuple[str, str]]) -> None:
        """Draw a legend of (text, color) entries beside the plot's caption.

        If the entries do not fit there, they are stacked in the plot's top left corner.
        """
        view, theme = self._chart.view, self._chart.theme
        size, lead = theme.size(11), 14 * theme.grey
        widths = [lead + drawing.text_width(words, size) + 12 for words, _ in areas]
        x, y = view.right - sum(widths) + 12, 10.0
        if stacked := x < self._caption_end + 12:
            x, y = view.left + 4, _TOP + 4
        for rank, ((words, color), width) in enumerate(zip(areas, widths, strict=True)):
            if stacked:
                self._text_painters.append(
                    partial(shading.plate, left=x, y=y, width=width - 12, theme=theme)
                )
            if theme.grey:
                box = x, y - 4, 11, 8
                self._text_painters.append(
                    partial(shading.bars, boxes=box, color=color, rank=rank, theme=theme)
                )
            self.write(x + lead, y, words, theme.text if theme.grey else color, size, drawing.LEFT)
            x, y = (x, y + 12) if stacked else (x + width, y)

    def write(self, *arguments: Any, **options: Any) -> None:
        """Add text to the plot. Pass x, y, words and color, and optionally size, align and bold."""
        self._text_painters.append(lambda painter: drawing.text(painter, *arguments, **options))

    def say(self, chart: Chart, words: str) -> None:
        """Show a message in the middle of the plot, to say why it is empty."""
        size = chart.theme.size(11)
        words = drawing.elided(words, chart.area.width() + 30, size)
        self.write(chart.area.center().x(), chart.height / 2 + 6, words, chart.theme.muted, size)

    def _paint_overlay(self, painter: QPainter) -> None:
        for write in (*self._shading_painters, *self._text_painters):
            write(painter)

    def _add_curve(
        self, x: Any, y: Any, pen: QPen | None, connect: Any, fill: QColor | None = None
    ) -> None:
        if self._curves_used == len(self._curves):
            self._curves.append(_Curve(antialias=True, fillLevel="enclosed"))
            self._curves[-1].setParentItem(self)
        curve = self._curves[self._curves_used]
        self._curves_used += 1
        # Qt draws thousands of separate lines far faster than one path of them.
        curve.setSegmentedLineMode("on" if isinstance(connect, str) else "off")
        curve.setData(x.ravel(), y.ravel(), pen=pen, connect=connect, brush=fill)
