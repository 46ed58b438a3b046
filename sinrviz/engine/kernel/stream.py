"""The random numbers that decide when nodes transmit, at what power, and how signals fade.

Saved runs are replayed from these numbers, so any change to them would alter every saved run.

The random generator (SplitMix64) is reseeded at regular intervals, so that a replay can start in
the middle of a run.
"""

import math

import numpy as np

from sinrviz.engine.kernel.jit import inner
from sinrviz.engine.kernel.medium import LEVEL_PERIOD, NEVER, Medium
from sinrviz.limits import MAX_SLOT

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@inner
def mix(z: np.uint64) -> np.uint64:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inner
def derive(key: np.uint64, number: int) -> np.uint64:
    return np.uint64(mix(key + np.uint64(number + 1) * _GOLDEN))


@inner
def span_key(node_key: np.uint64, lane: int, start: int) -> np.uint64:
    return np.uint64(derive(derive(node_key, lane), start))


@inner
def picker_parameters(probability: float) -> tuple[int, float]:
    """Precompute two numbers that speed up drawing the slots in which a node sends.

    `probability` is the node's chance of sending in a slot. The result is meant to be passed to
    `next_tick`, which does the drawing.
    """
    # The generator is reseeded every 2**bits usable slots: 4 to 8 transmissions, on average.
    bits = min(3 - math.frexp(probability)[1], 61)
    return bits, 1 / math.log1p(-probability) if probability < 1 else 0.0


@inner
def next_tick(
    key: np.uint64, bits: int, scale: float, tick: int, state: np.uint64, target: int
) -> tuple[int, np.uint64]:
    """Pick at random when a node next sends a message, and return (tick, generator state).

    The node's chances to send the message are numbered 0, 1, 2 and so on, and are called ticks.

    - `key` is the random seed.
    - `bits` and `scale` encode the probability of sending. Get them from `picker_parameters`.
    - `tick` and `state` are what the previous call returned. At first, pass −1 and any state.
    - `target` is the earliest tick that may be returned.
    """
    # Each block of ticks has its own seed. That adds no bias, as geometric gaps are memoryless.
    block = target >> bits
    if tick < 0 or tick >> bits != block:
        tick, state = (block << bits) - 1, derive(key, block)
    while block << bits <= MAX_SLOT:
        state += _GOLDEN
        uniform = (np.int64(mix(state) >> np.uint64(11)) + 1) * 2.0**-53
        gap = math.log(uniform) * scale  # How many ticks pass before the node sends again.
        if gap < ((block + 1) << bits) - tick - 1:
            tick += 1 + int(gap)
            if tick >= target:
                return tick, state
        else:
            block += 1
            tick, state = (block << bits) - 1, derive(key, block)
    return NEVER, state


@inner
def step_at(medium: Medium, node: int, age: int) -> int:
    """Return which power a node uses in a slot, as an index into the power table `medium.steps`.

    This is for nodes whose power varies from slot to slot. `age` is the number of slots since the
    node began to send its current message.
    """
    first, last = medium.nodes[node].steps, medium.nodes[node + 1].steps - 1
    period = medium.steps[last].end
    if period == 0:
        draw = derive(derive(medium.nodes[node].key, -1), age % LEVEL_PERIOD)
        return int(first + np.int64(draw >> np.uint64(1)) % (last - first + 1))
    phase = age % period
    while first < last:
        middle = (first + last) >> 1
        if medium.steps[middle].end > phase:
            last = middle
        else:
            first = middle + 1
    return int(first)


@inner
def fading_gain(sender_key: np.uint64, receiver_key: np.uint64, slot: int) -> float:
    """Return the random factor of Rayleigh fading for a sender, a receiver and a slot."""
    draw = derive(mix(derive(sender_key, -2) ^ receiver_key), slot)
    return -math.log((np.int64(draw >> np.uint64(12)) + 0.5) * 2.0**-52)
