"""Finding what caused each *step* of a node, that is, each state change or logged note.

The GUI, the exported web page and the command `sinrviz why` all use this module.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from sinrviz.engine import Run
from sinrviz.engine.record.tables import UNKNOWN_CAUSE, Cause, CausedEvents


@dataclass(frozen=True)
class Step:
    """One event at a node (it changed state or wrote a note to the log), and what caused it."""

    slot: int
    #: The state that it entered, or None for a note.
    state: str | None
    #: Its own reason for the change, or the text of the note.
    why: str
    #: "wake", "sleep", "timer", "message", "silence" or "other". None in an older run file.
    cause: str | None
    #: For a message or a silence, the id of the other node.
    sender: str | None = None
    #: For a message: its text, and the slot in which the packet was sent.
    message: str | None = None
    sent_at: int | None = None
    #: For a timer, the slot in which it was set.
    set_at: int | None = None
    #: The node's place in the network, and the step's row in the run's changes or notes.
    node: int = field(default=0, repr=False)
    row: int = field(default=0, repr=False)

    def as_dict(self) -> dict[str, object]:
        """Return this action of a node, with its cause, as `sinrviz why --json` prints it."""
        details = {key: getattr(self, key) for key in ("sender", "message", "sent_at", "set_at")}
        own = {"slot": self.slot, "state": self.state, "why": self.why, "cause": self.cause}
        return own | {key: value for key, value in details.items() if value is not None}


def step_of(run: Run, table: CausedEvents, row: int) -> Step:
    """Return a `Step` that tells what a node did in one recorded event, when, and why.

    `table` is either `run.changes` (state changes) or `run.notes` (logged text). `row` is the
    event's index in that table.
    """
    slot, cause, detail = (int(c[row]) for c in (table.slot, table.cause, table.cause_detail))
    is_change, ids = table is run.changes, run.network.ids
    sender = run.spans.node[detail] if cause == Cause.MESSAGE else detail
    return Step(
        slot,
        run.states[run.changes.state[row]] if is_change else None,
        run.changes.why[row] if is_change else run.notes.text[row],
        None if cause == UNKNOWN_CAUSE else Cause(cause).name.lower(),
        sender=ids[sender] if cause in (Cause.MESSAGE, Cause.SILENCE) else None,
        message=run.spans.message[detail] if cause == Cause.MESSAGE else None,
        # With unaligned slots, a packet is handed over one slot after it was sent.
        sent_at=slot - run.network.model.unaligned if cause == Cause.MESSAGE else None,
        set_at=detail if cause == Cause.TIMER else None,
        node=int(table.node[row]),
        row=int(row),
    )


def steps_of(
    run: Run, node: int, slot: int, most: int | None = None, notes: bool = True
) -> list[Step]:
    """Return a node's state changes and logged notes up to and including `slot`, in order.

    `most` keeps only that many of the latest. With `notes` False, only state changes are returned.
    """
    steps = []
    # Within a slot, a note comes first, as it mostly leads to the change.
    for table in (run.notes, run.changes) if notes else (run.changes,):
        rows = table.rows_of(node)
        rows = rows[: np.searchsorted(table.slot[rows], slot, side="right")]
        steps += [step_of(run, table, row) for row in rows[-(most or 0) :]]
    return sorted(steps, key=lambda step: step.slot)[-(most or 0) :]


def next_step(run: Run, node: int, slot: int) -> Step | None:
    """Return a node's first state change or logged note after `slot`, or None."""
    found = []
    for table in (run.changes, run.notes):
        rows = table.rows_of(node)
        found += [step_of(run, table, row) for row in rows[table.slot[rows] > slot][:1]]
    return min(found, key=lambda step: step.slot, default=None)


def step_behind(run: Run, step: Step) -> Step | None:
    """Given a node's action (`step`), return the earlier action that led to it.

    If a message triggered `step`, return the last thing its sender did before sending. If a timer
    did, return the action at which the timer was set. Otherwise return the node's previous action.

    Return None if the node just woke or fell asleep, or if nothing earlier is recorded.
    """
    if step.cause in (None, "wake", "sleep"):
        return None
    if step.cause != "message":
        slot = step.slot - 1 if step.set_at is None else step.set_at
        return next(iter(steps_of(run, step.node, slot, 1)), None)
    span = (run.notes if step.state is None else run.changes).cause_detail[step.row]
    sender, began = int(run.spans.node[span]), int(run.spans.origin[span])
    # What the sender did as that slot ended came after its first packet.
    before = [s for s in steps_of(run, sender, began, 20) if s.slot < began or _begins_slot(s)]
    return before[-1] if before else None


def _begins_slot(step: Step) -> bool:
    return step.cause in ("wake", "timer", "silence")


def describe_cause(step: Step) -> str:
    """Return what made a node act, as a phrase such as "a timer set in slot 900".

    The phrase can name a message, a timer, another node's silence, waking up or falling asleep. For
    any other cause, return "".
    """
    if step.cause == "message":
        return f"“{step.message}” from node {step.sender}, sent in slot {step.sent_at:,}"
    if step.cause == "timer":
        return f"a timer set in slot {step.set_at:,}"
    if step.cause == "silence":
        return f"the silence of node {step.sender}"
    return {"wake": "its waking", "sleep": "its falling asleep"}.get(step.cause or "", "")


def has_causes(run: Run) -> bool:
    """Return whether a run records why its nodes acted. Runs from older files do not."""
    return not len(run.changes) or run.changes.cause[0] != UNKNOWN_CAUSE
