"""The tables in which a run is recorded. Each column is a NumPy array."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sinrviz.network.radio import Floats, Ints

Objects = NDArray[np.object_]
Flags = NDArray[np.bool_]
_DTYPES = {"Ints": np.int64, "Floats": np.float64, "Objects": object, "Flags": np.bool_}

#: In `Spans.power`: the node follows its own pattern or levels.
VARYING = -1.0
#: Whom a message is for, if not a node. IN_STATE − k stands for all nodes in the state number k.
EVERYBODY, NOBODY, IN_STATE = -1, -2, -3
#: What can become of a reception. All but the first are the reasons that a log gives for a loss.
OUTCOMES = ("decoded", "interference", "it was transmitting", "fading", "dropped", "collision")
DECODED, INTERFERENCE, BUSY, FADING, DROPPED, COLLISION = range(len(OUTCOMES))
#: What a graph model says of a receiver that a user asks about, and that is beyond the range.
OUT_OF_RANGE = len(OUTCOMES)
_LOSS_REASONS = {
    BUSY: "it is sending itself",
    FADING: "fading alone is to blame",
    DROPPED: "the reception is dropped",
    OUT_OF_RANGE: "it is beyond the sender's range",
}


def describe_loss(outcome: int, interferer: str | None) -> str:
    """Return a phrase that says why a packet was lost.

    `outcome` is a code such as COLLISION. `interferer` names the node that interfered most, if any.
    """
    if outcome == COLLISION:
        return f"there is a collision with a packet of node {interferer}"
    otherwise = (
        "the noise drowns it" if interferer is None else f"node {interferer} interferes most"
    )
    return _LOSS_REASONS.get(outcome, otherwise)


@dataclass(frozen=True, eq=False)
class Table:
    node: Ints

    @classmethod
    def dtypes(cls) -> dict[str, Any]:
        return {column.name: _DTYPES[str(column.type)] for column in fields(cls)}

    @classmethod
    def from_cells(cls, cells: Sequence[Any]) -> Self:
        """Make a table from a flat list. With columns a and b, the list is [a0, b0, a1, b1, …]."""
        names = cls.dtypes()
        return cls.from_columns({name: cells[i :: len(names)] for i, name in enumerate(names)})

    @classmethod
    def from_columns(cls, columns: dict[str, Any]) -> Self:
        return cls(
            **{
                name: np.fromiter(columns[name], dtype, len(columns[name]))
                for name, dtype in cls.dtypes().items()
            }
        )

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        if not parts:
            return cls.from_cells([])
        return cls(
            **{name: np.concatenate([getattr(p, name) for p in parts]) for name in cls.dtypes()}
        )

    def __len__(self) -> int:
        return len(self.node)

    def take(self, rows: Any) -> Self:
        return type(self)(**{name: getattr(self, name)[rows] for name in self.dtypes()})

    def columns(self) -> dict[str, list[Any]]:
        return {name: getattr(self, name).tolist() for name in self.dtypes()}

    @cached_property
    def by_node(self) -> Ints:
        """The row indices, sorted by node. Each node's rows keep their order."""
        return np.argsort(self.node, kind="stable")

    @cached_property
    def _keys(self) -> Ints:
        return self.node[self.by_node] * len(self) + self.by_node

    @cached_property
    def following(self) -> Ints:
        """For each row, the index of the next row about the same node, or −1 if there is none."""
        order = self.by_node
        following = np.full(len(self), -1)
        same = self.node[order[1:]] == self.node[order[:-1]]
        following[order[:-1][same]] = order[1:][same]
        return following

    def rows_of(self, node: int) -> Ints:
        keys, count = self._keys, len(self._keys)
        return self.by_node[keys.searchsorted(node * count) : keys.searchsorted((node + 1) * count)]


@dataclass(frozen=True, eq=False)
class Events(Table):
    """A table with one row per event, in chronological order. `slot` says when each happened."""

    slot: Ints

    def between(self, start: int, stop: int) -> Self:
        return self.take(slice(*np.searchsorted(self.slot, [start, stop])))

    def latest(self, slot: Any, nodes: Ints) -> Ints:
        """Return the row of each node's latest event as of `slot`, or −1 if it has none.

        `slot` may also be an array, with one slot per node.
        """
        past = np.searchsorted(self.slot, slot, side="right")
        at = np.searchsorted(self._keys, nodes * len(self) + past) - 1
        if not len(self):
            return at
        rows = self.by_node[at]
        return np.where((at >= 0) & (self.node[rows] == nodes), rows, -1)


class Cause(IntEnum):
    """What made a node act. `OTHER` covers rarer protocol callbacks, such as `on_slot`."""

    WAKE, SLEEP, TIMER, MESSAGE, SILENCE, OTHER = range(6)


