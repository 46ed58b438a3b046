"""Read a K7 trace of a radio testbed: one line of JSON, and then a CSV table of measured links."""

from __future__ import annotations

import re
from dataclasses import replace

from sinrviz.errors import InputError
from sinrviz.files.importers.formats import delimited
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.table import Table
from sinrviz.files.importers.text.json_text import embedded_json
from sinrviz.network.radio import decibels

_START = re.compile(r"\s*+(\{[^\r\n]*+)(?=\s++[^{\r\n]*\bsrc\b)")


def fits(source: Source) -> bool:
    start = _START.match(source.head)
    return bool(start and start[1].rstrip().endswith("}"))


def read(source: Source) -> Table:
    start = _START.match(source.text)
    about = embedded_json(start[1], "the first line") if start else None
    if not start or not isinstance(about, dict):
        raise InputError(
            "a K7 trace begins with a line of JSON, and then a header with src and dst"
        )
    source.text = source.text.replace(start[1], "", 1)
    source.options = replace(source.options, format="links")
    table = delimited.read(source)
    if (power := about.get("txpower", about.get("tx_power"))) is not None:
        table.extras["measured_at"] = decibels(power, "txpower in the first line")
    return table
