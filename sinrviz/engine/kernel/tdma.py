"""Compiled loops that test and repair a TDMA schedule. They take quadratic time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sinrviz.engine.kernel.jit import inner, kernel
from sinrviz.network import decoding
from sinrviz.network.decoding import Rule
from sinrviz.network.radio import Floats, Ints

_arriving, _disturbs = inner(decoding.arriving), inner(decoding.disturbs)
#: Links that are tested between two looks at whether one has failed.
_CHUNK = 256


class Senders(NamedTuple):
    """Nodes that are candidates for sharing one slot of a TDMA schedule, with their links."""

    node: Ints
    x: Floats
    y: Floats
    power: Floats
    #: The links of `node[i]` lead to the nodes `receiver[offsets[i]:offsets[i + 1]]`.
    offsets: Ints
    receiver: Ints
    #: The rows x, y and index of the links' receivers.
    receivers: Floats
    alpha: float
    least_square: float
    #: `Gain.table`, which has no rows in the open plane.
    table: Floats
    #: In a graph model, a sender that disturbs a receiver counts as 1 in place of its watts.
    rule: Rule
    reach: Floats


@kernel
def interfere(senders: Senders, total: Floats) -> None:
    """Compute the interference on the senders' links when all of `senders` transmit at once.

    The result is added to `total`, which has one entry for each outgoing link of these nodes.
    """
    receivers = senders.receivers
    for i in range(len(senders.node)):
        first, end = senders.offsets[i], senders.offsets[i + 1]
        _add(senders, i, receivers, 0, total[:first])
        _add(senders, i, receivers, end, total[end:])


@kernel
def fill_slot(
    senders: Senders, room: Floats, taken: NDArray[np.bool_], role: Ints, scratch: Floats
) -> None:
    """Greedily choose senders that can share one slot, and set their entries of `taken` to True.

    The first sender is always chosen. Others join only if all chosen senders' links still succeed.
    `room` gives, for each of the senders' links, the most interference that it can bear.

    `role` (one entry per node) and `scratch` (6 rows, one column per link) are working space. The
    caller must fill `taken`, `role` and `scratch` with zeros.
    """
    sending, receiving = 1, 2
    suffered, caused = scratch[4], scratch[5]
    # The links taken are packed together, in the first three rows, for vectorised loops.
    left, count = scratch[3], 0
    for i in range(len(senders.node)):
        first, end = senders.offsets[i], senders.offsets[i + 1]
        fits = role[senders.node[i]] != receiving
        for link in range(first, end):
            fits &= suffered[link] <= room[link] and role[senders.receiver[link]] != sending
        if i and not (fits and _spoils_no_link(senders, i, scratch, left[:count], caused)):
            continue
        taken[i], role[senders.node[i]] = True, sending
        for link in range(count):
            left[link] -= caused[link]
        for link in range(first, end):
            for row in range(3):
                scratch[row, count] = senders.receivers[row, link]
            left[count] = room[link] - suffered[link]
            role[senders.receiver[link]] = receiving
            count += 1
        _add(senders, i, senders.receivers, end, suffered[end:])


@inner
def _spoils_no_link(
    senders: Senders, i: int, receivers: Floats, left: Floats, caused: Floats
) -> bool:
    for first in range(0, len(left), _CHUNK):
        end = min(first + _CHUNK, len(left))
        part, bearable, broken = caused[first:end], left[first:end], 0
        for link in range(len(part)):
            part[link] = 0.0
        _add(senders, i, receivers, first, part)
        for link in range(len(part)):
            broken += part[link] > bearable[link]
        if broken:
            return False
    return True


@inner
def _add(senders: Senders, i: int, receivers: Floats, first: int, total: Floats) -> None:
    """Add the interference that sender `i` causes at some receivers to the array `total`.

    `receivers` is a table of positions. `total[k]` belongs to receiver number `first + k`.
    """
    xs, ys = receivers[0][first : first + len(total)], receivers[1][first : first + len(total)]
    if senders.rule.is_graph and not len(senders.table):
        x, y, reach = senders.x[i], senders.y[i], senders.reach[i]
        for link in range(len(total)):
            dx, dy = xs[link] - x, ys[link] - y
            total[link] += _disturbs(senders.rule, dx * dx + dy * dy, reach)
    elif len(senders.table):
        for link in range(len(total)):
            square = senders.table[senders.node[i], int(receivers[2, first + link])]
            if senders.rule.is_graph:
                total[link] += _disturbs(senders.rule, square, senders.reach[i])
                continue
            square = max(square, senders.least_square)
            total[link] += _arriving(senders.power[i], square, senders.alpha)
    # With a constant α the loop has no test inside, and can be vectorised.
    elif senders.alpha == 4:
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
