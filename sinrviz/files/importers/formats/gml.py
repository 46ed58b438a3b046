"""Read the nodes of a GML graph, as networkx, igraph, yEd and the Topology Zoo write it."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from html.entities import html5

from sinrviz.errors import InputError
from sinrviz.files.importers import limits
from sinrviz.files.importers.formats.graphml import note_edges
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.names import has_coordinates
from sinrviz.files.importers.tables.table import Cell, Table
from sinrviz.phrases import shown

_PATTERN = re.compile(r'(?:#.*+\s*+|(?!graph\b)\w++\s++(?:"[^"]*+"|[\d.]++)\s++)*+graph\s*+\[')
_TOKEN = re.compile(r'\s*+(?:#.*+\s*+)*+(?:(\])|(\w++)\s*+(\[|"[^"]*+"|[^\s\[\]"]++)|(\S+)|\Z)')
# A node's `id` only serves the edges. Its `label` is its name, if no other node has the same.
_NAMES = {"id": "index"}
_GRAPHICS = ("graphics.x", "graphics.y", "graphics.z")
_ENTITY = re.compile(r"&(?:\w+|#[0-9]{1,7}|#x[0-9a-fA-F]{1,6});")


def fits(source: Source) -> bool:
    return bool(_PATTERN.match(source.head))


def read(source: Source) -> Table:
    # Beside a latitude and a longitude, a graph's x and y are only its drawing.
    table = Table(prefer_degrees=True)
    path: list[str] = []
    node: dict[str, list[str]] = {}
    nodes: list[tuple[int, dict[str, list[str]]]] = []
    start = edges = 0
    for line, key, value in _entries(source.text):
        if not key:
            if not path:
                raise InputError(f"broken GML at line {line}: a ] closes nothing")
            if path == ["graph", "node"] and node.pop("isGroup", ["0"]) == ["0"]:
                nodes.append((start, node))
                limits.check_rows(len(nodes))
            path.pop()
        elif value == "[":
            path.append(key[:100])
            limits.check_nesting(len(path))
            edges += path == ["graph", "edge"]
            if path == ["graph", "node"]:
                start, node = line, {}
        elif path[:2] == ["graph", "node"] and "LabelGraphics" not in path:
            name = ".".join([*path[2:], key])
            node.setdefault(_NAMES.get(name, name), []).append(_unescaped(value.strip('"')))
    if path:
        raise InputError("broken GML: a [ is never closed; the file may be cut short")
    if not nodes:
        raise InputError("the GML has no nodes")
    drawn = {name for _, node in nodes if _GRAPHICS[0] in node for name in node if "." not in name}
    has_both = has_coordinates(list(drawn))
    names = {} if has_both else {name: name[-1] for name in _GRAPHICS}
    for start, node in nodes:
        table.add_record(start, {names.get(key, key): _cell(cell) for key, cell in node.items()})
    if has_both and not source.options.x_column:
        table.notes.append(
            "Took each node's own position, and not that of its graphics; --x-column graphics.x "
            "and --y-column graphics.y take that."
        )
    note_edges(table, edges)
    return table


def _entries(text: str) -> Iterator[tuple[int, str, str]]:
    """Yield (line number, key, value) for each entry of GML text.

    A closing `]` is yielded too, as an entry with an empty key.
    """
    line, counted_to = 1, 0
    for count, token in enumerate(_TOKEN.finditer(text)):
        limits.check_values(count)
        line += text.count("\n", counted_to, token.end())
        counted_to = token.end()
        if token[4]:
            raise InputError(f"broken GML at line {line}: {shown(token[4])} is no key with a value")
        if token.lastindex:
            yield line, token[2] or "", token[3] or ""


def _unescaped(text: str) -> str:
    """Replace entities such as `&amp;` by their characters.

    An entity must end in a semicolon, so text such as "a&copy" is left as it is.
    """

    def character(entity: re.Match[str]) -> str:
        name = entity[0][1:]
        return html.unescape(entity[0]) if name[0] == "#" else html5.get(name, entity[0])

    return _ENTITY.sub(character, text)


def _cell(values: list[str]) -> Cell:
    """Join the values of a repeated GML key into one table cell, such as "[1, 2]".

    Repeating a key is how networkx writes a list.
    """
    return values[0] if len(values) == 1 else f"[{', '.join(values)}]"
