"""Computing the outline of the region that a node's signal reaches when walls are in the way.

The outline is found by casting rays from the node, and finding where each ray's signal gets too
weak. It consists of arcs, and of pieces of the walls that stop the signal.
"""

from __future__ import annotations

import numpy as np

from sinrviz.network.gain import Gain
from sinrviz.network.radio import Floats, Ints

#: Rays pass this many radians to each side of a corner.
_ASIDE = 1e-7
#: Where an arc meets a wall, the angle between two rays is cut into this many, twice over.
_CUTS = 16
#: Rays are cast this many at a time.
_BUNDLE = 256


def outline(gain: Gain, node: int, radius: float, rays: int) -> Floats | None:
    """Return the area that a node reaches among walls, as a polygon with rows of (x, y).

    Return None if no wall is in the way. `radius` is the node's range without walls. `rays` is the
    number of evenly spaced directions to test, so more rays give smoother arcs.
    """
    segments, x, y = gain.segments, gain.x[node], gain.y[node]
    px, py, qx, qy = segments.ends - [[x], [y], [x], [y]]
    dx, dy = qx - px, qy - py
    foot = (-(px * dx + py * dy) / (dx * dx + dy * dy)).clip(0, 1)
    near = (np.hypot(px + foot * dx, py + foot * dy) < radius) & (segments.side_of(x, y) != 0)
    if not near.any():
        return None
    px, py, qx, qy, dx, dy = (row[near] for row in (px, py, qx, qy, dx, dy))
    area, shortening = px * qy - py * qx, 1 / gain.lengthening(segments.loss_db[near])
    # Seen from the node, each segment covers the angles from `first` to `first + span`.
    first = np.where(area > 0, np.arctan2(py, px), np.arctan2(qy, qx)) - _ASIDE
    span = np.arctan2(np.abs(area), px * qx + py * qy) + 2 * _ASIDE
    columns = np.array([px, py, qx, qy, dx, dy, area, shortening])

    def cast(angles: Floats) -> tuple[Floats, Ints]:
        """Return how far the signal gets at each angle, and which wall segment stops it.

        The segment is −1 where the signal ends in the open. `angles` must be sorted, so that a
        batch of rays need only be tested against the segments in its sector.
        """
        reach, wall = np.full(len(angles), float(radius)), np.full(len(angles), -1)
        for start in range(0, len(angles), _BUNDLE):
            rows = slice(start, start + _BUNDLE)
            low, high = angles[rows][[0, -1]]
            ahead = (first - low) % (2 * np.pi)
            if len(own := np.flatnonzero((ahead <= high - low) | (ahead + span >= 2 * np.pi))):
                reach[rows], found = _cast(angles[rows], columns[:, own], radius)
                wall[rows] = np.where(found < 0, -1, own[found])
        return reach, wall

    corners = np.arctan2(np.r_[py, qy], np.r_[px, qx])
    # A ray exactly through a joint would slip between its segments. On a grid, joints lie at round
    # angles, so the even rays begin at one that is not.
    even = 1 + np.arange(rays) * (2 * np.pi / rays)
    angles = np.unique(np.r_[corners - _ASIDE, corners + _ASIDE, even] % (2 * np.pi))
    angles = np.r_[angles, angles[0] + 2 * np.pi]
    reach, wall = cast(angles)
    for _ in range(2):
        gaps = np.diff(angles)
        jumps = (wall[1:] != wall[:-1]) | ((wall[1:] < 0) & (reach[1:] != reach[:-1]))
        rows = np.flatnonzero(jumps & (gaps > 3 * _ASIDE))
        if not len(rows):
            break
        more = (angles[rows, None] + gaps[rows, None] * (np.arange(1, _CUTS) / _CUTS)).ravel()
        order = np.argsort(np.r_[angles, more])
        pairs = zip((angles, reach, wall), (more, *cast(more)), strict=True)
        angles, reach, wall = (np.concatenate(pair)[order] for pair in pairs)
    # A straight stretch needs only its ends.
    needed = (wall < 0) | (wall != np.roll(wall, 1)) | (wall != np.roll(wall, -1))
    needed[0], needed[-1] = True, False
    return np.c_[x + reach * np.cos(angles), y + reach * np.sin(angles)][needed]


def _cast(angles: Floats, segments: Floats, radius: float) -> tuple[Floats, Ints]:
    """Return how far a signal from (0, 0) gets at each angle, and which wall stops the signal.

    `radius` is the range without walls, and `segments` has a column for each wall. The result has
    two arrays: the distances, and the walls' indices (−1 if no wall stops the signal).
    """
    # Each wall runs from p to q. d is q − p, and `area` is px·qy − py·qx.
    px, py, qx, qy, dx, dy, area, shortening = segments
    cos, sin = np.cos(angles)[:, None], np.sin(angles)[:, None]
    meets = ((cos * py - sin * px) * area < 0) & ((cos * qy - sin * qx) * area > 0)
    hits = np.divide(area, cos * dy - sin * dx, out=np.full(meets.shape, np.inf), where=meets)
    order = np.argsort(hits, axis=1)[:, : max(meets.sum(axis=1).max(), 1)]
    rows = np.arange(len(angles))
    hits = hits[rows[:, None], order]
    # The signal's range starts at `radius`, and each wall that it crosses shrinks the range.
    ends = np.maximum(hits, radius * shortening[order].cumprod(axis=1))
    last = ends.argmin(axis=1)
    reach = np.minimum(ends[rows, last], radius)
    return reach, np.where(reach == hits[rows, last], order[rows, last], -1)
