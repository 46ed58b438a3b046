"""Walls, and the loss on a straight path through them: the multi-wall model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from sinrviz.errors import InputError
from sinrviz.limits import MAX_WALL_SEGMENTS
from sinrviz.network.changes import checked_list
from sinrviz.network.radio import Floats, Ints, decibels
from sinrviz.phrases import shown
from sinrviz.validation import coordinate

#: The loss of one crossing in dB, from the building model of ns-3.
MATERIALS = {
    "wood": 4.0,
    "inner wall": 5.0,
    "concrete with windows": 7.0,
    "stone": 12.0,
    "concrete": 15.0,
}
#: Arrays of about this length stay in the processor's cache.
_BATCH = 30_000


@dataclass(frozen=True, slots=True)
class Wall:
    """A wall, which weakens each signal that crosses it.

    Args:
        points: Two or more (x, y) points in metres. A room is a wall whose last point is its first.
        loss_db: The loss of one crossing, in dB.
    """

    points: tuple[tuple[float, float], ...]
    loss_db: float = MATERIALS["inner wall"]

    def __post_init__(self) -> None:
        points = []
        for number, point in enumerate(checked_list(self.points, "a wall's points"), 1):
            if not isinstance(point, list | tuple | np.ndarray) or len(point) != 2:
                raise InputError(f"point {number} of a wall must be [x, y], not {shown(point)}")
            x, y = (coordinate(value, f"point {number} of a wall") for value in point)
            points.append((x, y))
        if len(set(points)) < 2:
            raise InputError(f"a wall needs at least two different points, not {len(set(points))}")
        object.__setattr__(self, "points", tuple(points))
        object.__setattr__(self, "loss_db", decibels(self.loss_db, "a wall's loss_db", least=0))

    @property
    def material(self) -> str | None:
        """The name of the standard material whose loss equals this wall's, or None."""
        return next((name for name, loss in MATERIALS.items() if loss == self.loss_db), None)


def checked_walls(value: object) -> tuple[Wall, ...]:
    """Validate a list of `Wall` objects or dicts read from a file, and return `Wall` objects."""
    walls = []
    for number, entry in enumerate(checked_list(value, "walls"), 1):
        try:
            if isinstance(entry, dict) and entry.keys() == {"points", "loss_db"}:
                entry = Wall(**entry)
            if not isinstance(entry, Wall):
                raise InputError(f"it must be a wall with points and loss_db, not {shown(entry)}")
        except InputError as error:
            raise InputError(f"wall {number}: {error}") from None
        walls.append(entry)
    if (count := sum(len(wall.points) - 1 for wall in walls)) > MAX_WALL_SEGMENTS:
        raise InputError(f"{count:,} wall segments are past the limit of {MAX_WALL_SEGMENTS:,}")
    return tuple(walls)


