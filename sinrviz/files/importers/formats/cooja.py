"""Read the nodes from a simulation file (.csc) of Cooja, the simulator of Contiki."""

from __future__ import annotations

from collections import Counter

from sinrviz.errors import InputError
from sinrviz.files.importers.options import quoted
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.table import Cell, NotAboutPositions, Table
from sinrviz.files.importers.text.xml_walk import walk
from sinrviz.phrases import counted, shown

Y_POINTS_DOWN = "Cooja draws y downwards, so its picture is the mirror image of this one."
_MOTE_PATHS = ("simulation/mote/", "simulation/motetype/mote/")
_AXES = {"x": "x (m)", "y": "y (m)", "z": "z"}


def fits(source: Source) -> bool:
    return source.root == "simconf"


def read(source: Source) -> Table:
    motes: list[tuple[int, dict[str, Cell]]] = []
    table = Table(["id", *_AXES.values(), "transmitting_range (m)"])
    reach = medium = ""
    unused: Counter[str] = Counter()
    has_simulation = False

    def is_in_mote(path: list[str]) -> bool:
        # Plugins and radio media have mote elements too, which only refer to these.
        return "/".join([*path[1:4], ""]).startswith(_MOTE_PATHS)

    def start(path: list[str], attributes: dict[str, str], line: int) -> None:
        nonlocal has_simulation
        has_simulation |= path[-1] == "simulation"
        if path[-1] == "mote" and is_in_mote(path) and not is_in_mote(path[:-1]):
            motes.append((line, {}))
        elif path[-1] == "pos" and motes:
            motes[-1][1].update(attributes)

    def end(path: list[str], content: str) -> None:
        nonlocal reach, medium
        if path[-1] in ("id", *_AXES) and motes and path[-2] == "interface_config":
            motes[-1][1][path[-1]] = content.strip()
        elif path[-1] == "mote" and motes and not is_in_mote(path[:-1]):
            line, fields = motes.pop()
            table.add_row(line, [fields.get(name, "") for name in ("id", *_AXES)])
        elif path[1:] == ["simulation", "radiomedium", "transmitting_range"]:
            reach = content.strip()
        elif path[1:-1] == ["simulation", "radiomedium"]:
            unused[path[-1]] += 1
        elif path[1:] == ["simulation", "radiomedium"]:
            medium = content.strip().rpartition(".")[2]
        elif path[1:] == ["simulation", "title"]:
            table.extras["name"] = content.strip()

    text = source.text
    walk(text, start, end)
    if not has_simulation:
        raise InputError("the Cooja file has no simulation element")
    table.rows = [[*row, reach] for row in table.rows]
    if "setCoordinates" in text or "Mobility" in text:
        table.notes.append("The simulation may move its motes; these are the starting positions.")
    table.notes += [_note_on_medium(medium, unused), Y_POINTS_DOWN]
    return table


def _note_on_medium(medium: str, unused: Counter[str]) -> str:
    edges = unused.pop("edge", 0)
    parts = [f"its own {counted(edges, 'edge')}"] if edges else []
    parts += [quoted(list(unused), 8)] if unused else []
    return NotAboutPositions(
        f"Of Cooja's radio medium {shown(medium or 'none')}, left out "
        f"{' and '.join(parts) or 'the rules'}. The powers that the motes' programs set are not "
        "read either. Here, links follow from positions and powers."
    )
