"""The widgets of the timeline. Each is a strip along the shared axis that seeks, pans and zooms."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QScrollBar, QWidget

from sinrviz.gui.background.jobs import painting
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.widgets import Described
from sinrviz.gui.kit.wording import tooltip
from sinrviz.gui.model.scale import LEFT_GUTTER, RIGHT_GUTTER
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.timeline import lanes
from sinrviz.gui.timeline.axis import TimeAxis
from sinrviz.gui.timeline.chart import Chart, paint_axis, paint_playhead

Modifier = Qt.KeyboardModifier
_LANE_HEIGHTS = (12, 26)


class Strip(QWidget):
    """Its picture is kept, so that a moving playhead costs only a copy."""

    def __init__(
        self, workspace: Workspace, axis: TimeAxis, draw: Callable[[QPainter, Chart], None]
    ) -> None:
        super().__init__()
        self.workspace, self.axis, self._draw = workspace, axis, draw
        self._picture = drawing.Kept()
        self._dragged_from = QPointF()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        for signal in (
            axis.changed,
            workspace.shown.playback.moved,
            workspace.selection.changed,
            workspace.theme_changed,
        ):
            signal.connect(self.update)

    def chart(self) -> Chart | None:
        workspace, view = self.workspace, self.axis.view(self.width())
        if workspace.shown.story is None or view is None:
            return None
        selected = tuple(workspace.selection.nodes)
        return Chart(workspace.shown.story, view, workspace.theme, selected, self.height())

    def paint_empty(self, painter: QPainter) -> None:
        """What stands in the strip while there is no run."""

    def paint_over(self, painter: QPainter, chart: Chart) -> None:
        paint_playhead(
            painter, chart, self.workspace.shown.playback.slot, head=self._draw is paint_axis
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        chart, ground = self.chart(), QColor(self.workspace.theme.canvas)
        with painting(), QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), ground)
            if chart is None:
                self.paint_empty(painter)
                return
            self._picture.paint(painter, self.rect(), chart, lambda inner: self._draw(inner, chart))
            self.paint_over(painter, chart)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._dragged_from = event.position()
        if event.position().x() >= LEFT_GUTTER:
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        view, at = self.axis.view(self.width()), event.position()
        if view is None or self._dragged_from.x() < LEFT_GUTTER:
            return
        if event.buttons() & Qt.MouseButton.LeftButton:
            slot = int(view.slot(min(max(at.x(), view.left), view.right)))
            self.workspace.shown.playback.seek(min(slot, view.slots[1] - 1))
        elif event.buttons():
            self.axis.show(view.panned(at.x() - self._dragged_from.x()))
            self._dragged_from = QPointF(max(at.x(), LEFT_GUTTER), at.y())

    def wheelEvent(self, event: QWheelEvent) -> None:
        view, turn = self.axis.view(self.width()), event.angleDelta()
        if view is None:
            return
        if event.modifiers() & Modifier.ShiftModifier or abs(turn.x()) > abs(turn.y()):
            self.axis.show(view.panned(turn.x() or turn.y()))
            return
        x, playhead = event.position().x(), self.workspace.shown.playback.slot + 0.5
        # Among billions of slots, no hand could hold the pointer on the one that is meant.
        pivot = playhead if abs(view.x(playhead) - x) < 8 else view.slot(x)
        self.axis.show(view.zoomed(1.6 ** (turn.y() / 120), pivot))


class Lanes(Strip, Described):
    """Over the ids, the wheel scrolls and a click selects."""

    def __init__(self, workspace: Workspace, axis: TimeAxis) -> None:
        super().__init__(workspace, axis, lanes.paint_lanes)
        self.all_lanes = False
        self.scrollbar = QScrollBar(self)
        self.scrollbar.hide()
        self.scrollbar.valueChanged.connect(lambda _: self.update())
        self.setMinimumHeight(40)
        self.setAccessibleName("Timeline")
        workspace.shown.story_changed.connect(self._fit_scrollbar)
        workspace.selection.changed.connect(self._reveal_selection)
        workspace.runner.changed.connect(self.update)

    def show_all_lanes(self, on: bool) -> None:
        self.all_lanes = on
        self._fit_scrollbar()

    def lane_height(self) -> float:
        height = min(self.height() / max(self.workspace.network.n, 1), _LANE_HEIGHTS[1])
        return height if self.all_lanes else max(height, _LANE_HEIGHTS[0])

    def chart(self) -> Chart | None:
        chart = super().chart()
        first, height = self.scrollbar.value(), self.lane_height()
        return chart and replace(chart, first_lane=first, lane_height=height)

    def node_at(self, y: float) -> int | None:
        node = self.scrollbar.value() + int(y // self.lane_height())
        return node if self.workspace.shown.story and 0 <= node < self.workspace.network.n else None

    def paint_empty(self, painter: QPainter) -> None:
        workspace = self.workspace
        if workspace.computing:
            words = "Computing the run…"
        elif workspace.last_story:
            words = "The network or the settings have changed. Run again, or switch on Live."
        else:
            words = "Press Run, and each node's story appears here."
        drawing.text(painter, self.width() / 2, self.height() / 2, words, workspace.theme.muted, 13)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        node, selection = self.node_at(event.position().y()), self.workspace.selection
        if event.button() == Qt.MouseButton.LeftButton and node is not None:
            if event.modifiers() & (Modifier.ControlModifier | Modifier.ShiftModifier):
                selection.toggle(node)
            else:
                selection.choose([node])
        super().mousePressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if LEFT_GUTTER <= event.position().x() < self.width() - RIGHT_GUTTER:
            super().wheelEvent(event)
        else:
            self.scrollbar.setValue(self.scrollbar.value() - round(event.angleDelta().y() / 40))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.scrollbar.setGeometry(self.width() - 14, 0, 14, self.height())
        self._fit_scrollbar()

    def describe(self, at: QPointF) -> str:
        chart, node = self.chart(), self.node_at(at.y())
        if chart is None or node is None:
            return ""
        story, run = chart.story, chart.story.run
        row = int(run.changes.latest(int(chart.view.slot(at.x())), np.array([node]))[0])
        if row < 0:
            return ""
        words = f"Slots {run.changes.slot[row]:,} to {run.change_ends[row]:,}"
        notes = run.notes.rows_of(node)
        near = notes[np.abs(chart.view.x(run.notes.slot[notes] + 0.5) - at.x()) < 5][:4]
        return tooltip(
            "\n".join([words, story.change_sentence(row), *map(story.note_sentence, near)])
        )

    def _fit_scrollbar(self) -> None:
        fitting = int(self.height() / self.lane_height() + 1e-6)
        hidden = max(self.workspace.network.n - fitting, 0)
        self.scrollbar.setRange(0, hidden)
        self.scrollbar.setPageStep(fitting)
        self.scrollbar.setVisible(bool(hidden and self.workspace.shown.story))
        self.update()

    def _reveal_selection(self) -> None:
        node, bar = self.workspace.selection.single, self.scrollbar
        if node is not None and not bar.value() <= node <= bar.value() + bar.pageStep():
            bar.setValue(node - bar.pageStep() // 2)


class Key(Strip):
    """The legend under the lanes."""

    def __init__(self, lanes_strip: Lanes) -> None:
        super().__init__(lanes_strip.workspace, lanes_strip.axis, self._draw_key)
        self._lanes = lanes_strip
        self.setFixedHeight(drawing.LEGEND_ROW + 2)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    def _draw_key(self, painter: QPainter, chart: Chart) -> None:
        level = lanes.detail(self._lanes.chart() or chart)
        entries = lanes.legend_entries(chart.story, chart.theme, level)
        drawing.legend(painter, entries, QRectF(10, 1, 1e6, 0), chart.theme)

    def paint_over(self, painter: QPainter, chart: Chart) -> None:
        """The playhead does not cross the legend."""
