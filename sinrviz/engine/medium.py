"""A network laid out in flat arrays for the compiled kernels."""

from __future__ import annotations

from hashlib import blake2b
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sinrviz.limits import MAX_SLOT
from sinrviz.network import Network, RadioModel
from sinrviz.network.radio import Floats, Ints, stretched

#: A slot that no run reaches.
NEVER = 2**63 - 1
#: A random choice among levels repeats after this many slots, so that T_j can be counted exactly.
LEVEL_PERIOD = 2**16
#: The SINR loops run over whole groups of this many links, which suits vector instructions.
GROUP = 8


class Medium(NamedTuple):
    """Links are those at each node's highest power; those of v are offsets[v] to offsets[v+1]."""

    x: Floats
    y: Floats
    offsets: Ints
    receiver: Ints
    distance: Floats
    receiver_x: Floats
    receiver_y: Floats
    alpha: float
    beta: float
    noise: float
    least_square: float
    key: NDArray[np.uint64]
    #: The steps of each node's pattern, or its levels, for which `step_end` is 0.
    step_offsets: Ints
    step_power: Floats
    step_reach: Floats
    step_end: Ints


class Awake(NamedTuple):
    """Each node's [wake, sleep) intervals. With `always`, nobody needs looking up."""

    always: bool
    offsets: Ints
    wake: Ints
    sleep: Ints


def node_key(seed: int, id_: str) -> int:
    """The root of a node's random stream. It follows the id, so other nodes may come and go."""
    return int.from_bytes(blake2b(f"{seed}:{id_}".encode(), digest_size=8).digest(), "little")


def reach_of(model: RadioModel, power: Any) -> Floats:
    """The largest distance at which a sender of this power has a link."""
    return stretched(model.broadcast_range(power))


def build_medium(network: Network, seed: int) -> Medium:
    model, pairs = network.model, network.in_range
    links = pairs.where(pairs.distance <= reach_of(model, network.peak_power)[pairs.sender])
    step_offsets, powers, ends = [0], [], []
    for node in network.nodes:
        if node.pattern:
            powers += [power for power, _ in node.pattern]
            ends += list(accumulate(slots for _, slots in node.pattern))
        elif node.levels:
            powers += node.levels
            ends += [0] * len(node.levels)
        step_offsets.append(len(powers))
    padding = np.zeros(GROUP)
    return Medium(
        x=network.x.copy(),
        y=network.y.copy(),
        offsets=links.offsets,
        receiver=links.receiver,
        distance=links.distance,
        receiver_x=np.concatenate([network.x[links.receiver], padding]),
        receiver_y=np.concatenate([network.y[links.receiver], padding]),
        alpha=model.alpha.actual,
        beta=model.beta.actual,
        noise=model.noise.actual,
        least_square=network.min_distance**2,
        key=np.array([node_key(seed, id_) for id_ in network.ids], dtype=np.uint64),
        step_offsets=np.array(step_offsets, dtype=np.int64),
        step_power=np.array(powers, dtype=np.float64),
        step_reach=reach_of(model, powers),
        step_end=np.array(ends, dtype=np.int64),
    )


def build_awake(network: Network) -> Awake:
    intervals = [pair for node in network.nodes for pair in node.awake]
    return Awake(
        always=not network.has_schedule,
        offsets=np.cumsum([0, *(len(node.awake) for node in network.nodes)], dtype=np.int64),
        wake=np.array([wake for wake, _ in intervals], dtype=np.int64),
        sleep=np.array([sleep or MAX_SLOT + 1 for _, sleep in intervals], dtype=np.int64),
    )


def scratch_for(medium: Medium) -> Floats:
    """Room for the signal and the interference at all receivers of one sender."""
    return np.zeros((2, int(np.diff(medium.offsets).max(initial=0)) + GROUP))
