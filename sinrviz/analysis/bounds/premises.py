"""Checks of whether a run meets the assumptions of the proofs in Fuchs and Wagner's paper.

Each `…_caveat` function returns a sentence that names the unmet assumption, or "" if it is met.
"""

from __future__ import annotations

import math

from sinrviz.engine import Run
from sinrviz.engine.settings import PAPER_ALGORITHMS

# The proofs leave the first three free. The switches choose between the printed algorithm and
# its mended form, and the paper's claims are about the printed one.
_COVERED = {"c", "patience", "max_slots", "cap_only", "slow_leaders", "keep_alive"}
_OF_COLORING = {"slow_window", "leader_window", "learn_time", "quiet_period"}


def model_caveat(run: Run) -> str:
    """Return a caveat such as "The proofs do not cover fading.", or "" if the run needs none.

    It names the network's features that the published proofs (by Fuchs and Wagner) leave out.
    """
    departures = run.network.departures
    return f"The proofs do not cover {' or '.join(departures)}." if departures else ""


def geometry_caveat(run: Run) -> str:
    """Return a sentence on why bounds that assume circular ranges do not apply to the run.

    Walls are one such reason. Return "" if the bounds do apply.
    """
    if not (models := run.network.gain.departures):
        return ""
    return f"It is about discs in the open plane, and does not apply with {' and '.join(models)}."


def channel_caveat(run: Run) -> str:
    """Return a sentence on why the theoretical interference bounds do not apply to the run.

    The bounds assume the SINR model, with a path loss that depends only on distance. Return "" if
    the run meets these assumptions.
    """
    in_graph = "It is about the SINR, and does not apply in a graph model."
    return geometry_caveat(run) or (in_graph if run.network.model.rule.is_graph else "")


def settings_caveat(run: Run) -> str:
    """Return a warning if the run's settings differ from those that the paper's proofs assume.

    The paper is Fuchs and Wagner's, on coloring. The proofs assume one of its protocols, with its
    parameter values. If the run has those, there is no warning, and the result is "".
    """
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
    """Return whether the run uses Fuchs and Wagner's coloring or independent-set protocol.

    A variant of either counts too.
    """
    return run.algorithm.goal in ("coloring", "mis") and run.constants.keys() >= _OF_COLORING


def known_degree(run: Run) -> float:
    """Return the upper bound on a node's number of neighbours (Δ) that the nodes were told."""
    return run.constants.get("max_degree") or run.network.max_degree


def log_n(run: Run) -> float:
    return math.log(max(run.constants.get("n", run.network.n), 2))
