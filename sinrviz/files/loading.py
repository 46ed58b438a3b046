"""Open a network, a saved run or a bundled sample, whatever the format of its file."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from sinrviz.calls import warn
from sinrviz.engine import Run
from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath
from sinrviz.files.bundled import sample_paths
from sinrviz.files.importers import Imported, ImportOptions, import_bytes, import_file
from sinrviz.files.importers.limits import MAX_FILE_BYTES, MEBIBYTE
from sinrviz.files.importers.objects import import_object
from sinrviz.files.run_file import MAX_UNPACKED, is_run, run_from_bytes
from sinrviz.network import Network

_SIGNATURE_BYTES = 200


@dataclass(frozen=True)
class Opened:
    """What opening a file gives: its network, and its `run` if the file is a saved run."""

    network: Network
    #: None for a bundled sample network or a pipe.
    path: Path | None
    run: Run | None = None
    #: For a network file: how it was read, such as its format and what was assumed.
    imported: Imported | None = None


def open_source(source: StrPath, options: ImportOptions | None = None) -> Opened:
    """Open the network or run file at the path `source`, or the bundled sample of that name.

    Opening never executes code, even if the file contains or names a user's protocol.
    """
    path = Path(source)
    try:
        if not path.is_file() and str(source) in sample_paths():
            imported = import_file(sample_paths()[str(source)], options)
            return Opened(imported.network, None, imported=imported)
        if not path.exists():
            raise InputError(f"{source}: no such file or sample; `sinrviz samples` lists those")
        data = _read_bytes(path)
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror}") from None
    # A pipe cannot be saved to, or opened again.
    place = path if path.is_file() else None
    if not is_run(data):
        imported = import_bytes(data, str(path), options)
        return Opened(imported.network, place, imported=imported)
    try:
        run = run_from_bytes(data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return Opened(run.network, place, run=run)


def load_network(source: Any, options: ImportOptions | None = None) -> Network:
    """Return the `Network` in a file, a bundled sample or a Python object.

    Args:
        source: The path of a file in any supported format, a name from `sample_names()`, a pandas
            frame, an array of points, or a networkx graph with positions.
        options: Choices that replace the automatic detection of format, columns and units, as in
            `ImportOptions(power_unit="dBm")`. To learn what was skipped or assumed, use
            `import_file`.
    """
    if isinstance(source, str | PathLike):
        return open_source(source, options).network
    return import_object(source, options).network


def load_run(path: StrPath) -> Run:
    """Return the `Run` in a file.

    Args:
        path: A file that `save_run` or `sinrviz run --out` wrote.
    """
    run = open_source(path).run
    if run is None:
        raise InputError(f"{path} is a network, not a run; make one with `sinrviz run --out`")
    if run.replay_mismatch:
        warn(f"{path}: {run.replay_mismatch}")
    return run


def run_in(path: Path) -> Run | None:
    """Return the saved run that a file holds, or None if it is another kind of file."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as stream:
                return open_source(path).run if is_run(stream.read(_SIGNATURE_BYTES)) else None
    return None


def _read_bytes(path: Path) -> bytes:
    """Read a file or a pipe in one pass, and refuse it if it is past the size limit."""
    with path.open("rb") as stream:
        start = stream.read(_SIGNATURE_BYTES)
        limit = MAX_UNPACKED if is_run(start) else MAX_FILE_BYTES
        # A pipe or a device states no size.
        size = path.stat().st_size if path.is_file() else 0
        data = start + stream.read(size or limit) if size <= limit else b""
    if max(size, len(data)) > limit:
        raise InputError(f"{path}: the file is past the size limit of {limit / MEBIBYTE:g} MiB")
    return data
