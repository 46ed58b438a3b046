"""A quick estimate that settles most receptions when they are only counted.

It works in single precision, on all links of a sender at once, and finds each link's *load*: β
over its SINR. Its error is below one part in 1,000. A link whose load is near 1, or that has an
interferer almost on top of its receiver, is left to the exact formula, so no decision is
approximate.
"""

from typing import Any, NamedTuple

import numpy as np

from sinrviz.engine.kernel.jit import inner
from sinrviz.engine.medium import Medium
from sinrviz.engine.tables import DECODED, INTERFERENCE
from sinrviz.network import Network
from sinrviz.network.radio import Floats

f32, i32 = np.float32, np.int32
#: The loops run over whole groups of this many links, which suits vector instructions.
GROUP = 16
#: Besides the outcomes of a reception.
UNSETTLED, NO_RECEPTION = -1, -2
_SURELY_BELOW, _SURELY_ABOVE = f32(0.998), f32(1.002)
#: Nearer than this, in units of the sender's longest link, rounding is too coarse.
_NEAREST = 0.01
_LARGEST_WEIGHT = 1e12


class Estimates(NamedTuple):
    """Empty where the model needs the exact formula throughout."""

    #: For each node: its highest power, and its longest link.
    power: Floats
    unit: Floats
    #: For each link, in its sender's unit: x, y and squared length; and the noise's load.
    x: Any
    y: Any
    square: Any
    noise: Any
    #: Room for one sender's links.
    load: Any
    nearest: Any
    outcome: Any


def prepare(medium: Medium, network: Network) -> Estimates:
    plain = not (medium.lag or medium.fades or len(medium.moves) or len(medium.drops))
    n = network.n if plain and 1 <= medium.alpha <= 8 else 0
    degrees = np.diff(medium.nodes["links"])[:n]
    sender = np.repeat(np.arange(n), degrees)
    x, y = network.x[medium.receiver[: len(sender)]], network.y[medium.receiver[: len(sender)]]
    dx, dy = x - network.x[sender], y - network.y[sender]
    length = np.maximum(np.hypot(dx, dy), network.min_distance)
    unit = np.full(n, network.min_distance / _NEAREST)
    np.maximum.at(unit, sender, length)
    signal = network.received_power(sender, network.peak_power[sender], x, y)
    columns = dx / unit[sender], dy / unit[sender], (length / unit[sender]) ** 2
    room = int(np.diff(medium.nodes["links"]).max(initial=0)) + GROUP
    return Estimates(
        network.peak_power[:n].copy(),
        unit,
        *(
            np.append(c, [1] * GROUP).astype(f32)
            for c in (*columns, medium.beta * medium.noise / signal)
        ),
        *(np.zeros(room, kind) for kind in (f32, f32, i32)),
    )


def own(table: Estimates) -> Estimates:
    """With its own room, for another thread."""
    room = {name: getattr(table, name).copy() for name in ("load", "nearest", "outcome")}
    return table._replace(**room)


@inner
def whole_groups(count: int) -> int:
    return (count + GROUP - 1) // GROUP * GROUP


@inner
def estimate(medium: Medium, table: Estimates, air: Any, rows: tuple[int, int], i: int) -> bool:
    """Fill `table.outcome` for the links of packet i, or return False."""
    packet, sender = air[i], medium.nodes[air[i].node]
    if not len(table.power) or table.power[packet.node] > _LARGEST_WEIGHT * packet.power:
        return False
    first = sender.links
    count = whole_groups(medium.nodes[packet.node + 1].links - first)
    xs, ys = table.x[first : first + count], table.y[first : first + count]
    squares, noise = table.square[first : first + count], table.noise[first : first + count]
    load, nearest, outcome = table.load, table.nearest, table.outcome
    lowered, scale = f32(table.power[packet.node] / packet.power), 1 / table.unit[packet.node]
    for k in range(count):
        load[k], nearest[k] = noise[k] * lowered, f32(1)
    for j in range(rows[0], rows[1]):
        if j == i:
            continue
        other, weight = medium.nodes[air[j].node], medium.beta * air[j].power / packet.power
        if weight > _LARGEST_WEIGHT:
            return False
        x, y, w = f32((other.x - sender.x) * scale), f32((other.y - sender.y) * scale), f32(weight)
        # A test inside the loop would keep it from being vectorised.
        if medium.alpha == 4:
            for k in range(count):
                ratio = _ratio(xs[k] - x, ys[k] - y, squares, nearest, k)
                load[k] += w * ratio * ratio
        else:
            exponent = f32(medium.alpha / 2)
            for k in range(count):
                load[k] += w * _power(_ratio(xs[k] - x, ys[k] - y, squares, nearest, k), exponent)
    for k in range(count):
        settled = (
            DECODED
            if load[k] < _SURELY_BELOW
            else INTERFERENCE
            if load[k] > _SURELY_ABOVE
            else UNSETTLED
        )
        outcome[k] = settled if nearest[k] > f32(_NEAREST**2) else UNSETTLED
    return True


@inner
def _ratio(dx: Any, dy: Any, squares: Any, nearest: Any, k: int) -> Any:
    square = dx * dx + dy * dy
    nearest[k] = square if square < nearest[k] else nearest[k]
    return squares[k] / square


@inner
def _power(base: Any, exponent: Any) -> Any:
    """To one part in 10,000, by short series for the logarithm and the exponential."""
    bits = f32(base).view(i32)
    mantissa = i32(bits & 0x7FFFFF | 0x3F800000).view(f32)
    t = (mantissa - f32(1)) / (mantissa + f32(1))
    tt = t * t
    series = t * (f32(2.885390) + tt * (f32(0.961797) + tt * (f32(0.577078) + tt * f32(0.412199))))
    log2 = exponent * (f32(i32((bits >> 23) - 127)) + series)
    log2 = log2 if log2 > f32(-120) else f32(-120)
    log2 = log2 if log2 < f32(120) else f32(120)
    whole = np.floor(log2 + f32(0.5))
    z = (log2 - whole) * f32(0.693147)
    part = f32(1) + z * (
        f32(1) + z * (f32(1 / 2) + z * (f32(1 / 6) + z * (f32(1 / 24) + z * f32(1 / 120))))
    )
    return part * i32(i32(whole + f32(127)) << 23).view(f32)
