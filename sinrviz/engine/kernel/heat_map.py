"""The numba-compiled loops that compute the SINR heat map."""

from typing import Any, NamedTuple

import numpy as np

from sinrviz.engine.kernel.jit import inner, kernel


class Shadows(NamedTuple):
    #: A row of x and y for each sender, and one of two ends for each wall segment.
    senders: Any
    ends: Any
    loss_db: Any
    #: For each sender and segment: 1 if the sender is to its left, −1 to its right, 0 on it.
    side: Any
    #: Scratch: by how much the loss rises at each column.
    steps: Any


@kernel
def fill_field(
    sender_x: Any,
    sender_y: Any,
    powers: Any,
    xs: Any,
    ys: Any,
    alpha: float,
    noise: np.float32,
    least: np.float32,
    sinr: Any,
    sums: Any,
    shadows: Shadows,
) -> None:
    """Fill `sinr` with the strongest sender's SINR at each pixel of the grid `xs` by `ys`.

    `least` is the smallest squared distance to use, which avoids dividing by zero. `sums` is
    scratch space, and `shadows` describes the walls.
    """
    best, others, passing = sums[0], sums[1], sums[2]
    exponent = np.float32(alpha / 2)
    for row in range(len(ys)):
        for i in range(len(xs)):
            best[i] = others[i] = 0
        for j in range(len(powers)):
            x, power = sender_x[j], powers[j]
            dy = ys[row] - sender_y[j]
            rest = max(dy * dy, least)
            if len(shadows.ends):
                _shade(shadows, j, xs, ys[row], passing)
                for i in range(len(xs)):
                    square = (xs[i] - x) * (xs[i] - x) + rest
                    falling = square * square if alpha == 4 else square**exponent
                    _add(best, others, i, passing[i] * power / falling)
            elif alpha == 4:
                for i in range(len(xs)):
                    square = (xs[i] - x) * (xs[i] - x) + rest
                    _add(best, others, i, power / (square * square))
            else:
                for i in range(len(xs)):
                    square = (xs[i] - x) * (xs[i] - x) + rest
                    _add(best, others, i, power / square**exponent)
        for i in range(len(xs)):
            sinr[row, i] = best[i] / (others[i] + noise)


@inner
def _shade(shadows: Shadows, j: int, xs: Any, y: float, passing: Any) -> None:
    """Fill `passing` with the fraction of sender j's signal that gets through the walls.

    `passing[i]` is for the point (`xs[i]`, `y`), in one row of the heat map's pixels.
    """
    steps, sender_x, sender_y = shadows.steps, shadows.senders[j, 0], shadows.senders[j, 1]
    # A row through the sender itself would belong to the shadows on both sides of a corner.
    rise = y - sender_y if y != sender_y else 1e-12
    for i in range(len(steps)):
        steps[i] = 0
    for k in range(len(shadows.ends)):
        side = shadows.side[j, k]
        px, py = shadows.ends[k, 0] - sender_x, shadows.ends[k, 1] - sender_y
        qx, qy = shadows.ends[k, 2] - sender_x, shadows.ends[k, 3] - sender_y
        # A shadow lies between the rays through the segment's ends, and behind the segment.
        span = _narrowed((-np.inf, np.inf), side * py, side * px * rise)
        span = _narrowed(span, -side * qy, -side * qx * rise)
        behind = (qy - py) * px + (qx - px) * (rise - py)
        low, high = _narrowed(span, -side * (qy - py), -side * behind)
        if side and low < high:
            steps[_column(xs, sender_x + low)] += shadows.loss_db[k]
            steps[_column(xs, sender_x + high)] -= shadows.loss_db[k]
    loss, share = 0.0, 1.0
    for i in range(len(xs)):
        if steps[i]:
            loss += steps[i]
            share = 10.0 ** (-loss / 10)
        passing[i] = share


@inner
def _narrowed(span: tuple[float, float], slope: float, most: float) -> tuple[float, float]:
    """Shrink the interval `span`, given as (low, high), to the x for which `slope * x <= most`."""
    if slope > 0:
        return span[0], min(span[1], most / slope)
    if slope < 0:
        return max(span[0], most / slope), span[1]
    return span if most >= 0 else (np.inf, -np.inf)


@inner
def _column(xs: Any, x: float) -> int:
    """Return the first index i with `xs[i] >= x`, or `len(xs)` if none. `xs` must be sorted."""
    low, high = 0, len(xs)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if xs[middle] < x else (low, middle)
    return low


@inner
def _add(best: Any, others: Any, i: int, received: Any) -> None:
    """Add a signal of power `received` to pixel i.

    `best[i]` keeps the strongest signal so far, and `others[i]` the sum of all the weaker ones.
    """
    old = best[i]
    others[i] += old if old < received else received
    best[i] = received if received > old else old
