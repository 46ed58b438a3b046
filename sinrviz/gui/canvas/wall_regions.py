"""The areas that nodes reach when there are walls.

The areas are cached, and slow ones are computed in the background.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal
from shapely.geometry.base import BaseGeometry

from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.canvas.scene import Scene
from sinrviz.network import regions

_REGIONS_KEPT = 40_000
#: A frame spends this long on regions with at most this many wall segments nearby.
_SECONDS_PER_FRAME, _FEW_SEGMENTS = 0.03, 150

#: A node's x, y and range, and for a one-way zone the power of a node that would reply.
Place = tuple[float, float, float, float | None]
#: A place, and everything else that the shape of its region depends on.
Key = tuple[Place, float, int, int]
_cache: dict[Key, BaseGeometry] = {}


def regions_among_walls(
    scene: Scene, nodes: list[int], ranges: list[float], zone_power: float | None = None
) -> Iterator[BaseGeometry]:
    """Yield the area that each node's signal covers. `ranges` are the ranges without walls.

    If `zone_power` is given, yield only the part where a device with that transmit power would hear
    the node but be too weak to answer.

    An area that takes long to compute is left to a background job. Until that finishes, the area
    last drawn for the same position and range is reused. If nothing has been drawn there yet, the
    node is skipped.
    """
    network, segments = scene.network, scene.network.gain.segments
    ends = np.split(segments.ends, 2)
    (left, bottom), (right, top) = np.minimum(*ends), np.maximum(*ends)
    rows = np.vstack([segments.ends, segments.loss_db]).T.copy()
    # A power of two, so that a little zooming changes nothing.
    tolerance = 2.0 ** math.floor(math.log2(scene.tolerance))
    model_hash = hash(network.model)

    def compute(node: int, reach: float) -> BaseGeometry:
        if zone_power is not None:
            return regions.one_way_zone(network, node, zone_power, tolerance)
        return regions.reached(network, node, reach, tolerance).simplify(tolerance)

    for node, reach in zip(nodes, ranges, strict=True):
        x, y = float(network.x[node]), float(network.y[node])
        # Only the walls within reach count, so a drag renews only the regions near it.
        is_near = (left < x + reach) & (right > x - reach)
        near = rows[is_near & (bottom < y + reach) & (top > y - reach)]
        key = (x, y, reach, zone_power), tolerance, model_hash, hash(near.tobytes())
        work, queue = partial(compute, node, reach), scene.region_queue
        if shape := queue.request(key, work, len(near)) if queue else _cached(key, work):
            yield shape


def _cached(key: Key, compute: Callable[[], BaseGeometry]) -> BaseGeometry:
    if (shape := _cache.get(key)) is None:
        shape = compute()
        _remember(_cache, key, shape)
    return shape


def _remember(shapes: dict[Any, BaseGeometry], key: object, shape: BaseGeometry) -> None:
    if len(shapes) >= _REGIONS_KEPT:
        for old in list(shapes)[: _REGIONS_KEPT // 4]:
            shapes.pop(old, None)
    shapes[key] = shape


class RegionQueue(QObject):
    """Computes nodes' coverage areas among walls, in the background if that would be slow."""

    #: More regions are ready to be drawn.
    ready = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._job = Job(self)
        self._wanted: dict[Key, Callable[[], BaseGeometry]] = {}
        self._last_drawn: dict[Place, BaseGeometry] = {}
        self._seconds_left = _SECONDS_PER_FRAME

    def begin_frame(self) -> None:
        """Start a new repaint, with a fresh allowance of time for computing coverage areas."""
        # Drop the queued work. The new repaint will ask again for any area that it still needs.
        self._wanted.clear()
        self._seconds_left = _SECONDS_PER_FRAME

    def request(
        self, key: Key, compute: Callable[[], BaseGeometry], segments: int
    ) -> BaseGeometry | None:
        """Return the area that a node's signal covers among walls, without holding up the repaint.

        `compute` finds the area. `key` identifies the node and its surroundings, for caching.
        `segments` counts the nearby wall segments, as a guide to how long `compute` will take. Slow
        work goes to the background. Meanwhile the result is the area last drawn for the same
        position and range, or None.
        """
        shape = _cache.get(key)
        if shape is None and segments <= _FEW_SEGMENTS and self._seconds_left > 0:
            started = time.perf_counter()
            shape = _cached(key, compute)
            self._seconds_left -= time.perf_counter() - started
        if shape is not None:
            _remember(self._last_drawn, key[0], shape)
        else:
            self._wanted[key] = compute
            if not self._job.busy:
                self._job.start(self._work, self._announce, self._announce)
        return self._last_drawn.get(key[0])

    def _work(self, task: Task) -> None:
        while True:
            task.progress(0)
            try:
                # The last to be asked for come first: those of the selection and of the senders.
                key, compute = self._wanted.popitem()
            except KeyError:
                return
            _cached(key, compute)
            task.latest = key

    def _announce(self, result: object) -> None:
        self.ready.emit()