class Segments:
    """Walls cut into straight pieces, for working out how much they weaken a signal.

    If a path touches a corner exactly, it is nudged left or right, whichever loses less. A node
    that stands exactly on a piece of wall is unaffected by that piece.
    """

    def __init__(self, walls: Sequence[Wall]) -> None:
        rows = [
            (*start, *end, wall.loss_db, number)
            for number, wall in enumerate(walls)
            for start, end in pairwise(wall.points)
            if start != end
        ]
        columns = np.array(rows).reshape(-1, 6).T.copy()
        #: A column (x1, y1, x2, y2) for each segment.
        self.ends: Floats = columns[:4]
        self.loss_db: Floats = columns[4]
        #: Each segment's place in `walls`.
        self.wall: Ints = columns[5].astype(np.int64)
        #: A point this near to a line is on it, since a grid of 0.1 m has no exact floats.
        self.slack = 1e-12 * float(np.abs(self.ends).max(initial=0.0))

    def __len__(self) -> int:
        return len(self.wall)

    def side_of(self, x: Any, y: Any, which: Any = slice(None)) -> Any:
        """Return on which side of each wall segment the point (x, y) lies.

        The result is 1 for left, −1 for right and 0 for in line, looking from the segment's start
        towards its end. `which` selects the segments to test.
        """
        px, py, qx, qy = (row[which] for row in self.ends)
        return self._side(px - x, py - y, qx - x, qy - y)

    def crossed(self, ax: float, ay: float, bx: float, by: float) -> Ints:
        """Return the indices of the wall segments crossed on the way from a to b, in order."""
        apart = np.flatnonzero(self.side_of(ax, ay) * self.side_of(bx, by) < 0)
        sides = [apart[hit] for hit in self._crossings_if_nudged(ax, ay, bx, by, apart)]
        found = min(sides, key=lambda hit: self.loss_db[hit].sum())
        px, py, qx, qy = self.ends[:, found]
        dx, dy = qx - px, qy - py
        along = ((px - ax) * dy - (py - ay) * dx) / ((bx - ax) * dy - (by - ay) * dx)
        return found[np.argsort(along, kind="stable")]

    def losses(self, x: Floats, y: Floats, start: Ints, end: Ints) -> Floats:
        """Return the loss through walls, in dB, of each straight path from `start` to `end`.

        `start` and `end` are arrays of indices into the coordinate arrays `x` and `y`.
        """
        total = np.zeros(len(start))
        if not len(self) or not len(start):
            return total
        angle = np.arctan2(y[end] - y[start], x[end] - x[start])
        order = np.argsort(start * 8.0 + angle)
        firsts = np.flatnonzero(np.diff(start[order], prepend=-1))
        work = firsts + np.arange(len(firsts)) * len(self)
        cuts = firsts[np.flatnonzero(np.diff(work // _BATCH)) + 1]
        for rows in np.split(order, cuts):
            total[rows] = self._losses_by_angle(x, y, start[rows], end[rows], angle[rows])
        return total

    def _losses_by_angle(
        self, x: Floats, y: Floats, start: Ints, end: Ints, angle: Floats
    ) -> Floats:
        """Return how many dB a signal loses to walls on each straight path between two points.

        `start` and `end` index the points in `x` and `y`. `angle` is each path's direction in
        radians. The paths must already be sorted by `start`, and then by `angle`.
        """
        ax, ay, bx, by = x[start], y[start], x[end], y[end]
        is_first = np.diff(start, prepend=-1) != 0
        firsts, fan = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        boxes = [(np.minimum(ax, bx), np.maximum(ax, bx)), (np.minimum(ay, by), np.maximum(ay, by))]
        near = np.ones((len(firsts), len(self)), bool)
        for (low, high), ends in zip(boxes, (self.ends[::2], self.ends[1::2]), strict=True):
            near &= np.minimum.reduceat(low, firsts)[:, None] <= ends.max(0) + 2 * self.slack
            near &= np.maximum.reduceat(high, firsts)[:, None] >= ends.min(0) - 2 * self.slack
        seen_from, segment = np.nonzero(near)
        ox, oy = ax[firsts][seen_from], ay[firsts][seen_from]
        side = self.side_of(ox, oy, segment)
        px, py, qx, qy = self.ends[:, segment] - [ox, oy, ox, oy]
        nearest = np.minimum(np.hypot(px, py), np.hypot(qx, qy))
        margin = 1e-9 + 4 * self.slack / np.maximum(nearest, 4 * self.slack + 1e-300)
        p, q = np.arctan2(py, px), np.arctan2(qy, qx)
        low = np.where(side > 0, p, q) - margin
        high = low + (side * (q - p)) % (2 * np.pi) + 2 * margin
        # Each segment is tested only against the paths in the range of angles that it covers.
        # A range may pass ±π, so it is also looked for one turn earlier and one turn later.
        keys, shift = fan * 32.0 + angle, seen_from * 32.0 + [[-2 * np.pi], [0], [2 * np.pi]]
        first = np.searchsorted(keys, (low + shift).T.ravel())
        count = np.searchsorted(keys, (high + shift).T.ravel()) - first
        segment, side = segment.repeat(3), side.repeat(3)
        sums = np.zeros((2, len(start)))
        for path, row in _ranges(first, count * (side != 0)):
            which = segment[row]
            behind = np.flatnonzero(self.side_of(bx[path], by[path], which) == -side[row])
            path, which = path[behind], which[behind]
            hits = self._crossings_if_nudged(ax[path], ay[path], bx[path], by[path], which)
            for total, hit in zip(sums, hits, strict=True):
                # One by one, so that a sum is the same to the last bit in any batch.
                np.add.at(total, path, self.loss_db[which] * hit)
        return np.minimum(*sums)

    def _crossings_if_nudged(
        self, ax: Any, ay: Any, bx: Any, by: Any, which: Ints
    ) -> tuple[Any, Any]:
        """Find which wall segments are crossed by the line from a to b.

        The line may pass exactly through a segment's end. So the test is made twice, with the line
        shifted slightly to the left and to the right. Return a boolean mask for each test. `which`
        lists the segments to test.
        """
        px, py, qx, qy = (row[which] for row in self.ends)
        p = self._side(ax - px, ay - py, bx - px, by - py)
        q = self._side(ax - qx, ay - qy, bx - qx, by - qy)
        return (p > 0) != (q > 0), (p < 0) != (q < 0)

    def _side(self, ax: Any, ay: Any, bx: Any, by: Any) -> Any:
        """Return 1 if (0, 0) is left of the line from a to b, −1 if right of it, and 0 if on it."""
        area, least = ax * by - ay * bx, self.slack * (np.abs(bx - ax) + np.abs(by - ay))
        return (area > least).view(np.int8) - (area < -least).view(np.int8)


def _ranges(first: Ints, count: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Yield the integers of every `range(first[i], first[i] + count[i])`, in batches.

    A batch is two arrays: the integers, and the index i of each integer's range. For example,
    first=[5, 20] and count=[2, 1] give the batch ([5, 6, 20], [0, 0, 1]).
    """
    filled = np.flatnonzero(count)
    for rows in np.split(filled, np.flatnonzero(np.diff(count[filled].cumsum() // _BATCH)) + 1):
        sizes = count[rows]
        skipped = first[rows] - (sizes.cumsum() - sizes)
        yield np.arange(sizes.sum()) + skipped.repeat(sizes), rows.repeat(sizes)
