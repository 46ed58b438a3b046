"""The SINR formula, shared by the simulation and the replay so that both agree to the last bit."""

import math

from sinrviz.engine.kernel.jit import inner
from sinrviz.engine.medium import GROUP, Medium
from sinrviz.network.radio import Floats, Ints


@inner
def evaluate(medium: Medium, senders: Ints, powers: Floats, which: int, scratch: Floats) -> None:
    """Put into scratch[0] the SINR on each link of senders[which]. All other senders interfere."""
    first = medium.offsets[senders[which]]
    count = (medium.offsets[senders[which] + 1] - first + GROUP - 1) // GROUP * GROUP
    xs = medium.receiver_x[first : first + count]
    ys = medium.receiver_y[first : first + count]
    signal, interference = scratch[0], scratch[1]
    for i in range(count):
        signal[i] = interference[i] = 0.0
    for j in range(len(senders)):
        _add_power(medium, senders[j], powers[j], xs, ys, signal if j == which else interference)
    for i in range(count):
        signal[i] /= interference[i] + medium.noise


@inner
def _add_power(
    medium: Medium, sender: int, power: float, xs: Floats, ys: Floats, total: Floats
) -> None:
    x, y, alpha, least = medium.x[sender], medium.y[sender], medium.alpha, medium.least_square
    # One loop for each common α: a test inside the loop would keep it from being vectorised.
    if alpha == 4:
        for i in range(len(xs)):
            square = _square(xs[i] - x, ys[i] - y, least)
            total[i] += power / (square * square)
    elif alpha == 3:
        for i in range(len(xs)):
            square = _square(xs[i] - x, ys[i] - y, least)
            total[i] += power / (square * math.sqrt(square))
    elif alpha == 2:
        for i in range(len(xs)):
            total[i] += power / _square(xs[i] - x, ys[i] - y, least)
    else:
        for i in range(len(xs)):
            total[i] += power / _square(xs[i] - x, ys[i] - y, least) ** (alpha / 2)


@inner
def _square(dx: float, dy: float, least: float) -> float:
    square = dx * dx + dy * dy
    return square if square > least else least
