"""An import from start to end."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath
from sinrviz.files.importers import limits
from sinrviz.files.importers.formats import arcgis, catalogue
from sinrviz.files.importers.formats.geojson import read_geojson
from sinrviz.files.importers.formats.json_nodes import read_json_nodes
from sinrviz.files.importers.formats.workbook import read_workbook
from sinrviz.files.importers.options import AmbiguousImport, ImportOptions, checked, listed
from sinrviz.files.importers.tables.building import build_network
from sinrviz.files.importers.tables.table import Table
from sinrviz.files.importers.text.decoding import decode, unpacked
from sinrviz.files.importers.text.json_text import parse_json
from sinrviz.files.network_file import network_from_dict, unknown_fields
from sinrviz.network import Network, spread_powers
from sinrviz.phrases import counted


@dataclass(frozen=True)
class Imported:
    """`notes` say what was skipped or assumed. Importing again with `used` gives the same network.

    `preview` holds the first rows of data as text, with one cell for each of `columns`.
    """

    network: Network
    format: str
    notes: tuple[str, ...] = ()
    used: ImportOptions = ImportOptions()  # noqa: RUF009 (it is frozen)
    columns: tuple[str, ...] = ()
    preview: tuple[tuple[str, ...], ...] = ()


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
            return _finished(_read(unpacked(data), checked(options or ImportOptions())), name)
    except InputError as error:
        error.args = (f"{name}: {error}",)
        raise


def _read(data: bytes, options: ImportOptions) -> Imported:
    if options.format == "xlsx" or (not options.format and data.startswith(b"PK\x03\x04")):
        return _from_table(read_workbook(data, options), replace(options, format="xlsx"), [])
    notes: list[str] = []
    text, encoding = decode(data, options.encoding, notes)
    text = catalogue.without_fence(text)
    format_ = options.format or catalogue.text_format(text)
    if format_ in catalogue.TEXT_READERS:
        table = catalogue.TEXT_READERS[format_](text, options)
    else:
        document = parse_json(text)
        format_ = options.format or catalogue.json_format(document)
        if format_ == "sinrviz":
            return _from_own(document, replace(options, format=format_, encoding=encoding), notes)
        points = document if format_ == "geojson" else arcgis.as_geojson(document)
        if format_ == "geojson" or points:
            table = read_geojson(points, options)
        else:
            table = read_json_nodes(document, options)
        del document, points
    del text
    return _from_table(table, replace(options, format=format_, encoding=encoding), notes)


def _from_own(document: Any, options: ImportOptions, notes: list[str]) -> Imported:
    network = network_from_dict(document)
    if unknown := unknown_fields(document):
        notes.append(f"Ignored the unknown fields {listed(unknown)}.")
    used = ImportOptions(format=options.format, encoding=options.encoding, spread=options.spread)
    if used != options:
        notes.append(
            "Ignored the options for columns, units and powers: a network file fixes them."
        )
    return Imported(network, "sinrviz", tuple(notes), used)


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
    return Imported(
        network, str(options.format), tuple(notes), replace(used, **choices), columns, preview
    )


def _finished(imported: Imported, name: str) -> Imported:
    network, notes = imported.network, list(imported.notes)
    if not network.name and imported.format != "sinrviz":
        # A file name may hold bytes that are not text.
        network = replace(network, name=PurePath(name).stem.encode(errors="replace").decode())
    if imported.used.spread:
        network = spread_powers(network, imported.used.spread)
        notes.append(
            f"Drew new powers with Γ = {network.range_ratio:.4g}, at the same mean coverage."
        )
    links, n = limits.count_links(network), network.n
    if imported.used.degree and n:
        aim = imported.used.degree
        missed = f", not the {aim:g} aimed at" if abs(links / n - aim) > aim / 10 else ""
        notes.append(f"The mean degree is {links / n:.1f}{missed}.")
    if imported.used.power_unit and ((n > 1 and not links) or (n > 10 and links == n * (n - 1))):
        reach = "every node reaches every other" if links else "no node reaches another"
        notes.append(f"With these powers {reach}; check --power-unit and --coordinates.")
    return replace(imported, network=network, notes=tuple(notes))
