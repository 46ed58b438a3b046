"""The mapping between slots and places along the time axis."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sinrviz.network.radio import Floats, Ints

LEFT_GUTTER, RIGHT_GUTTER = 74, 18
_FEWEST_SLOTS = 4
#: In event time, no idle stretch gets more of the axis than this, unless most do.
_LARGEST_SHARE = 0.07


@dataclass(frozen=True, eq=False)
class Scale:
    """A rising, piecewise linear map from the slots of a run to shares from 0 to 1."""

    slots: Floats
    shares: Floats

    @classmethod
    def even(cls, end: int) -> Scale:
        return cls(np.array([0.0, max(end, 1)]), np.array([0.0, 1.0]))

    @classmethod
    def by_events(cls, events: Ints, end: int) -> Scale:
        """Each stretch between two events gets the root of its length, up to a cap."""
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
    """The slots from `start` to `stop`, laid between the gutters. Slot s spans s to s + 1."""

    scale: Scale
    start: float
    stop: float
    width: float

    @property
    def left(self) -> float:
        return LEFT_GUTTER

    @property
    def right(self) -> float:
        return max(self.width - RIGHT_GUTTER, LEFT_GUTTER + 1)

    @property
    def slots(self) -> tuple[int, int]:
        """The whole slots that are at least partly in view, as a start and a stop."""
        return int(self.start), int(np.ceil(self.stop))

    @property
    def _shares(self) -> tuple[float, float]:
        first, last = self.scale.share([self.start, self.stop])
        return first, max(last - first, 1e-300)

    def x(self, slot: Any) -> Any:
        """Places far out of view are drawn in to just beyond its edges."""
        first, span = self._shares
        part = np.clip((self.scale.share(slot) - first) / span, -0.1, 1.1)
        return self.left + part * (self.right - self.left)

    def slot(self, x: Any) -> Any:
        first, span = self._shares
        return self.scale.slot(first + span * (x - self.left) / (self.right - self.left))

    def zoomed(self, factor: float, slot: float) -> TimeView:
        """With this slot staying where it is."""
        first, span = self._shares
        pivot = min(max(float(self.scale.share(slot)), first), first + span)
        view = self._showing(pivot - (pivot - first) / factor, span / factor)
        # Past 2⁴⁸ slots, doubles cannot tell the parts of a slot apart.
        fewest = max(_FEWEST_SLOTS, self.stop * 2.0**-44)
        return view if factor < 1 or view.stop - view.start >= fewest else self

    def panned(self, pixels: float) -> TimeView:
        first, span = self._shares
        return self._showing(first - span * pixels / (self.right - self.left), span)

    def centred(self, slot: float) -> TimeView:
        """Moved to a slot. A view of single slots keeps their number, whatever the scale there."""
        length, span = self.stop - self.start, self._shares[1]
        if length > 2000:
            return self._showing(float(self.scale.share(slot)) - span / 2, span)
        start = max(min(slot - length / 2, self.scale.slots[-1] - length), 0)
        return replace(self, start=start, stop=start + length)

    def _showing(self, first: float, span: float) -> TimeView:
        span = min(span, 1)
        first = min(max(first, 0), 1 - span)
        start, stop = self.scale.slot([first, first + span]).tolist()
        return replace(self, start=start, stop=stop)
