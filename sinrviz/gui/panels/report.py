"""The view of rich text that the inspector and the panels share."""

from __future__ import annotations

from PySide6.QtCore import QUrl, Signal
from PySide6.QtWidgets import QTextBrowser

from sinrviz.gui.kit.rich_text import tinted as tinted
from sinrviz.gui.model.workspace import Workspace


class Report(QTextBrowser):
    """Its links are `node:V`, `slot:T` and `pair:V:W`, with nodes as indices."""

    #: The (sender, receiver) under the pointer, or None.
    pair_hovered = Signal(object)
    pair_clicked = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(openLinks=False)
        self._workspace = workspace
        self._html = ""
        self.document().setDocumentMargin(0)
        self.anchorClicked.connect(self._follow)
        self.highlighted.connect(self._hover)

    def display(self, html: str) -> None:
        theme = self._workspace.theme
        html = f"<style>a {{ color: {theme.accent}; text-decoration: none; }}</style>{html}"
        if html != self._html:
            position, self._html = self.verticalScrollBar().value(), html
            self.setHtml(html)
            self.verticalScrollBar().setValue(position)

    def _follow(self, url: QUrl) -> None:
        numbers = tuple(map(int, url.path().split(":")))
        if url.scheme() == "slot":
            self._workspace.shown.playback.seek(numbers[0])
        elif url.scheme() == "pair":
            self.pair_clicked.emit(numbers)
        elif numbers[0] < self._workspace.network.n:
            self._workspace.selection.choose(numbers)

    def _hover(self, url: QUrl) -> None:
        is_pair = url.scheme() == "pair"
        self.pair_hovered.emit(tuple(map(int, url.path().split(":"))) if is_pair else None)
