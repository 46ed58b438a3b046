"""Read the nodes of a GraphML file.

This supports the files that networkx, Gephi, yEd, OSMnx and sinrviz write.
"""

from __future__ import annotations

from sinrviz.errors import InputError
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.table import Cell, NotAboutPositions, Table
from sinrviz.files.importers.text.json_text import embedded_json
from sinrviz.files.importers.text.xml_walk import walk
from sinrviz.phrases import counted

# yEd and yFiles keep a node's box here.
_BOXES = ("geometry", "rectd")


def fits(source: Source) -> bool:
    return source.root == "graphml"


def read(source: Source) -> Table:
    reader = _Reader()
    walk(source.text, reader.start, reader.end)
    return reader.finish()


def note_edges(table: Table, edges: int) -> None:
    if edges:
        note = f"Ignored {counted(edges, 'edge')}: links follow from positions and powers."
        table.notes.append(NotAboutPositions(note))


def with_own_fields(table: Table, text: str) -> Table:
    """Restore the radio model, walls and link gains that sinrviz saved in a graph it exported.

    `text` is the saved JSON. Its contents are added to `table`, which is returned.
    """
    header = embedded_json(text, "the graph's sinrviz data")
    if not isinstance(header, dict):
        raise InputError("the graph's sinrviz data must be an object")
    table.is_own, table.extras = True, header
    return table


class _Reader:
    def __init__(self) -> None:
        self.table = Table()
        self.names: dict[str, str] = {}
        self.defaults: dict[str, Cell] = {}
        self.about_graph: dict[str, str] = {}
        # A node that holds a graph is a group, so several nodes can be open at once.
        self.open: list[tuple[int, dict[str, Cell]]] = []
        self.group_depths: set[int] = set()
        self.key = ""
        self.key_is_for_nodes = False
        self.edges = self.groups = self.boxes = self.graphs = 0

    def start(self, path: list[str], attributes: dict[str, str], line: int) -> None:
        tag = path[-1]
        if tag == "data":
            key = attributes.get("key", "")
            self.key = self.names.get(key, key)
        elif tag == "edge":
            self.edges += 1
        elif tag == "node" and path[-2:-1] == ["graph"]:
            self.open.append((line, {"id": "", **self.defaults, **attributes}))
        elif tag == "key":
            key = attributes.get("id", "")
            name = attributes.get("attr.name", key)
            self.key = self.names[key] = "data id" if name == "id" else name
            self.key_is_for_nodes = attributes.get("for", "all") in ("node", "all")
        elif tag == "graph" and self.open:
            self.group_depths.add(len(self.open))
        elif tag == "graph":
            self.graphs += 1
        elif tag in _BOXES and self.open and "edge" not in path:
            self._take_centre({name.lower(): value for name, value in attributes.items()})

    def end(self, path: list[str], text: str) -> None:
        tag, parent = path[-1], path[-2] if len(path) > 1 else ""
        if tag == "data" and parent == "node" and self.open:
            if text.strip():
                self.open[-1][1][self.key] = text
        elif tag == "data" and len(path) <= 3:
            self.about_graph[self.key] = text
        elif tag == "default" and self.key_is_for_nodes and text.strip():
            self.defaults[self.key] = text
        elif tag == "nodelabel" and self.open and text.strip():
            self.open[-1][1].setdefault("label", text.strip())
        elif tag == "node" and parent == "graph":
            is_group = len(self.open) in self.group_depths
            self.group_depths.discard(len(self.open))
            line, record = self.open.pop()
            self.groups += is_group
            if not is_group:
                self.table.add_record(line, record)

    def _take_centre(self, box: dict[str, str]) -> None:
        for axis, extent in (("x", "width"), ("y", "height")):
            corner, size = numbers.number(box.get(axis, "")), numbers.number(box.get(extent, "0"))
            centre = box.get(axis, "") if corner is None or size is None else corner + size / 2
            self.open[-1][1].setdefault(axis, centre)
        self.boxes += 1

    def finish(self) -> Table:
        table = self.table
        if not self.graphs:
            raise InputError("the GraphML has no graph element")
        if "sinrviz" in self.about_graph:
            return with_own_fields(table, self.about_graph["sinrviz"])
        table.crs = self.about_graph.get("crs", "").strip() or None
        # Beside a latitude and a longitude, a graph's x and y are only its drawing.
        table.prefer_degrees = table.crs is None
        note_edges(table, self.edges)
        if self.groups:
            table.notes.append(
                f"Skipped {counted(self.groups, 'group')}, and kept the nodes inside."
            )
        if self.boxes:
            table.notes.append(
                "x and y are the centres of the drawn shapes, with y as in the file."
            )
        if self.graphs > 1:
            table.notes.append(f"Joined the file's {self.graphs} graphs into one network.")
        return table
