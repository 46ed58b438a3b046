"""Testing the lemmas and theorems of Fuchs and Wagner's paper against what a run did."""

from __future__ import annotations

from sinrviz.analysis.bounds.broadcasting import broadcast_checks
from sinrviz.analysis.bounds.contention import contention_checks
from sinrviz.analysis.bounds.interference import Rings, far_interference, ring_shares
from sinrviz.analysis.bounds.probabilities import (
    probability_curve,
    probability_sum,
    silent_proximity,
)
from sinrviz.analysis.bounds.result import Check
from sinrviz.analysis.bounds.runtimes import runtime_checks
from sinrviz.engine import Run
from sinrviz.engine.record.replay import Progress

__all__ = ["Check", "Rings", "check", "probability_curve", "ring_shares"]


def check(run: Run, progress: Progress | None = None) -> list[Check]:
    """Test a run against the bounds in Fuchs and Wagner's paper, such as on interference.

    Return a `Check` for each bound, with the `measured` value, the `bound` and whether it `holds`.

    Args:
        run: The run to test. Bounds that do not concern its algorithm are skipped.
        progress: Called now and then with the fraction that is done. It may raise to cancel.
    """

    def part(start: float, stop: float) -> Progress:
        return lambda done: progress(start + (stop - start) * done) if progress else None

    checks = [
        probability_sum(run, part(0, 0.15)),
        silent_proximity(run, part(0.15, 0.35)),
        far_interference(run, part(0.35, 0.7)),
        *broadcast_checks(run, part(0.7, 0.9)),
        *contention_checks(run, part(0.9, 1)),
        *runtime_checks(run),
    ]
    if progress:
        progress(1.0)
    return checks
