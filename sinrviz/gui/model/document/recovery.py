"""Autosaving unsaved work, and finding it again after a crash."""

from __future__ import annotations

import json
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from sinrviz.files.atomic import write_atomically
from sinrviz.files.network_file import save_network
from sinrviz.gui.background.jobs import Job
from sinrviz.gui.model.preferences import home
from sinrviz.gui.model.workspace import Workspace

_DELAY_MS = 1000


class Autosave(QObject):
    """Writes a window's unsaved work to a recovery file.

    The file stays locked until the window closes, so that no other window takes it for a crash's
    leftover.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.path = home() / "recovery" / f"{secrets.token_hex(6)}.json"
        self._lock = _lock_of(self.path)
        self._job = Job(self)
        self._job.refused.connect(lambda text: workspace.complain(f"Autosave failed: {text}"))
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self.save)
        workspace.document.changed.connect(self._schedule)
        workspace.document.unsaved_changed.connect(self._schedule)

    def _schedule(self) -> None:
        # It is not restarted, so that a stream of edits cannot put the save off for ever.
        if not self._timer.isActive():
            self._timer.start()

    def save(self) -> None:
        if self._job.busy:
            self._schedule()
        elif self._workspace.document.unsaved:
            write = self._writer()
            self._job.start(lambda task: write())
        else:
            discard(self.path)

    def flush(self) -> None:
        """Update the autosave file now and wait until it is written. Call this before exiting."""
        # A write that is under way holds older work, and must not land last.
        while self._job.task and not self._job.task.finished:
            time.sleep(0.005)
        if self._workspace.document.unsaved:
            self._writer()()
        else:
            discard(self.path)

    def _writer(self) -> Callable[[], None]:
        """Snapshot the document, and return a function that any thread can call to autosave it."""
        network, document = self._workspace.network_to_save(), self._workspace.document
        self._acquire_lock()
        origin = [document.title, document.path and str(document.path.resolve()), document.digest]

        def write() -> None:
            write_atomically(self.path.with_suffix(".origin"), json.dumps(origin))
            save_network(network, self.path)

        return write

    def adopt(self, orphan: Path) -> None:
        """Take over `orphan`, an autosave file that a crashed window left behind.

        The file is renamed to become this window's autosave file. The recovered work is therefore
        safe even if this window crashes too.
        """
        self._acquire_lock()
        with suppress(OSError):
            orphan.replace(self.path)
            orphan.with_suffix(".origin").replace(self.path.with_suffix(".origin"))

    def close(self) -> None:
        self._timer.blockSignals(True)
        discard(self.path)
        self._lock.unlock()

    def _acquire_lock(self) -> None:
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)


def orphans() -> list[Path]:
    """Return the autosaves of windows that are no longer open, the newest first."""
    found = []
    for path in (home() / "recovery").glob("*.json"):
        lock = _lock_of(path)
        if lock.tryLock(0):
            lock.unlock()
            found.append(path)
    return sorted(found, key=lambda path: -path.stat().st_mtime)


def origin_of(path: Path) -> tuple[str, Path | None, str | None]:
    """Return the title, file path and file hash of the document that was autosaved at `path`.

    The hash tells whether the original file has changed since. The path and the hash are None if
    the document had no file, or if they are unknown.
    """
    try:
        # Autosaves of version 0.3.0 have no digest, so saving over their file asks first.
        title, home_path, digest = [*json.loads(path.with_suffix(".origin").read_bytes()), None][:3]
        return str(title), Path(home_path) if home_path else None, digest
    except (OSError, ValueError, TypeError):
        return "a network", None, None


def discard(path: Path) -> None:
    for part in (path, path.with_suffix(".origin")):
        with suppress(OSError):
            part.unlink()


def _lock_of(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    # A lock is stale only when its process is gone, however old it is.
    lock.setStaleLockTime(0)
    return lock
