"""The rich-text widget that the inspector and the other panels use for their reports."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Mapping

from PySide6.QtCore import QEvent, QPoint, Qt, QUrl, Signal
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QTextBrowser, QToolTip

from sinrviz.analysis.causes import step_of
from sinrviz.gui.kit.wording import subscripted, symbols_in, symbols_of
from sinrviz.gui.model.viewing import Viewing


class Report(QTextBrowser):
    """A rich-text view whose hyperlinks lead to nodes, slots and events of the run.

    A link's address says what a click does:

    - `node:V` selects the node with index V.
    - `slot:T` moves the playhead to slot T.
    - `pair:V:W` emits the signal `pair_clicked` for nodes V and W.
    - `change:I` shows what caused the state change at index I of `run.changes`.
    - `note:I` shows what caused the log entry at index I of `run.notes`.
    - `messages:V:W…` opens a chart of the messages between the listed nodes.
    - `run:0` starts a new run.
    """

    #: The (sender, receiver) under the pointer, or None.
    pair_hovered = Signal(object)
    pair_clicked = Signal(object)

    def __init__(self, viewing: Viewing) -> None:
        super().__init__(openLinks=False)
        self._viewing = viewing
        self._html = ""
        self._story: Callable[[], object] = lambda: None
        #: The meaning of each symbol, for tooltips. With None, the run's own are used.
        self.symbols: Mapping[str, str] | None = None
        self.document().setDocumentMargin(0)
        self.anchorClicked.connect(self._open_link)
        self.highlighted.connect(self._hover)

    def display(self, html: str) -> None:
        theme, story = self._viewing.theme, self._viewing.shown.story
        self._story = weakref.ref(story) if story else lambda: None
        html = f"<style>a {{ color: {theme.accent}; text-decoration: none; }}</style>{html}"
        if html != self._html:
            position, self._html = self.verticalScrollBar().value(), html
            self.setHtml(html)
            self.verticalScrollBar().setValue(position)

    def describe(self, at: QPoint) -> str:
        """Return a tooltip that explains the mathematical symbol at point `at`, or "" if none."""
        place = (
            self.document()
            .documentLayout()
            .hitTest(at + QPoint(0, self.verticalScrollBar().value()), Qt.HitTestAccuracy.ExactHit)
        )
        if place < 0 or self.anchorAt(at).startswith("node:"):
            return ""
        block, story = self.document().findBlock(place), self._viewing.shown.story
        found = symbols_in(block.text(), self.symbols or (story.symbols if story else symbols_of()))
        meaning = next((words for span, words in found if place - block.position() in span), "")
        return meaning and f"<qt>{subscripted(meaning)}</qt>"

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), self.describe(event.pos()), self)
            return True
        return super().viewportEvent(event)

    def _open_link(self, url: QUrl) -> None:
        numbers = tuple(map(int, url.path().split(":")))
        if url.scheme() == "slot":
            self._viewing.shown.playback.seek(numbers[0])
        elif url.scheme() == "pair":
            self.pair_clicked.emit(numbers)
        elif url.scheme() == "messages":
            self._viewing.selection.choose(v for v in numbers if v < self._viewing.network.n)
            self._viewing.show(messages=True)
        elif url.scheme() == "run":
            self._viewing.run()
        elif url.scheme() in ("change", "note"):
            # The text may still be that of a run that has just been replaced.
            if (story := self._viewing.shown.story) and story is self._story():
                table = story.run.changes if url.scheme() == "change" else story.run.notes
                self._viewing.trail.follow(step_of(story.run, table, numbers[0]))
        elif numbers[0] < self._viewing.network.n:
            self._viewing.selection.choose(numbers)

    def _hover(self, url: QUrl) -> None:
        is_pair = url.scheme() == "pair"
        self.pair_hovered.emit(tuple(map(int, url.path().split(":"))) if is_pair else None)
