"""The columns of a sweep. The varied keys come first, then `seed`, then what each run gave."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import dropwhile, takewhile
from typing import Any

from sinrviz.analysis.columns import OUTCOME, is_taken
from sinrviz.errors import InputError
from sinrviz.phrases import shown

Row = dict[str, Any]

#: Every file has these, as version 0.1.0 wrote them. They are followed by `sweep`, then the rest.
FIRST_OUTCOME = tuple(OUTCOME)[:14]
#: These are settings in force, so a varied key of the same name has the same value.
_IN_FORCE = ("gamma", "algorithm", "constants")
#: No varied key may take these columns.
RESERVED = ("seed", "status", "valid", "slots", "reason", "sweep")


def outcome_columns(varied: Iterable[str], names: Iterable[str]) -> dict[str, str]:
    """The column of each part of an outcome. One whose name a varied key has taken moves aside."""
    taken = set(varied)
    return {
        name: f"measured_{name}" if name in taken else name
        for name in names
        if name not in taken or name not in _IN_FORCE
    }


def checked_rows(rows: Any) -> list[Row]:
    """From `run_sweep` or pandas. Cells that are still text are refused: "False" would be true."""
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
    """The columns of the goals' own figures, which follow all others."""
    layouts = dict.fromkeys(map(tuple, rows))
    later = (name for columns in layouts for name in dropwhile("sweep".__ne__, columns))
    return sorted({name for name in later if not is_taken(name)})


def measured(row: Mapping[str, Any], name: str) -> Any:
    """A figure of the run's network, even where a varied key has its name."""
    return row.get(f"measured_{name}", row.get(name))
