"""Filling in the columns that run files from before version 0.4.0 do not have."""

from __future__ import annotations

from typing import Any

from sinrviz.engine.record.tables import EVERYBODY, UNKNOWN_CAUSE

#: How those releases began each reason that now has a key. Their wording can no longer change.
_REASON_KEYS = {
    "the listening phase is over": "listened",
    "its leader ": "leader gone",
    "its request to leader ": "timed out",
    "it learned of an uncolored dominator": "dominated",
    "it resigned color ": "resigned",
    "it no longer hears any member": "no member",
}


def with_missing_columns(columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Return a table of events from a saved run, adding the columns that older files lack.

    These columns say why each event happened: `cause`, `cause_detail` and `reason_key`.
    """
    if "cause" in columns:
        return columns
    rows = len(columns["node"])
    keys = [_reason_key(str(why)) for why in columns.get("why", ())]
    return {
        **columns,
        "cause": [UNKNOWN_CAUSE] * rows,
        "cause_detail": [-1] * rows,
        "reason_key": keys,
    }


def with_missing_span_columns(columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Return a run file's table of sent messages, with defaults for columns that old files lack."""
    return {"origin": columns["start"], "addressee": [EVERYBODY] * len(columns["node"]), **columns}


def _reason_key(why: str) -> str:
    return next((key for start, key in _REASON_KEYS.items() if why.startswith(start)), "")
