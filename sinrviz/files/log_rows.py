"""Choosing the events of a run for its log, and turning each into a dict."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sinrviz.calls import checked
from sinrviz.engine import Run
from sinrviz.engine.record.first_receptions import (
    first_receptions,
    first_transmissions,
    firsts_among,
)
from sinrviz.engine.record.tables import OUTCOMES, Events, Receptions, Transmissions
from sinrviz.errors import InputError
from sinrviz.limits import MAX_SLOT
from sinrviz.network.radio import Floats, Ints
from sinrviz.phrases import shown
from sinrviz.validation import slot_count

#: Each event with the fields that it adds. Within a slot, rows come in this order.
EVENT_FIELDS = {
    "change": ("x", "y", "power"),
    "state": ("state", "why"),
    "note": ("kind", "text"),
    "value": ("name", "key", "value"),
    "tx": ("power", "message"),
    "rx": ("sender", "sinr"),
    "lost": ("sender", "sinr", "why", "interferer"),
}
EVENTS = tuple(EVENT_FIELDS)
CHANGE, STATE, NOTE, VALUE, TX, RX, LOST = range(len(EVENTS))
_SPANS_AT_ONCE = 4_000


@dataclass(frozen=True, eq=False)
class Rows(Events):
    """A run's events, such as packets sent, kept in arrays so a million are cheap to filter."""

    event: Ints
    #: The row of the record's table for a state, note or value, of the motion for a change,
    #: and else the span.
    source: Ints
    sender: Ints
    #: The power or the SINR.
    number: Floats
    #: For a reception, as in `Receptions`.
    outcome: Ints
    interferer: Ints


