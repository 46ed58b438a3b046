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
from sinrviz.files.importers.options import (
    LINK_OPTIONS,
    MOTION_OPTIONS,
    NONE,
    AmbiguousImport,
    ImportOptions,
    listed,
    standard,
)
from sinrviz.files.importers.positions_file import joined
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.building import build_network
from sinrviz.files.importers.tables.link_columns import asks_for_links, names_links
from sinrviz.files.importers.tables.links import build_measured, sensing
from sinrviz.files.importers.tables.table import NotAboutPlaces, Table
from sinrviz.files.importers.text.decoding import unpacked
from sinrviz.network import Network, spread_powers
from sinrviz.network.layout import laid_out
from sinrviz.phrases import counted

#: With measured links, these options are meant for the file of positions.
OF_POSITIONS = ("id_column", "x_column", "y_column", "coordinates", "data_columns")


@dataclass(frozen=True)
class Imported:
    """`notes` say what was skipped or assumed. Importing again with `used` gives the same network.

    `preview` holds the first rows of data as text, with one cell for each of `columns`.
    `has_movements` says whether the file holds movements in seconds, followed or not.
    `position_columns` are those of the file that gave measured links their positions.
    """

    network: Network
    format: str
    notes: tuple[str, ...] = ()
    used: ImportOptions = ImportOptions()  # noqa: RUF009 (it is frozen)
    columns: tuple[str, ...] = ()
    preview: tuple[tuple[str, ...], ...] = ()
    has_movements: bool = False
    position_columns: tuple[str, ...] = ()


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
            return _finished(
                _read(unpacked(data), name, standard(options or ImportOptions())), name
            )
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
    kept: tuple[str, ...] = (
        "format",
        "encoding",
        "default_power",
        "spread",
        *MOTION_OPTIONS,
        *LINK_OPTIONS,
    )
    kept += OF_POSITIONS if options.positions else ()
    used = ImportOptions(**{option: getattr(options, option) for option in kept})
    if used != options:
        note = "Ignored the options for columns, units and powers: a network file fixes them."
        notes.append(NotAboutPlaces(note))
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
    is_measured = asks_for_links(options) or names_links(table.columns)
    try:
        network, used = (build_measured if is_measured else build_network)(table, options)
    except AmbiguousImport as error:
        error.columns, error.preview = columns, preview
        raise
    notes += table.notes
    stacked = network.n - len(np.unique(network.x + 1j * network.y))
    if stacked and not is_measured:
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
    if network.gain.is_measured:
        imported = _measured(replace(imported, network=network), notes)
        network = imported.network
    elif any(getattr(imported.used, option) is not None for option in LINK_OPTIONS):
        notes.append("Ignored the options for measured links: the file has none.")
    if imported.used.spread:
        network = spread_powers(network, imported.used.spread)
        notes.append(
            f"Drew new powers with Γ = {network.range_ratio:.4g}, at the same mean coverage."
        )
        if network.played.has_changes and len(network.played.motion.new_powers):
            notes.append("Each node's later powers keep their ratio to its first.")
    links, n = limits.count_links(network), network.n
    if imported.used.degree and n and not network.gain.is_measured:
        aim = imported.used.degree
        missed = f", not the {aim:g} aimed at" if abs(links / n - aim) > aim / 10 else ""
        notes.append(f"The mean degree is {links / n:.1f}{missed}.")
    if imported.used.power_unit and ((n > 1 and not links) or (n > 10 and links == n * (n - 1))):
        reach = "every node reaches every other" if links else "no node reaches another"
        notes.append(f"With these powers {reach}; check --power-unit and --coordinates.")
    return replace(imported, network=network, notes=tuple(notes))


def _measured(imported: Imported, notes: list[str]) -> Imported:
    """With the sensitivity and the places of the options, and made-up places for the rest."""
    used, network, is_own = imported.used, imported.network, not imported.used.link_values
    if is_own and used.sensitivity is not None:
        network = replace(network, model=sensing(network.model, used.sensitivity))
    if used.positions:
        placed = _positions(used, network, notes)
        imported = replace(imported, position_columns=placed.columns)
        try:
            network = joined(network, placed.network, str(used.positions), notes)
        except AmbiguousImport as error:
            error.columns, error.preview = placed.columns, placed.preview
            raise
    elif used.data_columns:
        notes.append("Ignored --data-columns: measured links take their data from --positions.")
    if network.unplaced and (used.positions or not is_own):
        count, made_up = counted(len(network.unplaced), "node"), list(network.unplaced)
        which = f" ({listed(made_up)})" if used.positions else "; --positions gives the real ones"
        notes.append(f"Made up the places of {count} from the gains{which}.")
        network = laid_out(network)
    return replace(imported, network=network)


def _positions(used: ImportOptions, network: Network, notes: list[str]) -> Imported:
    chosen = {option: getattr(used, option) for option in OF_POSITIONS}
    # Only the places count, so the nodes get a power that makes no links.
    options = ImportOptions(**chosen, power_column=NONE, default_power=1e-30)
    placed = import_file(str(used.positions), options)
    if placed.used.id_column == NONE and not used.id_column and "0" in network.index:
        raise AmbiguousImport(
            f"{used.positions} has no ids, so its rows count from 1, but the links count from 0; "
            "add a column of ids"
        )
    notes += [
        f"{PurePath(str(used.positions)).name}: {note}"
        for note in placed.notes
        if not isinstance(note, NotAboutPlaces)
    ]
    return placed
