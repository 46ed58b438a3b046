"""The columns of a sweep. The varied keys come first, then `seed`, then what each run gave."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import takewhile
from typing import Any

from sinrviz.analysis.merit import CAUSES
from sinrviz.errors import InputError
from sinrviz.phrases import shown

Row = dict[str, Any]

#: The figures that take a pass over every transmission, which a sweep makes only with `stats`.
COUNTED: dict[str, type] = {
    "transmissions": int,
    "energy": float,
    "receptions": int,
    "delivery_ratio": float,
    **{f"lost_{cause}": int for cause in CAUSES},
}
#: What a run gives, with each value's type. A value that does not apply is None.
OUTCOME: dict[str, type] = {
    "status": str,
    "valid": bool,
    "slots": int,
    "colors": int,
    "n": int,
    "max_degree": int,
    "range_ratio": float,
    "longest_chain": int,
    "alpha_max": float,
    "gamma": float,
    "paper_gamma": float,
    "algorithm": str,
    "constants": str,
    "reason": str,
    "reached_at": int,
    "mean_time_to_done": float,
    "max_time_to_done": int,
    "network": str,
    "model": str,
    "overrides": str,
    "version": str,
    **COUNTED,
}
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


def measured(row: Mapping[str, Any], name: str) -> Any:
    """A figure of the run's network, even where a varied key has its name."""
    return row.get(f"measured_{name}", row[name])
