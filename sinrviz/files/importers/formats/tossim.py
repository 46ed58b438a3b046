"""TOSSIM's gain file: lines of `gain sender receiver dB`, and of `noise node floor deviation`."""

from __future__ import annotations

import re

from sinrviz.errors import InputError
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.table import Table
from sinrviz.files.importers.text.decoding import numbered_lines
from sinrviz.phrases import counted, shown

_SIGN = re.compile(r"^[ \t]*+gain[ \t]++\d++[ \t]++\d++[ \t]++\S++[ \t]*+$", re.MULTILINE)


def fits(source: Source) -> bool:
    return bool(_SIGN.search(source.head))


def read(source: Source) -> Table:
    table, others = Table(["sender", "receiver", "gain"]), 0
    for number, line in numbered_lines(source.text):
        word, *cells = line.partition("#")[0].split() or [""]
        if word != "gain":
            others += bool(word)
        elif len(cells) == 3:
            table.add_row(number, cells)
        else:
            raise InputError(
                f"line {number} must be gain, sender, receiver, dB, not {shown(line.strip())}"
            )
    if others:
        table.notes.append(f"Ignored {counted(others, 'line')} without a gain, such as of noise.")
    return table
