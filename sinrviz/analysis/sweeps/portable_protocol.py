"""A protocol in a form that can be sent to a worker, which may not have the user's files."""

from __future__ import annotations

import ast
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from sinrviz.analysis.sweeps.fingerprints import parsed
from sinrviz.engine import Protocol
from sinrviz.protocols import ALGORITHMS, find_protocol


@dataclass(frozen=True)
class PortableProtocol:
    """A built-in algorithm has only a `class_name`.

    `sources` holds a user's `file`, and the modules that it imports from its `folder`, as they
    were at the start.
    """

    class_name: str
    folder: str = ""
    file: str = ""
    sources: Mapping[str, bytes] = field(default_factory=dict, hash=False)

    @classmethod
    def of(cls, algorithm: str) -> PortableProtocol:
        if algorithm in ALGORITHMS:
            return cls(algorithm)
        file, _, name = (
            (algorithm, "", "") if algorithm.endswith(".py") else algorithm.rpartition(":")
        )
        path = Path(file).resolve()
        return cls(name, str(path.parent), path.name, _with_imports(path))

    @contextmanager
    def loaded(self) -> Iterator[tuple[type[Protocol], str]]:
        """The protocol, and the file that it was read from.

        A file is run afresh each time, so that no run sees what another left in its globals.
        """
        if not self.file:
            yield ALGORITHMS[self.class_name], ""
            return
        with self._folder() as folder:
            protocol = find_protocol(f"{folder / self.file}:{self.class_name}")
            try:
                yield protocol, str(folder / self.file)
            finally:
                sys.modules.pop(protocol.__module__, None)

    @contextmanager
    def _folder(self) -> Iterator[Path]:
        """The user's own where the code is unchanged, as it may read data that lies beside it."""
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


def _with_imports(path: Path) -> dict[str, bytes]:
    """Found in the text, so that an import inside a function counts before it has run."""
    sources, waiting = {path.name: path.read_bytes()}, [path.name]
    while waiting:
        importer = waiting.pop()
        for module in _imported(sources[importer], PurePosixPath(importer).parts[:-1]):
            if module[0] == "sinrviz" or not all(map(str.isidentifier, module)):
                continue
            stems = ("/".join(module[: end + 1]) for end in range(len(module)))
            for name in (stem + ending for stem in stems for ending in (".py", "/__init__.py")):
                with suppress(OSError):
                    if name not in sources:
                        sources[name] = (path.parent / name).read_bytes()
                        waiting.append(name)
    return sources


def _imported(source: bytes, package: tuple[str, ...]) -> Iterator[list[str]]:
    """The parts of each dotted name that may be a module."""
    for node in ast.walk(parsed(source)):
        match node:
            case ast.Import(names):
                yield from (alias.name.split(".") for alias in names)
            case ast.ImportFrom(module, names, level):
                start = [*package[: len(package) + 1 - level]] if level else []
                start += module.split(".") if module else []
                yield from ([*start, alias.name.replace("*", "__init__")] for alias in names)
            case ast.Call(
                ast.Name("import_module" | "__import__") | ast.Attribute(attr="import_module"),
                [ast.Constant(str(name)), *_],
            ):
                yield name.split(".")
