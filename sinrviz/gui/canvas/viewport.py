"""The mapping between metres and pixels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sinrviz.gui.kit.drawing import round_step
from sinrviz.gui.model.display import has_regions
from sinrviz.limits import MAX_COORDINATE
from sinrviz.network import Network

_MARGIN = 26


@dataclass(frozen=True)
class Viewport:
    """The visible part of the plane: (x, y) is its centre, and `scale` is pixels per metre.

    The plane's y axis points up. Positions are converted to pixels before they are painted, in
    double precision. This keeps the picture accurate for very large coordinates and at deep zoom.
    """

    width: float
    height: float
    x: float = 0.0
    y: float = 0.0
    scale: float = 4.0

    @classmethod
    def fitting(
        cls,
        network: Network,
        width: float,
        height: float,
        discs: bool,
        footer: float = 0,
        margin: float = _MARGIN,
    ) -> Viewport:
        """Return a view that fits the whole network, including everywhere its nodes move to.

        With `discs`, it makes room for the nodes' range circles too. `footer` pixels are kept free
        at the bottom.
        """
        if not (network.n or network.walls or network.annotations):
            return cls(width, height)
        x, y, power = network.x, network.y, network.peak_power
        if network.with_what_ifs_applied.has_changes:
            motion = network.with_what_ifs_applied.motion
            x, y, power = motion.values[0], motion.values[1], motion.power_span[1]
        reach, discs = network.model.broadcast_range(power), discs and has_regions(network)
        # With walls or requested links, fit those, and let the outer range circles be cut off.
        has_requested_links = bool(network.chosen_slot and network.chosen_slot.links)
        margin *= 2 if has_requested_links else 1
        if (
            network.n
            and (np.ptp(x) or np.ptp(y))
            and (network.walls or has_requested_links or not discs)
        ):
            reach, discs = np.zeros(1), False
        ends = network.gain.segments.ends
        texts = network.annotations
        xs = np.r_[x - reach, x + reach, ends[0], ends[2], [text.x for text in texts]]
        ys = np.r_[y - reach, y + reach, ends[1], ends[3], [text.y for text in texts]]
        if not (network.n or np.ptp(xs) or np.ptp(ys)):
            return cls(width, height, float(xs[0]), float(ys[0]))
        left, right, bottom, top = xs.min(), xs.max(), ys.min(), ys.max()
        margin = margin / 3 if discs else margin
        room_x, room_y = max(width - 2 * margin, 20), max(height - footer - 2 * margin, 20)
        scale = float(1 / max((right - left) / room_x, (top - bottom) / room_y, 1e-30))
        centre_y = float(bottom + top) / 2 - footer / 2 / scale
        return cls(width, height, float(left + right) / 2, centre_y, scale)

    def to_pixels(self, x: Any, y: Any) -> tuple[Any, Any]:
        return (x - self.x) * self.scale + self.width / 2, (
            self.y - y
        ) * self.scale + self.height / 2

    def to_metres(self, x: Any, y: Any) -> tuple[Any, Any]:
        return self.x + (x - self.width / 2) / self.scale, self.y - (
            y - self.height / 2
        ) / self.scale

    @property
    def grid_step(self) -> float:
        return round_step(24 / self.scale)

    @property
    def precision(self) -> float:
        """The step in metres for rounding node positions: a round number just under one pixel."""
        return round_step(0.3 / self.scale)

    def panned(self, dx: float, dy: float) -> Viewport:
        x, y = np.clip(
            [self.x - dx / self.scale, self.y + dy / self.scale], -MAX_COORDINATE, MAX_COORDINATE
        )
        return replace(self, x=float(x), y=float(y))

    def zoomed(self, factor: float, x: float, y: float) -> Viewport:
        """Return the view zoomed by `factor` around the pixel (x, y)."""
        spot = self.to_metres(x, y)
        zoomed = replace(self, scale=self.scale * factor)
        now_x, now_y = zoomed.to_pixels(*spot)
        return zoomed.panned(x - now_x, y - now_y)

    def resized(self, width: float, height: float) -> Viewport:
        """Return a view of the same part of the plane, with another size in pixels."""
        factor = min(width / self.width, height / self.height)
        return replace(self, width=width, height=height, scale=self.scale * factor)


def view_of_area(area: Sequence[float], width: float, height: float) -> Viewport:
    """Return the most zoomed-in view, `width` by `height` pixels, that shows all of `area`.

    `area` is (left, bottom, right, top) in metres.
    """
    left, bottom, right, top = area
    scale = 1 / max((right - left) / width, (top - bottom) / height, 1e-12)
    return Viewport(width, height, (left + right) / 2, (bottom + top) / 2, scale)
