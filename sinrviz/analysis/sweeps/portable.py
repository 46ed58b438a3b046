"""A user's code in a form that can be sent to a worker, which may not have the user's files."""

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
    """A class or a function as it is sent to a worker: as its source files, or as itself.

    `sources` holds a user's `file`, and the modules that it imports from its `folder`, as they
    were at the start. An object that was `given` is pickled, and `sources` only identifies it.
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
        """Wrap an object. It is identified by its files, or by its pickle if it has none."""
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
        """Yield the user's folder, with its data files, or a saved copy if the code differs."""
        own, unchanged = Path(self.folder), False
        with suppress(OSError):
            unchanged = all((own / name).read_bytes() == s for name, s in self.sources.items())
        if unchanged:
            yield own.resolve()
            return
        with tempfile.TemporaryDirectory() as copy:
            for name, source in self.sources.items():
                Path(copy, name).parent.mkdir(parents=True, exist_ok=True)
                Path(copy, name).write_bytes(source)
            yield Path(copy).resolve()


class PortableProtocol(PortableCode):
    """A protocol as it is sent to a worker. A built-in algorithm has only a `name`."""

    @classmethod
    def of(cls, algorithm: str) -> PortableProtocol:
        if isinstance(algorithm, ClassName):
            return cls._from_object(str(algorithm), algorithm.protocol)
        return cls(algorithm) if algorithm in ALGORITHMS else cls._from_file(algorithm)

    @contextmanager
    def loaded(self) -> Iterator[tuple[type[Protocol], str]]:
        """Load the protocol for one run, and yield its class and the file that it came from.

        A file is run afresh each time, so that no run sees what another left in its globals.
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
