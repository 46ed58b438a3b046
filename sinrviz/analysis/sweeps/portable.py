"""Packaging a user's code so that it can be sent to a worker process.

The worker may run on another machine, where the user's files do not exist.
"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from pickle import PicklingError
from typing import Any, Self

from sinrviz.engine import Protocol
from sinrviz.engine.settings import ClassName
from sinrviz.errors import InputError
from sinrviz.protocols import ALGORITHMS, find_protocol
from sinrviz.protocols.importing import sources_of
from sinrviz.protocols.loading import file_and_class, unload


@dataclass(frozen=True)
class PortableCode:
    """A user's class or function, packaged to be sent to a worker process.

    If the user named a Python file, `file` is that file's name and `sources` holds the code. If the
    user passed the class or function itself, it is stored in `given` and sent by pickling.
    """

    name: str
    folder: str = ""
    file: str = ""
    sources: Mapping[str, bytes] = field(default_factory=dict, hash=False)
    given: Any = None

    @classmethod
    def _from_file(cls, file_and_name: str) -> Self:
        path, name = file_and_class(file_and_name)
        assert path
        beside = (item for item in sources_of(path).items() if item[0].is_relative_to(path.parent))
        sources = {file.relative_to(path.parent).as_posix(): source for file, source in beside}
        return cls(name, str(path.parent), path.name, sources)

    @classmethod
    def _from_object(cls, name: str, given: Any) -> Self:
        """Package the class or function `given`, so that it can be sent to a worker process.

        To detect later edits to the code, the package also holds a snapshot of it. The snapshot is
        a copy of the source files, or a pickle of `given` if there is no usable source file.
        """
        import cloudpickle

        try:
            sources = {"": cloudpickle.dumps(given)}
        except (TypeError, PicklingError) as error:
            kind = "class" if isinstance(given, type) else "function"
            raise InputError(
                f"{kind} {name} cannot be sent to the workers ({error}); put it in a file of its "
                f"own, and name it as file.py:{name}"
            ) from None
        file = getattr(sys.modules.get(given.__module__), "__file__", None)
        # A lambda, and whatever is defined inside a function, has a "<" in its full name.
        if file and "<" not in getattr(given, "__qualname__", "<") and Path(file).is_file():
            sources = {str(path): source for path, source in sources_of(Path(file)).items()}
        return cls(name, sources=sources, given=given)

    @contextmanager
    def _folder(self) -> Iterator[Path]:
        """Yield a folder with the user's Python files, as they were when this object was made."""
        own, unchanged = Path(self.folder), False
        with suppress(OSError):
            unchanged = all((own / name).read_bytes() == s for name, s in self.sources.items())
        # The user's own folder is better than a copy, as it may also hold data files.
        if unchanged:
            yield own.resolve()
            return
        with tempfile.TemporaryDirectory() as copy:
            for name, source in self.sources.items():
                Path(copy, name).parent.mkdir(parents=True, exist_ok=True)
                Path(copy, name).write_bytes(source)
            yield Path(copy).resolve()


class PortableProtocol(PortableCode):
    """A protocol packaged for a worker process. A built-in protocol is sent by `name` alone."""

    @classmethod
    def of(cls, algorithm: str) -> PortableProtocol:
        if isinstance(algorithm, ClassName):
            return cls._from_object(str(algorithm), algorithm.protocol)
        return cls(algorithm) if algorithm in ALGORITHMS else cls._from_file(algorithm)

    @contextmanager
    def loaded(self) -> Iterator[tuple[type[Protocol], str]]:
        """Load the protocol for one run, and yield its class and its file's path ("" if none).

        The file is executed afresh each time, so that no global variable carries over between runs.
        """
        if not self.file:
            yield self.given or ALGORITHMS[self.name], ""
            return
        with self._folder() as folder:
            protocol = find_protocol(f"{folder / self.file}:{self.name}", warn=False)
            try:
                yield protocol, str(folder / self.file)
            finally:
                unload(protocol)
