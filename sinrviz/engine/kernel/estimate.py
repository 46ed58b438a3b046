"""A fast way to count decoded packets: settle the clear cases with a rough calculation.

It estimates a link's *load*: the SINR needed to decode, divided by the actual SINR. A load below 1
means that the packet is decoded. Estimates are good to 0.1%. Close calls are left to the exact
formula, so the counts are still exact.
"""

from typing import Any, NamedTuple

import numpy as np

from sinrviz.engine.kernel.jit import inner
from sinrviz.engine.kernel.medium import Medium
from sinrviz.engine.kernel.wide import WIDTH, below, greater, lesser, load, split, two_to
from sinrviz.network import Network
from sinrviz.network.decoding import least_signal
from sinrviz.network.radio import Floats

_SURELY_BELOW, _SURELY_ABOVE = 0.998, 1.002
#: Nearer than this, in units of the sender's longest link, rounding is too coarse.
_NEAREST = 0.01
_LARGEST_WEIGHT = 1e12
#: Adding this and taking it away again rounds a single-precision number to a whole one.
_ROUNDER = 1.5 * 2**23


class Estimates(NamedTuple):
    """Precomputed arrays for a fast, approximate test of whether a receiver decodes a packet.

    The arrays hold each link's geometry and noise-to-signal ratio as float32. They are empty in
    runs where the test does not apply, such as runs with fading, walls or moving nodes.
    """

    #: For each node: its highest power, and its longest link.
    power: Floats
    unit: Floats
    #: For each link, in its sender's unit: x, y and squared length; and the noise's load.
    x: Any
    y: Any
    square: Any
    noise: Any


def prepare(medium: Medium, network: Network) -> Estimates:
    plain = not (medium.lag or medium.fades or len(medium.moves) or len(medium.drops))
    plain &= network.gain.is_open_plane and not medium.hears_all
    n = network.n if plain and 1 <= medium.alpha <= 8 else 0
    degrees = np.diff(medium.nodes["links"])[:n]
    sender = np.repeat(np.arange(n), degrees)
    x, y = network.x[medium.receiver[: len(sender)]], network.y[medium.receiver[: len(sender)]]
    dx, dy = x - network.x[sender], y - network.y[sender]
    length = np.maximum(np.hypot(dx, dy), network.min_distance)
    unit = np.full(n, network.min_distance / _NEAREST)
    np.maximum.at(unit, sender, length)
    signal = network.arriving(sender, network.peak_power[sender], medium.receiver[: len(sender)])
    columns = dx / unit[sender], dy / unit[sender], (length / unit[sender]) ** 2
    noise_load = 0 * dx if medium.rule.is_graph else least_signal(medium.rule, 0.0) / signal
    return Estimates(
        network.peak_power[:n].copy(),
        unit,
        *(np.append(c, [1] * WIDTH).astype(np.float32) for c in (*columns, noise_load)),
    )


@inner
def place_others(
    medium: Medium, table: Estimates, air: Any, rows: tuple[int, int], i: int, others: Any
) -> int:
    """Fill the array `others` with the senders that interfere with the packet `air[i]`.

    This prepares a quick estimate of the packet's SINR. Each interferer's position is stored
    relative to the packet's sender, with a weight for how strongly it interferes. Lengths are
    divided by the length of the sender's longest link. `air[rows[0]:rows[1]]` are the packets on
    the air.

    Return the number of interferers, or −1 if no estimate is possible for this packet.
    """
    packet, sender, count = air[i], medium.nodes[air[i].node], 0
    if not len(table.power) or table.power[packet.node] > _LARGEST_WEIGHT * packet.power:
        return -1
    per_metre, per_watt = 1 / table.unit[packet.node], medium.rule.beta / packet.power
    for j in range(rows[0], rows[1]):
        other, weight = medium.nodes[air[j].node], air[j].power * per_watt
        if medium.rule.is_graph:
            # The square of the radius within which the interferer ruins reception.
            weight = (medium.rule.collision_range * air[j].reach * per_metre) ** 2
        if weight > _LARGEST_WEIGHT:
            return -1
        others[count, 0] = (other.x - sender.x) * per_metre
        others[count, 1] = (other.y - sender.y) * per_metre
        others[count, 2] = weight
        count += j != i
    return count


@inner
def estimate(
    medium: Medium, table: Estimates, packet: Any, others: Any, count: int, link: int
) -> tuple[int, int]:
    """Quickly estimate which of 16 receivers decode `packet`.

    They are the receivers of the links numbered `link` to `link + 15`. The first `count` rows of
    `others` describe the interfering senders.

    Return two bit masks: the receivers that surely decode the packet, and the receivers that surely
    lose it. For any other receiver, the caller must use the exact SINR formula.
    """
    if count < 0:
        return 0, 0
    xs, ys, squares = load(table.x, link), load(table.y, link), load(table.square, link)
    loads, nearest = (
        load(table.noise, link) * (table.power[packet.node] / packet.power),
        squares + 1,
    )
    for j in range(count):
        dx, dy = xs - others[j, 0], ys - others[j, 1]
        square = dx * dx + dy * dy
        nearest = lesser(square, nearest)
        if medium.rule.is_graph:
            # In this radio model, the load exceeds 1 if any interferer is too near the receiver.
            loads = greater(loads, others[j, 2] / square)
        else:
            ratio = squares / square
            gain = ratio * ratio if medium.alpha == 4 else _power(ratio, medium.alpha / 2)
            loads = loads + others[j, 2] * gain
    clear = below(_NEAREST**2, nearest)
    return below(loads, _SURELY_BELOW) & clear, below(_SURELY_ABOVE, loads) & clear


@inner
def _power(base: Any, exponent: float) -> Any:
    """Quickly approximate `base ** exponent`, to within 0.04% for exponents up to 4."""
    whole, m = split(base)
    log2 = whole - 2.512855 + m * (4.070091 + m * (-2.120675 + m * (0.645142 + m * -0.081616)))
    log2 = lesser(greater(exponent * log2, -120), 120)
    whole = log2 + _ROUNDER - _ROUNDER
    z = log2 - whole
    return two_to(whole) * (0.999928 + z * (0.693261 + z * (0.242611 + z * 0.055172)))
