"""A protocol in a form that can be sent to a worker, which may not have the user's file."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from sinrviz.engine import Protocol
from sinrviz.protocols import ALGORITHMS, find_protocol


@dataclass(frozen=True)
class PortableProtocol:
    """A built-in algorithm has no `path`. A user's has its source as it was at the start."""

    path: str = ""
    class_name: str = ""
    source: bytes = b""

    @classmethod
    def of(cls, algorithm: str) -> PortableProtocol:
        if algorithm in ALGORITHMS:
            return cls(class_name=algorithm)
        file, _, name = (
            (algorithm, "", "") if algorithm.endswith(".py") else algorithm.rpartition(":")
        )
        path = Path(file).resolve()
        return cls(str(path), name, path.read_bytes())

    @contextmanager
    def loaded(self) -> Iterator[tuple[type[Protocol], str]]:
        """The protocol, and the file that it was read from.

        A file is run afresh each time, so that no run sees what another left in its globals.
        """
        if not self.path:
            yield ALGORITHMS[self.class_name], ""
            return
        with self._file() as file:
            protocol = find_protocol(f"{file}:{self.class_name}")
        try:
            yield protocol, str(file)
        finally:
            sys.modules.pop(protocol.__module__, None)

    @contextmanager
    def _file(self) -> Iterator[Path]:
        """The user's own file where it is unchanged, as it may read others that lie beside it."""
        unchanged = False
        with suppress(OSError):
            unchanged = Path(self.path).read_bytes() == self.source
        if unchanged:
            yield Path(self.path).resolve()
            return
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder).resolve() / "protocol.py"
            copy.write_bytes(self.source)
            yield copy
