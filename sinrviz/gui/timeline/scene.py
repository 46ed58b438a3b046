"""Laying out the timeline: its time axis, a row per node, plots, legend and playhead."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QGraphicsPolygonItem

from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import Entry, pen
from sinrviz.gui.kit.painted import Painted
from sinrviz.gui.kit.theme import faded
from sinrviz.gui.timeline.bookmarks import Ribbons
from sinrviz.gui.timeline.chart import Chart, Ruler, round_slots
from sinrviz.gui.timeline.plot_strip import Plot, PlotStrip
from sinrviz.gui.timeline.rows import RowStrip
from sinrviz.gui.timeline.what_ifs import Marks
from sinrviz.network.bookmarks import Bookmark
from sinrviz.network.changes import WhatIf

RULER_HEIGHT = 22
#: A slot that is wider than this many pixels is shaded whole by the playhead.
_WIDE_SLOT = 6


class TimelineScene(pg.GraphicsView):
    """The graphics view that draws a run's timeline, in the window or for an exported figure."""

    def __init__(self, on_screen: bool = True) -> None:
        super().__init__(background=None)
        self._on_screen = on_screen
        self.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.page = pg.ItemGroup()
        self.addItem(self.page)
        #: Pans and zooms, in shares of the run. The ruler and every strip are linked to it.
        self.time_box = pg.ViewBox(enableMenu=False)
        self.time_box.setParentItem(self.page)
        self.time_box.setLimits(xMin=0, xMax=1)
        self.time_box.setZValue(1)
        self.ruler = Ruler()
        self.ruler.setParentItem(self.page)
        self.ruler.linkToView(self.time_box)
        self._backdrop = Painted(self.page, z=-1)
        self._legend = Painted(self.page)
        self._marks = Painted(self.page, z=3)
        self._ribbons = Painted(self.page, z=2.5)
        self._after_end = Painted(self.page, z=0.5)
        self.playhead = pg.InfiniteLine()
        self.playhead.setParentItem(self.time_box)
        self._playhead_tip = QGraphicsPolygonItem(
            drawing.polygon([-6, 6, 0], [-7, -7, 1]), self.page
        )
        self._playhead_tip.setPen(drawing.NO_PEN)
        self._playhead_tip.setZValue(2)
        #: By the key of a plot, or None for the rows. Each is made when it is first wanted, as a
        #: PlotItem is slow to make.
        self.strips: dict[str | None, Any] = {}

    def display(
        self, chart: Chart, with_rows: bool, plots: Mapping[str, Plot], plot_height: float
    ) -> None:
        """Draw the time axis, a row per node if `with_rows`, and the `plots` below.

        `chart.height` is the total height of the nodes' rows, and `plot_height` the height of each
        plot.
        """
        view, rows_height = chart.view, chart.height if with_rows else 0
        tops = RULER_HEIGHT + rows_height + plot_height * np.arange(len(plots) + 1)
        self._chart, self._bottom = chart, float(tops[-1])
        self.time_box.setGeometry(view.left, 0, chart.area.width(), self._bottom)
        self.time_box.setRange(xRange=view.shares, yRange=(0, 1), padding=0)
        self.ruler.setGeometry(view.left, 0, chart.area.width(), RULER_HEIGHT)
        ticks = round_slots(view, chart.theme.size(11))
        self.ruler.display(view, ticks, chart.theme)
        self._backdrop.display(
            QRectF(0, 0, view.width, self._bottom + 1),
            lambda painter: _paint_backdrop(painter, chart, ticks, tops, self._on_screen),
        )
        for key, strip in self.strips.items():
            strip.setVisible(with_rows if key is None else key in plots)
        if with_rows:
            self._place_strip(None, RULER_HEIGHT, rows_height).display(chart)
        for top, (key, plot) in zip(tops.tolist(), plots.items(), strict=False):
            self._place_strip(key, top, plot_height).display(
                replace(chart, height=plot_height), plot
            )
        # On an axis that is shared with a longer run, there are slots that this run never had.
        end = float(view.x(max(chart.story.run.end, 1)))
        past = QRectF(end, RULER_HEIGHT, view.right - end, self._bottom - RULER_HEIGHT)
        self._after_end.setVisible(past.width() > 0.5)
        self._after_end.display(past, lambda painter: _paint_after_end(painter, chart, past))
        self.display_what_ifs(chart.story.run.network.what_if)

    def display_what_ifs(self, what_ifs: Sequence[WhatIf]) -> None:
        chart, foot = self._chart, self._bottom
        marks = self.marks = Marks(what_ifs, chart.view, RULER_HEIGHT)
        self._marks.setVisible(bool(what_ifs))
        self._marks.display(
            QRectF(0, 0, chart.view.width, foot),
            lambda painter: marks.paint(painter, chart.theme, foot),
        )

    def display_bookmarks(self, bookmarks: Sequence[Bookmark]) -> None:
        chart = self._chart
        ribbons = self.ribbons = Ribbons(bookmarks, chart.view, RULER_HEIGHT)
        self._ribbons.setVisible(bool(bookmarks))
        self._ribbons.display(
            QRectF(0, 0, chart.view.width, 2 * RULER_HEIGHT),
            lambda painter: ribbons.paint(painter, chart.theme),
        )

    def display_legend(
        self, entries: list[Entry], width: float, gap: float, left: float = 10
    ) -> None:
        area, theme = QRectF(left, self._bottom + gap, width, 0), self._chart.theme
        height = drawing.legend_height(entries, width, theme)
        self._legend.display(
            QRectF(0, area.top(), self._chart.view.width, height),
            lambda painter: drawing.legend(painter, entries, area, theme),
        )

    def display_playhead(self, slot: int | None) -> None:
        view, accent = self._chart.view, self._chart.theme.accent
        left, right = view.x(np.array([0.0, 1.0]) + (slot or 0)).tolist()
        x, wide = (left + right) / 2, right - left > _WIDE_SLOT
        for item in (self.playhead, self._playhead_tip):
            item.setVisible(slot is not None and view.left - 0.5 <= x <= view.right + 0.5)
        self.playhead.setPen(pen(faded(accent, 0.16), right - left) if wide else pen(accent, 2))
        self.playhead.setSpan(0 if wide else RULER_HEIGHT / self._bottom, 1)
        self.playhead.setPos(x - view.left)
        self._playhead_tip.setBrush(QColor(accent))
        self._playhead_tip.setPos(x, RULER_HEIGHT)
        self._playhead_tip.setScale(0.55 if self._chart.theme.text_size else 1)

    def _place_strip(self, key: str | None, top: float, height: float) -> Any:
        if key not in self.strips:
            self.strips[key] = (RowStrip if key is None else PlotStrip)(self.time_box)
            self.strips[key].setParentItem(self.page)
        strip = self.strips[key]
        strip.labels.setWidth(self._chart.view.left)
        strip.setGeometry(0, top, self._chart.view.width, height)
        strip.layout.activate()
        return strip


