"""What a benchmark reports, and how it times."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """A measurement beside a baseline from the same run. The target is on their ratio."""

    what: str
    ours: float
    baseline: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def ratio(self) -> float:
        return self.ours / self.baseline

    @property
    def met(self) -> bool:
        return (self.at_least or 0) <= self.ratio <= (self.at_most or float("inf"))

    def __str__(self) -> str:
        target = ""
        if self.at_least or self.at_most:
            sign = "≥" if self.at_least else "≤"
            target = (
                f"{sign} {self.at_least or self.at_most:,} ×, {'met' if self.met else 'MISSED'}"
            )
        cells = f"{_short(self.ours)} {self.unit}", _short(self.baseline), f"{_short(self.ratio)} ×"
        return f"| {self.what} | {' | '.join(cells)} | {target} |"


def _short(value: float) -> str:
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if 100 <= rounded < 1e7 else f"{rounded:.3g}"


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The median wall time."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)