#: The cause of every event in a run file from before causes were recorded.
UNKNOWN_CAUSE = -1


@dataclass(frozen=True, eq=False)
class CausedEvents(Events):
    """A table of things that nodes did, each with its cause, such as a timer or a message."""

    cause: Ints
    #: For a message, its row in `Spans`. For a timer, the slot in which it was set. For a silence,
    #: the neighbour that fell silent. Otherwise −1.
    cause_detail: Ints

    def with_spans_renumbered(self, new_rows: Ints) -> Self:
        """Return a copy of these events, updated after the run's messages were renumbered.

        An event can name a message as its cause. Message number i becomes number `new_rows[i]`.
        """
        detail, is_message = self.cause_detail.copy(), self.cause == Cause.MESSAGE
        detail[is_message] = new_rows[detail[is_message]]
        return replace(self, cause_detail=detail)


@dataclass(frozen=True, eq=False)
class Changes(CausedEvents):
    """The table of the nodes' state changes.

    `state` is an index into `Run.states`, and `why` is the reason that the protocol gave, as text.
    """

    state: Ints
    why: Objects
    #: Where a built-in algorithm has several reasons for one change, which it was. Else "".
    reason_key: Objects


@dataclass(frozen=True, eq=False)
class Notes(CausedEvents):
    """The table of events that a protocol logged with `note`, such as a counter's reset."""

    kind: Objects
    text: Objects


@dataclass(frozen=True, eq=False)
class Values(Events):
    """The table of named values that nodes recorded with `watch`, for the user to inspect.

    A row with the name "" means that the node fell asleep, which clears all of its values.
    """

    name: Objects
    key: Objects
    value: Objects


@dataclass(frozen=True, eq=False)
class Spans(Table):
    """A table in which each row (a *span*) is a period when a node kept repeating one message.

    The node sends with `probability` in each slot of `range(start, end, stride)`. If the node
    changes its power, a new row begins.
    """

    lane: Ints
    start: Ints
    end: Ints
    stride: Ints
    probability: Floats
    power: Floats
    message: Objects
    #: The slot in which the repeating began. It seeds the random choice of sending slots. A change
    #: of power keeps it, and so leaves that choice as it was.
    origin: Ints
    #: The node that the message is addressed to, or EVERYBODY.
    addressee: Ints


@dataclass(frozen=True, eq=False)
class Senses(Table):
    """A table of when nodes measured the power that they received.

    One row can stand for a whole series, such as a 3-slot measurement that repeats every 10 slots.
    """

    #: A measurement begins in this slot, and again every `period` slots up to the slot `last`.
    start: Ints
    last: Ints
    #: Measuring stops before this slot, even midway if the node fell asleep or the run ended.
    end: Ints
    #: The length of one measurement.
    slots: Ints
    period: Ints
    threshold: Floats
    #: The user's line that asked for it, as in the trace.
    line: Ints

    def stretches(self, start: int, stop: int, finest: float = 0) -> tuple[Ints, Ints, Ints]:
        """Return the bars for a timeline of when nodes were measuring the power that they received.

        The result is three arrays: each bar's node, start slot and end slot. Periodic measurements
        that start less than `finest` slots apart are merged into one bar.
        """
        rows = self.take((self.start < stop) & (self.end > start))
        whole = (rows.period <= rows.slots) | (rows.period < finest)
        first = np.maximum(start - rows.start, 0) // rows.period * ~whole
        last = (np.minimum(rows.last, stop - 1) - rows.start) // rows.period * ~whole
        counts = np.maximum(last - first + 1, 0)
        row = np.repeat(np.arange(len(rows)), counts)
        number = np.arange(len(row)) - (np.cumsum(counts) - counts - first)[row]
        begins = rows.start[row] + number * rows.period[row]
        ends = np.where(
            whole[row], rows.end[row], np.minimum(begins + rows.slots[row], rows.end[row])
        )
        return rows.node[row], begins, ends


@dataclass(frozen=True, eq=False)
class Transmissions(Events):
    span: Ints
    power: Floats
    reach: Floats


@dataclass(frozen=True, eq=False)
class Receptions(Events):
    """A table of reception attempts. Each packet has a row for every awake node in its range.

    The column `node` is the receiver. `outcome` says whether it decoded the packet, or why not.
    """

    sender: Ints
    span: Ints
    sinr: Floats
    #: An index into OUTCOMES.
    outcome: Ints
    #: For a loss, the node that interfered most at the worst instant, if any did. Else −1.
    interferer: Ints

    @property
    def decoded(self) -> Flags:
        return np.asarray(self.outcome == DECODED)

    @property
    def busy(self) -> Flags:
        """Whether each packet was lost because its receiver was busy transmitting."""
        return np.asarray(self.outcome == BUSY)
