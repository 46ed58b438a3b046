"""The figures of runs in words, for the tables of the commands and of the window."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

#: Each figure's key and title, in the order of a table.
TITLES = {
    "network": "network",
    "algorithm": "algorithm",
    "constants": "constants",
    "seed": "seed",
    "overrides": "overrides",
    "departures": "model",
    "status": "status",
    "valid": "valid",
    "slots": "last change of state (slot)",
    "reached_at": "goal reached (slot)",
    "nodes_not_done": "nodes that are not done",
    "mean_time_to_done": "mean time until done (slots)",
    "max_time_to_done": "longest time until done (slots)",
    "colors_used": "colors used",
    "transmissions": "transmissions",
    "energy": "energy (watt-slots)",
    "receptions": "receptions",
    "delivery_ratio": "delivery ratio",
}
LOSS_TITLES = {
    "interference": "lost to interference",
    "busy": "lost while sending",
    "fading": "lost to fading alone",
    "dropped": "dropped",
}


def figure_rows(runs: Sequence[Mapping[str, Any]]) -> list[tuple[str, ...]]:
    """A title and a text for each run. A row in which no run has anything to tell is left out."""
    rows = [(title, [run.get(key) for run in runs]) for key, title in TITLES.items()]
    rows = [row for row in rows if any(value not in (None, "", [], {}) for value in row[1])]
    rows = [row for row in rows if row[0] != TITLES["nodes_not_done"] or any(row[1])]
    for cause, title in LOSS_TITLES.items():
        if any(counts := [run.get("losses", {}).get(cause) for run in runs]):
            rows.append((title, counts))
    return [(title, *map(told, values)) for title, values in rows]


def told(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int) or (isinstance(value, float) and 1000 <= value < 1e15):
        return f"{round(value):,}"
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, dict):
        value = [f"{name}={item}" for name, item in value.items()]
    return (", ".join(value) if isinstance(value, list) else value) or "–"
