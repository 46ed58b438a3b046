"""Read a table of measured links that has no header: sender, receiver and signal in each row."""

from __future__ import annotations

import re
from dataclasses import replace

from sinrviz.files.importers.formats import delimited
from sinrviz.files.importers.formats.tracks import columns_are_chosen, comments_of
from sinrviz.files.importers.options import LINK_OPTIONS, AmbiguousImport
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.link_columns import is_link_header
from sinrviz.files.importers.tables.names import has_axes
from sinrviz.files.importers.tables.table import Table

_SAMPLE_LINES = 1000
_ID = r"(\d++|[^\W\d][^\s,;]*+)[\s,;]++"
_LINK = re.compile(rf"\s*+{_ID}{_ID}-\d{{2,3}}(?:[.,]\d*+)?\s*+")


def fits(source: Source) -> bool:
    """Say whether each line is two ids and a signal. If it could be an id, x and y, ask."""
    lines = source.head.splitlines()[:_SAMPLE_LINES]
    links = [_LINK.fullmatch(line) for line in lines if line.strip() and line[0] not in "#%"]
    pairs = {(link[1], link[2]) for link in links if link}
    headers = (re.split(r"[#\s,;]+", comment) for comment in comments_of(source))
    if not pairs or not all(links) or any(is_link_header(h) or has_axes(h) for h in headers):
        return False
    if any(getattr(source.options, name) is not None for name in LINK_OPTIONS):
        return True
    is_likely = any(not b.isdecimal() or (a != b and (b, a) in pairs) for a, b in pairs)
    if is_likely and not columns_are_chosen(source):
        raise AmbiguousImport(
            "the lines could be measured links (sender, receiver, dBm), or a plain table of "
            "nodes; give --input-format links or --input-format table"
        )
    return False


def read(source: Source) -> Table:
    source.options = replace(source.options, format="links")
    return delimited.read(source)
