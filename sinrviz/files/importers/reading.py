"""The steps of an import: detect the format, read the file, build the network and add notes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np

from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath
from sinrviz.files.importers import limits
from sinrviz.files.importers.detecting import detect_format, reader
from sinrviz.files.importers.formats.tracks import TrackTable
from sinrviz.files.importers.movements import with_movements
from sinrviz.files.importers.options import (
    LINK_OPTIONS,
    MOTION_OPTIONS,
    NONE,
    WALL_OPTIONS,
    AmbiguousImport,
    ImportOptions,
    normalized,
    quoted,
    wants_links,
)
from sinrviz.files.importers.positions_file import with_positions
from sinrviz.files.importers.source import Source, read_file
from sinrviz.files.importers.tables.building import build_network
from sinrviz.files.importers.tables.header import check_widths
from sinrviz.files.importers.tables.kinds import decide_kind
from sinrviz.files.importers.tables.link_columns import asks_for_links, is_link_header
from sinrviz.files.importers.tables.links import build_measured, with_sensitivity
from sinrviz.files.importers.tables.table import NotAboutPositions, Table
from sinrviz.files.importers.tables.table_check import check_is_table
from sinrviz.files.importers.text.decoding import gunzip
from sinrviz.files.importers.walls import with_walls
from sinrviz.network import Network, spread_powers
from sinrviz.network.layout import with_made_up_positions
from sinrviz.phrases import counted

#: With measured links, these options are meant for the file of positions.
POSITION_OPTIONS = ("id_column", "x_column", "y_column", "coordinates", "data_columns")
# The formats that leave open what their tables list.
_PLAIN_TABLES = ("table", "xlsx", "npy", "json")


@dataclass(frozen=True)
class Imported:
    """The result of importing a file.

    - `notes` tell the user what was skipped or assumed.
    - `used` holds the options that would repeat this import.
    - `columns` is the file's header, and `preview` holds its first rows.
    - `has_movements` says whether the file describes node movements, with times in seconds.
    - `position_columns` is the header of a second file, if the node positions came from one.
    - `crs` is the file's coordinate reference system.
    """

    network: Network
    format: str
    notes: tuple[str, ...] = ()
    used: ImportOptions = ImportOptions()  # noqa: RUF009 (it is frozen)
    columns: tuple[str, ...] = ()
    preview: tuple[tuple[str, ...], ...] = ()
    has_movements: bool = False
    position_columns: tuple[str, ...] = ()
    crs: str | None = None


def import_file(path: StrPath, options: ImportOptions | None = None) -> Imported:
    """Read a network from a file in any supported format, and report how it was read.

    `options` overrides what is otherwise detected, as in `ImportOptions(power_unit="dBm")`. The
    result has the `network`, the file's `format`, `notes` on what was skipped or assumed, and the
    options that were `used`. An unreadable or ambiguous file raises `InputError`.
    """
    return import_bytes(read_file(path), str(path), options)


def import_bytes(
    data: bytes, name: str, options: ImportOptions | None = None, *, may_ask: bool = True
) -> Imported:
    """Import a network from a file's bytes. The file's `name` labels the network and any errors.

    If the file's rows might be something other than nodes, such as links, raise `AmbiguousImport`
    so that the user can be asked. With `may_ask=False`, read the rows as nodes instead.
    """
    try:
        limits.check_size(len(data))
        with np.errstate(all="ignore"):
            imported = _read(gunzip(data), name, normalized(options or ImportOptions()), may_ask)
            return _apply_last_options(imported, name)
    except InputError as error:
        error.args = (f"{name}: {error}",)
        raise


def _read(data: bytes, name: str, options: ImportOptions, may_ask: bool) -> Imported:
    source = Source(data, name, options)
    format_ = detect_format(source)
    found = reader(format_).read(source)
    options, notes = replace(options, encoding=source.encoding), source.notes
    # The text and the parsed document take more memory than the network will.
    del source
    if isinstance(found, Table):
        return _from_table(found, format_, options, notes, may_ask)
    kept = ["format", "encoding", "default_power", "spread", *MOTION_OPTIONS, *LINK_OPTIONS]
    kept += [*WALL_OPTIONS, *(POSITION_OPTIONS if options.positions else ())]
    kept += ["coordinates"] if options.walls else []
    used = ImportOptions(**{option: getattr(options, option) for option in kept})
    if used != options:
        note = "Ignored the options for columns, units and powers: a network file fixes them."
        notes.append(NotAboutPositions(note))
    return Imported(found, format_, tuple(notes), replace(used, format=format_))


def _from_table(
    table: Table, format_: str, options: ImportOptions, notes: list[str], may_ask: bool
) -> Imported:
    columns, preview = tuple(table.columns), table.preview()
    try:
        options = decide_kind(table, options, may_ask and format_ in _PLAIN_TABLES)
        is_measured = format_ == "k7" or asks_for_links(options) or is_link_header(table.columns)
        is_settled = is_measured or table.is_own or options.format or options.x_column
        if format_ == "table" and not is_settled:
            check_is_table(table)
        if "separator" in table.choices:
            check_widths(table, options)
        options = replace(options, format=options.format or format_)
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
    crs = None if used.coordinates else table.crs
    return Imported(network, str(used.format), tuple(notes), used, columns, preview, moves, crs=crs)


def _apply_last_options(imported: Imported, name: str) -> Imported:
    network, notes = imported.network, list(imported.notes)
    if not network.name and imported.format != "sinrviz":
        # A file name may hold bytes that are not text.
        network = replace(network, name=PurePath(name).stem.encode(errors="replace").decode())
    if imported.used.sampling_step and not (imported.has_movements or network.gain.is_measured):
        notes.append(
            "Ignored --seconds-per-slot and --sampling-step: the file has no movements in seconds."
        )
    if network.gain.is_measured:
        imported = _place_measured_nodes(replace(imported, network=network), notes)
        network = imported.network
    elif wants_links(imported.used):
        notes.append("Ignored the options for measured links: the file has none.")
    if imported.used.walls:
        network = with_walls(network, imported.used, imported.crs, notes)
    elif imported.used.wall_loss is not None:
        notes.append("Ignored --wall-loss, which is for the walls that --walls brings in.")
    if imported.used.spread:
        network = spread_powers(network, imported.used.spread)
        notes.append(
            f"Drew new powers with Γ = {network.range_ratio:.4g}, at the same mean coverage."
        )
        if network.with_what_ifs_applied.has_changes and len(
            network.with_what_ifs_applied.motion.new_powers
        ):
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


def _place_measured_nodes(imported: Imported, notes: list[str]) -> Imported:
    """Give positions to the nodes of a network imported from measured signal strengths.

    The positions come from the --positions file. Missing ones are estimated from the measurements.
    """
    used, network, is_own = imported.used, imported.network, not imported.used.link_values
    # Apply --sensitivity to a network that sinrviz saved. For a table, its importer has done so.
    if is_own and used.sensitivity is not None:
        network = replace(network, model=with_sensitivity(network.model, used.sensitivity))
    moves = used.sampling_step or any(
        (change.x, change.y) != (None, None) for node in network.nodes for change in node.changes
    )
    if used.positions:
        placed = _read_positions(used, network, notes)
        imported = replace(imported, position_columns=placed.columns)
        moves = moves or placed.has_movements or placed.network.has_changes
        try:
            network = with_positions(network, placed.network, str(used.positions), notes)
        except AmbiguousImport as error:
            error.columns, error.preview = placed.columns, placed.preview
            raise
    elif used.data_columns:
        notes.append("Ignored --data-columns: measured links take their data from --positions.")
    if moves:
        notes.append("Movements are not followed by the links: a move changes no measured gain.")
    if network.unplaced and (used.positions or not is_own):
        count, made_up = counted(len(network.unplaced), "node"), list(network.unplaced)
        which = f" ({quoted(made_up)})" if used.positions else "; --positions gives the real ones"
        notes.append(f"Made up the places of {count} from the gains{which}.")
        network = with_made_up_positions(network)
    return replace(imported, network=network)


def _read_positions(used: ImportOptions, network: Network, notes: list[str]) -> Imported:
    chosen = {option: getattr(used, option) for option in POSITION_OPTIONS}
    # Only the places count, so the nodes get a power that makes no links.
    options = ImportOptions(**chosen, power_column=NONE, default_power=1e-30)
    placed = import_bytes(
        read_file(str(used.positions)), str(used.positions), options, may_ask=False
    )
    if placed.used.id_column == NONE and not used.id_column and "0" in network.index:
        raise AmbiguousImport(
            f"{used.positions} has no ids, so its rows count from 1, but the links count from 0; "
            "add a column of ids"
        )
    if set(placed.network.ids) ^ set(network.ids) == {"0", str(network.n)}:
        raise AmbiguousImport(
            f"one of {used.positions} and the links counts its nodes from 0, and the other from 1; "
            "give both the same ids"
        )
    notes += [
        f"{PurePath(str(used.positions)).name}: {note}"
        for note in placed.notes
        if not isinstance(note, NotAboutPositions)
    ]
    return placed
