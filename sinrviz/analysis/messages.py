"""Listing the messages that a chosen group of nodes sent to each other.

Each entry says when the message first arrived, or why it never arrived.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sinrviz.analysis.in_force import describe_sinr_decision
from sinrviz.engine import Run
from sinrviz.engine.record.first_receptions import first_receptions, first_transmissions
from sinrviz.engine.record.replay import Progress
from sinrviz.engine.record.run import ASLEEP
from sinrviz.engine.record.tables import (
    COLLISION,
    EVERYBODY,
    Cause,
    Flags,
    Receptions,
    describe_loss,
)
from sinrviz.network.radio import Ints

#: The chart of messages shows at most so many nodes, and so many messages of each.
MOST_NODES, MOST_SPANS_EACH = 12, 2_000
#: Transmissions are counted one by one up to this many, and else estimated.
_MOST_COUNTED = 5_000
_SPANS_AT_ONCE = 256


class Message(NamedTuple):
    """A message from one sender to one receiver. It stands for all of its retransmissions."""

    #: The slot of the first packet that arrived, or else of the first that was sent.
    slot: int
    sender: int
    receiver: int
    text: str
    #: Why it never arrived, or "" if it did.
    failure: str
    #: How often it was sent, and whether that number is only the expected one.
    times: int
    is_estimate: bool


def describe_message(run: Run, message: Message) -> str:
    """Return a sentence that says who received a message from whom, or why it never arrived."""
    sender, receiver = (run.network.ids[v] for v in (message.sender, message.receiver))
    if message.failure:
        return (
            f"node {sender} sends “{message.text}”, but node {receiver} never gets it, "
            f"as {message.failure}"
        )
    return f"node {receiver} receives “{message.text}” from node {sender}"


def messages_between(run: Run, nodes: Sequence[int]) -> list[Message]:
    """Return the messages that `nodes` sent to one another, including lost ones, ordered by slot.

    A node can also overhear a message that is addressed to another node. Overheard messages are
    mostly left out. They are kept if they make the listener change state or write to the log. The
    very first message that a listener hears from a sender is also kept.
    """
    replay, spans, n = run.replay, run.spans, run.network.n
    chosen = np.isin(np.arange(n), nodes)
    rows = np.sort(np.concatenate([spans.rows_of(v)[:MOST_SPANS_EACH] for v in nodes]))
    to = spans.addressee[rows]
    meant = (to == EVERYBODY) | chosen[to]
    heard = first_receptions(replay, rows[meant], chosen)
    # A message to a third node matters only up to the first hearing, or if it caused a step.
    first_heard = np.full(n, -1)
    for v in nodes:
        receivers = replay.medium.receiver[slice(*replay.medium.nodes["links"][v : v + 2])]
        own = heard.take(heard.decoded & (heard.sender == v))
        firsts = (
            own.slot[own.node == w].min(initial=run.end) for w in receivers[chosen[receivers]]
        )
        first_heard[v] = max(firsts, default=-1)
    matters = (spans.start[rows] <= first_heard[spans.node[rows]]) | np.isin(
        rows, _causes(run) // n
    )
    heard = Receptions.joined([heard, first_receptions(replay, rows[~meant & matters], chosen)])
    heard = heard.take(np.argsort(heard.slot, kind="stable"))
    arrived = heard.take(heard.decoded)
    shown = _is_meant(run, arrived)
    shown[np.unique(arrived.sender * n + arrived.node, return_index=True)[1]] = True
    found = [
        (int(slot), int(span), int(w), "")
        for slot, span, w in zip(
            arrived.slot[shown], arrived.span[shown], arrived.node[shown], strict=True
        )
    ]
    found += _failures(run, nodes, rows[meant], heard)
    counts = _transmission_counts(
        run, np.unique([span for _, span, _, _ in found]).astype(np.int64)
    )
    causes, folded, latest = set(_causes(run).tolist()), list[Message](), dict[object, int]()
    for slot, span, w, failure in sorted(found):
        new = Message(slot, int(spans.node[span]), w, spans.message[span], failure, *counts[span])
        old = folded[latest[new.sender, w]] if (new.sender, w) in latest else None
        # Saying the same again is a repeat too, unless the receiver then acts on it.
        if old and old.text == new.text and (old.failure or span * n + w not in causes):
            folded[latest[new.sender, w]] = (new if old.failure and not failure else old)._replace(
                times=old.times + new.times, is_estimate=old.is_estimate or new.is_estimate
            )
        else:
            latest[new.sender, w] = len(folded)
            folded.append(new)
    return sorted(folded, key=lambda message: (message.slot, bool(message.failure), message))


def _failures(
    run: Run, nodes: Sequence[int], rows: Ints, heard: Receptions
) -> list[tuple[int, int, int, str]]:
    """Find the messages that never reached one of `nodes`, although they were meant for it.

    `rows` holds the indices of the messages to check. `heard` lists their receptions, both decoded
    and lost. Return a list of (slot of first sending, message index, receiver, reason).
    """
    ids, found = run.network.ids, []
    outcomes = {
        (span, w): i for i, (span, w) in enumerate(zip(heard.span, heard.node, strict=True))
    }
    hears = set(zip(heard.node.tolist(), heard.sender.tolist(), strict=True))
    sent, explained = first_transmissions(run.replay, rows), set()
    for slot, v, span in zip(
        sent.slot.tolist(), sent.node.tolist(), sent.span.tolist(), strict=True
    ):
        to = int(run.spans.addressee[span])
        for w in nodes if to == EVERYBODY else [to]:
            if (i := outcomes.get((span, w))) is not None:
                if not heard.decoded[i]:
                    strongest = ids[heard.interferer[i]] if heard.interferer[i] >= 0 else None
                    why = describe_loss(heard.outcome[i], strongest)
                    if heard.outcome[i] == COLLISION:
                        why += f"; {describe_sinr_decision(run.network.model, heard.sinr[i])}"
                    found.append((slot, span, w, why))
            # A node that is out of reach misses everything, which is worth showing only once.
            elif w != v and (to == w or ((v, w) in hears and (v, w) not in explained)):
                explained.add((v, w))
                where = "asleep" if run.states_at(slot)[w] == ASLEEP else f"out of {ids[v]}'s range"
                found.append((slot, span, w, f"node {ids[w]} is {where}"))
    return found


def _transmission_counts(run: Run, rows: Ints) -> dict[int, tuple[int, bool]]:
    """Count how many times each of the given messages was transmitted.

    `rows` holds the messages' indices. Return {index: (count, whether the count is an estimate)}.
    """
    spans = run.spans.take(rows)
    counts = np.round((spans.end - spans.start) / spans.stride * spans.probability)
    few = counts <= _MOST_COUNTED
    sent = run.replay.transmissions_of(rows[few], spans.start[few], spans.end[few])
    counts[few] = np.bincount(np.searchsorted(rows, sent.span), minlength=len(rows))[few]
    return {
        row: (int(count), not exact)
        for row, count, exact in zip(rows.tolist(), counts, few, strict=True)
    }


def _causes(run: Run) -> Ints:
    """Find the (message, receiver) pairs where the message caused a state change or a log entry.

    Each pair is packed into one integer: message index × number of nodes + receiver.
    """
    tables = (table.take(table.cause == Cause.MESSAGE) for table in (run.changes, run.notes))
    return np.concatenate([table.cause_detail * run.network.n + table.node for table in tables])


def _is_meant(run: Run, heard: Receptions) -> Flags:
    """Return a mask of the receptions in `heard` that mattered to their receiver.

    A reception matters if the message was addressed to the receiver or to everybody, or if it made
    the receiver change state or write to the log.
    """
    to = run.spans.addressee[heard.span]
    keys = heard.span * run.network.n + heard.node
    return np.asarray((to == EVERYBODY) | (to == heard.node) | np.isin(keys, _causes(run)))


def nearest_message(
    run: Run, slot: int, backwards: bool, nodes: Sequence[int], progress: Progress | None = None
) -> Message | None:
    """Return the next message to arrive after `slot`, or the previous one if `backwards`.

    Only a message's first arrival at each receiver counts. If `nodes` is not empty, the message
    must be to or from one of them. Return None if there is no such message.
    """
    spans, medium = run.spans, run.replay.medium
    is_candidate = spans.start < slot if backwards else spans.end > slot
    if nodes:
        incoming = np.flatnonzero(np.isin(medium.receiver, nodes))
        senders = np.searchsorted(medium.nodes["links"], incoming, "right") - 1
        is_candidate &= np.isin(spans.node, np.append(senders, nodes))
    # No span can bring anything nearer than this, so the search can stop early.
    nearest = slot - spans.end if backwards else spans.start - slot
    rows = np.flatnonzero(is_candidate)
    rows = rows[np.argsort(nearest[rows], kind="stable")]
    best: Message | None = None
    for first in range(0, len(rows), _SPANS_AT_ONCE):
        if best and abs(best.slot - slot) <= nearest[rows[first]]:
            break
        heard = first_receptions(run.replay, np.sort(rows[first : first + _SPANS_AT_ONCE]))
        wanted = (
            heard.decoded
            & _is_meant(run, heard)
            & (heard.slot < slot if backwards else heard.slot > slot)
        )
        if nodes:
            wanted &= np.isin(heard.node, nodes) | np.isin(heard.sender, nodes)
        for i in np.flatnonzero(wanted)[-1:] if backwards else np.flatnonzero(wanted)[:1]:
            if not best or abs(heard.slot[i] - slot) < abs(best.slot - slot):
                ends = int(heard.slot[i]), int(heard.sender[i]), int(heard.node[i])
                best = Message(*ends, spans.message[heard.span[i]], "", 1, True)
        if progress:
            progress(first / len(rows))
    return best
