"""The loops of a TDMA frame whose work grows with the square of a color class."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sinrviz.engine.kernel.jit import inner, kernel
from sinrviz.network import propagation
from sinrviz.network.radio import Floats, Ints

_arriving = inner(propagation.arriving)
#: Links that are tested between two looks at whether one has failed.
_CHUNK = 256


class Senders(NamedTuple):
    """Nodes that may send together. The links of the i-th are those from `offsets[i]` on."""

    node: Ints
    x: Floats
    y: Floats
    power: Floats
    offsets: Ints
    receiver: Ints
    receiver_x: Floats
    receiver_y: Floats
    alpha: float
    least_square: float


@kernel
def interfere(senders: Senders, total: Floats) -> None:
    """Add to each link what arrives from all the senders but its own."""
    xs, ys = senders.receiver_x, senders.receiver_y
    for i in range(len(senders.node)):
        first, end = senders.offsets[i], senders.offsets[i + 1]
        _add(senders, i, xs[:first], ys[:first], total[:first])
        _add(senders, i, xs[end:], ys[end:], total[end:])


@kernel
def fill_slot(
    senders: Senders, room: Floats, taken: NDArray[np.bool_], role: Ints, scratch: Floats
) -> None:
    """Take the first sender, and each later one with which all the links taken still decode.

    `room` is the interference that each link can bear. `role` has an entry for each node of the
    network, and `scratch` five rows like `room`. Both start as zeros, as does `taken`.
    """
    sending, receiving = 1, 2
    suffered, caused = scratch[0], scratch[1]
    # The links taken are packed together, so that the loops over them can be vectorised.
    xs, ys, left, count = scratch[2], scratch[3], scratch[4], 0
    for i in range(len(senders.node)):
        first, end = senders.offsets[i], senders.offsets[i + 1]
        fits = role[senders.node[i]] != receiving
        for link in range(first, end):
            fits &= suffered[link] <= room[link] and role[senders.receiver[link]] != sending
        if i and not (fits and _is_borne(senders, i, xs, ys, left[:count], caused)):
            continue
        taken[i], role[senders.node[i]] = True, sending
        for link in range(count):
            left[link] -= caused[link]
        for link in range(first, end):
            xs[count], ys[count] = senders.receiver_x[link], senders.receiver_y[link]
            left[count] = room[link] - suffered[link]
            role[senders.receiver[link]] = receiving
            count += 1
        _add(senders, i, senders.receiver_x[end:], senders.receiver_y[end:], suffered[end:])


@inner
def _is_borne(
    senders: Senders, i: int, xs: Floats, ys: Floats, left: Floats, caused: Floats
) -> bool:
    for first in range(0, len(left), _CHUNK):
        end = min(first + _CHUNK, len(left))
        part, bearable, broken = caused[first:end], left[first:end], 0
        for link in range(len(part)):
            part[link] = 0.0
        _add(senders, i, xs[first:end], ys[first:end], part)
        for link in range(len(part)):
            broken += part[link] > bearable[link]
        if broken:
            return False
    return True


@inner
def _add(senders: Senders, i: int, xs: Floats, ys: Floats, total: Floats) -> None:
    # With a constant α the loop has no test inside, and can be vectorised.
    if senders.alpha == 4:
        _add_with(4.0, senders, i, xs, ys, total)
    elif senders.alpha == 3:
        _add_with(3.0, senders, i, xs, ys, total)
    else:
        _add_with(senders.alpha, senders, i, xs, ys, total)


@inner
def _add_with(
    alpha: float, senders: Senders, i: int, xs: Floats, ys: Floats, total: Floats
) -> None:
    x, y, power, least = senders.x[i], senders.y[i], senders.power[i], senders.least_square
    for link in range(len(xs)):
        dx, dy = xs[link] - x, ys[link] - y
        square = dx * dx + dy * dy
        total[link] += _arriving(power, square if square > least else least, alpha)
