"""The formulas for received power, and for whether a receiver decodes a packet.

Each function takes numbers or arrays. numba also compiles these functions for the simulation, so
they must not call each other.

The heat map and the code that counts receptions repeat these formulas in single precision. Tests
check that the versions agree.
"""

from typing import Any, NamedTuple

import numpy as np


class Rule(NamedTuple):
    """The radio model's parameters that decide whether a packet is decoded.

    Get them from `RadioModel.rule`.
    """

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
    """Return the SINR: signal / (interference + noise)."""
    return signal / (interference + noise)


def passes_threshold(rule: Rule, sinr: Any) -> Any:
    """Return whether an SINR is high enough for a packet to be decoded."""
    return sinr >= rule.beta


def least_signal(rule: Rule, interference: Any) -> Any:
    """Return the watts that must arrive for a packet to be decoded against this interference."""
    return rule.beta * (rule.noise + interference)


def most_interference(rule: Rule, signal: Any) -> Any:
    """Return the most interference, in watts, under which `signal` can still be decoded."""
    return signal / rule.beta - rule.noise


def disturbs(rule: Rule, square: Any, reach: Any) -> Any:
    """Return whether a packet disturbs reception at a node, in a model that goes by distance.

    `square` is the node's squared distance from the sender. `reach` is the packet's range. The
    packet disturbs nodes up to the distance `rule.collision_range * reach`.
    """
    radius = rule.collision_range * reach
    return (square <= radius * radius) & (rule.collision_range > 0)
