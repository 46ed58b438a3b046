"""The loss through walls, for a node that has left the place that the table of gains knows.

It is the twin of `network.walls.Segments.losses` for a single path. The tests hold them together.
"""

import math

from sinrviz.engine.kernel.jit import inner, shared
from sinrviz.network.radio import Floats


@shared
def lengthening(
    walls: Floats, slack: float, path: tuple[float, ...], shadowing: float, alpha: float
) -> float:
    """The factor that walls and shadowing put on the square of a distance."""
    loss = shadowing + wall_loss(walls, slack, path[0], path[1], path[2], path[3])
    return float(min(math.exp(loss * (math.log(10) / 10 / alpha)), 1e150) ** 2)


@inner
def wall_loss(walls: Floats, slack: float, ax: float, ay: float, bx: float, by: float) -> float:
    """In dB. `walls` has a row for each segment: x and y of both ends, and its loss."""
    left = right = 0.0
    for i in range(len(walls)):
        px, py, qx, qy = walls[i, 0], walls[i, 1], walls[i, 2], walls[i, 3]
        if _side(px, py, qx, qy, ax, ay, slack) * _side(px, py, qx, qy, bx, by, slack) < 0:
            p, q = _side(ax, ay, bx, by, px, py, slack), _side(ax, ay, bx, by, qx, qy, slack)
            left += walls[i, 4] * ((p > 0) != (q > 0))
            right += walls[i, 4] * ((p < 0) != (q < 0))
    return min(left, right)


@inner
def _side(ax: float, ay: float, bx: float, by: float, x: float, y: float, slack: float) -> int:
    """1 for a point to the left of the line from a to b, −1 to its right, and 0 on it."""
    ax, ay, bx, by = ax - x, ay - y, bx - x, by - y
    area, least = ax * by - ay * bx, slack * (abs(bx - ax) + abs(by - ay))
    return int(area > least) - int(area < -least)
