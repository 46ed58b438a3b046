"""Find a list of nodes anywhere in a JSON document, and read it as a table."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from sinrviz.errors import InputError
from sinrviz.files.importers import limits
from sinrviz.files.importers.formats.arcgis import as_geojson
from sinrviz.files.importers.formats.geojson import read_points
from sinrviz.files.importers.formats.graphml import note_edges, with_own_fields
from sinrviz.files.importers.options import (
    METRES_IN,
    AmbiguousImport,
    ImportOptions,
    lookup,
    question,
    quoted,
)
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.header import find_header
from sinrviz.files.importers.tables.kinds import NODES
from sinrviz.files.importers.tables.link_columns import SIGNALS, link_role
from sinrviz.files.importers.tables.names import (
    has_coordinates,
    meaning,
    unit_column_role,
    words_of,
)
from sinrviz.files.importers.tables.table import Cell, Table, cell_of, flattened
from sinrviz.phrases import shown

_DEEPEST_LIST = 4
_MOST_KEYS = 200
_USUAL_NAMES = ("nodes", "motes", "items", "vertices", "sensors", "devices")
_MODEL_FIELDS = {"alpha", "beta", "noise", "delta"}


def fits(source: Source) -> bool:
    return source.is_json


def read(source: Source) -> Table:
    document, options = source.document, source.options
    if points := as_geojson(document):
        return read_points(points)
    lists = dict(islice(_node_lists(document, "", 0), _MOST_KEYS))
    if not lists:
        raise InputError("the JSON holds no list of nodes with coordinates")
    table = Table(row_word="record")
    path = _choose_list(lists, options, table)
    if path:
        table.choices["sheet"] = path
    entries = lists[path]
    limits.check_rows(len(entries))
    if isinstance(entries, list) and entries and all(isinstance(row, list) for row in entries):
        # pandas keeps the header apart, under "columns".
        names = document.get("columns") if isinstance(document, dict) else None
        # Columns without names are numbered there, and would pass for a node.
        above = [names] if isinstance(names, list) and names != [*range(len(names))] else []
        for number, row in enumerate(above + entries, 1 - len(above)):
            table.add_row(number, [cell_of(value) for value in row])
        find_header(table, options)
    else:
        units = _shared_units(document)
        for number, record in enumerate(_records(entries), 1):
            table.add_record(number, record | {k: v for k, v in units.items() if k not in record})
    if isinstance(document, dict):
        # networkx keeps the attributes of the graph itself here.
        about = document.get("graph")
        if isinstance(about, dict) and isinstance(about.get("sinrviz"), str):
            return with_own_fields(table, about["sinrviz"])
        _check_axis_titles(document, table, options)
        model = document.get("model")
        if isinstance(model, dict) and set(model) & _MODEL_FIELDS:
            table.extras["model"] = model
        edges = document.get("links") or document.get("edges")
        note_edges(table, len(edges) if isinstance(edges, list | dict) else 0)
    return table


def _check_axis_titles(document: dict[str, Any], table: Table, options: ImportOptions) -> None:
    """Warn the user if a JSON file seems to hold a chart's points instead of node positions.

    The clue is an axis title such as "Time". If the title names a signal measure, such as "RSSI",
    raise an error that asks the user what to do.
    """
    titles = [str(v) for k, v in document.items() if re.fullmatch("(?i)[xy]_?(title|label)", k)]
    if titles and not has_coordinates(titles):
        problem = f"axes titled {quoted(titles)} seem to be those of a chart"
        words = {link_role(word) for title in titles for word in words_of(title)}
        if words & {*SIGNALS, "delivery"} and not (options.format or options.x_column):
            raise question(f"the {problem} of signals, and not positions", NODES)
        table.notes.append(f"The {problem}, and not positions.")


def _shared_units(document: Any) -> dict[str, Cell]:
    """Return the document's fields that state a unit for all nodes, such as `"units": "km"`."""
    units: dict[str, Cell] = {}
    for key, value in islice(document.items() if isinstance(document, dict) else (), _MOST_KEYS):
        if isinstance(value, str) and (role := unit_column_role(key)):
            is_length = role == "any" and meaning(value).unit in (*METRES_IN, "degrees")
            units[f"coordinate {key}" if is_length else key] = value
    return units


def _records(entries: list[Any] | dict[str, Any]) -> Iterator[dict[str, Cell]]:
    if isinstance(entries, list):
        for number, entry in enumerate(entries, 1):
            if not isinstance(entry, dict | None):
                raise InputError(f"record {number} must be an object, not {shown(entry)}")
            # Cytoscape keeps a node's fields under "data".
            fields = entry or {}
            inner = fields.get("data")
            yield flattened(
                {**inner, **fields, "data": None} if isinstance(inner, dict) else fields
            )
        return
    for key, entry in entries.items():
        yield {"id": key} | flattened(entry if isinstance(entry, dict) else {"position": entry})


