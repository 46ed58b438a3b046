"""Readable titles for the parameters, parameter values and results of a sweep."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from sinrviz.analysis.columns import COUNTED
from sinrviz.analysis.merit_text import LOSS_TITLES, SETTING_TITLES, TIMES_TO_DONE, TITLES
from sinrviz.analysis.sweeps.keys import CONSTANT_PREFIX, MODEL_PREFIX
from sinrviz.engine.authoring.constants import merged
from sinrviz.protocols import ALGORITHMS
from sinrviz.protocols.goals.colors import COLORING_FIGURES

#: What a run achieved and cost: the columns that are worth plotting.
FIGURES = {
    "slots": "runtime (slots)",
    "valid": "success rate",
    "reached_at": "goal reached (slot)",
    **{key: TITLES[key] for key in TIMES_TO_DONE},
    "colors": "colors used",
    **{key: TITLES[key] for key in COUNTED if key in TITLES},
    **{f"lost_{cause}": title for cause, title in LOSS_TITLES.items()},
}
#: The columns that are measured on each run's network, or follow from it.
MEASURED = ("max_degree", "range_ratio", "longest_chain", "gamma")

_KEYS = {
    "algorithm": "algorithm",
    "constants": "set of constants",
    "n": "number of nodes n",
    "degree": "mean out-links",
    "density": "mean out-links",
    "range_ratio": "range ratio Γ",
    "chain_length": "length of the chain",
    "powers": "spread of the ranges",
    "clusters": "number of clusters",
    "max_degree": "largest degree Δ",
    "longest_chain": "longest one-way chain ℓ",
    "gamma": "probability sum γ",
    "c": "failure exponent c",
    "max_slots": "cut-off slot",
    "constant.n": "nodes' bound on n",
    "constant.max_degree": "nodes' bound on Δ",
    **{key: title for key, title in SETTING_TITLES.items() if key.startswith(MODEL_PREFIX)},
    "model.clocks": "clocks",
    "model.fading": "fading",
}
_WORDS = {"model.fading": {"none": "no fading", "rayleigh": "Rayleigh fading"}}
_NOUNS = {"constants": "constants", "model.clocks": "slots", "powers": "ranges"}


def key_title(key: str) -> str:
    """Return a plot's axis title for a parameter's name: "n" gives "number of nodes n"."""
    if title := _KEYS.get(key.removeprefix("measured_")):
        return title
    name = key.removeprefix(CONSTANT_PREFIX)
    constants = (c for protocol in ALGORITHMS.values() for c in merged(protocol.constants))
    # Plain text has no subscripts, so κ_s is left out.
    symbol = next((c.symbol for c in constants if c.name == name and "_" not in c.symbol), "")
    return f"{name.replace('_', ' ')} {symbol}".strip()


def figure_title(name: str) -> str:
    """Return the axis title for a result column of a parameter sweep.

    An unknown column, such as a statistic that a user's code defines, has its name as its title.
    """
    return {**_KEYS, **FIGURES, **COLORING_FIGURES}.get(name.removeprefix("measured_"), name)


def algorithm_titles(rows: Iterable[Mapping[str, Any]]) -> dict[str, str]:
    """Map the name of each algorithm in a sweep's result rows to a title for display.

    Algorithms that would have the same title are shown by their names instead.
    """
    titles: dict[str, str] = {}
    for row in rows:
        name, title = row["algorithm"], row.get("algorithm_title")
        if isinstance(title, str) or name not in titles:
            titles[name] = title if isinstance(title, str) else value_title("algorithm", name)
    used = list(titles.values())
    return {name: title if used.count(title) == 1 else name for name, title in titles.items()}


def value_title(key: str, value: Any) -> str:
    if key == "algorithm":
        return str(ALGORITHMS[value].title) if value in ALGORITHMS else Path(value).name
    if isinstance(value, bool):
        return "on" if value else "off"
    if key in _NOUNS:
        return f"{value} {_NOUNS[key]}"
    return _WORDS.get(key, {}).get(value, f"{value:g}" if isinstance(value, float) else str(value))


def setting_title(key: str, value: Any) -> str:
    """Return the legend text for a swept parameter's value, such as "range ratio Γ = 2"."""
    title = value_title(key, value)
    return title if key in ("algorithm", *_WORDS, *_NOUNS) else f"{key_title(key)} = {title}"
