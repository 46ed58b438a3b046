"""Converting between a run's slot numbers and positions on the timeline's horizontal axis."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sinrviz.network.radio import Floats, Ints

LEFT_GUTTER, RIGHT_GUTTER = 74, 18
#: In event time, no idle stretch gets more of the axis than this, unless most do.
_LARGEST_SHARE = 0.07


@dataclass(frozen=True, eq=False)
class Scale:
    """An increasing, piecewise linear map from slots to positions (0 to 1) on the time axis."""

    slots: Floats
    shares: Floats

    @classmethod
    def even(cls, end: int) -> Scale:
        return cls(np.array([0.0, max(end, 1)]), np.array([0.0, 1.0]))

    @classmethod
    def by_events(cls, events: Ints, end: int) -> Scale:
        """Build a time axis that compresses the idle periods between the slots in `events`.

        A period of n slots gets screen space in proportion to √n, up to a limit. `end` is the
        length of the run in slots.
        """
        slots = np.unique(np.concatenate([[0.0], events[events < end - 1], [max(end, 1)]]))
        weights = np.sqrt(np.diff(slots))
        usual = np.quantile(weights, 0.5, method="higher")
        for _ in range(8):
            weights = np.minimum(weights, max(_LARGEST_SHARE * weights.sum(), usual))
        shares = np.concatenate([[0.0], np.cumsum(weights)])
        return cls(slots, shares / shares[-1])

    def share(self, slot: Any) -> Any:
        return np.interp(slot, self.slots, self.shares)

    def slot(self, share: Any) -> Any:
        return np.interp(share, self.shares, self.slots)


@dataclass(frozen=True)
class TimeView:
    """A mapping between the timeline's visible slots, `start` to `stop`, and x in pixels.

    Slots may be fractional here: slot s covers the interval from s to s + 1.
    """

    scale: Scale
    start: float
    stop: float
    width: float
    left: float = LEFT_GUTTER

    @property
    def right(self) -> float:
        return max(self.width - RIGHT_GUTTER, self.left + 1)

    @property
    def slots(self) -> tuple[int, int]:
        """The (start, stop) range of the slots in view, rounded outwards to integers."""
        return int(self.start), int(np.ceil(self.stop))

    @cached_property
    def shares(self) -> tuple[float, float]:
        return float(self.scale.share(self.start)), float(self.scale.share(self.stop))

    def x(self, slot: Any) -> Any:
        """Return the x of a slot in pixels, clamped to just beyond the edges of the view."""
        first, last = self.shares
        part = np.clip((self.scale.share(slot) - first) / max(last - first, 1e-300), -0.1, 1.1)
        return self.left + part * (self.right - self.left)

    def slot(self, x: Any) -> Any:
        first, last = self.shares
        return self.scale.slot(first + (last - first) * (x - self.left) / (self.right - self.left))
