"""A protocol in a form that can be sent to a worker, which may not have the user's files."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from pickle import PicklingError

from sinrviz.engine import Protocol
from sinrviz.engine.settings import ClassName
from sinrviz.errors import InputError
from sinrviz.protocols import ALGORITHMS, find_protocol
from sinrviz.protocols.importing import sources_of
from sinrviz.protocols.loading import file_and_class, unload


@dataclass(frozen=True)
class PortableProtocol:
    """A protocol as it is sent to a worker: a built-in name, a user's source files, or a class.

    `sources` holds a user's `file`, and the modules that it imports from its `folder`, as they were
    at the start. A class that was `given` travels as itself, and `sources` only identifies it.
    """

    class_name: str
    folder: str = ""
    file: str = ""
    sources: Mapping[str, bytes] = field(default_factory=dict, hash=False)
    given: type[Protocol] | None = None

    @classmethod
    def of(cls, algorithm: str) -> PortableProtocol:
        if isinstance(algorithm, ClassName):
            return cls(
                str(algorithm), sources=_class_sources(algorithm.protocol), given=algorithm.protocol
            )
        if algorithm in ALGORITHMS:
            return cls(algorithm)
        path, name = file_and_class(algorithm)
        assert path
        beside = (item for item in sources_of(path).items() if item[0].is_relative_to(path.parent))
        sources = {file.relative_to(path.parent).as_posix(): source for file, source in beside}
        return cls(name, str(path.parent), path.name, sources)

    @contextmanager
    def loaded(self) -> Iterator[tuple[type[Protocol], str]]:
        """Load the protocol for one run, and yield its class and the file that it came from.

        A file is run afresh each time, so that no run sees what another left in its globals.
        """
        if not self.file:
            yield self.given or ALGORITHMS[self.class_name], ""
            return
        with self._folder() as folder:
            protocol = find_protocol(f"{folder / self.file}:{self.class_name}", warn=False)
            try:
                yield protocol, str(folder / self.file)
            finally:
                unload(protocol)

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


def _class_sources(protocol: type[Protocol]) -> dict[str, bytes]:
    """Return the source files of a class, or its pickle if a notebook or a function made it."""
    import cloudpickle

    try:
        sent = cloudpickle.dumps(protocol)
    except (TypeError, PicklingError) as error:
        raise InputError(
            f"class {protocol.__name__} cannot be sent to the workers ({error}); put it in a file "
            "of its own, and name it as file.py:Class"
        ) from None
    file = getattr(sys.modules.get(protocol.__module__), "__file__", None)
    if file and "<locals>" not in protocol.__qualname__ and Path(file).is_file():
        return {str(path): source for path, source in sources_of(Path(file)).items()}
    return {"": sent}
