"""Filtering a table of measured links by radio channel."""

from __future__ import annotations

import re

import numpy as np

from sinrviz.errors import InputError
from sinrviz.files.importers.options import AmbiguousImport, quoted
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.identifiers import natural_order
from sinrviz.files.importers.tables.link_columns import link_role
from sinrviz.files.importers.tables.table import Cell, Table, text_of
from sinrviz.network.radio import Ints
from sinrviz.phrases import counted

_RANGE = re.compile(r"(\d{1,3})-(\d{1,3})")


def rows_of_channel(table: Table, wanted: int | None, rows: Ints, pairs: Ints) -> Ints:
    """Return the row indices in `rows` that are on radio channel `wanted` (None for any).

    A row for a range of channels, such as "11-26", is dropped as a mere summary if the same link
    also has rows for individual channels. Rows i and j are the same link if `pairs[i] == pairs[j]`.
    """
    column = next((c for c, name in enumerate(table.columns) if link_role(name) == "channel"), None)
    if column is None:
        if wanted is not None:
            raise InputError("--channel is given, but the file has no column of channels")
        return rows
    codes, code = _numbered(table, column)
    channels = list(map(_channels, codes))
    is_range = np.array([bool(_RANGE.fullmatch(text)) for text in codes])[code]
    is_unknown = np.array([not own for own in channels])[code]
    is_own = ~is_range & ~is_unknown
    # A range sums up the pair's other rows. So does a row with no channel that shares their time.
    is_summary = is_range & np.isin(pairs, pairs[is_own])
    if is_unknown.any():
        time = next((c for c, name in enumerate(table.columns) if "time" in name.lower()), None)
        moments = pairs if time is None else pairs * len(pairs) + _numbered(table, time)[1]
        is_summary |= is_unknown & np.isin(moments, moments[is_own])
    if count := int(is_summary[rows].sum()):
        names = quoted(sorted({codes[c] or "empty" for c in set(code[is_summary].tolist())}))
        table.notes.append(f"Left out {counted(count, 'row')} (channel {names}) as summaries.")
    rows = rows[~is_summary[rows]]
    found = sorted(
        {one for c in set(code[rows].tolist()) for one in channels[c]}, key=natural_order
    )
    if found and (count := int(is_unknown[rows].sum())):
        table.notes.append(f"Took {counted(count, 'row')} with no channel to apply to every one.")
    if wanted is None:
        if len(found) > 1:
            table.notes.append(
                f"Took the {len(found)} channels from {found[0]} to {found[-1]} together; "
                "--channel chooses one."
            )
        return rows
    rows = rows[np.array([not own or str(wanted) in own for own in channels])[code[rows]]]
    if not len(rows):
        raise AmbiguousImport(f"--channel is {wanted}, but the file has only {quoted(found, 20)}")
    return rows


def _numbered(table: Table, column: int) -> tuple[list[str], Ints]:
    """Return a column's distinct values, and for each row the index of its value in that list."""
    codes: dict[Cell, int] = {}
    code = [codes.setdefault(cell, len(codes)) for cell in table.column(column)]
    return [text_of(cell).strip() for cell in codes], np.array(code)


def _channels(text: str) -> list[str]:
    """Return the radio channels listed in a table cell, such as `11`, `[15;20]` or `11-26`."""
    if span := _RANGE.fullmatch(text):
        return [str(number) for number in range(int(span[1]), int(span[2]) + 1)]
    parts = re.split(r"[;,]", text[1:-1]) if text.startswith("[") else [text]
    return [
        part.strip() if (value := numbers.number(part)) is None else f"{value:.15g}"
        for part in parts
        if not numbers.is_missing(part)
    ]
