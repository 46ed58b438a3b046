"""The kernel of the SINR heat map."""

from typing import Any

import numpy as np

from sinrviz.engine.kernel.jit import inner, kernel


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
) -> None:
    """Fill `sinr`, row by row. `least` is the floor on squared distances."""
    best, others = sums[0], sums[1]
    exponent = np.float32(alpha / 2)
    for row in range(len(ys)):
        for i in range(len(xs)):
            best[i] = others[i] = 0
        for j in range(len(powers)):
            x, power = sender_x[j], powers[j]
            dy = ys[row] - sender_y[j]
            rest = max(dy * dy, least)
            if alpha == 4:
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
def _add(best: Any, others: Any, i: int, received: Any) -> None:
    """The weaker of the old best and the new signal interferes; nothing is ever subtracted."""
    old = best[i]
    others[i] += old if old < received else received
    best[i] = received if received > old else old
