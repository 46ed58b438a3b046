"""The caption strip and the start button for guided tours through a network's bookmarks."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QPushButton, QWidget

from sinrviz.files.bundled import FIRST_SAMPLE, TOURS
from sinrviz.gui.canvas.widget import Canvas
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.theme import faded
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.workspace import Workspace
from sinrviz.phrases import counted

_MARGIN, _MOST_LINES = 10, 5


class TourBar(QWidget):
    """The strip above the canvas that shows a guided tour's caption and its Back and Next buttons.

    The strip is hidden outside a tour. When one sample network's tour ends, the user can go on to
    the next sample. The strip then calls `open_tour` with that sample's name.
    """

    def __init__(self, workspace: Workspace, open_tour: Callable[[str], object]) -> None:
        super().__init__()
        self._workspace, self._open_tour = workspace, open_tour
        tour = self._tour = workspace.tour
        self.place, self.notes = widgets.Text(tone="heading"), widgets.Line(tone="bad")
        self.place.setWordWrap(False)
        self.caption = widgets.Text()
        self.caption.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.caption.setMinimumWidth(1)
        self.back = widgets.button("Back", lambda: tour.step(True), "[ or Page Up")
        self.next = widgets.button("Next", self._go_on, "] or Page Down")
        self.end = widgets.button("End the tour", tour.end)
        head = widgets.row(self.place, self.notes, self.back, self.next, self.end)
        head.setStretchFactor(self.notes, 1)
        widgets.column(self, head, self.caption, spacing=2).setContentsMargins(10, 4, 10, 6)
        self.hide()
        for signal in (tour.changed, workspace.shown.story_changed, workspace.run_changed):
            signal.connect(self._refresh)
        workspace.display_changed.connect(self._refresh, Qt.ConnectionType.QueuedConnection)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), faded(self._workspace.theme.accent, 0.14))

    def _following_tour(self) -> str | None:
        """Return the name of the sample network whose guided tour comes next, or None.

        A name is returned only while the user is at the last step of a sample's tour.
        """
        document = self._workspace.document
        if document.path or self._tour.current != len(self._tour.bookmarks) - 1:
            return None
        return dict(pairwise(TOURS)).get(document.committed.name)

    def _go_on(self) -> None:
        if name := self._following_tour():
            self._open_tour(name)
        else:
            self._tour.step()

    def _refresh(self) -> None:
        index, bookmarks = self._tour.current, self._tour.bookmarks
        self.setVisible(index is not None)
        if index is None:
            return
        self.place.say(f"{index + 1} of {len(bookmarks)}")
        self.caption.say(shortened(bookmarks[index].caption, 1000))
        self.notes.say(" ".join(f"⚠ {note}" for note in self._tour.notes(index)))
        self.back.setEnabled(index > 0)
        self.next.setText("Next tour" if self._following_tour() else "Next")
        self.next.setEnabled(index < len(bookmarks) - 1 or bool(self._following_tour()))
        self._fit_height()

    def _fit_height(self) -> None:
        """Size the bar for the tour's longest caption, so that changing captions moves nothing."""
        metrics, width = self.caption.fontMetrics(), self.width() - 2 * _MARGIN
        heights = (
            metrics.boundingRect(0, 0, width, 0, Qt.TextFlag.TextWordWrap, text).height()
            for text in (shortened(bookmark.caption, 1000) for bookmark in self._tour.bookmarks)
        )
        height = min(max(heights, default=0), _MOST_LINES * metrics.lineSpacing())
        self.caption.setFixedHeight(height + 2)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_height()


class TourOffer(QPushButton):
    """The "Take a tour" button in the corner of the canvas, which starts a guided walk-through.

    It appears for the sample network shown at startup, and for any network that has saved views.
    """

    def __init__(
        self, canvas: Canvas, workspace: Workspace, open_tour: Callable[[str], object]
    ) -> None:
        super().__init__(canvas)
        self._canvas, self._workspace, tour = canvas, workspace, workspace.tour
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.clicked.connect(
            lambda: tour.go_to(0) if tour.bookmarks else open_tour(next(iter(TOURS)))
        )
        self.hide()
        workspace.document.replaced.connect(self._offer)
        workspace.document.history.indexChanged.connect(self.hide)
        for signal in (tour.arrived, workspace.runs.ended):
            signal.connect(self._withdraw)
        canvas.resized.connect(self._place)

    def _offer(self) -> None:
        document, count = self._workspace.document, len(self._workspace.tour.bookmarks)
        is_first_screen = document.path is None and document.committed.name == FIRST_SAMPLE
        self.setText(
            f"Take the tour ({counted(count, 'stop')})" if count else "New here? Take a tour"
        )
        self.setVisible(bool(count) or is_first_screen)
        self._place()

    def _withdraw(self) -> None:
        """Hide the "Take a tour" button if a tour has started or the network has no bookmarks."""
        tour = self._workspace.tour
        if tour.current is not None or not tour.bookmarks:
            self.hide()

    def _place(self) -> None:
        self.adjustSize()
        self.move(self._canvas.width() - self.width() - _MARGIN, _MARGIN)
