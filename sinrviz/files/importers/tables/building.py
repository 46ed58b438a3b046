"""Build a network from a table that has one row for each node."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from sinrviz.errors import InputError
from sinrviz.files.importers.options import METRES_IN, NONE, AmbiguousImport, ImportOptions
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.columns import Columns, choose_columns
from sinrviz.files.importers.tables.identifiers import (
    choose_id_column,
    keep_first_rows,
    likely_id_columns,
    read_ids,
)
from sinrviz.files.importers.tables.names import meaning
from sinrviz.files.importers.tables.node_data import node_data
from sinrviz.files.importers.tables.positions import coordinate_cells, to_metres
from sinrviz.files.importers.tables.powers import fill_powers, power_unit, to_watts
from sinrviz.files.importers.tables.table import TOTAL, Cell, Table, text_of
from sinrviz.files.importers.tables.unit_columns import apply_unit_column
from sinrviz.files.importers.tables.values import (
    DescribeRow,
    Values,
    column_mark,
    decimal_mark,
    read_values,
)
from sinrviz.files.importers.text.json_text import embedded_json
from sinrviz.files.network_file import (
    EVENTS,
    FIRST_EXTRAS,
    FORMAT,
    NODE_EXTRAS,
    VERSION,
    network_from_dict,
)
from sinrviz.network import Network, Node
from sinrviz.phrases import counted, shown

# The fields of a network that name its nodes.
ID_FIELDS = (*EVENTS, "gains", "unplaced", "chosen_slot")


def build_network(table: Table, options: ImportOptions) -> tuple[Network, ImportOptions]:
    """Build a network from a table of nodes.

    Return the network, and a copy of `options` with the detected columns and units filled in.
    """
    empty = _empty_network(table)
    if not table.rows:
        table.notes.append("The file holds no nodes.")
        return empty, options
    columns = choose_columns(table, options)
    first, second = _keep_placed_rows(table, columns)
    if table.has_header and options.id_column is None:
        columns.id = choose_id_column(table, likely_id_columns(table, vars(columns).values()))
    if options.format == "log":
        rows = keep_first_rows(table, columns.id)
        first, second = [first[row] for row in rows], [second[row] for row in rows]
    ids = read_ids(table, columns.id)

    def describe_row(row: int) -> str:
        return table.where(row) + ("" if columns.id is None else f", node {shown(ids[row])}")

    def field(column: int, role: str) -> str:
        return table.columns[column] if table.has_header else f"{role} (column {column + 1})"

    powers = [] if columns.power is None else table.column(columns.power)
    decimal = options.decimal or decimal_mark(table, (first, second, powers))
    xy_mark, power_mark = (column_mark([*first, *second], decimal), column_mark(powers, decimal))
    if xy_mark != power_mark and powers:
        table.notes.append(
            f"Read the coordinates with a decimal {xy_mark}, and the powers with a {power_mark}."
        )

    def read(cells: list[Cell], column: int, role: str, flag: str | None) -> Values:
        values = read_values(
            cells, power_mark if role == "power" else xy_mark, field(column, role), describe_row
        )
        if table.has_header and not table.is_own and (role == "power" or not table.crs):
            apply_unit_column(table, columns, column, values, flag is not None, describe_row)
        return values

    table.origin = empty.origin
    x, y, coordinates = to_metres(
        table,
        columns,
        read(first, columns.x, "x", options.coordinates),
        read(second, columns.y, "y", options.coordinates),
        options.coordinates,
        describe_row,
    )
    watts, unit = np.full(len(ids), np.nan), None
    if columns.power is not None:
        values = read(powers, columns.power, "power", options.power_unit)
        unit = options.power_unit or power_unit(table, columns.power, values, describe_row)
        lengths = (meaning(table.columns[columns.power]).unit, coordinates, "metres")
        if unit == "range" and options.default_power:
            # Cell databases write 0 for a range that is not known.
            values.numbers[values.numbers == 0] = np.nan
        length = next(length for length in lengths if length in METRES_IN)
        watts = to_watts(values, unit, str(length), empty.model, describe_row)
        if unit == "range":
            table.notes.append(
                f"Chose the powers so that {shown(field(columns.power, 'range'))} is the "
                "broadcasting range."
            )
    degree = fill_powers(table, watts, x, y, empty.model, options)

    nodes = _nodes(
        table, zip(ids, x.tolist(), y.tolist(), watts.tolist(), strict=True), describe_row
    )
    if options.data_columns:
        data = node_data(table, options.data_columns, vars(columns).values(), decimal)
        nodes = [replace(n, data={**n.data, **more}) for n, more in zip(nodes, data, strict=True)]
    later = {key: table.extras[key] for key in ID_FIELDS if table.extras.get(key) is not None}
    network = replace(empty, nodes=tuple(nodes), origin=table.origin, **later)
    if network.with_what_ifs_applied.has_changes:
        if columns.power is None:
            network = _without_later_powers(network, table.notes)
        if METRES_IN.get(coordinates or "", 1) != 1:
            table.notes.append("--coordinates does not apply to the changes, which are in metres.")
    names = {
        f"{role}_column": NONE if column is None else table.columns[column]
        for role, column in vars(columns).items()
    }
    choices: dict[str, Any] = names | {"decimal": decimal, "coordinates": coordinates}
    return network, replace(options, **choices, power_unit=unit, degree=degree)


def _without_later_powers(network: Network, notes: list[str]) -> Network:
    """Return the network without its scheduled power changes, and say so in `notes`."""

    def moves(events: Any) -> tuple[Any, ...]:
        return tuple(
            event._replace(power=None)
            for event in events
            if not event.power or (event.x, event.y) != (None, None)
        )

    nodes = tuple(replace(node, changes=moves(node.changes)) for node in network.nodes)
    without = replace(network, nodes=nodes, what_if=moves(network.what_if))
    if without != network:
        notes.append("Left out the changes of power, along with the file's powers.")
    return without


def _empty_network(table: Table) -> Network:
    """Make a network with no nodes, but with the radio model and name that the file gives."""
    header = {key: value for key, value in table.extras.items() if key not in ID_FIELDS}
    cells = table.column(table.columns.index("model")) if "model" in table.columns else []
    models = set(map(text_of, cells)) - {""}
    # In other people's tables, this column names a make of radio.
    if models and (table.is_own or all(model.startswith('{"alpha"') for model in models)):
        if len(models) > 1:
            raise InputError("the rows differ in their model, but a network has only one")
        header["model"] = embedded_json(models.pop(), "model")
    return network_from_dict({**header, "format": FORMAT, "version": VERSION, "nodes": []})


def _keep_placed_rows(table: Table, columns: Columns) -> tuple[list[Cell], list[Cell]]:
    """Drop the rows that have no coordinates, and return the x and y cells of the others."""
    first, second = coordinate_cells(table, columns)
    end = len(first)
    if table.is_spreadsheet and not table.is_own and end > 1:
        label = next(filter(None, (text_of(cell).strip() for cell in table.rows[-1])), "")
        if TOTAL.fullmatch(label):
            end -= 1
            table.notes.append(f"Skipped {table.where(end)}, which holds totals.")
    kept: list[int] = []
    skipped: list[int] = []
    for row in range(end):
        (kept if _are_coordinates(first[row], second[row]) else skipped).append(row)
    if not kept:
        names = " and ".join(shown(table.columns[c]) for c in dict.fromkeys((columns.x, columns.y)))
        raise AmbiguousImport(f"no row has coordinates in {names}; check --x-column and --y-column")
    if skipped:
        count = counted(len(skipped), "row")
        table.notes.append(f"Skipped {count} without coordinates ({table.where_all(skipped)}).")
    table.keep(kept)
    return [first[row] for row in kept], [second[row] for row in kept]


def _are_coordinates(x: Cell, y: Cell) -> bool:
    """Say whether a table row's x and y cells are meant as coordinates.

    A pair such as "3" and "abc" gives True, because "abc" is probably a typo. The row then causes
    an error instead of being skipped.
    """
    has_x, has_y = numbers.is_number_like(x), numbers.is_number_like(y)
    if has_x == has_y:
        return has_x
    return not numbers.is_missing(y if has_x else x)


def _nodes(table: Table, rows: Any, describe_row: DescribeRow) -> list[Node]:
    extras = {
        name: table.column(table.columns.index(name))
        for name in (NODE_EXTRAS if table.is_own else FIRST_EXTRAS)
        if name in table.columns
    }
    if not table.is_own:
        # Elsewhere these names can mean anything, such as the levels of a building.
        lists = {
            name for name, cells in extras.items() if any(text_of(c).startswith("[") for c in cells)
        }
        extras = {name: extras[name] for name in lists}
    nodes = []
    for row, fields in enumerate(rows):
        try:
            more = {
                name: embedded_json(text_of(cells[row]), name)
                for name, cells in extras.items()
                if cells[row] != ""
            }
        except InputError as error:
            raise InputError(f"{describe_row(row)}: {error}") from None
        try:
            nodes.append(Node(*fields, **more))
        except InputError as error:
            raise InputError(f"{table.where(row)}, {error}") from None
    return nodes
