"""Opening a network, a run, any imported format, or a sample by its name."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from pathlib import Path

from sinrviz.engine import Run
from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath
from sinrviz.files.bundled import sample_paths
from sinrviz.files.importers import Imported, ImportOptions, import_bytes, import_file
from sinrviz.files.importers.limits import MAX_FILE_BYTES
from sinrviz.files.run_file import MAX_UNPACKED, is_run, run_from_bytes
from sinrviz.network import Network


@dataclass(frozen=True)
class Opened:
    """What a file held: a run, or else an import. `path` is None for a sample."""

    network: Network
    path: Path | None
    run: Run | None = None
    imported: Imported | None = None


def open_source(source: StrPath, options: ImportOptions | None = None) -> Opened:
    """A file by its path, or else a sample by its name. Opening never runs code."""
    path = Path(source)
    try:
        if not path.is_file() and str(source) in sample_paths():
            imported = import_file(sample_paths()[str(source)], options)
            return Opened(imported.network, None, imported=imported)
        if not path.exists():
            raise InputError(f"{source}: no such file or sample; `sinrviz samples` lists those")
        if path.is_fifo():
            return _from_pipe(path, options)
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror}") from None
    if run := run_in(path):
        return Opened(run.network, path, run=run)
    imported = import_file(path, options)
    return Opened(imported.network, path, imported=imported)


def load_network(source: StrPath, options: ImportOptions | None = None) -> Network:
    """The network of a file in any format that sinrviz reads, or of a sample."""
    return open_source(source, options).network


def load_run(path: StrPath) -> Run:
    """A run that `save_run` or `sinrviz run --out` wrote."""
    run = open_source(path).run
    if run is None:
        raise InputError(f"{path} is a network, not a run; make one with `sinrviz run --out`")
    if run.doubt:
        warnings.warn(f"{path}: {run.doubt}", stacklevel=2)
    return run


def _from_pipe(path: Path, options: ImportOptions | None) -> Opened:
    """A pipe can be read only once, so there is no looking at its start first."""
    with path.open("rb") as stream:
        data = stream.read(MAX_FILE_BYTES + 1)
    if not is_run(data):
        imported = import_bytes(data, str(path), options)
        return Opened(imported.network, None, imported=imported)
    try:
        run = run_from_bytes(data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return Opened(run.network, None, run=run)


def run_in(path: Path) -> Run | None:
    """The run that a file holds, or None if it is another kind of file."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as stream:
            start = stream.read(200)
            if not is_run(start):
                return None
            if path.stat().st_size > MAX_UNPACKED:
                raise InputError("the run file is past the limit of 1 GiB")
            return run_from_bytes(start + stream.read())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
