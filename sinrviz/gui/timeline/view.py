"""The timeline widget, in which the user moves the playhead, selects, pans and zooms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSignalBlocker, Qt
from PySide6.QtGui import (
    QColor,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPixmapCache,
    QWheelEvent,
)
from PySide6.QtWidgets import QGraphicsItem, QScrollBar, QToolTip

from sinrviz.analysis.causes import Step
from sinrviz.gui.background.jobs import painting
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.painted import Painted
from sinrviz.gui.kit.sizing import magnify
from sinrviz.gui.kit.wheel import read_wheel
from sinrviz.gui.model.runs.scale import LEFT_GUTTER, TimeView
from sinrviz.gui.model.viewing import Viewing
from sinrviz.gui.timeline import rows, what_ifs
from sinrviz.gui.timeline.axis import TimeAxis
from sinrviz.gui.timeline.causes import paint_causes
from sinrviz.gui.timeline.chart import Axis, Chart, with_gutter
from sinrviz.gui.timeline.plot_strip import Plot
from sinrviz.gui.timeline.scene import RULER_HEIGHT, TimelineScene
from sinrviz.gui.timeline.sorting import SortButton
from sinrviz.network.changes import WhatIf

Modifier = Qt.KeyboardModifier
_ROW_HEIGHTS = (12, 26)
_LEAST_ROWS, _LEAST_PLOT = 40, 58
_LEGEND_HEIGHT = drawing.LEGEND_ROW + 2
_PIXMAP_CACHE = QGraphicsItem.CacheMode.DeviceCoordinateCache
_CACHE_KILOBYTES = 128 * 1024
_RULER_TIP = "Click to seek, turn the wheel to zoom, drag with the right button to pan"


class TimelineView(TimelineScene):
    """The interactive timeline of a run, with a row for each node and plots below.

    The user can magnify the drawing. Divide a mouse position by the magnification to get the
    position in the drawing.

    This class handles the mouse itself, because pyqtgraph's own panning and zooming would take up
    both buttons.
    """

    def __init__(self, viewing: Viewing) -> None:
        super().__init__()
        run_view = self.run_view = viewing.shown
        self.viewing = viewing
        self.axis = TimeAxis(self, run_view, self.time_box)
        self.all_rows = False
        self.order = "network"
        self.sort = SortButton(self, self.sort_rows)
        self._legend_height = _LEGEND_HEIGHT
        self._plots: dict[str, Plot] = {}
        self._displayed: object = None
        self._dragged_from = QPointF()
        #: The part of a row by which two fingers have scrolled, beyond the whole ones.
        self._scroll_remainder = 0.0
        self._causes = Painted(self.page, z=2)
        self._causes.setY(RULER_HEIGHT)
        self.scrollbar = QScrollBar(self)
        self.setAccessibleName("Timeline")
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setAcceptDrops(False)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        QPixmapCache.setCacheLimit(max(QPixmapCache.cacheLimit(), _CACHE_KILOBYTES))
        viewing.selection.changed.connect(self._reveal_selection)
        for signal in (
            self.axis.changed,
            self.scrollbar.valueChanged,
            self.sigDeviceRangeChanged,
            run_view.story_changed,
            run_view.counting.changed,
            run_view.playback.moved,
            viewing.selection.changed,
            viewing.theme_changed,
            viewing.display_changed,
            viewing.network_changed,
            viewing.trail.changed,
        ):
            signal.connect(self._refresh)
        viewing.run_changed.connect(self.viewport().update)
        self.show_plots({})

    def show_plots(self, plots: dict[str, Plot]) -> None:
        self._plots = plots
        self.run_view.counting.want("plots", (plot.need for plot in plots.values()))
        self._refresh()

    def show_all_rows(self, on: bool) -> None:
        self.all_rows = on
        self._refresh()

    def sort_rows(self, order: str) -> None:
        self.order = order
        self.sort.choices[order].setChecked(True)
        self.scrollbar.setValue(0)
        self._refresh()
        self._reveal_selection()

    @property
    def _magnification(self) -> float:
        return self.viewing.display.magnification

    def _time_view(self) -> TimeView | None:
        story, view = self.run_view.story, self.axis.view(self.width() / self._magnification)
        return with_gutter(view, story, self.viewing.theme) if story and view else None

    def chart(self) -> Chart | None:
        """Return all that is needed to draw the nodes' rows, or None if no run is shown."""
        story, view = self.run_view.story, self._time_view()
        if story is None or view is None:
            return None
        height, count = self._heights()[0], story.run.network.n
        row = min(height / max(count, 1), _ROW_HEIGHTS[1])
        row = row if self.all_rows else max(row, _ROW_HEIGHTS[0])
        selected = tuple(self.viewing.selection.nodes_in(story.run.network))
        first = self.scrollbar.value()
        return Chart(story, view, self.viewing.theme, selected, height, first, row, self.order)

    def node_at(self, y: float) -> int | None:
        chart, y = self.chart(), y / self._magnification - RULER_HEIGHT
        if chart is None or not 0 <= y < chart.height:
            return None
        row = int(y // chart.row_height)
        return int(chart.nodes[row]) if row < len(chart.rows) else None

    def what_ifs_at(self, at: QPointF) -> list[WhatIf]:
        return self.marks.at(at / self._magnification) if self._displayed else []

    def bookmark_at(self, at: QPointF) -> int | None:
        return self.ribbons.at(at / self._magnification) if self._displayed else None

    def describe(self, at: QPointF) -> str:
        if found := self.what_ifs_at(at):
            return what_ifs.described(self._chart.story.describe_what_ifs(found))
        if (bookmark := self.bookmark_at(at)) is not None:
            return self.ribbons.describe(bookmark)
        chart, node = self.chart(), self.node_at(at.y())
        if chart is None or node is None:
            return _RULER_TIP if at.y() < RULER_HEIGHT * self._magnification else ""
        return rows.describe(chart, node, at.x() / self._magnification)

    def _heights(self) -> tuple[int, int]:
        """Return two heights: one for all the node rows together, and one for each plot.

        If there is room, the node rows together get twice the height of a plot.
        """
        room = int(self.height() / self._magnification) - RULER_HEIGHT - self._legend_height
        count = len(self._plots)
        plot = max(room // (2 + count), _LEAST_PLOT)
        return max(room - count * plot, _LEAST_ROWS), plot

    def _min_height(self) -> int:
        return RULER_HEIGHT + _LEAST_ROWS + _LEAST_PLOT * len(self._plots) + _LEGEND_HEIGHT

    def _refresh(self, *_: object) -> None:
        self.setMinimumHeight(round(self._min_height() * self._magnification))
        chart = self.chart()
        self.page.setVisible(chart is not None)
        self.sort.setVisible(chart is not None)
        if chart is None:
            self._displayed = None
            self.scrollbar.hide()
            self.viewport().update()
            return
        with painting():
            if self._displayed != self._display_key(chart):
                self._fit_legend(chart)
                self._display(self._fit_scrollbar(self.chart() or chart))
            self.display_playhead(self.run_view.playback.slot)
            self._display_causes(self._chart, self.viewing.trail.steps)

    def _display_causes(self, chart: Chart, steps: Sequence[Step]) -> None:
        self._causes.setVisible(bool(steps))
        if steps:
            self._causes.display(chart.area, lambda painter: paint_causes(painter, chart, steps))

    def _display_key(self, chart: Chart) -> object:
        marks = self.run_view.network.what_if, self.viewing.network.bookmarks
        return chart, self._plots, self.height(), self._magnification, marks

    def _display(self, chart: Chart) -> None:
        self._displayed = self._display_key(chart)
        self.page.setScale(self._magnification)
        self.display(chart, True, self._plots, self._heights()[1])
        # A new mark appears at once, while the story is still that of the fork's parent.
        self.display_what_ifs(self.run_view.network.what_if)
        self.display_bookmarks(self.viewing.network.bookmarks)
        entries = rows.legend_entries(chart, rows.detail(chart))
        self.display_legend(entries, chart.view.right - LEFT_GUTTER, 1, LEFT_GUTTER)
        # With every item cached as a pixmap, moving the playhead repaints nothing else.
        for item in self.scene().items():
            if (
                isinstance(item, Axis | Painted | pg.PlotCurveItem)
                and item.cacheMode() != _PIXMAP_CACHE
            ):
                item.setCacheMode(_PIXMAP_CACHE)
        self.viewport().update()

    def _fit_legend(self, chart: Chart) -> None:
        """Reserve height for the legend under the timeline.

        The legend gains entries as the user zooms in. Room for all of them is reserved in advance,
        so that zooming does not shift the timeline's rows.
        """
        size, width = self._magnification, chart.view.right - LEFT_GUTTER
        more = len(drawing.legend_rows(rows.legend_entries(chart, 2), width)) - 1
        spare = int(self.height() / size - self._min_height()) // drawing.LEGEND_ROW
        self._legend_height = _LEGEND_HEIGHT + max(min(more, spare), 0) * drawing.LEGEND_ROW
        magnify(self.sort, size)
        top = self.height() - self._legend_height * size
        place = QRectF(2, top, (LEFT_GUTTER - 8) * size, _LEGEND_HEIGHT * size)
        self.sort.setGeometry(place.toRect())

    def _fit_scrollbar(self, chart: Chart) -> Chart:
        fitting, bar = int(chart.height / chart.row_height + 1e-6), self.scrollbar
        with QSignalBlocker(bar):
            bar.setRange(0, max(chart.story.run.network.n - fitting, 0))
        bar.setPageStep(fitting)
        top, height = (
            round(RULER_HEIGHT * self._magnification),
            int(chart.height * self._magnification),
        )
        bar.setGeometry(self.width() - 14, top, 14, height)
        bar.setVisible(bar.maximum() > 0)
        return replace(chart, first_row=bar.value())

    def _reveal_selection(self) -> None:
        chart, bar = self.chart(), self.scrollbar
        if chart and len(chart.selected) == 1:
            row = int(chart.row_of(chart.selected[0]))
            if not bar.value() <= row <= bar.value() + bar.pageStep():
                bar.setValue(row - bar.pageStep() // 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        with painting():
            super().paintEvent(event)

    def drawBackground(self, painter: QPainter, area: QRectF) -> None:
        viewing = self.viewing
        painter.fillRect(area, QColor(viewing.theme.canvas))
        if self.run_view.story:
            return
        if viewing.computing:
            words = "Computing the run…"
        elif viewing.last_story:
            words = "The network or the settings have changed. Run again, or switch on Live."
        else:
            words = "Press Run, and each node's story appears here."
        ink, size = viewing.theme.muted, round(13 * self._magnification)
        drawing.text(painter, self.width() / 2, self.height() / 2, words, ink, size)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), self.describe(QPointF(event.pos())), self)
        elif isinstance(event, QNativeGestureEvent):
            self._zoom(read_wheel(event)[0], event.position().x() / self._magnification)
        else:
            return bool(super().viewportEvent(event))
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.ignore()

    def _press_mark(self, event: QMouseEvent, found: list[WhatIf]) -> None:
        viewing = self.viewing
        # No drag follows, which would take the playhead off the mark's slot.
        self._dragged_from = QPointF()
        if event.button() == Qt.MouseButton.RightButton:
            if editor := viewing.editor:
                menu = what_ifs.removal_menu(self, found, editor.remove)
                menu.popup(event.globalPosition().toPoint())
            else:
                viewing.complain("A run cannot be changed here. Open it from the Runs panel.")
            return
        self.run_view.playback.pause()
        self.run_view.playback.seek(found[0].slot)
        index = viewing.network.index
        here = (w.node for w in found if w.slot == found[0].slot)
        viewing.selection.choose(index[id_] for id_ in here if id_ in index)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if found := self.what_ifs_at(event.position()):
            self._press_mark(event, found)
            return
        bookmark = self.bookmark_at(event.position())
        if bookmark is not None and event.button() == Qt.MouseButton.LeftButton:
            self._dragged_from = QPointF()
            self.viewing.go_to_bookmark(bookmark)
            return
        node, selection = self.node_at(event.position().y()), self.viewing.selection
        if event.button() == Qt.MouseButton.LeftButton and node is not None:
            if event.modifiers() & (Modifier.ControlModifier | Modifier.ShiftModifier):
                selection.toggle(node)
            else:
                selection.choose([node])
        self._dragged_from = event.position() / self._magnification
        if event.position().y() < self.height() - self._legend_height * self._magnification:
            self.mouseMoveEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        event.accept()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        view, at = self._time_view(), event.position() / self._magnification
        if view is None or self._dragged_from.x() < view.left:
            return
        if event.buttons() & Qt.MouseButton.LeftButton:
            slot = int(view.slot(min(max(at.x(), view.left), view.right)))
            self.run_view.playback.seek(min(slot, view.slots[1] - 1))
        elif event.buttons():
            self.axis.pan(at.x() - self._dragged_from.x())
            self._dragged_from = QPointF(max(at.x(), view.left), at.y())

    def wheelEvent(self, event: QWheelEvent) -> None:
        chart, at, turn = self.chart(), event.position() / self._magnification, event.angleDelta()
        if chart is None:
            return
        beside = not chart.view.left <= at.x() < chart.view.right
        if event.modifiers() & Modifier.ControlModifier:
            self._zoom(1.6 ** (turn.y() / 120), at.x())
        elif not (moved := QPointF(read_wheel(event)[1]) / self._magnification).isNull():
            if abs(moved.x()) > abs(moved.y()) or not self.scrollbar.maximum():
                self.axis.pan(max(moved.x(), moved.y(), key=abs))
            else:
                self._scroll(moved.y() / chart.row_height)
        elif beside and 0 <= at.y() - RULER_HEIGHT < chart.height:
            self._scroll(turn.y() / 40)
        elif event.modifiers() & Modifier.ShiftModifier:
            self.axis.pan(turn.y())
        else:
            self._zoom(1.6 ** (turn.y() / 120), at.x())

    def _scroll(self, by: float) -> None:
        self._scroll_remainder, whole = math.modf(self._scroll_remainder + by)
        self.scrollbar.setValue(self.scrollbar.value() - int(whole))

    def _zoom(self, factor: float, x: float) -> None:
        if view := self._time_view():
            # Near the playhead, zoom around it: one pixel may span millions of slots.
            on_playhead = abs(view.x(self.run_view.playback.slot + 0.5) - x) < 8
            self.axis.zoom(factor, None if on_playhead else view.slot(x))
