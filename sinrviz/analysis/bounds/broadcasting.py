"""Checks of a run against the proven guarantees of the local broadcast algorithms.

Only finished broadcasts are checked. A broadcast is unfinished if its sender fell asleep, or the
run ended, before it was done.
"""

from __future__ import annotations

import math

from sinrviz.analysis.bounds.premises import known_degree, log_n, settings_caveat
from sinrviz.analysis.bounds.result import Check, Claim, Worst
from sinrviz.engine import Run
from sinrviz.engine.record.replay import Progress
from sinrviz.protocols.goals.deliveries import Broadcast, broadcasts

MISSED_NEIGHBOURS = Claim(
    "missed_neighbours",
    "Neighbours missed",
    "A broadcast reaches every node within its range that is awake throughout "
    "(Theorems 2, 3 and 4).",
    "links",
)
BROADCAST_WINDOW = Claim(
    "broadcast_window",
    "Broadcast within its window",
    "Every out-neighbour decodes a broadcast within its window of 8c log n / p slots (Theorem 2).",
    "slots",
)
BROADCAST_TIME = Claim(
    "broadcast_time",
    "Broadcast time without Δ",
    "Without knowing Δ, a broadcast takes O((Δ + log n) Γ² log n) slots (Theorem 3).",
    "slots",
)
GUARANTEED_RANGE = Claim(
    "guaranteed_range",
    "Guaranteed range",
    "A sender reaches the range of the highest power that it meets in more than 8c log n / p "
    "slots (Theorem 4).",
    "m",
    "≥",
)


def broadcast_checks(run: Run, progress: Progress) -> list[Check]:
    goal, premise = run.algorithm.goal, settings_caveat(run)
    if goal not in ("broadcast", "variable-power"):
        return []
    complete = [broadcast for broadcast in broadcasts(run, progress) if broadcast.complete]
    missed = MISSED_NEIGHBOURS.judged(run, 0, _missed(complete), premise)
    if goal == "variable-power":
        return [missed, _shortest_reach(run, complete, premise)]
    slowest = max(map(_time_taken, complete), key=lambda worst: worst.value, default=Worst())
    if "duration" in run.constants:
        return [missed, BROADCAST_WINDOW.judged(run, run.constants["duration"], slowest, premise)]
    term = (known_degree(run) + log_n(run)) * run.network.range_ratio**2 * log_n(run)
    return [missed, BROADCAST_TIME.compared(run, term, slowest, premise)]


def _last_slot(broadcast: Broadcast) -> int:
    return max(broadcast.end - 1, broadcast.start)


def _missed(complete: list[Broadcast]) -> Worst:
    total = sum(len(broadcast.missed) for broadcast in complete)
    if not total:
        return Worst()
    worst = max(complete, key=lambda broadcast: len(broadcast.missed))
    return Worst(total, worst.node, _last_slot(worst))


def _time_taken(broadcast: Broadcast) -> Worst:
    if broadcast.each_once is None:
        return Worst(math.inf, broadcast.node, _last_slot(broadcast))
    return Worst(broadcast.each_once - broadcast.start + 1, broadcast.node, broadcast.each_once)


def _shortest_reach(run: Run, complete: list[Broadcast], premise: str) -> Check:
    promised = [broadcast for broadcast in complete if broadcast.guaranteed_range > 0]
    if not promised:
        premise = premise or "No sender met any power in enough slots to be guaranteed a range."
        return GUARANTEED_RANGE.judged(run, 0, Worst(), premise)
    # A fixed power meets its range exactly, and would hide how the varying senders did.
    worst = min(
        [b for b in promised if b.missed or run.network.nodes[b.node].varies] or promised,
        key=lambda broadcast: broadcast.reached_range / broadcast.guaranteed_range,
    )
    reached = Worst(worst.reached_range, worst.node, _last_slot(worst))
    return GUARANTEED_RANGE.judged(run, worst.guaranteed_range, reached, premise)
