"""Grouping the results of parameter sweeps into curves, one for each combination of settings."""

from __future__ import annotations

import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from sinrviz.analysis.sweeps.fingerprints import differ_in_code
from sinrviz.analysis.sweeps.keys import CONSTANT_PREFIX, MODEL_PREFIX, parse_value
from sinrviz.analysis.sweeps.rows import Row, measured, split_network_name, varied_keys
from sinrviz.engine.authoring.constants import split_multiple
from sinrviz.errors import InputError


def is_missing(value: Any) -> bool:
    """Return whether a table cell is empty: None, or NaN as pandas gives it."""
    return value is None or (isinstance(value, float) and math.isnan(value))


def sort_key(value: Any) -> tuple[int, str, float]:
    """Return a key that sorts a table's cells: empty ones first, then numbers, then text."""
    if not isinstance(value, str):
        return (0, "", 0) if is_missing(value) else (1, "", value)
    # Text such as "2*slow_window" sorts by its number, so it comes before "10*slow_window".
    with suppress(InputError):
        return 2, *split_multiple(value, "")[::-1]
    return 3, value, 0


def split_into_series(rows: list[Row], along: str) -> list[tuple[Row, list[list[Row]]]]:
    """Group a parameter sweep's result rows into curves whose x axis is the parameter `along`.

    Returns (settings, points) for each curve. Each point lists the rows with one value of `along`.
    """
    several = len(set(map(_sweep_of, rows))) > 1
    entries = [(row, _settings(row, with_fixed=several)) for row in rows]
    fixed = [key for key in _differing(entries) if key != along] if several else []
    choices = [k for k in ("algorithm", "constants") if len({s.get(k) for _, s in entries}) > 1]
    varied = dict.fromkeys(key for row in rows for key in varied_keys(row))
    # A series with all the usual settings would otherwise have no name.
    named = ["algorithm"] if fixed and "algorithm" not in varied else []
    keys = [key for key in dict.fromkeys([*named, *varied, *choices, *fixed]) if key != along]

    def place(row: Row, settings: Row) -> tuple[Any, ...]:
        return *(settings.get(key) for key in keys), settings.get(along, row.get(along))

    # Two sweeps with the same settings and seeds differ in something that their rows do not say,
    # such as the code.
    runs = {(*place(row, settings), row["seed"], row.get("sweep")) for row, settings in entries}
    if len({run[:-1] for run in runs}) < len(runs) or differ_in_code(run[-1] for run in runs):
        keys = list(
            dict.fromkeys([*([] if along == "algorithm" else ["algorithm"]), *keys, "sweep"])
        )
    return [
        (
            dict(zip(keys, values, strict=True)),
            [[row for row, _ in point] for _, point in _grouped(own, lambda e: place(*e)[-1:])],
        )
        for values, own in _grouped(entries, lambda entry: place(*entry)[:-1])
    ]


def _sweep_of(row: Row) -> Any:
    return row.get("sweep") or row.get("overrides")


def _settings(row: Row, with_fixed: bool) -> Row:
    """Return {setting name: value} for the run in one row of a parameter sweep's results.

    `with_fixed` adds the network, radio and algorithm settings that the sweep did not vary.
    """
    varied = [key for key in varied_keys(row) if not is_missing(row[key])]
    settings = {key: row.get(key) for key in (*varied, "algorithm", "constants", "sweep")}
    texts = [measured(row, name) for name in ("network", "model", "overrides")]
    network, model, overrides = (text if isinstance(text, str) else "" for text in texts)
    if not (with_fixed and overrides):
        return settings
    maker, values = split_network_name(network)
    fixed = {"network": maker, **{key: parse_value(text) for key, text in values.items()}}
    try:
        for key, value in json.loads(model or "{}").items():
            fixed[MODEL_PREFIX + key] = str(value) if isinstance(value, dict) else value
        for key, value in json.loads(overrides).items():
            fixed[CONSTANT_PREFIX + key if key == "n" else key] = value
    except (ValueError, AttributeError):
        raise InputError(f"the model or the overrides of seed {row['seed']} are damaged") from None
    taken = set(map(_plain_key, varied))
    return {k: v for k, v in fixed.items() if _plain_key(k) not in taken} | settings


def _plain_key(key: str) -> str:
    return "degree" if key == "density" else key.removeprefix(CONSTANT_PREFIX)


def _differing(entries: list[tuple[Row, Row]]) -> list[str]:
    """Return the names of the settings whose values are not the same in all parameter sweeps.

    `entries` has a (row of results, settings) pair for each run of each sweep.
    """
    values: dict[Any, dict[str, set[Any]]] = defaultdict(lambda: defaultdict(set))
    # The rows of the first release do not say what was fixed.
    for row, settings in (
        entry for entry in entries if isinstance(measured(entry[0], "overrides"), str)
    ):
        for key, value in settings.items():
            values[_sweep_of(row)][key].add(value)
    keys = sorted({key for own in values.values() for key in own} - {"sweep"})
    return [key for key in keys if len({frozenset(own[key]) for own in values.values()}) > 1]


def _grouped(items: Iterable[Any], key: Callable[[Any], tuple[Any, ...]]) -> list[tuple[Any, Any]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return sorted(groups.items(), key=lambda group: list(map(sort_key, group[0])))
