"""The layout of a sweep's rows: the varied keys, then `seed`, then the results of the run."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import dropwhile, takewhile
from typing import Any

from sinrviz.analysis.columns import OUTCOME, is_taken
from sinrviz.errors import InputError
from sinrviz.phrases import shown
from sinrviz.protocols.goals.colors import COLORING_FIGURES

Row = dict[str, Any]

#: Every file has these, as version 0.1.0 wrote them. They are followed by `sweep`, then the rest.
FIRST_OUTCOME = tuple(OUTCOME)[:14]
#: These columns repeat a setting, so a varied key of the same name can share the column.
_IN_FORCE = ("gamma", "algorithm", "constants")
#: No varied key may take these columns.
RESERVED = ("seed", "status", "valid", "slots", "reason", "sweep")


def outcome_columns(varied: Iterable[str], names: Iterable[str]) -> dict[str, str]:
    """Return each result's column name, prefixed with `measured_` if a varied key has the name."""
    taken = set(varied)
    return {
        name: f"measured_{name}" if name in taken else name
        for name in names
        if name not in taken or name not in _IN_FORCE
    }


def checked_rows(rows: Any) -> list[Row]:
    """Return a sweep's rows, or a pandas frame, as a list. Numbers held as text are refused."""
    advice = "give the rows of run_sweep, or pandas.read_csv of a sweep's file"
    listed = rows.to_dict("records") if hasattr(rows, "to_dict") else rows
    listed = list(listed) if isinstance(listed, Iterable) else [listed]
    if not all(isinstance(row, Mapping) for row in listed):
        raise InputError(f"{shown(rows)} is not the rows of a sweep; {advice}")
    if any(isinstance(row.get(name), str) for row in listed for name in ("valid", "slots")):
        raise InputError(f"the rows hold text in place of numbers; {advice}")
    return listed


def varied_keys(row: Mapping[str, Any]) -> list[str]:
    return list(takewhile(lambda column: column != "seed", row))


def own_figures(rows: Iterable[Iterable[str]]) -> list[str]:
    """Return the names of the columns that the runs' goals added to a sweep's rows."""
    layouts = dict.fromkeys(map(tuple, rows))
    later = (name for columns in layouts for name in dropwhile("sweep".__ne__, columns))
    moved = [f"measured_{name}" for name in COLORING_FIGURES]
    return sorted({name for name in later if name in moved or not is_taken(name)})


def measured(row: Mapping[str, Any], name: str) -> Any:
    """Return a result from a row, from `measured_NAME` if a varied key has taken its name."""
    return row.get(f"measured_{name}", row.get(name))
