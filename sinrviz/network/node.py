"""A node: its position, its power, how that power varies, and when it is awake."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sinrviz.errors import InputError
from sinrviz.limits import MAX_SLOT
from sinrviz.network.changes import Change, checked_course, checked_list
from sinrviz.network.node_data import NO_DATA, checked_data
from sinrviz.network.radio import DEFAULT_POWER, Floats
from sinrviz.phrases import shown
from sinrviz.validation import coordinate, finite, positive, slot_count

Schedule = tuple[tuple[int, int | None], ...]
ALWAYS: Schedule = ((0, None),)
_NONE = ()


@dataclass(frozen=True, slots=True)
class Node:
    """One radio of a network.

    Args:
        id: A name that is unique in the network.
        x: The position in metres, to the east.
        y: The position in metres, to the north.
        power: The transmission power in watts.
        awake: The periods in which the node is awake, as (wake slot, sleep slot) pairs. If the
            sleep slot is None, the node stays awake.
        pattern: A repeating cycle of powers, as (power, number of slots) pairs. It applies to
            messages that the protocol sends with `vary_power=True`.
        levels: An alternative to `pattern`. In each slot, the node picks one of these powers at
            random. A power of 0 means that it sends nothing.
        phase: How late this node's slots begin, as a fraction of a slot. It applies only if the
            nodes' clocks are not aligned. If it is None, each run draws a phase from its seed.
        changes: The moves and changes of power that are scheduled for the node during a run.
        data: Small JSON values for the node's protocol to read, such as {"role": "sink"}.
    """

    id: str
    x: float
    y: float
    power: float = DEFAULT_POWER
    awake: Schedule = ALWAYS
    pattern: tuple[tuple[float, int], ...] = ()
    levels: tuple[float, ...] = ()
    phase: float | None = None
    changes: tuple[Change, ...] = ()
    data: Mapping[str, Any] = NO_DATA

    def __post_init__(self) -> None:
        if not isinstance(self.id, str) or not self.id:
            raise InputError(f"a node's id must be text that is not empty, not {shown(self.id)}")
        try:
            self._normalise()
        except InputError as error:
            raise InputError(f"node {shown(self.id)}: {error}") from None

    def _normalise(self) -> None:
        put = object.__setattr__
        try:
            self.id.encode()
        except UnicodeEncodeError:
            raise InputError("id is not valid Unicode") from None
        put(self, "x", coordinate(self.x, "x"))
        put(self, "y", coordinate(self.y, "y"))
        put(self, "power", positive(self.power, "power"))
        if self.awake is not ALWAYS:
            put(self, "awake", _schedule(self.awake))
        if self.pattern is not _NONE:
            put(self, "pattern", _pattern(self.pattern))
        if self.levels is not _NONE:
            levels = checked_list(self.levels, "levels")
            put(self, "levels", tuple(_level(level, "levels") for level in levels))
        if self.phase is not None:
            put(self, "phase", phase := finite(self.phase, "phase"))
            if not 0 <= phase < 1:
                raise InputError(f"phase must be at least 0 and below 1, not {phase:g}")
        if self.changes is not _NONE:
            put(self, "changes", checked_course(self.changes) or ())
        if self.data is not NO_DATA:
            put(self, "data", checked_data(self.data))
        if self.pattern and self.levels:
            raise InputError("give a pattern or levels, not both")
        if self.varies and not self.varied_powers:
            field = "pattern" if self.pattern else "levels"
            raise InputError(f"{field} needs at least one power above 0")

    @property
    def varies(self) -> bool:
        return bool(self.pattern or self.levels)

    @property
    def varied_powers(self) -> list[float]:
        """The nonzero powers that the node cycles through or picks at random, sorted and unique."""
        return sorted({*self.levels, *(power for power, _ in self.pattern)} - {0.0})

    def is_awake(self, slot: int) -> bool:
        return any(wake <= slot and (sleep is None or slot < sleep) for wake, sleep in self.awake)


def columns_of(nodes: Sequence[Node]) -> Floats:
    """Return a 5 × n array of the nodes' x, y, power, lowest power and highest power."""
    power = [node.power for node in nodes]
    columns = np.array([[v.x for v in nodes], [v.y for v in nodes], power, power, power])
    for index, node in enumerate(nodes):
        if node.pattern or node.levels:
            powers = [node.power, *node.varied_powers]
            columns[3:, index] = min(powers), max(powers)
    return columns


def _level(value: object, field: str) -> float:
    power = finite(value, f"a power in {field}")
    if power < 0:
        raise InputError(f"a power in {field} must be 0 or more, not {power:g}")
    return power


def _pairs(value: object, field: str, form: str) -> Sequence[Any]:
    items = checked_list(value, field)
    for item in items:
        if not isinstance(item, list | tuple) or len(item) != 2:
            raise InputError(f"each entry of {field} must be {form}, not {shown(item)}")
    return items


def _pattern(value: object) -> tuple[tuple[float, int], ...]:
    steps = tuple(
        (_level(power, "pattern"), slot_count(slots, "the slots of a pattern step", least=1))
        for power, slots in _pairs(value, "pattern", "[power, slots]")
    )
    if sum(slots for _, slots in steps) > MAX_SLOT:
        raise InputError("pattern is longer than the limit of 2^62 slots")
    return steps


def _schedule(value: object) -> Schedule:
    intervals = [
        (
            slot_count(wake, "a wake slot in awake"),
            None if sleep is None else slot_count(sleep, "a sleep slot in awake"),
        )
        for wake, sleep in _pairs(value, "awake", "[wake, sleep]")
    ]
    intervals.sort(key=lambda interval: interval[0])
    for position, (wake, sleep) in enumerate(intervals):
        if sleep is not None and sleep <= wake:
            raise InputError(f"awake interval [{wake}, {sleep}) must end after it starts")
        if position + 1 < len(intervals) and (sleep is None or intervals[position + 1][0] < sleep):
            raise InputError(
                f"awake intervals overlap: [{wake}, {'for ever' if sleep is None else sleep}) "
                f"and the one that starts at {intervals[position + 1][0]}"
            )
    return tuple(intervals)
