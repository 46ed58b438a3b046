"""The motes of a Cooja simulation (.csc), in the old layout and the new."""

from __future__ import annotations

from sinrviz.errors import InputError
from sinrviz.files.importers.options import ImportOptions
from sinrviz.files.importers.tables.table import Cell, Table
from sinrviz.files.importers.text.xml_walk import walk

_AXES = {"x": "x (m)", "y": "y (m)", "z": "z"}


def read_cooja(text: str, options: ImportOptions) -> Table:
    motes: list[tuple[int, dict[str, Cell]]] = []
    table = Table(["id", *_AXES.values(), "transmitting_range (m)"])
    reach = ""
    has_simulation = False

    def is_in_mote(path: list[str]) -> bool:
        # Plugins and radio media have mote elements too, which only refer to these.
        return path[1:3] == ["simulation", "mote"] or path[1:4] == [
            "simulation",
            "motetype",
            "mote",
        ]

    def start(path: list[str], attributes: dict[str, str], line: int) -> None:
        nonlocal has_simulation
        has_simulation |= path[-1] == "simulation"
        if path[-1] == "mote" and is_in_mote(path) and not is_in_mote(path[:-1]):
            motes.append((line, {}))
        elif path[-1] == "pos" and motes:
            motes[-1][1].update(attributes)

    def end(path: list[str], content: str) -> None:
        nonlocal reach
        if path[-1] in ("id", *_AXES) and motes and path[-2] == "interface_config":
            motes[-1][1][path[-1]] = content.strip()
        elif path[-1] == "mote" and motes and not is_in_mote(path[:-1]):
            line, fields = motes.pop()
            table.add_row(line, [fields.get(name, "") for name in ("id", *_AXES)])
        elif path[1:] == ["simulation", "radiomedium", "transmitting_range"]:
            reach = content.strip()
        elif path[1:] == ["simulation", "title"]:
            table.header["name"] = content.strip()

    walk(text, start, end)
    if not has_simulation:
        raise InputError("the Cooja file has no simulation element")
    table.rows = [[*row, reach] for row in table.rows]
    if "setCoordinates" in text or "Mobility" in text:
        table.notes.append("The simulation may move its motes; these are the starting positions.")
    return table
