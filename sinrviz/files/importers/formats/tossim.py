"""Read the gain files of the simulator TOSSIM, which have lines of `gain sender receiver dB`."""

from __future__ import annotations

import re

from sinrviz.errors import InputError
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.table import Table
from sinrviz.files.importers.text.decoding import numbered_lines
from sinrviz.phrases import counted, shown

_PATTERN = re.compile(r'(?im)^[ \t"]*+gain(?:[ \t,;"]++\d[+\d.e]*+){2}[ \t,;"]++[^\s;]++[ \t;]*+$')
_CELL = re.compile(r'[^\s,;"]+')


def fits(source: Source) -> bool:
    return bool(_PATTERN.search(source.head))


def read(source: Source) -> Table:
    table, others = Table(["sender", "receiver", "gain"]), []
    for number, line in numbered_lines(source.text):
        content = numbers.tidy(line.partition("#")[0]).lower()
        # Between spaces, a comma is a decimal mark.
        word, *cells = (
            content.split() if content.split()[:1] == ["gain"] else _CELL.findall(content) or [""]
        )
        if word[:1].isdecimal() and len(cells) == 2 and source.options.format:
            # The topology files of TOSSIM's tutorial leave the word out.
            table.add_row(number, [word, *cells])
        elif word == "gain" and len(cells) == 3:
            table.add_row(number, cells)
        elif word == "gain" or (word != "noise" and numbers.numbers_in(cells) > 2):
            raise InputError(
                f"line {number} must be gain, sender, receiver, dB, not {shown(line.strip())}"
            )
        elif word:
            others.append(number)
    if others:
        count = counted(len(others), "line")
        table.notes.append(f"Ignored {count} without a gain, such as line {others[0]}.")
    return table
