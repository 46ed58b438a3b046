"""Sentences that say why a proof of the paper does not cover a run. Each is "" if it does."""

from __future__ import annotations

import math

from sinrviz.engine import Run
from sinrviz.engine.settings import PAPER_ALGORITHMS

# The proofs leave the first three free. The switches choose between the printed algorithm and
# its mended form, and the paper's claims are about the printed one.
_COVERED = {"c", "patience", "max_slots", "cap_only", "slow_leaders", "keep_alive"}
_OF_COLORING = {"slow_window", "leader_window", "learn_time", "quiet_period"}


def model_caveat(run: Run) -> str:
    """Return a sentence if the run's model is not the paper's, so that no proof covers it."""
    departures = run.network.departures
    return f"The proofs do not cover {' or '.join(departures)}." if departures else ""


def geometry_caveat(run: Run) -> str:
    """Return why a claim about discs and rings means nothing for the run, or ""."""
    if not (models := run.network.gain.departures):
        return ""
    return f"It is about discs in the open plane, and does not apply with {' and '.join(models)}."


def channel_caveat(run: Run) -> str:
    """Return why a claim about the SINR in the open plane means nothing for the run, or ""."""
    in_graph = "It is about the SINR, and does not apply in a graph model."
    return geometry_caveat(run) or (in_graph if run.network.model.rule.is_graph else "")


def settings_caveat(run: Run) -> str:
    """Return why the run is not one of the paper's algorithms with its constants, or ""."""
    settings = run.settings
    if settings.algorithm not in PAPER_ALGORITHMS:
        return "The protocol is not one of the paper's."
    if settings.constants != "paper":
        return f"The run has the {settings.constants} constants, not the paper's."
    if changed := sorted(set(settings.overrides) - _COVERED):
        return f"The run overrides the paper's {', '.join(changed)}."
    return ""


def last_wake_or_sleep(run: Run) -> int:
    """Return the last slot of the run in which a node woke or fell asleep."""
    nodes = run.network.with_what_ifs_applied.nodes
    slots = (slot for node in nodes for interval in node.awake for slot in interval)
    return max((slot for slot in slots if slot is not None and slot < run.end), default=0)


def is_paper_coloring(run: Run) -> bool:
    """Return whether a run is of the paper's coloring or independent set, or of a variant."""
    return run.algorithm.goal in ("coloring", "mis") and run.constants.keys() >= _OF_COLORING


def known_degree(run: Run) -> float:
    """Return the bound on the degree (Δ) that the nodes of a run were given."""
    return run.constants.get("max_degree") or run.network.max_degree


def log_n(run: Run) -> float:
    return math.log(max(run.constants.get("n", run.network.n), 2))
