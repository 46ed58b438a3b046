"""Titles and formatting for a run's statistics, for tables in the terminal and the window."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from sinrviz.phrases import counted
from sinrviz.protocols.goals.colors import COLORING_FIGURES

#: What a run was given. A comparison shows only those that differ.
SETTING_TITLES = {
    "network": "network",
    "same_network": "same network as the first run",
    "algorithm": "algorithm",
    "constants": "constants",
    "seed": "seed",
    "overrides": "overrides",
    "model.alpha": "path loss α",
    "model.beta": "SINR threshold β",
    "model.noise": "noise N (W)",
    "model.delta": "range margin δ",
    "model.shadowing_db": "shadowing σ (dB)",
    "model.shadowing_seed": "seed of the shadowing",
    "model.collision_range": "collision range",
    "departures": "model",
}
#: Each figure's key and title, in the order of a table.
TITLES = {
    **SETTING_TITLES,
    "remarks": "note",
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
    "transmissions_to_nobody": "transmissions with nobody in range",
}
LOSS_TITLES = {
    "interference": "lost to interference",
    "busy": "lost while sending",
    "fading": "lost to fading alone",
    "dropped": "dropped",
    "collision": "lost in collisions",
}
#: These leave out the nodes that are not done, so a run that stalls would seem quick.
TIMES_TO_DONE = ("mean_time_to_done", "max_time_to_done")
_ONLY_IF_ANY = ("nodes_not_done", "transmissions_to_nobody", *LOSS_TITLES)


def figure_rows(runs: Sequence[Mapping[str, Any]]) -> list[tuple[str, ...]]:
    """Return a table that compares runs: first the settings that differ, then their statistics.

    Each row is a title, followed by one value for each run.
    """
    flat = [
        {
            **run,
            **run.get("losses", {}),
            **{f"model.{k}": v for k, v in run.get("model", {}).items()},
        }
        for run in runs
    ]
    rows = []
    for key, title in (TITLES | LOSS_TITLES).items():
        values = [run.get(key) for run in flat]
        if key in SETTING_TITLES:
            if any(value != values[0] for value in values):
                rows.append((title, *(_format_setting(value) for value in values)))
        elif any(v if key in _ONLY_IF_ANY else v not in (None, []) for v in values):
            rows.append((title, *(_format_figure(run, key) for run in flat)))
    own = [run.get("figures", {}) for run in runs]
    names = dict.fromkeys(name for figures in own for name in figures)
    return rows + [
        (COLORING_FIGURES.get(name, name), *(format_value(figures.get(name)) for figures in own))
        for name in names
    ]


def _format_figure(run: Mapping[str, Any], key: str) -> str:
    text = format_value(run.get(key))
    if key in TIMES_TO_DONE and run.get(key) is not None and run.get("nodes_not_done"):
        return f"{text} (without {counted(run['nodes_not_done'], 'unfinished node')})"
    return text


def _format_setting(setting: Any) -> str:
    """Format a setting with enough digits that different values do not look the same."""
    return f"{setting:.12g}" if isinstance(setting, float) else format_value(setting)


def format_value(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int) or (isinstance(value, float) and 1000 <= abs(value) < 1e15):
        return f"{round(value):,}"
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, dict):
        value = [f"{name}={item}" for name, item in value.items()]
    return (", ".join(value) if isinstance(value, list) else value) or "–"
