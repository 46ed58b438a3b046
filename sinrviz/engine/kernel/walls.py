"""Compiled code for the signal loss through walls, used for nodes that move during a run.

It does for one path what `network.walls.Segments.losses` does for many. Tests check that they
agree.
"""

import math

import numpy as np

from sinrviz.engine.kernel.jit import inner, shared
from sinrviz.engine.kernel.wide import first_of
from sinrviz.network.radio import Floats

#: The segments that share one bit mask.
_BATCH = 32


@shared
def lengthening(
    walls: Floats, slack: float, path: tuple[float, ...], shadowing: float, alpha: float
) -> float:
    """Express the loss from walls and shadowing as a factor on the squared length of a path.

    For example, a wall may weaken the signal as much as tripling the distance would. The factor is
    then 9.

    `path` is (x1, y1, x2, y2), `shadowing` is a loss in dB, and `alpha` is the path-loss exponent.
    `slack` is the distance tolerance for deciding whether the path touches a wall.
    """
    loss = shadowing + wall_loss(walls, slack, path[0], path[1], path[2], path[3])
    return float(min(math.exp(loss * (math.log(10) / 10 / alpha)), 1e150) ** 2)


@inner
def wall_loss(walls: Floats, slack: float, ax: float, ay: float, bx: float, by: float) -> float:
    """Return the loss in dB from the walls that the line from (ax, ay) to (bx, by) crosses.

    `walls` has one column (x1, y1, x2, y2, loss) for each segment. `slack` is a tiny distance that
    allows for rounding: a line that ends this close to a wall does not cross that wall.
    """
    left = right = 0.0
    for first in range(0, walls.shape[1], _BATCH):
        # Most segments lie wholly to one side of the path. This loop finds the others, and has no
        # branch, so that the processor can test several at once.
        straddling = 0
        for k in range(min(_BATCH, walls.shape[1] - first)):
            i = np.uint64(first + k)
            p = _side(ax, ay, bx, by, walls[0, i], walls[1, i], slack)
            straddling |= (p != _side(ax, ay, bx, by, walls[2, i], walls[3, i], slack)) << k
        while straddling:
            i, straddling = np.uint64(first + first_of(straddling)), straddling & (straddling - 1)
            px, py, qx, qy = walls[0, i], walls[1, i], walls[2, i], walls[3, i]
            if _side(px, py, qx, qy, ax, ay, slack) * _side(px, py, qx, qy, bx, by, slack) < 0:
                p, q = _side(ax, ay, bx, by, px, py, slack), _side(ax, ay, bx, by, qx, qy, slack)
                left += walls[4, i] * ((p > 0) != (q > 0))
                right += walls[4, i] * ((p < 0) != (q < 0))
    return min(left, right)


@inner
def _side(ax: float, ay: float, bx: float, by: float, x: float, y: float, slack: float) -> int:
    """Return 1 if (x, y) is left of the line from a to b, −1 if it is right, and 0 if on it.

    A point within about `slack` of the line counts as lying on it.
    """
    ax, ay, bx, by = ax - x, ay - y, bx - x, by - y
    area, least = ax * by - ay * bx, slack * (abs(bx - ax) + abs(by - ay))
    return int(area > least) - int(area < -least)
