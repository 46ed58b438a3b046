"""The panel in which the user opens, captions, reorders and deletes bookmarks."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction, QColor, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QPlainTextEdit

from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.base import Panel

_DELETE_KEYS = (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)


class _BookmarkList(QListWidget):
    """The list widget of bookmarks.

    When the user deletes or drags a row, this widget emits a signal. The panel that holds the
    widget then edits the bookmarks.
    """

    delete_requested = Signal()
    #: The current row has been dragged to this one.
    move_requested = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        with_properties(self, wordWrap=True, alternatingRowColors=True, accessibleName="Bookmarks")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setResizeMode(self.ResizeMode.Adjust)
        self.setDragDropMode(self.DragDropMode.InternalMove)
        self.setStyleSheet("QListView::item { padding: 4px; }")

    def event(self, event: QEvent) -> bool:
        """Make Delete, Backspace, Up and Down act on this list, not as window shortcuts.

        Otherwise Delete would delete the selected nodes.
        """
        own_keys = (*_DELETE_KEYS, Qt.Key.Key_Up, Qt.Key.Key_Down)
        is_offer = event.type() == QEvent.Type.ShortcutOverride
        if is_offer and isinstance(event, QKeyEvent) and event.key() in own_keys:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _DELETE_KEYS:
            self.delete_requested.emit()
        else:
            super().keyPressEvent(event)

    def dropEvent(self, event: QDropEvent) -> None:
        super().dropEvent(event)
        self.move_requested.emit(self.currentRow())

    def keyboardSearch(self, search: str) -> None:
        """Turn off Qt's type-to-search, so that typing a letter does not open a bookmark."""


class BookmarksPanel(Panel):
    """The side panel that lists the bookmarks, and highlights the one being shown."""

    def __init__(self, workspace: Workspace) -> None:
        tour = self._tour = workspace.tour
        signals = workspace.shown.story_changed, workspace.run_changed, workspace.network_changed
        super().__init__(workspace, tour.changed, *signals)
        self.hint = widgets.Text(
            "Press Ctrl+B to bookmark what you see. Then ] and [ step through the bookmarks.",
            "muted",
        )
        self.list = _BookmarkList()
        self.list.itemSelectionChanged.connect(self._go_to_selected)
        self.list.itemClicked.connect(lambda _: self._go_to_selected())
        self.list.delete_requested.connect(self._delete)
        self.list.move_requested.connect(self._move_to)
        self.caption = with_properties(
            QPlainTextEdit(), placeholderText="The caption", accessibleName="Caption"
        )
        self.caption.setTabChangesFocus(True)
        self.caption.setMaximumHeight(6 * self.fontMetrics().lineSpacing())
        self.caption.textChanged.connect(self._caption_typed)
        self.add = widgets.button("Add this view", lambda: self._trigger("bookmark"), "Ctrl+B")
        self.up = widgets.button("Move up", lambda: self._move_to((tour.current or 0) - 1))
        self.down = widgets.button("Move down", lambda: self._move_to((tour.current or 0) + 1))
        self.delete = widgets.button("Delete", self._delete)
        self.export = widgets.button("Export them all…", lambda: self._trigger("export-bookmarks"))
        rows = widgets.row(self.up, self.down, self.delete), widgets.row(self.add, self.export)
        widgets.column(self, self.hint, self.list, self.caption, *rows)
        tour.changed.connect(self._show_current)

    def refresh(self) -> None:
        tour = self._tour
        with QSignalBlocker(self.list):
            while self.list.count() > len(tour.bookmarks):
                self.list.takeItem(self.list.count() - 1)
            for index, bookmark in enumerate(tour.bookmarks):
                item = self.list.item(index) or QListWidgetItem(self.list)
                where = "The drawing" if bookmark.slot is None else f"Slot {bookmark.slot:,}"
                notes = [f"⚠ {note}" for note in tour.notes(index)]
                lines = f"{index + 1} · {where}", shortened(bookmark.caption, 110), *notes
                item.setText("\n".join(filter(None, lines)))
                theme = self.viewing.theme
                item.setForeground(QColor(theme.bad if notes else theme.text))
        self._show_current()

    def _show_current(self) -> None:
        index, bookmarks = self._tour.current, self._tour.bookmarks
        caption = "" if index is None else bookmarks[index].caption
        with QSignalBlocker(self.list), QSignalBlocker(self.caption):
            self.list.setCurrentRow(-1 if index is None else index)
            if caption != self.caption.toPlainText():
                self.caption.setPlainText(caption)
        self.caption.setEnabled(index is not None)
        self.delete.setEnabled(index is not None)
        self.up.setEnabled(bool(index))
        self.down.setEnabled(index is not None and index < len(bookmarks) - 1)
        self.export.setEnabled(bool(bookmarks))

    def _trigger(self, key: str) -> None:
        """Trigger the main window's menu command with the name `key`."""
        action = self.window().findChild(QAction, key)
        assert action
        action.trigger()

    def _go_to_selected(self) -> None:
        rows = [index.row() for index in self.list.selectedIndexes()]
        if rows and rows[0] < len(self._tour.bookmarks):
            self._tour.go_to(rows[0])

    def _caption_typed(self) -> None:
        if self._tour.current is not None:
            with self.viewing.reporting_input_errors():
                self._tour.set_caption(self._tour.current, self.caption.toPlainText())
            self._show_current()

    def _move_to(self, row: int) -> None:
        if self._tour.current is not None:
            self._tour.move(self._tour.current, row)
            self.schedule()

    def _delete(self) -> None:
        if self._tour.current is not None:
            self._tour.delete(self._tour.current)
