"""The widget beside the timeline that charts the messages between the selected nodes."""

from __future__ import annotations

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QScrollBar

from sinrviz.gui.background.jobs import painting
from sinrviz.gui.kit import drawing, widgets
from sinrviz.gui.kit.theme import font
from sinrviz.gui.kit.wording import tooltip
from sinrviz.gui.model.viewing import Viewing
from sinrviz.gui.timeline.message_chart import MessageChart, Row, row_height

_HINT = "Select two or more nodes to see the messages between them. Shift-click adds a node."
_BAR_WIDTH = 14


class MessageView(widgets.TooltipWidget):
    """A chart of the messages between the selected nodes, which scrolls with the playhead.

    Clicking a row of the chart moves the playhead to that row's slot.
    """

    def __init__(self, viewing: Viewing) -> None:
        super().__init__()
        self._viewing = viewing
        self.chart: MessageChart | None = None
        self.scrollbar = QScrollBar(self)
        self.scrollbar.valueChanged.connect(lambda _: self.update())
        self.setAccessibleName("Messages")
        self.setMinimumWidth(240)
        for signal in (
            viewing.shown.story_changed,
            viewing.shown.playback.moved,
            viewing.selection.changed,
            viewing.theme_changed,
        ):
            signal.connect(self.refresh)

    @property
    def _zoom(self) -> float:
        return self._viewing.display.magnification

    @property
    def rows(self) -> range:
        """The indices of the message chart's rows that are scrolled into view."""
        first, count = self.scrollbar.value(), len(self.chart.rows) if self.chart else 0
        return range(first, min(first + self.scrollbar.pageStep(), count))

    def row_at(self, y: float) -> Row | None:
        place = int(y / self._zoom // row_height(self._viewing.theme)) - 1
        if self.chart and 0 <= place < len(self.rows):
            return self.chart.rows[self.rows[place]]
        return None

    def describe(self, at: QPointF) -> str:
        row = self.row_at(at.y())
        return tooltip(self.chart.describe(row)) if self.chart and row else ""

    def refresh(self) -> None:
        if not self.isVisible():
            self.chart = None
            return
        shown, bar, chart = self._viewing.shown, self.scrollbar, self.chart
        story = shown.story
        nodes = tuple(self._viewing.selection.nodes_in(story.run.network)) if story else ()
        if story is None or len(nodes) < 2:
            chart = None
        elif chart is None or (chart.story, chart.selected) != (story, nodes):
            with painting():
                chart = MessageChart(story, nodes)
        self.chart, pitch = chart, row_height(self._viewing.theme) * self._zoom
        fitting = max(int(self.height() / pitch) - 1 - bool(chart and chart.notes), 1)
        bar.setPageStep(fitting)
        bar.setRange(0, max(len(chart.rows) - fitting, 0) if chart else 0)
        bar.setGeometry(self.width() - _BAR_WIDTH, 0, _BAR_WIDTH, self.height())
        bar.setVisible(bar.maximum() > 0)
        if chart and max((past := chart.rows_up_to(shown.slot)) - 1, 0) not in self.rows:
            bar.setValue(past - 1 - fitting // 2)
        self.update()

    def showEvent(self, event: object) -> None:
        self.refresh()

    def resizeEvent(self, event: object) -> None:
        self.refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, zoom = self._viewing.theme, self._zoom
        width, height = (self.width() - _BAR_WIDTH) / zoom, self.height() / zoom
        with painting(), QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.canvas))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(zoom, zoom)
            if self.chart is None:
                painter.setPen(QColor(theme.muted))
                painter.setFont(font(13))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(QRectF(20, 0, width - 26, height), flags, _HINT)
                return
            self.chart.paint(painter, theme, width, self.rows, self._viewing.shown.slot)
            notes = drawing.elided(" ".join(self.chart.notes), width - 6, 11)
            drawing.text(painter, 6, height - 10, notes, theme.muted, 11, drawing.LEFT)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if row := self.row_at(event.position().y()):
            playback = self._viewing.shown.playback
            playback.pause()
            playback.seek(row.slot)
            if row.message:
                self._viewing.show_message(row.message)

    def wheelEvent(self, event: QWheelEvent) -> None:
        QApplication.sendEvent(self.scrollbar, event)
