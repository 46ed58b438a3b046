"""The protocols that may be run: the built-in ones, and those that the user chose to load."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from sinrviz.engine import Protocol
from sinrviz.errors import InputError
from sinrviz.gui.background.interrupting import Watchdog
from sinrviz.gui.background.jobs import Job, Task
from sinrviz.protocols import ALGORITHMS
from sinrviz.protocols.loading import chosen_from, file_and_class, protocols_in, unload

Found = dict[str, type[Protocol]]


class ProtocolLoader(Job):
    protocols_changed = Signal()
    #: Emitted from a run's job, with a user's file and the protocols just read from it.
    _reread = Signal(object, object)

    def __init__(self, parent: QObject, chosen: Callable[[], str]) -> None:
        """Create the loader. `chosen` returns the name of the currently selected protocol.

        That protocol stays available even if the user deletes its class from the Python file.
        """
        super().__init__(parent)
        self._chosen = chosen
        self.protocols: Found = dict(ALGORITHMS)
        self._reread.connect(self._register)

    def loaded(self, algorithm: str) -> type[Protocol]:
        if algorithm not in self.protocols:
            name = file_and_class(algorithm)[1] or algorithm
            raise InputError(f"{name} is not loaded: load it first, to run it again")
        return self.protocols[algorithm]

    def load(self, path: Path, then: Callable[[Found], object]) -> None:
        """Run a user's Python file in the background, and call `then` with the protocols in it."""

        def work(task: Task) -> Found:
            task.stage = f"Loading {path.name}"
            if path.suffix != ".py":
                raise InputError(f"{path}: the name of a protocol's file must end in .py")
            with Watchdog(lambda: task.cancelled).guarding():
                return protocols_in(path)

        def on_loaded(found: Found) -> None:
            self._register(path, found)
            then(found)

        self.start(work, on_loaded)

    def fresh(self, algorithm: str) -> type[Protocol]:
        """Return the protocol class named `algorithm`, reloading its file if a user wrote it.

        Reloading keeps a run from using outdated code, or the globals of an earlier run. Call this
        from a background job, because it executes the user's file.
        """
        protocol = self.loaded(algorithm)
        path, name = file_and_class(algorithm)
        if path is None:
            return protocol
        found = protocols_in(path)
        self._reread.emit(path, found)
        return chosen_from(found, path, name)

    def _register(self, path: Path, found: Found) -> None:
        for key, protocol in list(self.protocols.items()):
            file, name = file_and_class(key)
            if file == path:
                unload(protocol)
                if name not in found and key != self._chosen():
                    del self.protocols[key]
        self.protocols |= {f"{path}:{name}": protocol for name, protocol in found.items()}
        self.protocols_changed.emit()
