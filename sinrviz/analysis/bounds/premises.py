"""Why a proof of the paper does not cover a run. Each reason is a sentence, or else empty."""

from __future__ import annotations

import math

from sinrviz.engine import Run
from sinrviz.engine.settings import PAPER_ALGORITHMS

# The proofs leave the first three free. The switches choose between the printed algorithm and
# its mended form, and the paper's claims are about the printed one.
_COVERED = {"c", "patience", "max_slots", "cap_only", "slow_leaders", "keep_alive"}
_OF_COLORING = {"slow_window", "leader_window", "learn_time", "quiet_period"}


def other_model(run: Run) -> str:
    """Why no claim at all covers the run: the paper has aligned slots and a still network."""
    departures = run.network.departures
    return f"The proofs do not cover {' or '.join(departures)}." if departures else ""


def other_geometry(run: Run) -> str:
    """Why a claim about discs and rings means nothing for the run."""
    if not (models := run.network.gain.departures):
        return ""
    return f"It is about discs in the open plane, and does not apply with {' and '.join(models)}."


def other_channel(run: Run) -> str:
    """Return why a claim about the SINR in the open plane means nothing for the run, or ""."""
    in_graph = "It is about the SINR, and does not apply in a graph model."
    return other_geometry(run) or (in_graph if run.network.model.rule.is_graph else "")


def other_settings(run: Run) -> str:
    """Why the run is not one of the paper's algorithms with the paper's constants."""
    settings = run.settings
    if settings.algorithm not in PAPER_ALGORITHMS:
        return "The protocol is not one of the paper's."
    if settings.constants != "paper":
        return f"The run has the {settings.constants} constants, not the paper's."
    if changed := sorted(set(settings.overrides) - _COVERED):
        return f"The run overrides the paper's {', '.join(changed)}."
    return ""


def last_wake_or_sleep(run: Run) -> int:
    """The last slot of the run in which a node woke or fell asleep."""
    nodes = run.network.with_what_ifs_applied.nodes
    slots = (slot for node in nodes for interval in node.awake for slot in interval)
    return max((slot for slot in slots if slot is not None and slot < run.end), default=0)


def is_paper_coloring(run: Run) -> bool:
    """Whether the run has the states and windows of the coloring or MIS, as a subclass does."""
    return run.algorithm.goal in ("coloring", "mis") and run.constants.keys() >= _OF_COLORING


def known_degree(run: Run) -> float:
    """Δ, as the nodes were told it."""
    return run.constants.get("max_degree") or run.network.max_degree


def log_n(run: Run) -> float:
    return math.log(max(run.constants.get("n", run.network.n), 2))