def _node_lists(value: Any, path: str, depth: int) -> Iterator[tuple[str, Any]]:
    """Yield each list or object in a JSON value that could hold the nodes, with its dotted path."""
    if isinstance(value, list):
        if groups := _grouped_lists(value):
            yield from ((f"{path}.{name}".lstrip("."), nodes) for name, nodes in groups.items())
        elif isinstance(value[0], dict | list) if value else path in _USUAL_NAMES:
            yield path, value
    elif isinstance(value, dict) and value:
        if records := _from_columns(value):
            yield path, records
        elif _is_nodes_by_id(value, path):
            yield path, value
        elif depth < _DEEPEST_LIST:
            for key, inner in islice(value.items(), _MOST_KEYS):
                yield from _node_lists(inner, f"{path}.{key}" if path else key, depth + 1)


def _grouped_lists(entries: list[Any]) -> dict[str, Any]:
    """Return {group name: its list of nodes} if `entries` are groups, such as a testbed's sites.

    The result is empty if the entries are not groups of nodes.
    """
    groups: dict[str, Any] = {}
    for number, entry in enumerate(entries[:_MOST_KEYS], 1):
        if not isinstance(entry, dict):
            return {}
        texts = {
            k: v for k, v in entry.items() if isinstance(v, str) and not numbers.numbers_in([v])
        }
        inner = {
            key: value
            for key, value in entry.items()
            if isinstance(value, list) and value and _is_node(value[0]) and not _is_point(value)
        }
        is_placed = _is_node({key: value for key, value in entry.items() if key not in texts})
        if is_placed and not set(inner) & set(_USUAL_NAMES):
            return {}
        for key, nodes in inner.items():
            name = next(iter(texts.values()), str(number))[:100]
            name += f".{key}" if len(inner) > 1 else ""
            groups[f"{name} #{number}" if name in groups else name] = nodes
    return groups


def _from_columns(value: dict[str, Any]) -> list[dict[str, Any]]:
    """Turn columns such as `{"x": [1, 2], "y": [3, 4]}` into one dict for each node."""
    columns = {
        key: column
        for key, column in islice(value.items(), _MOST_KEYS)
        if isinstance(column, list | dict)
    }
    axes = [key for key in columns if not has_coordinates([key])]
    if not has_coordinates(axes):
        return []
    if len({len(column) for column in columns.values()}) > 1:
        raise InputError(f"the lists {quoted(list(columns))} differ in length")
    limits.check_rows(len(columns[axes[0]]))
    cells = (
        list(column.values()) if isinstance(column, dict) else column for column in columns.values()
    )
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]


def _is_nodes_by_id(value: dict[str, Any], path: str) -> bool:
    found = [_is_node(entry) for entry in islice(value.values(), 20)]
    # A lone {"size": [100, 100]} is no node.
    return any(found) if path in _USUAL_NAMES else len(found) > 1 and all(found)


def _is_node(entry: Any) -> bool:
    if isinstance(entry, dict):
        own = [
            key for key, value in entry.items() if not isinstance(value, dict) or _is_point(value)
        ]
        plain = [key for key in own if not isinstance(entry[key], list) or _is_point(entry[key])]
        return has_coordinates(plain[:_MOST_KEYS])
    return _is_point(entry)


def _is_point(value: Any) -> bool:
    if not isinstance(value, list | dict) or not 2 <= len(value) <= 3:
        return False
    if isinstance(value, dict):
        return has_coordinates(list(value))
    return all(isinstance(part, int | float) for part in value)


def _choose_list(lists: dict[str, Any], options: ImportOptions, table: Table) -> str:
    paths = list(lists)
    if options.sheet:
        # The end of a path is enough, as `east` for `sites.east`.
        ends = [path for path in paths if path.endswith(f".{options.sheet}")]
        is_end = len(ends) == 1 and options.sheet not in paths
        return ends[0] if is_end else paths[lookup(options.sheet, paths, "--sheet")]
    placed = [path for path in paths if _holds_coordinates(lists[path])] or paths
    usual = [path for path in placed if path.rsplit(".", 1)[-1].lower() in _USUAL_NAMES]
    if len(usual or placed) > 1:
        raise AmbiguousImport(
            f"the nodes could be any of the lists {quoted(placed, 20)}; choose one with --sheet"
        )
    path = (usual or placed)[0]
    others = [other for other in placed if other != path and other not in ("links", "edges")]
    if others:
        table.notes.append(f"Read the list {shown(path)}, not {quoted(others)}; --sheet chooses.")
    return path


def _holds_coordinates(entries: Any) -> bool:
    if isinstance(entries, dict):
        return True
    return any(
        has_coordinates(list(flattened(entry))[:_MOST_KEYS])
        if isinstance(entry, dict)
        else _is_point(entry)
        for entry in entries[:20]
    )
