"""The network being edited, with its undo history."""

from __future__ import annotations

import hashlib
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from sinrviz.files.importers.limits import MAX_FILE_BYTES
from sinrviz.network import Network

#: Repeats of a gesture, such as wheel ticks, that come this close together are one undo step.
_SAME_GESTURE_SECONDS = 0.8


class Document(QObject):
    """The network being edited, with its file and undo history.

    `committed` is the network after the last finished edit. `network` is the same, except during a
    drag, when it is a preview of the result.
    """

    changed = Signal()
    #: Emitted when `load` has replaced the whole document.
    replaced = Signal()
    saved = Signal()
    unsaved_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.network = self.committed = Network()
        self.path: Path | None = None
        #: The digest of that file's content, as it was last opened or saved here.
        self.digest: str | None = None
        self.history = QUndoStack(self)
        self._settings_unsaved = False
        self.history.cleanChanged.connect(self.unsaved_changed)

    @property
    def unsaved(self) -> bool:
        return self._settings_unsaved or not self.history.isClean()

    @property
    def previewing(self) -> bool:
        return self.network is not self.committed

    @property
    def title(self) -> str:
        return self.path.name if self.path else self.network.name or "Untitled"

    @property
    def stem(self) -> str:
        """The base name for files that are exported from this document."""
        return self.path.stem if self.path else self.network.name or "network"

    def load(
        self,
        network: Network,
        path: Path | None = None,
        digest: str | None = None,
        unsaved: bool = False,
    ) -> None:
        """Start editing `network`, which was read from `path`, and clear the undo history.

        `digest` is a hash of the file, used to notice when another program changes the file.
        `unsaved` marks `network` as needing to be saved, as after recovery from a crash.
        Call this only via `FileActions.replace_document`, which offers to save the old network.
        """
        _check_links(network)
        self.path, self.digest = path, digest
        self.history.clear()
        # Clearing a history that is already empty would leave it marked as it was.
        self.history.setClean()
        if unsaved:
            self.history.resetClean()
        self.adopt(network)
        self.replaced.emit()

    def mark_settings(self, unsaved: bool) -> None:
        self._settings_unsaved = unsaved
        self.unsaved_changed.emit()

    def is_changed_on_disk(self, path: Path) -> bool:
        """Return whether `path` is the open file, and another program or window has changed it."""
        is_own = self.path is not None and os.path.realpath(path) == os.path.realpath(self.path)
        return is_own and file_digest(path) not in (None, self.digest)

    def saved_to(self, path: Path) -> None:
        self.path, self.digest = path, file_digest(path)
        self.history.setClean()
        self.saved.emit()

    def preview(self, network: Network) -> None:
        _check_links(network)
        self.network = network
        self.changed.emit()

    def edit(
        self, title: str, network: Network, gesture: object = None, lasting: bool = False
    ) -> None:
        """Replace the document's network with `network`, as an undoable edit named `title`.

        `gesture` identifies a user action, such as turning the mouse wheel. Consecutive edits with
        the same gesture merge into one undo step if they come within 0.8 seconds of each other.
        Pass `lasting=True` to merge them however far apart they come.
        """
        if network.is_same_document(self.committed):
            self.end_preview()
        else:
            _check_links(network)
            self.history.push(_Edit(self, title, network, gesture, lasting))

    def end_preview(self) -> None:
        if self.previewing:
            self.adopt(self.committed)

    def adopt(self, network: Network) -> None:
        self.network = self.committed = network
        self.changed.emit()


def file_digest(path: Path) -> str | None:
    """Return a hash of a file's content, or None if there is no such file to read."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as stream:
                return hashlib.sha256(stream.read(MAX_FILE_BYTES)).hexdigest()
    return None


def _check_links(network: Network) -> None:
    """Raise InputError if the network has too many links.

    Without this check, the error would come later, in whichever view first needs the links.
    """
    _ = network.in_range


class _Edit(QUndoCommand):
    """An undoable edit, which stores the network's fields before and after the change.

    Storing whole `Network` objects would take more memory, because they hold caches.
    """

    def __init__(
        self, document: Document, title: str, network: Network, gesture: object, lasting: bool
    ) -> None:
        super().__init__(title)
        self.document, self.gesture, self.time = document, gesture, time.monotonic()
        self.lasting = lasting
        self.before: tuple[Any, ...] = document.committed.parts
        self.after: tuple[Any, ...] = network.parts
        self._ready: Network | None = network

    def redo(self) -> None:
        network, self._ready = self._ready or Network(*self.after), None
        self.document.adopt(network)

    def undo(self) -> None:
        self.document.adopt(Network(*self.before))

    def id(self) -> int:
        return -1 if self.gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        assert isinstance(other, _Edit)
        late = not self.lasting and other.time - self.time > _SAME_GESTURE_SECONDS
        if other.gesture != self.gesture or late:
            return False
        self.after, self.time = other.after, other.time
        self.setObsolete(self.after == self.before)
        return True
