"""Generating random-waypoint paths, and turning any path into regular updates of position."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import repeat

import numpy as np

from sinrviz.errors import InputError
from sinrviz.limits import MAX_CHANGES, MAX_SLOT
from sinrviz.network.changes import Change, Course
from sinrviz.network.network import Network
from sinrviz.network.node import Node
from sinrviz.network.powers import random_source
from sinrviz.network.radio import Floats, Ints
from sinrviz.phrases import shown
from sinrviz.validation import coordinate, finite, positive

#: One value, or the least and the greatest to draw between.
Span = float | Sequence[float]
_LEGS_AT_ONCE = 64
# Past this, a float cannot tell one sample from the next.
_MOST_SAMPLES = 2**53


class Sampling:
    """Turns continuous node paths into position updates, one every `stride` slots."""

    def __init__(self, seconds_per_slot: float, step: float) -> None:
        slots = positive(step, "the sampling step") / positive(seconds_per_slot, "a slot's length")
        if slots > MAX_SLOT:
            raise InputError("the sampling step is past the limit of 2^62 slots")
        self.stride = max(round(slots), 1)
        self.seconds = self.stride * seconds_per_slot

    def moved(self, network: Network, paths: Iterable[tuple[int, Floats]]) -> Network:
        """Return a copy of the network in which some nodes move along paths.

        `paths` holds (node index, path) pairs. A path is an array with one column (time, x, y) per
        waypoint. A node moves straight between waypoints, and its position is sampled at regular
        times. The node keeps its scheduled changes of power.
        """
        plans, total = [], 0
        for index, path in paths:
            try:
                times, first, counts = self._plan(path)
            except InputError as error:
                raise InputError(f"node {shown(network.ids[index])}: {error}") from None
            total += int(counts.sum())
            if total > MAX_CHANGES:
                raise InputError(
                    f"sampled every {self.seconds:g} s, the movements are past the limit of "
                    f"{MAX_CHANGES:,} changes; choose a longer sampling step"
                )
            plans.append((index, path, times, first, counts))
        nodes = list(network.nodes)
        for index, path, times, first, counts in plans:
            samples = np.arange(counts.sum()) + np.repeat(first - counts.cumsum() + counts, counts)
            places = _places(times, path[1:], samples)
            new = np.diff(places, prepend=path[1:, :1]).any(axis=0)
            slots = (samples[new] * self.stride).tolist()
            x, y = places[:, new].tolist()
            nodes[index] = _with_moves(nodes[index], map(Change, slots, x, y, repeat(None)))
        return network.with_nodes(nodes)

    def _plan(self, path: Floats) -> tuple[Floats, Ints, Ints]:
        """Choose when to update a moving node's position.

        `path` holds the waypoints as three arrays: times in seconds, x and y. The result counts
        time in ticks, where a tick is one sampling interval. It has three arrays:
        - the time of each waypoint, in ticks;
        - the tick of the first update on each leg of the journey (pauses are left out);
        - the number of updates on each leg.
        """
        coordinate(float(np.abs(path[1:]).max()), "a coordinate of its movements")
        moving = np.diff(path[1:]).any(axis=0)
        latest = min(_MOST_SAMPLES, MAX_SLOT // self.stride - 1)
        with np.errstate(over="ignore"):
            times = np.minimum(path[0] / self.seconds, 2.0 * latest + 1)
        if (times[1:][moving] > latest).any():
            raise InputError("it moves past the last slot that a run can reach; use longer slots")
        # 2.1 s is the third sample of 0.7 s, though the quotient is a little above 3.
        times = np.where(np.abs(times - times.round()) <= 1e-14 * times, times.round(), times)
        last = np.ceil(times[1:][moving]).astype(np.int64)
        first = np.minimum(np.floor(times[:-1][moving]).astype(np.int64) + 1, last)
        first[1:] = np.maximum(first[1:], last[:-1] + 1)
        return times, first, last - first + 1


def _places(times: Floats, corners: Floats, samples: Ints) -> Floats:
    before = np.searchsorted(times, samples, side="right") - 1
    after = np.minimum(before + 1, len(times) - 1)
    part = (samples - times[before]) / np.where(after > before, times[after] - times[before], 1)
    return np.asarray(corners[:, before] + part * (corners[:, after] - corners[:, before]))


def _with_moves(node: Node, moves: Iterable[Change]) -> Node:
    powers = {change.slot: change.power for change in node.changes if change.power}
    if powers:
        merged = {move.slot: move for move in moves}
        for slot, power in powers.items():
            merged[slot] = merged.get(slot, Change(slot))._replace(power=power)
        moves = (merged[slot] for slot in sorted(merged))
    return replace(node, changes=Course(moves) or ())


def random_waypoints(
    network: Network,
    duration: float,
    *,
    speed: Span = (0.5, 1.5),
    pause: Span = 0.0,
    seconds_per_slot: float = 0.001,
    sampling_step: float = 1.0,
    area: Sequence[float] | None = None,
    seed: int = 0,
) -> Network:
    """Return a copy of the network whose nodes walk between random points.

    The walks replace any movement that the nodes had before.

    Args:
        network: The network, whose nodes start where they are.
        duration: For how many seconds the nodes move.
        speed: In metres a second: one value, or the least and the most for a random speed.
        pause: The seconds at each waypoint: one value, or such a pair.
        seconds_per_slot: The length of a slot.
        sampling_step: The seconds from one recorded position to the next.
        area: (left, bottom, right, top), by default the rectangle round the nodes.
        seed: The same seed gives the same walks.
    """
    duration, sampling = positive(duration, "duration"), Sampling(seconds_per_slot, sampling_step)
    speeds, pauses = _span(speed, "speed"), _span(pause, "pause")
    positive(speeds[0], "speed")
    rng = random_source(seed)
    if not network.n:
        return network
    left, bottom, right, top = _area(network, area)
    low, high = (left, bottom, speeds[0], pauses[0]), (right, top, speeds[1], pauses[1])

    def paths() -> Iterator[tuple[int, Floats]]:
        legs = 0
        for index, node in enumerate(network.nodes):
            # With a stream for each node, a longer duration continues the same walks.
            (own,) = rng.spawn(1)
            pieces = [np.array([[0.0], [node.x], [node.y]])]
            while pieces[-1][0, -1] < duration:
                pieces.append(walk(pieces[-1][:, -1], own.uniform(low, high, (_LEGS_AT_ONCE, 4)).T))
                legs += int(np.count_nonzero(pieces[-1][0, 1::2] < duration))
                if legs > MAX_CHANGES:
                    raise InputError(
                        f"the walks are past the limit of {MAX_CHANGES:,} waypoints; choose a "
                        "shorter duration or a lower speed"
                    )
            yield index, _until(np.hstack(pieces), duration)

    return sampling.moved(network, paths())


def walk(start: Floats, legs: Floats) -> Floats:
    """Return the waypoints of a walk along straight legs, with a pause after each leg.

    `start` is (time, x, y). Each column of `legs` is (destination x, destination y, speed, pause).
    Each column of the result is (time, x, y). A leg gives two waypoints: the arrival, and the end
    of the pause.
    """
    lengths = np.hypot(*np.diff(legs[:2], prepend=start[1:, None]))
    with np.errstate(over="ignore"):
        times = start[0] + np.column_stack([lengths / legs[2], legs[3]]).cumsum()
    return np.vstack([times, np.repeat(legs[:2], 2, axis=1)])


def _until(path: Floats, end: float) -> Floats:
    place = [np.interp(end, path[0], row) for row in path[1:]]
    return np.column_stack([path[:, path[0] < end], [end, *place]])


def _span(value: Span, field: str) -> tuple[float, float]:
    ends = value if isinstance(value, list | tuple) and len(value) == 2 else (value, value)
    low, high = (finite(end, field) for end in ends)
    if low < 0:
        raise InputError(f"{field} must not be negative, as {low:g} is")
    if high < low:
        raise InputError(f"{field} must run from low to high, not from {low:g} to {high:g}")
    return low, high


def _area(network: Network, area: Sequence[float] | None) -> list[float]:
    if area is None:
        sides = [network.x.min(), network.y.min(), network.x.max(), network.y.max()]
    elif isinstance(area, list | tuple) and len(area) == 4:
        sides = [coordinate(side, "area") for side in area]
    else:
        raise InputError(f"area must be (left, bottom, right, top), not {shown(area)}")
    if sides[2] < sides[0] or sides[3] < sides[1]:
        raise InputError("area must have left ≤ right and bottom ≤ top")
    if not math.dist(sides[:2], sides[2:]):
        raise InputError("the area is a single point, so the nodes have nowhere to go")
    return sides
