"""The names and types of the columns in a parameter sweep's table of results.

A protocol may add columns of its own, under other names.
"""

from sinrviz.analysis.merit_text import LOSS_TITLES, TITLES

#: The figures that take a pass over every transmission, which a sweep makes only with `stats`.
COUNTED: dict[str, type] = {
    "transmissions": int,
    "energy": float,
    "receptions": int,
    "delivery_ratio": float,
    **{f"lost_{cause}": int for cause in LOSS_TITLES},
    "transmissions_to_nobody": int,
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
    "nodes_not_done": int,
    "algorithm_title": str,
    **COUNTED,
}


class TakenName(ValueError):
    """Raised when a protocol's own statistic has the name of a built-in result column."""


def is_taken(name: str) -> bool:
    """Return whether `name` is a built-in column in the results of sweeps or comparisons."""
    return name in (*OUTCOME, *TITLES, "sweep") or name.startswith("measured_")
