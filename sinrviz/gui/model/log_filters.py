"""The log's filters, which are shared by the Log panel and the export dialog."""

from __future__ import annotations

from typing import NamedTuple


class LogFilters(NamedTuple):
    events: tuple[str, ...] = ("state",)
    start: int = 0
    only_selection: bool = False
    repeats: bool = True
    #: Only the rows that have this text are kept.
    text: str = ""
