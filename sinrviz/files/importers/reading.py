"""An import from start to end."""

from __future__ import annotations

from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path, PurePath
from types import ModuleType
from typing import Any

import numpy as np

from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath
from sinrviz.files.importers import limits, unread
from sinrviz.files.importers.formats import READERS
from sinrviz.files.importers.formats.tracks import TrackTable
from sinrviz.files.importers.movements import with_movements
from sinrviz.files.importers.options import MOTION_OPTIONS, AmbiguousImport, ImportOptions, checked
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.building import build_network
from sinrviz.files.importers.tables.table import Table
from sinrviz.files.importers.text.decoding import unpacked
from sinrviz.network import Network, spread_powers
from sinrviz.phrases import counted


@dataclass(frozen=True)
class Imported:
    """`notes` say what was skipped or assumed. Importing again with `used` gives the same network.

    `preview` holds the first rows of data as text, with one cell for each of `columns`.
    `has_movements` says whether the file holds movements in seconds, followed or not.
    """

    network: Network
    format: str
    notes: tuple[str, ...] = ()
    used: ImportOptions = ImportOptions()  # noqa: RUF009 (it is frozen)
    columns: tuple[str, ...] = ()
    preview: tuple[tuple[str, ...], ...] = ()
    has_movements: bool = False


def import_file(path: StrPath, options: ImportOptions | None = None) -> Imported:
    try:
        limits.check_size(Path(path).stat().st_size)
        with open(path, "rb") as stream:
            # A pipe or a device states no size.
            data = stream.read(limits.MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from error
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    return import_bytes(data, str(path), options)


def import_bytes(data: bytes, name: str, options: ImportOptions | None = None) -> Imported:
    """Import the content of a file. `name` stands for it in messages, and names the network."""
    try:
        limits.check_size(len(data))
        with np.errstate(all="ignore"):
            return _finished(_read(unpacked(data), name, checked(options or ImportOptions())), name)
    except InputError as error:
        error.args = (f"{name}: {error}",)
        raise


def _read(data: bytes, name: str, options: ImportOptions) -> Imported:
    source = Source(data, name, options)
    format_ = options.format or _format_of(source)
    found = _reader(format_).read(source)
    options, notes = replace(options, format=format_, encoding=source.encoding), source.notes
    # The text and the parsed document take more memory than the network will.
    del source
    if isinstance(found, Table):
        return _from_table(found, options, notes)
    kept = ("format", "encoding", "default_power", "spread", *MOTION_OPTIONS)
    used = ImportOptions(**{option: getattr(options, option) for option in kept})
    if used != options:
        notes.append(
            "Ignored the options for columns, units and powers: a network file fixes them."
        )
    return Imported(found, format_, tuple(notes), used)


def _format_of(source: Source) -> str:
    unread.refuse_known(source)
    for name in READERS:
        if _reader(name).fits(source):
            return name
    raise unread.no_reader(source)


def _reader(format_: str) -> ModuleType:
    return import_module(f"sinrviz.files.importers.formats.{READERS[format_]}")


def _from_table(table: Table, options: ImportOptions, notes: list[str]) -> Imported:
    columns, preview = tuple(table.columns), table.preview()
    try:
        network, used = build_network(table, options)
    except AmbiguousImport as error:
        error.columns, error.preview = columns, preview
        raise
    notes += table.notes
    stacked = network.n - len(np.unique(network.x + 1j * network.y))
    if stacked:
        notes.append(f"Kept {counted(stacked, 'node')} on the same spot as an earlier one.")
    choices: dict[str, Any] = table.choices
    used, moves = replace(used, **choices), isinstance(table, TrackTable)
    if isinstance(table, TrackTable):
        network = with_movements(network, table, used, notes)
    return Imported(network, str(options.format), tuple(notes), used, columns, preview, moves)


def _finished(imported: Imported, name: str) -> Imported:
    network, notes = imported.network, list(imported.notes)
    if not network.name and imported.format != "sinrviz":
        # A file name may hold bytes that are not text.
        network = replace(network, name=PurePath(name).stem.encode(errors="replace").decode())
    if imported.used.sampling_step and not imported.has_movements:
        notes.append(
            "Ignored --seconds-per-slot and --sampling-step: the file has no movements in seconds."
        )
    if imported.used.spread:
        network = spread_powers(network, imported.used.spread)
        notes.append(
            f"Drew new powers with Γ = {network.range_ratio:.4g}, at the same mean coverage."
        )
        if network.played.has_changes and len(network.played.motion.new_powers):
            notes.append("Each node's later powers keep their ratio to its first.")
    links, n = limits.count_links(network), network.n
    if imported.used.degree and n:
        aim = imported.used.degree
        missed = f", not the {aim:g} aimed at" if abs(links / n - aim) > aim / 10 else ""
        notes.append(f"The mean degree is {links / n:.1f}{missed}.")
    if imported.used.power_unit and ((n > 1 and not links) or (n > 10 and links == n * (n - 1))):
        reach = "every node reaches every other" if links else "no node reaches another"
        notes.append(f"With these powers {reach}; check --power-unit and --coordinates.")
    return replace(imported, network=network, notes=tuple(notes))
