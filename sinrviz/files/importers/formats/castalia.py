"""Read the Castalia simulator's path-loss maps. `0>1:56` is a loss of 56 dB from node 0 to 1."""

from __future__ import annotations

import re

from sinrviz.errors import InputError
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.table import Table
from sinrviz.files.importers.text.decoding import numbered_lines
from sinrviz.phrases import shown

_PATTERN = re.compile(r'^[ \t"]*+\d++ *+> *+\d++ *+:', re.MULTILINE)


def fits(source: Source) -> bool:
    return bool(_PATTERN.search(source.head))


def read(source: Source) -> Table:
    table = Table(["sender", "receiver", "loss"])
    for number, line in numbered_lines(source.text):
        sender, arrow, entries = line.partition("#")[0].replace('"', "").partition(">")
        sender = sender.strip().strip(",;")
        pairs = [entry.split(":") for entry in re.split("[,;\t]", entries) if entry.strip()]
        if (sender and not arrow) or any(len(pair) != 2 for pair in pairs):
            raise InputError(
                f"line {number} must be sender>receiver:loss,receiver:loss,… as in Castalia's "
                f"path-loss map, not {shown(line.strip())}"
            )
        for pair in pairs:
            table.add_row(number, [sender, *pair])
    return table
