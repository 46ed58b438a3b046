"""The filters that the Log panel and the dialog that exports a log share."""

from __future__ import annotations

from typing import NamedTuple


class LogFilters(NamedTuple):
    events: tuple[str, ...] = ("state",)
    start: int = 0
    only_selection: bool = False
    repeats: bool = True
    #: Only the rows that have this text are kept.
    text: str = ""
