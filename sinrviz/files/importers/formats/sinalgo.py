"""Read the position files (.pos) of the network simulator Sinalgo."""

from __future__ import annotations

import re

from sinrviz.errors import InputError
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.table import Table
from sinrviz.files.importers.text.decoding import numbered_lines
from sinrviz.phrases import shown

# Sinalgo's first releases misspell the word.
_SEPARATOR = re.compile(r"#-+ ?start of node posi(?:it|ti)ons ?-+#", re.IGNORECASE)
_COUNT = re.compile(r"Number of nodes: *(\d{1,9})", re.IGNORECASE)


def fits(source: Source) -> bool:
    return bool(_SEPARATOR.search(source.head))


def read(source: Source) -> Table:
    text = source.text
    table = Table(["x (m)", "y (m)", "z"])
    started = not _SEPARATOR.search(text)
    for number, line in numbered_lines(text):
        if not started:
            started = bool(_SEPARATOR.search(line))
        elif line.strip() and not line.lstrip().startswith(("#", "```")):
            table.add_row(number, _cells(line.strip(), number))
    stated = _COUNT.search(text[:1000])
    if stated and int(stated[1]) != len(table.rows):
        table.notes.append(
            f"The header says {stated[1]} nodes, but {len(table.rows)} are listed: "
            "the file may be cut short or edited."
        )
    return table


def _cells(line: str, number: int) -> list[str]:
    # The wider separators come first, since a comma may also be the decimal mark.
    for separator in (r"[;\t]", r",\s", ",", r"\s+"):
        cells = [cell.strip(' ,"') for cell in re.split(separator, line.rstrip(",;"))]
        if 2 <= len(cells) <= 3 and not any(" " in cell for cell in cells):
            return cells
    raise InputError(f"line {number}: a position must be x, y, z, not {shown(line)}")
