"""Helpers for the result table of a parameter sweep, which has one row for each run.

The columns are the parameters that were varied, then `seed`, then the results of the run.
"""

from __future__ import annotations

import math
import shlex
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import dropwhile, takewhile
from typing import Any

from sinrviz.analysis.columns import OUTCOME, is_taken
from sinrviz.errors import InputError
from sinrviz.phrases import shown
from sinrviz.protocols.goals.colors import COLORING_FIGURES
from sinrviz.version import __version__

Row = dict[str, Any]

#: Every file has these, as version 0.1.0 wrote them. They are followed by `sweep`, then the rest.
FIRST_OUTCOME = tuple(OUTCOME)[:14]
#: These columns repeat a setting, so a varied key of the same name can share the column.
_IN_FORCE = ("gamma", "algorithm", "constants")
#: No varied key may take these columns.
RESERVED = ("seed", "status", "valid", "slots", "reason", "sweep")
#: These columns may differ although the run is the same, as when a file has been renamed.
_NAMES = ("algorithm", "network", "version")
_TEXTS = ("reason", "algorithm_title", "model", "overrides")


def outcome_columns(varied: Iterable[str], names: Iterable[str]) -> dict[str, str]:
    """Choose the column name for each result in a parameter sweep's table.

    `names` lists the results, and `varied` lists the parameters that the sweep varies. Return
    {result name: column name}.

    A column normally has its result's name. If a varied parameter already has that name, the column
    is called `measured_<name>`. If the two columns would always be equal, as for "algorithm", the
    result gets no column.
    """
    taken = set(varied)
    return {
        name: f"measured_{name}" if name in taken else name
        for name in names
        if name not in taken or name not in _IN_FORCE
    }


def checked_rows(rows: Any) -> list[Row]:
    """Return a parameter sweep's rows, given as dicts or a pandas frame, as a list of dicts.

    Raise InputError if they are neither, or if they hold text in place of numbers.
    """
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
    """Return the names of the protocol-specific statistics in a parameter sweep's results.

    Each of `rows` gives the column names of one run's results. The standard columns are left out.
    """
    layouts = dict.fromkeys(map(tuple, rows))
    later = (name for columns in layouts for name in dropwhile("sweep".__ne__, columns))
    moved = [f"measured_{name}" for name in COLORING_FIGURES]
    return sorted({name for name in later if name in moved or not is_taken(name)})


def measured(row: Mapping[str, Any], name: str) -> Any:
    """Return the result `name` from one row of a parameter sweep's table, or None if missing.

    The column `measured_<name>` is tried first, as the column `name` may hold an input parameter.
    """
    return row.get(f"measured_{name}", row.get(name))


def network_name(maker: str, values: Mapping[str, Any]) -> str:
    """Return the text that names a generated network, such as "uniform degree=4 n=40".

    `maker` is the name of the generator or of the user's function, here "uniform". `values` holds
    the arguments for `maker`. The text goes into the `network` column of a sweep's table.
    """
    return shlex.join([maker, *(f"{key}={value}" for key, value in sorted(values.items()))])


def split_network_name(name: str) -> tuple[str, dict[str, str]]:
    """Split a name such as "uniform degree=4 n=40" into its first word and a dict of values.

    A name of any other form is returned whole, with an empty dict.
    """
    with suppress(ValueError):
        maker, *words = shlex.split(name)
        if words and all("=" in word for word in words):
            return maker, {key: value for key, _, value in (w.partition("=") for w in words)}
    return name, {}


def first_mismatch(saved: Row, fresh: Row) -> str:
    """Compare a sweep's `saved` row with the `fresh` row from repeating the same run.

    Return a description of the first column that differs, or "" if they agree.
    """
    fresh = {**fresh, **fresh.get("figures", {})}
    names = [*fresh, *(name.removeprefix("measured_") for name in own_figures([saved]))]
    # Another release may lack columns, or word a text differently. None had titles before 0.4.0.
    is_ours = measured(saved, "version") == __version__ and saved.get("algorithm_title")
    skipped = (*_NAMES, "figures") if is_ours else (*_NAMES, "figures", *_TEXTS)
    for name, column in outcome_columns(varied_keys(saved), names).items():
        before, now = saved.get(column), fresh.get(name)
        if name in skipped or before == now or (before is None and not is_ours):
            continue
        # Another processor may round the last digits the other way.
        is_real = isinstance(now, float) and isinstance(before, int | float)
        if not (is_real and math.isclose(before, now)):  # type: ignore[arg-type]
            return f"{name} = {before} there, and gives {now} here"
    return ""


def one_line(text: str) -> str:
    """Make text fit a table cell.

    The text is cut to 300 characters. Unprintable characters, such as line breaks, become spaces.
    """
    return "".join(character if character.isprintable() else " " for character in text[:300])
