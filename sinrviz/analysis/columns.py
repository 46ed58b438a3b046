"""The columns of a sweep's rows, with their types. A goal's figures cannot take these names."""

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
    """The error for a goal's figure that has the name of a column which sinrviz itself fills."""


def is_taken(name: str) -> bool:
    """Return whether a sweep or a comparison already has a column of this name."""
    return name in (*OUTCOME, *TITLES, "sweep") or name.startswith("measured_")
