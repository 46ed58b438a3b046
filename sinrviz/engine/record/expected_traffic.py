"""Estimating how many transmissions a period of a run has, from the sending probabilities."""

from __future__ import annotations

import numpy as np

from sinrviz.engine.record.tables import Spans
from sinrviz.network.radio import Floats


class Traffic:
    """The expected number of transmissions over time, from nodes' sending probabilities.

    From slot `slots[i]` to `slots[i + 1]`, `rate[i]` transmissions per slot are expected.
    """

    def __init__(self, spans: Spans, end: int) -> None:
        rates = spans.probability / spans.stride
        self.slots, at = np.unique(
            np.concatenate([spans.start, spans.end, [0, end]]), return_inverse=True
        )
        steps = np.bincount(at, np.concatenate([rates, -rates, [0, 0]]))
        senders = np.cumsum(np.bincount(at, np.repeat([1, -1, 0], [len(spans), len(spans), 2])))
        # Rounding leaves a trace of spans that have ended, which a long silence would magnify.
        self.rate = np.where(senders > 0, np.maximum(np.cumsum(steps), 0), 0.0)
        self._total = np.concatenate([[0], np.cumsum(self.rate[:-1] * np.diff(self.slots))])

    def expected(self, start: int, stop: int) -> float:
        return max(self._before(stop) - self._before(start), 0.0)

    def mean_rates(self, edges: Floats) -> Floats:
        """Return the expected transmissions per slot in each time bin.

        `edges` holds the slots at the bins' boundaries.
        """
        at = np.clip(np.searchsorted(self.slots, edges, side="right") - 1, 0, None)
        totals = self._total[at] + self.rate[at] * (edges - self.slots[at])
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.where(at[1:] == at[:-1], self.rate[at[1:]], np.diff(totals) / np.diff(edges))

    def share(self, start: int, slot: int, stop: int) -> float:
        """Return the fraction of the packets expected in [start, stop) that come before `slot`."""
        whole = self.expected(start, stop)
        return min(self.expected(start, slot) / whole, 1.0) if whole else 1.0

    def slot_after(self, slot: int, count: float) -> int:
        """Estimate the slot by which all nodes together send `count` more packets after `slot`.

        A negative `count` looks back in time.
        """
        wanted = self._before(slot) + count
        if wanted <= 0 or wanted >= self._total[-1]:
            return 0 if wanted <= 0 else int(self.slots[-1])
        i = int(np.searchsorted(self._total, wanted)) - 1
        return int(self.slots[i]) + int((wanted - self._total[i]) / self.rate[i])

    def _before(self, slot: int) -> float:
        slot = min(max(slot, 0), int(self.slots[-1]))
        i = int(np.searchsorted(self.slots, slot, side="right")) - 1
        return float(self._total[i] + self.rate[i] * (slot - int(self.slots[i])))
