"""Editing a network's bookmarks (saved views), and showing them in turn as a guided tour."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from sinrviz.errors import InputError
from sinrviz.gui.model.bookmarks import layers_of, nodes_of, notes_on
from sinrviz.gui.model.display import Display, layers_for
from sinrviz.limits import MAX_BOOKMARKS
from sinrviz.network.bookmarks import Bookmark

if TYPE_CHECKING:
    from sinrviz.gui.model.workspace import Workspace


class Tour(QObject):
    """Edits a network's bookmarks (saved views), and shows them in turn as a guided tour.

    A tour starts when any bookmark is shown, and lasts until `end` is called.
    """

    #: The bookmarks have changed, or the one that the tour is at.
    changed = Signal()
    #: The tour has gone to this bookmark, whose area the canvas should now show.
    arrived = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.bookmarks: tuple[Bookmark, ...] = ()
        #: The index of the bookmark that the tour is at, or None if there is no tour.
        self.current: int | None = None
        #: The display from before the tour, whose layers come back when it ends.
        self._display_before = Display()
        #: The slot to go to as soon as a run that is being computed gets there.
        self._awaited_slot: int | None = None
        workspace.document.changed.connect(self._follow_document)
        workspace.document.replaced.connect(self._document_replaced)
        workspace.shown.story_changed.connect(self._seek_awaited_slot)
        workspace.shown.playback.moved.connect(self._playhead_moved)

    def notes(self, index: int) -> list[str]:
        """Return warnings that say why the bookmark at `index` cannot be shown as it was saved."""
        workspace, bookmark = self._workspace, self.bookmarks[index]
        notes = notes_on(bookmark, workspace.document.committed, workspace.shown.story)
        out_of_date = workspace.last_story and not (workspace.shown.story or workspace.computing)
        if out_of_date and bookmark.slot is not None:
            notes.append("An edit has put the run out of date.")
        return notes

    def add(self, bookmark: Bookmark) -> None:
        if len(self.bookmarks) >= MAX_BOOKMARKS:
            raise InputError(f"A network has at most {MAX_BOOKMARKS} bookmarks. Delete one first.")
        self._edit("Add bookmark", [*self.bookmarks, bookmark])

    def set_caption(self, index: int, caption: str) -> None:
        """Change a bookmark's caption. Consecutive changes to one caption are undone together."""
        bookmarks = list(self.bookmarks)
        bookmarks[index] = replace(bookmarks[index], caption=caption)
        self._edit("Edit caption", bookmarks, gesture=("caption", index))

    def move(self, index: int, to: int) -> None:
        bookmarks = list(self.bookmarks)
        bookmarks.insert(to, bookmarks.pop(index))
        self._edit("Move bookmark", bookmarks)

    def delete(self, index: int) -> None:
        self._edit("Delete bookmark", self.bookmarks[:index] + self.bookmarks[index + 1 :])

    def step(self, backwards: bool = False) -> None:
        """Show the next bookmark, or the previous one if `backwards`.

        If no bookmark is being shown yet, start with the first, or with the last if `backwards`.
        """
        count = len(self.bookmarks)
        here = self.current if self.current is not None else count if backwards else -1
        if 0 <= (index := here + (-1 if backwards else 1)) < count:
            self.go_to(index)
        else:
            self._workspace.say(f"No {'earlier' if backwards else 'later'} bookmark.")

    def go_to(self, index: int) -> None:
        """Show the view saved in bookmark number `index`, starting a simulation if it needs one."""
        workspace, bookmark = self._workspace, self.bookmarks[index]
        network, playback = workspace.network, workspace.shown.playback
        if self.current is None:
            self._display_before = workspace.display
        self.current = index
        playback.pause()
        if bookmark.slot is not None and not (workspace.shown.story or workspace.computing):
            workspace.run()
        self._awaited_slot = bookmark.slot or 0
        self._seek_awaited_slot()
        if bookmark.slot is None:
            self._awaited_slot = None
        # As in a figure, the drawing includes a slot that is tried by hand.
        tool = "slot" if bookmark.slot is None and network.chosen_slot else "select"
        workspace.show(layers=layers_of(bookmark, network), messages=bookmark.messages, tool=tool)
        workspace.set_drawing_only(bookmark.slot is None)
        workspace.selection.choose(nodes_of(bookmark, network))
        self.changed.emit()
        self.arrived.emit(bookmark)

    def end(self) -> None:
        if self.current is not None:
            self.current = self._awaited_slot = None
            before = self._display_before
            self._workspace.set_drawing_only(False)
            self._workspace.show(layers=before.layers, messages=before.messages)
            self.changed.emit()

    def _edit(self, title: str, bookmarks: Sequence[Bookmark], gesture: object = None) -> None:
        document = self._workspace.document
        network = replace(document.committed, bookmarks=tuple(bookmarks))
        document.edit(title, network, gesture, lasting=True)

    def _follow_document(self) -> None:
        """Reload the bookmarks (saved views) to step through, after an edit, undo or redo.

        The current bookmark stays current if it was reordered. If it was deleted, the tour ends.
        """
        old, self.bookmarks = self.bookmarks, self._workspace.document.committed.bookmarks
        if old == self.bookmarks:
            return
        if self.current is not None:
            here = old[self.current]
            places = [index for index, bookmark in enumerate(self.bookmarks) if bookmark is here]
            if places:
                self.current = places[0]
            elif len(old) != len(self.bookmarks):
                self.end()
        self.changed.emit()

    def _document_replaced(self) -> None:
        if self.current is not None:
            self.end()
            workspace = self._workspace
            workspace.show(layers=layers_for(workspace.network, workspace.display.layers))

    def _seek_awaited_slot(self) -> None:
        shown, slot = self._workspace.shown, self._awaited_slot
        if slot is None or shown.story is None:
            return
        if slot <= shown.story.run.last_slot or shown.story.run.status != "running":
            shown.playback.seek(slot)
            shown.playback.hold()

    def _playhead_moved(self) -> None:
        self._awaited_slot = None
        self._workspace.set_drawing_only(False)