def _paint_after_end(painter: QPainter, chart: Chart, area: QRectF) -> None:
    theme, words = chart.theme, "the run is over"
    painter.fillRect(area, QColor(theme.window))
    if drawing.text_width(words, theme.size(11)) + 8 < area.width():
        middle = area.center()
        drawing.text(painter, middle.x(), middle.y(), words, theme.muted, theme.size(11))


def _paint_backdrop(
    painter: QPainter, chart: Chart, ticks: list[int], tops: Any, on_screen: bool
) -> None:
    """Draw the timeline's axis label, horizontal dividers at heights `tops`, and vertical grid.

    The grid lines are at the slots `ticks`, or between all slots when zoomed in far enough.
    `on_screen` is false for an exported figure, and affects only the wording of the label.
    """
    view, theme = chart.view, chart.theme
    name = ["slot"]
    if view.scale is chart.story.event_scale:
        # The reader of a figure has not been told what event time is.
        name = ["event time"] if on_screen else ["slot, axis", "squeezed"]
    for line, words in enumerate(name):
        y = RULER_HEIGHT / 2 - 1 + 10 * (line - (len(name) - 1) / 2)
        drawing.text(painter, 6, y, words, theme.muted, 10, drawing.LEFT)
    borders = np.append(RULER_HEIGHT - 0.5, tops[:-1] + 0.5)
    painter.setPen(pen(theme.border))
    drawing.lines(painter, 0, borders, view.width, borders)
    if (view.stop - view.start) * 10 < chart.area.width():
        x = view.x(np.arange(view.slots[0] + 1, view.slots[1], dtype=float))
    else:
        x = view.x(np.array(ticks, float) + 0.5)
    painter.setPen(pen(faded(theme.border, 0.6)))
    drawing.lines(painter, x, RULER_HEIGHT, x, tops[-1])
