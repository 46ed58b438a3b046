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
    least: np.float32,
    sinr: Any,
    strongest: Any,
    sums: Any,
) -> None:
    """Fill `sinr` and `strongest`, row by row. Powers are in units in which the noise is 1."""
    best, others = sums[0], sums[1]
    exponent = np.float32(alpha / 2)
    for row in range(len(ys)):
        who = strongest[row]
        for i in range(len(xs)):
            best[i] = others[i] = 0
        for j in range(len(powers)):
            x, power, sender = sender_x[j], powers[j], np.int32(j)
            dy = ys[row] - sender_y[j]
            rest = max(dy * dy, least)
            if alpha == 4:
                for i in range(len(xs)):
                    square = (xs[i] - x) * (xs[i] - x) + rest
                    _add(best, others, who, i, power / (square * square), sender)
            else:
                for i in range(len(xs)):
                    square = (xs[i] - x) * (xs[i] - x) + rest
                    _add(best, others, who, i, power / square**exponent, sender)
        for i in range(len(xs)):
            sinr[row, i] = best[i] / (others[i] + np.float32(1))


@inner
def _add(best: Any, others: Any, who: Any, i: int, received: Any, sender: Any) -> None:
    """The weaker of the old best and the new signal interferes; nothing is ever subtracted."""
    old, old_sender = best[i], who[i]
    wins = received > old
    others[i] += old if wins else received
    best[i] = received if wins else old
    who[i] = sender if wins else old_sender