@checked
class Log:
    """The events of a run.

    Iterating over the log gives one dict per event, so `pandas.DataFrame(log)` makes a table.

    Args:
        run: The run.
        events: The kinds of event to include:
            - "change": a node's position or power changes.
            - "state": a node enters a state.
            - "note": a protocol logs text.
            - "value": a protocol records a variable.
            - "tx", "rx" and "lost": a packet is sent, received or lost.
        start: The first slot.
        stop: One past the last slot, by default the run's end.
        nodes: Node ids. Only the events whose node or sender is among them are kept.
        repeats: Whether to list every repetition of a message. If False, only the message's first
            transmission is listed, with its first reception and first loss at each node. A loss
            is left out if the node has already received the message.
    """

    def __init__(
        self,
        run: Run,
        events: Iterable[str] = ("state",),
        start: int = 0,
        stop: int | None = None,
        nodes: Iterable[str] | None = None,
        repeats: bool = True,
    ) -> None:
        self.repeats = repeats
        #: The text that each row must have, which only the window's filter sets.
        self.searched = ""
        self.run, self.events = run, {events} if isinstance(events, str) else set(events)
        nodes = [nodes] if isinstance(nodes, str) else nodes
        start, stop = slot_count(start, "start"), stop and slot_count(min(stop, MAX_SLOT), "stop")
        for event in sorted(self.events - set(EVENTS)):
            raise InputError(f"unknown event {shown(event)}; choose from {', '.join(EVENTS)}")
        if stop is not None and stop < start:
            raise InputError(f"slots {start}:{stop} must be A:B with 0 ≤ A ≤ B")
        self.start, self.stop = min(start, run.end), run.end if stop is None else min(stop, run.end)
        self.wanted = np.full(run.network.n, nodes is None)
        for id_ in nodes or ():
            if id_ not in run.network.index:
                raise InputError(f"the run has no node {shown(id_)}")
            self.wanted[run.network.index[id_]] = True
        self.rebuilds = not self.events.isdisjoint(("tx", "rx", "lost"))

    @property
    def fields(self) -> list[str]:
        added = (name for event in EVENTS if event in self.events for name in EVENT_FIELDS[event])
        return list(dict.fromkeys(["slot", "event", "node", *added]))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for rows, _ in self.pieces():
            yield from self.as_dicts(rows)

    def pieces(self) -> Iterator[tuple[Rows, float]]:
        """Yield the log in order as (rows, fraction done), in batches that fit in memory."""
        if not self.rebuilds:
            yield self.rows(self.start, self.stop), 1.0
            return
        replay = self.run.replay
        if not self.repeats:
            yield from self._without_repeats()
            return
        for start, stop in replay.stretches(self.start, self.stop):
            yield self.rows(start, stop), replay.traffic.share(self.start, stop, self.stop)

    def _without_repeats(self) -> Iterator[tuple[Rows, float]]:
        """Build the rows of a run's event log, leaving out the retransmissions of each message.

        This generator yields (rows, fraction done). Only the last yield has any rows; the earlier
        ones just report progress.
        """
        replay, spans = self.run.replay, self.run.spans
        senders, links = self.wanted.copy(), replay.medium.nodes["links"]
        senders[
            np.repeat(np.arange(len(senders)), np.diff(links))[self.wanted[replay.medium.receiver]]
        ] = True
        # A span that goes on with an earlier one at a new power is still the same message.
        identity = np.c_[spans.node, spans.lane, spans.origin]
        message = np.unique(identity, axis=0, return_inverse=True)[1].ravel()
        reaches_start = np.isin(message, message[spans.end > self.start])
        chosen = np.flatnonzero(senders[spans.node] & (spans.start < self.stop) & reaches_start)
        sent_parts, heard_parts = [], []
        for first in range(0, len(chosen), _SPANS_AT_ONCE):
            batch = chosen[first : first + _SPANS_AT_ONCE]
            sent_parts += [first_transmissions(replay, batch)] if "tx" in self.events else []
            heard_parts += [first_receptions(replay, batch)] if self.events & {"rx", "lost"} else []
            yield Rows.joined([]), first / len(chosen)
        sent, heard = Transmissions.joined(sent_parts), Receptions.joined(heard_parts)
        sent = sent.take(np.lexsort((sent.node, sent.slot)))
        heard = heard.take(np.lexsort((heard.node, heard.sender, heard.slot)))
        sent = sent.take(np.sort(np.unique(message[sent.span], return_index=True)[1]))
        heard = heard.take(
            firsts_among(message[heard.span] * len(senders) + heard.node, heard.decoded)
        )
        slots = self.start, self.stop
        yield (
            self._joined(*slots, self._channel_rows(sent.between(*slots), heard.between(*slots))),
            1.0,
        )

    def rows(self, start: int, stop: int) -> Rows:
        """Return the events from slot `start` up to, but not including, slot `stop`.

        This method ignores the log's `repeats` option, and lists every retransmission of a message.
        """
        if not self.rebuilds:
            return self._joined(start, stop, [])
        replay = self.run.replay
        sent = replay.transmissions(start, stop)
        heard = replay.receptions(sent) if self.events & {"rx", "lost"} else Receptions.joined([])
        return self._joined(start, stop, self._channel_rows(sent, heard))

    def _joined(self, start: int, stop: int, channel_rows: list[Rows]) -> Rows:
        """Return the log's rows for the slots `start` to `stop`, in slot order.

        The caller passes the transmissions and receptions in `channel_rows`. This method adds the
        run's other events. It then drops the rows that involve none of the nodes chosen for the
        log.
        """
        run = self.run
        parts = []
        if "change" in self.events and run.network.with_what_ifs_applied.has_changes:
            motion = run.network.with_what_ifs_applied.motion
            source = motion.by_slot[
                motion.change_count_at(start - 1) : motion.change_count_at(stop - 1)
            ]
            parts.append(_rows(motion.node[source], motion.slot[source], CHANGE, source))
        for event, table in ((STATE, run.changes), (NOTE, run.notes), (VALUE, run.values)):
            if EVENTS[event] in self.events:
                source = np.arange(*np.searchsorted(table.slot, [start, stop]))
                if event == VALUE:
                    source = source[run.values.name[source] != ""]
                parts.append(_rows(table.node[source], table.slot[source], event, source))
        rows = Rows.joined(parts + channel_rows)
        rows = rows.take(self.wanted[rows.node] | (self.wanted[rows.sender] & (rows.sender >= 0)))
        return rows.take(np.argsort(rows.slot, kind="stable"))

    def _channel_rows(self, sent: Transmissions, heard: Receptions) -> list[Rows]:
        heard = heard.take(np.where(heard.decoded, "rx" in self.events, "lost" in self.events))
        event = np.where(heard.decoded, RX, LOST)
        details = heard.span, heard.sender, heard.sinr, heard.outcome, heard.interferer
        received = Rows(heard.node, heard.slot, event, *details)
        if "tx" not in self.events:
            return [received]
        return [_rows(sent.node, sent.slot, TX, sent.span, number=sent.power), received]

    def as_dicts(self, rows: Rows) -> Iterator[dict[str, Any]]:
        run, ids = self.run, self.run.network.ids
        for node, slot, event, source, sender, number, outcome, interferer in zip(
            *rows.columns().values(), strict=True
        ):
            row = {"slot": slot, "event": EVENTS[event], "node": ids[node]}
            if event >= RX:
                row["sender"], row["sinr"] = ids[sender], number
                if event == LOST:
                    row["why"] = OUTCOMES[outcome]
                    row["interferer"] = ids[interferer] if interferer >= 0 else None
            elif event == TX:
                row["power"], row["message"] = number, run.spans.message[source]
            elif event == CHANGE:
                values = run.network.with_what_ifs_applied.motion.values[:, source]
                row["x"], row["y"], row["power"] = values.tolist()
            elif event == STATE:
                row["state"] = run.states[run.changes.state[source]]
                row["why"] = run.changes.why[source]
            else:
                table = run.notes if event == NOTE else run.values
                row |= {name: getattr(table, name)[source] for name in EVENT_FIELDS[EVENTS[event]]}
            yield row


def _rows(node: Ints, slot: Ints, event: int, source: Ints, number: Floats | None = None) -> Rows:
    count = len(node)
    numbers = np.zeros(count) if number is None else number
    return Rows(
        node,
        slot,
        np.full(count, event),
        source,
        np.full(count, -1),
        numbers,
        np.zeros(count, np.int64),
        np.full(count, -1),
    )
