"""What power arrives at a distance, and the rule that says whether a receiver decodes it.

Each function takes numbers or arrays, and calls no other, so that the kernels compile these very
lines. The heat map and the counting of receptions have single-precision twins, which the tests
hold against them.
"""

from typing import Any, NamedTuple

import numpy as np


class Rule(NamedTuple):
    """The numbers that decide who decodes. `RadioModel.rule` gives those of a model."""

    beta: float
    noise: float
    #: In a graph model the SINR does not count. A packet is decoded within its range, unless
    #: another packet disturbs the receiver.
    is_graph: bool
    #: A packet disturbs nodes within this multiple of its range. With 0 it disturbs none.
    collision_range: float


def arriving(power: Any, square: Any, alpha: float) -> Any:
    """Return the watts that arrive from a sender whose squared distance is `square`."""
    # A general power takes many times as long as these.
    if alpha == 4:
        return power / (square * square)
    if alpha == 3:
        return power / (square * np.sqrt(square))
    if alpha == 2:
        return power / square
    return power / square ** (alpha / 2)


def sinr(signal: Any, interference: Any, noise: float) -> Any:
    """Return the signal over the sum of the interference and the noise."""
    return signal / (interference + noise)


def passes_threshold(rule: Rule, sinr: Any) -> Any:
    """Return whether an SINR is high enough for a packet to be decoded."""
    return sinr >= rule.beta


def least_signal(rule: Rule, interference: Any) -> Any:
    """Return the watts that must arrive for a packet to be decoded against this interference."""
    return rule.beta * (rule.noise + interference)


def most_interference(rule: Rule, signal: Any) -> Any:
    """Return the watts of interference against which this signal can just be decoded."""
    return signal / rule.beta - rule.noise


def disturbs(rule: Rule, square: Any, reach: Any) -> Any:
    """Return whether, in a graph model, a packet of this reach disturbs a node this far away.

    `square` is the square of the distance.
    """
    radius = rule.collision_range * reach
    return (square <= radius * radius) & (rule.collision_range > 0)
