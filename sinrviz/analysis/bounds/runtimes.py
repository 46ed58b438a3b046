"""Checks that nodes finish each phase of the coloring algorithm within its proven time limit."""

from __future__ import annotations

import math

from sinrviz.analysis.bounds.history import Period, streaks, visits
from sinrviz.analysis.bounds.premises import (
    is_paper_coloring,
    known_degree,
    last_wake_or_sleep,
    log_n,
    settings_caveat,
)
from sinrviz.analysis.bounds.result import Check, Claim, Worst
from sinrviz.analysis.bounds.stills import longest_chain
from sinrviz.engine import Run
from sinrviz.engine.authoring.constants import round_up


def _time_claim(name: str, title: str, text: str) -> Claim:
    return Claim(f"{name}_time", title, text, "slots")


LEARN = _time_claim(
    "learn", "Time in Learn", "Neighborhood learning takes at most (2Δ + 1) κ_s (Lemma 9)."
)
WAIT = _time_claim("wait", "Time in Wait", "A node is dominated for O(ℓ Γ⁴ κ_s) slots (Lemma 10).")
COMPETE0 = _time_claim(
    "compete0", "Time in Compete₀", "A node leaves Compete₀ within 3κ_s + Δκ_l (Lemma 11)."
)
REQUEST = _time_claim(
    "request", "Time in Request", "A node leaves Request within (38Γ² + 4) κ_s + Δκ_l (Lemma 14)."
)
COMPETE = _time_claim(
    "compete", "Time in Competeᵢ", "A node leaves Competeᵢ within (38Γ² + 3) κ_s (Lemma 12)."
)
ALL_COMPETES = _time_claim(
    "all_competes",
    "Time in consecutive competes",
    "Consecutive compete states take at most (38²Γ⁴ + 120Γ²) κ_s (Table 1, Lemma 13).",
)
ANNOUNCE = _time_claim("announce", "Time in Announce", "Announce takes at most 2κ_s (Table 1).")
COLORING = _time_claim(
    "coloring",
    "Time to color all",
    "All nodes are colored O((Δ + ℓ) Γ⁶ Δ log n) slots after the last one woke "
    "(Theorem 5, with the Γ⁶ of Section 5.2).",
)
MIS = _time_claim(
    "mis",
    "Time to decide all",
    "All nodes are in or out of the set O((Δ² + ℓ) Γ^(ᾱ + 4) log n) slots after the last one "
    "woke (Section 5.3).",
)


def runtime_checks(run: Run) -> list[Check]:
    if not is_paper_coloring(run):
        return []
    slow, leader = run.constants["slow_window"], run.constants["leader_window"]
    degree, square = known_degree(run), run.network.range_ratio**2
    stable_from = last_wake_or_sleep(run)

    def longest(claim: Claim, stays: list[Period], bound: float) -> Check:
        # An overrun before the network was stable must not hide one after it.
        overruns = [p for p in stays if p.start >= stable_from and p.end - p.start > bound]
        worst = _longest(overruns or stays)
        return claim.judged(run, bound, worst, _premise(run, worst, stable_from))

    waited = _longest(visits(run, "wait"))
    term = max(longest_chain(run), 1) * square**2 * slow
    checks = [
        longest(LEARN, visits(run, "learn"), (2 * degree + 1) * slow),
        WAIT.compared(run, term, waited, _premise(run, waited, stable_from)),
        longest(COMPETE0, visits(run, "compete0"), 3 * slow + degree * leader),
    ]
    if run.algorithm.goal == "coloring":
        request = round_up((38 * square + 4) * slow) + degree * leader
        in_a_row = [streak[0]._replace(end=streak[-1].end) for streak in streaks(run, "compete")]
        checks += [
            longest(REQUEST, visits(run, "request"), request),
            longest(COMPETE, visits(run, "compete"), round_up((38 * square + 3) * slow)),
            longest(ALL_COMPETES, in_a_row, round_up((38**2 * square + 120) * square * slow)),
        ]
    return [
        *checks,
        longest(ANNOUNCE, visits(run, "announce"), 2 * slow),
        _total_time_check(run, stable_from),
    ]


def _longest(stays: list[Period]) -> Worst:
    stay = max(stays, key=lambda period: period.end - period.start, default=None)
    return Worst(stay.end - stay.start, stay.node, stay.start) if stay else Worst()


def _premise(run: Run, worst: Worst, stable_from: int) -> str:
    if reason := settings_caveat(run):
        return reason
    if worst.slot is not None and worst.slot < stable_from:
        return f"Nodes were still waking or falling asleep until slot {stable_from:,}."
    return ""


def _total_time_check(run: Run, stable_from: int) -> Check:
    network, degree, premise = run.network, known_degree(run), settings_caveat(run)
    if run.status != "finished":
        worst = Worst(math.inf)
        premise = premise or f"The run is {run.status}, so it has no total time."
    elif len(run.changes):
        worst = Worst(max(run.slots - stable_from, 0), int(run.changes.node[-1]), run.slots)
    else:
        worst = Worst()
    if run.algorithm.goal == "coloring":
        claim, factor, exponent = COLORING, (degree + longest_chain(run)) * degree, 6.0
    else:
        claim, factor = MIS, degree**2 + longest_chain(run)
        exponent = network.model.alpha.max + 4
    try:
        term = factor * network.range_ratio**exponent * log_n(run)
    except OverflowError:
        term = math.inf
    return claim.compared(run, term, worst, premise)
