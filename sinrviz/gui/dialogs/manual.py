"""The window in which the user browses and searches the manual."""

from __future__ import annotations

from functools import cache, partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, QSize, Qt, QUrl
from PySide6.QtGui import (
    QDesktopServices,
    QKeySequence,
    QShortcut,
    QTextCursor,
    QTextDocument,
    QTextDocumentFragment,
)
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QListWidgetItem, QWidget

from sinrviz.files.bundled import manual_path
from sinrviz.gui.dialogs.manual_pages import page_html, page_titles
from sinrviz.gui.dialogs.manual_view import PageView
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.kit.sizing import max_window_size
from sinrviz.gui.model.workspace import Workspace
from sinrviz.phrases import counted

Key = QKeySequence.StandardKey
#: A page, and how far it is scrolled.
Place = tuple[Path, int]


@cache
def _searchable_text(page: Path) -> str:
    return QTextDocumentFragment.fromHtml(page_html(page)).toPlainText().lower()


class Manual(QDialog):
    """The user manual's window. It is not modal, and reopens where the reader left off."""

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle("Manual")
        self._workspace, self._titles = workspace, page_titles()
        self._pages = list(self._titles)
        self._back_history: list[Place] = []
        self._forward_history: list[Place] = []
        self.view = PageView()
        self.list = with_properties(QListWidget(), wordWrap=True, spacing=1, fixedWidth=200)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for title in self._titles.values():
            QListWidgetItem(title, self.list)
        self.back = widgets.button(
            "← Back", partial(self._move_in_history, self._back_history, self._forward_history)
        )
        self.forward = widgets.button(
            "Forward →", partial(self._move_in_history, self._forward_history, self._back_history)
        )
        self.search = with_properties(
            QLineEdit(), placeholderText="Find in the manual", fixedWidth=220
        )
        self.search.setAccessibleName("Find")
        self.previous = widgets.button("Previous", partial(self._find, True))
        self.next = widgets.button("Next", partial(self._find, False))
        self.message = widgets.Line(tone="muted")
        bar = widgets.row(
            self.back, self.forward, self.message, self.search, self.previous, self.next
        )
        bar.setStretchFactor(self.message, 1)
        widgets.column(self, bar, widgets.row(self.list, self.view))
        self.resize(QSize(1060, 760).boundedTo(max_window_size(self)))

        self.list.currentRowChanged.connect(lambda row: self._page_chosen(self._pages[row]))
        self.view.anchorClicked.connect(self._follow)
        self.view.highlighted.connect(
            lambda url: self.message.say("" if url.isRelative() else url.toString())
        )
        self.search.textChanged.connect(self._search_changed)
        self.search.returnPressed.connect(self.next.click)
        workspace.theme_changed.connect(lambda: self._show(*self._place()))
        for keys, act in (
            (Key.Back, self.back.click),
            (Key.Forward, self.forward.click),
            (Key.Find, self._begin_search),
            (Key.FindNext, self.next.click),
            (Key.FindPrevious, self.previous.click),
        ):
            QShortcut(keys, self).activated.connect(act)
        self._show(self._pages[0])
        self._search_changed()
        self.view.setFocus()

    def go_to(self, page: Path, anchor: str = "") -> None:
        self._back_history.append(self._place())
        self._forward_history.clear()
        self._show(page)
        if anchor:
            self.view.scrollToAnchor(anchor)

    def _place(self) -> Place:
        return self.view.page, self.view.verticalScrollBar().value()

    def _show(self, page: Path, scrolled: int = 0) -> None:
        self.view.display(page, self._workspace.theme)
        # A long page is laid out bit by bit, and cannot be scrolled further than that has got.
        self.view.document().pageCount()
        self.view.verticalScrollBar().setValue(scrolled)
        with QSignalBlocker(self.list):
            self.list.setCurrentRow(self._pages.index(page) if page in self._pages else -1)
        self.back.setEnabled(bool(self._back_history))
        self.forward.setEnabled(bool(self._forward_history))

    def _page_chosen(self, page: Path) -> None:
        self.go_to(page)
        self.view.find(self.search.text())
        self.view.centre_match()

    def _move_in_history(self, source: list[Place], target: list[Place]) -> None:
        target.append(self._place())
        self._show(*source.pop())

    def _follow(self, url: QUrl) -> None:
        if url.scheme() in ("http", "https"):
            if not QDesktopServices.openUrl(url):
                self.message.say(f"No browser opened {url.toString()}")
            return
        page = (self.view.page.parent / url.path()).resolve() if url.path() else self.view.page
        is_example = page.suffix == ".py" and page.parent == manual_path("docs") and page.is_file()
        if page in self._pages or is_example:
            self.go_to(page, url.fragment())
        else:
            self.message.say(f"{url.toString()} is in the source of sinrviz, not in the manual")

    def _begin_search(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def _pages_found(self) -> list[Path]:
        words = self.search.text().lower()
        return [page for page in self._pages if not words or words in _searchable_text(page)]

    def _search_changed(self) -> None:
        """List only the pages that contain the search text, and select a match on the open page."""
        words, found = self.search.text(), self._pages_found()
        for row, page in enumerate(self._pages):
            self.list.setRowHidden(row, page not in found)
        for button in (self.previous, self.next):
            button.setEnabled(bool(words and found))
        count = f"Found on {counted(len(found), 'page')}" if found else "Not found"
        self.message.say(count if words else "")
        cursor = self.view.textCursor()
        cursor.setPosition(cursor.selectionStart())
        self.view.setTextCursor(cursor)
        if words and not self.view.find(words):
            self._find_from_start_or_end(False)
        self.view.centre_match()

    def _find(self, backwards: bool) -> None:
        """Select the next or previous match, going on to other pages when this one has no more."""
        if not self.view.find(self.search.text(), _direction(backwards)):
            pages, found = self._pages[:: -1 if backwards else 1], self._pages_found()
            after = pages.index(self.view.page) + 1 if self.view.page in pages else 0
            page = next(page for page in pages[after:] + pages[:after] if page in found)
            if page != self.view.page:
                self.go_to(page)
            self._find_from_start_or_end(backwards)
        self.view.centre_match()

    def _find_from_start_or_end(self, backwards: bool) -> None:
        edge = QTextCursor(self.view.document())
        if backwards:
            edge.movePosition(QTextCursor.MoveOperation.End)
        match = self.view.document().find(self.search.text(), edge, _direction(backwards))
        if not match.isNull():
            self.view.setTextCursor(match)


def _direction(backwards: bool) -> QTextDocument.FindFlag:
    return QTextDocument.FindFlag.FindBackward if backwards else QTextDocument.FindFlag(0)
