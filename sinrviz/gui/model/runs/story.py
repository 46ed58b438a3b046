"""The information that the GUI derives from a run in order to display it.

This includes the nodes' colors, the time axis, the captions, and whether the run succeeded.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np

from sinrviz.analysis.causes import step_of
from sinrviz.analysis.goal_hooks import NO_FLOOD, by_slot, call_goal_hook, flood
from sinrviz.analysis.messages import (
    MOST_NODES,
    Message,
    messages_between,
    nearest_message,
)
from sinrviz.analysis.verdicts import Verdict
from sinrviz.engine import Goal, Run
from sinrviz.engine.authoring.looks import ColorLook
from sinrviz.engine.record.replay import Progress
from sinrviz.engine.record.run import ASLEEP, NO_COLOR
from sinrviz.engine.record.slot import Slot
from sinrviz.engine.record.tables import Cause, Events
from sinrviz.gui.background.jobs import yield_gil
from sinrviz.gui.kit.theme import GREY_FILL, Theme, fill_color
from sinrviz.gui.kit.wording import symbols_of, typeset
from sinrviz.gui.model.document.what_ifs import describe_what_if
from sinrviz.gui.model.runs.findings import FINDINGS, Deliveries, deliveries_of, find
from sinrviz.gui.model.runs.row_orders import RowOrder, row_order
from sinrviz.gui.model.runs.scale import Scale
from sinrviz.gui.model.runs.state_looks import state_looks
from sinrviz.network.changes import WhatIf
from sinrviz.network.pairs import Pairs
from sinrviz.network.radio import Ints
from sinrviz.protocols.declared import goal_of, looks_of
from sinrviz.protocols.goals.deliveries import Broadcast
from sinrviz.protocols.listing import Listing

#: A view of at most this many slots gives each the same width, even in event time.
_SINGLE_SLOTS = 200
_STUCK_SHARE = 0.1


def is_conversation(nodes: Sequence[int]) -> bool:
    """Return whether `nodes` fit in the chart of who sent what to whom: 2 to 12 nodes do."""
    return 2 <= len(nodes) <= MOST_NODES


class Story:
    """A run, with what is needed to display it: colors, styles, time scales and captions.

    Creating one is slow, so do it in a background job.
    """

    def __init__(self, run: Run, verdict: Verdict | None = None) -> None:
        self.run = run
        #: The `FINDINGS` computed so far, and why computing them was halted, if it was.
        self.found: dict[str, Any] = {}
        self.halted = ""
        #: Why a saved run may not replay as it was saved, if there is a reason.
        self.replay_mismatch = run.replay_mismatch
        self.goal, self.declared = goal_of(run), looks_of(run)
        self.looks = state_looks(self.declared, run.states)
        yield_gil()
        colors = dict.fromkeys(v for v in run.watched("color").value if type(v) is int)
        self._color_ranks = {color: rank for rank, color in enumerate(colors)}
        self._messages: tuple[tuple[int, ...], list[Message]] = (), []
        self.note_kinds = set(run.notes.kind)
        self.slot_scale = Scale.even(run.end)
        self._query_goal(verdict)
        # Fill the caches now, so that painting the first frame need not.
        for index in (
            lambda: run.change_ends,
            lambda: run.leaders_at(0),
            lambda: run.values.rows_of(0),
            lambda: run.replay.traffic,
            lambda: Slot(run, 0).receptions,
        ):
            yield_gil()
            index()

    def judged(self, verdict: Verdict) -> Story:
        """Return a copy of this Story with `verdict`, which says whether the run succeeded.

        The original is not changed, since it may be on screen.
        """
        story = copy(self)
        story._query_goal(verdict)
        return story

    def _query_goal(self, verdict: Verdict | None) -> None:
        """Store the run's `verdict`, and gather results to show, such as who got a broadcast.

        `verdict` is None if the run has not been judged yet. If there is a verdict, this method may
        run slow code that the user wrote, so call it from a background job.
        """
        run, self.verdict = self.run, verdict
        ended = verdict is not None and run.status not in ("running", "cancelled", "failed")
        self.flood = NO_FLOOD
        self.clashes: Callable[[int], Pairs | None] = lambda slot: None
        # A goal that the user wrote may be slow, so it is asked only after the run has ended.
        if ended or not run.own_goal:
            self.flood, self.clashes = flood(run), by_slot(run, "clashes", self._clashes, None)
        self.broadcasts: list[Broadcast] = []
        self.deliveries: Deliveries | None = None
        if ended:
            found = call_goal_hook(
                run, "broadcasts", lambda goal: list(goal.broadcasts(run)), self.broadcasts
            )
            self.broadcasts = found if run.status == "finished" else []
            self.deliveries = call_goal_hook(
                run, "deliveries", lambda goal: deliveries_of(run, goal, found), None
            )
        #: The nodes whose broadcasts had nobody to reach.
        self.without_neighbours = {b.node for b in self.broadcasts} - {
            b.node for b in self.broadcasts if b.neighbours
        }
        scale = self.event_scale = Scale.by_events(self._event_slots, run.end)
        if run.status == "stalled" and 0 < run.slots == run.last_slot:
            # The states in which it is stuck last for ever, and would get a single slot's width.
            shares = np.append(scale.shares * (1 - _STUCK_SHARE), 1)
            self.event_scale = Scale(np.append(scale.slots[:-1], [run.last_slot, run.end]), shares)
        self._orders: dict[str, RowOrder] = {}

    def _clashes(self, goal: Goal, slot: int) -> Pairs | None:
        return goal.clashes(self.run.network.at(slot), self.run.colors_at(slot)) or None

    @property
    def _event_slots(self) -> Ints:
        run, more = self.run, [self.deliveries.slot] if self.deliveries else []
        events = run.changes.slot, run.notes.slot, run.watched("probability").slot, *more
        return np.concatenate(events)

    def beside(self, other: Story, one_axis: bool) -> tuple[Story, Story]:
        """Prepare this run and `other` for display side by side, and return a copy of each.

        Both use the same palette for node colors. With `one_axis`, they also share a time axis.
        """
        colors = self._color_ranks | other._color_ranks
        end, pair = max(self.run.end, other.run.end), (copy(self), copy(other))
        scales = (
            Scale.even(end),
            Scale.by_events(np.append(self._event_slots, other._event_slots), end),
        )
        for story in pair:
            story._color_ranks = {color: rank for rank, color in enumerate(colors)}
            if one_axis:
                story.slot_scale, story.event_scale = scales
        return pair

    def scale_for(self, event_time: bool, slots: float) -> Scale:
        """Return the timeline's time axis, which says where each slot is drawn.

        With `event_time`, busy periods get more room, unless the view is zoomed far in. The
        argument `slots` is the number of slots in view.
        """
        return self.event_scale if event_time and slots > _SINGLE_SLOTS else self.slot_scale

    def missing_statistics(self, needs: Collection[str]) -> list[str]:
        """Return the names of the statistics that a plot needs and that are not computed yet.

        `needs` names the data that the plot shows, such as "clashes" for the number of color
        clashes.
        """
        counted = "merit" if "deliveries" in needs and not self.deliveries else ""
        return [name for name in FINDINGS if name in (*needs, counted) and name not in self.found]

    def compute_findings(self, needs: Collection[str], progress: Progress | None = None) -> None:
        for name in self.missing_statistics(needs):
            self.found = self.found | {name: find(name, self.run, progress)}

    def color_look(self, color: int) -> ColorLook:
        return self.goal.color_looks.get(color) or ColorLook(f"color {color}", str(color))

    def letters(self, color: int) -> str:
        return self.color_look(color).letters

    def fill_for_theme(self, theme: Theme, color: int) -> str:
        """Return the screen color that represents the algorithm's color number `color`."""
        if theme.grey and not self.color_look(color).hollow:
            return GREY_FILL
        return self.fill(color, theme.field)

    def fill(self, color: int, ground: str = "#ffffff") -> str:
        """Return the "#rrggbb" color with which to fill a node whose color number is `color`.

        If nodes with that number are drawn hollow, return the background color, `ground`.
        """
        return (
            ground if self.color_look(color).hollow else fill_color(self._color_ranks.get(color, 0))
        )

    @cached_property
    def why_these_colors(self) -> str:
        """Text that explains why a graph coloring has large gaps between its color numbers.

        It is "" if the run's colors have no such gaps.
        """
        spacing = self.run.constants.get("color_spacing")
        used = np.unique(self.final_colors[self.final_colors != NO_COLOR])
        if type(spacing) is not int or used.max(initial=-1) < spacing:
            return ""
        return (
            f"Leaders take the lowest colors. A leader starts the first node that asks it at color "
            f"{spacing:,}, the second at {2 * spacing:,}, and so on. The gap leaves room for a "
            f"node to move on if a neighbour takes its color first. What counts is how many "
            f"colors the run uses: {len(used):,}."
        )

    @cached_property
    def symbols(self) -> dict[str, str]:
        return symbols_of(Listing.of(self.run).constants)

    @cached_property
    def out_of_reach_phrase(self) -> str:
        """The label for a node that a flooded message cannot reach.

        An example is "can never be reached".
        """
        applied = self.run.network.with_what_ifs_applied
        changes_over_time = applied.has_changes or applied.has_schedule
        return "cannot be reached in this slot" if changes_over_time else "can never be reached"

    @cached_property
    def longest_id(self) -> str:
        return max(self.run.network.ids, key=len, default="")[:40]

    @cached_property
    def final_colors(self) -> Ints:
        return self.run.colors_at(self.run.last_slot)

    def order(self, key: str) -> RowOrder:
        """Return the timeline's node rows sorted by `key`, such as "power" or "color"."""
        orders = self._orders
        if key not in orders:
            orders[key] = row_order(key, self.run, self.goal, self.deliveries)
        return orders[key]

    @cached_property
    def counts(self) -> Ints:
        """A table of how many nodes are in each state over time.

        `counts[i, s]` is the number of nodes in state s after the run's first i state changes.
        """
        run = self.run
        steps = np.zeros((len(run.changes) + 1, len(run.states)), np.int32)
        steps[0, ASLEEP] = run.network.n
        rows = np.arange(1, len(steps))
        steps[rows, run.changes.state] += 1
        steps[rows, run.previous_states] -= 1
        return np.cumsum(steps, axis=0, dtype=np.int64)

    def messages(self, nodes: Sequence[int]) -> list[Message]:
        """Return the messages that these nodes sent each other. The latest result is cached."""
        if self._messages[0] != tuple(nodes):
            self._messages = tuple(nodes), messages_between(self.run, nodes)
        return self._messages[1]

    def next_message(
        self, slot: int, backwards: bool, nodes: Sequence[int], progress: Progress | None = None
    ) -> Message | None:
        """Return the nearest message after `slot` (before it, if `backwards`), or None.

        Repeats of a message are skipped. If `nodes` is given, the search is for decoded messages to
        or from those nodes.

        A group of 2 to 12 `nodes` is treated as a conversation instead. Then the search is for
        messages within the group, including lost ones.
        """
        if not is_conversation(nodes):
            return nearest_message(self.run, slot, backwards, nodes, progress)
        messages = self.messages(nodes)
        if backwards:
            return next((message for message in reversed(messages) if message.slot < slot), None)
        return next((message for message in messages if message.slot > slot), None)

    def timer_sentence(self, slot: int) -> str:
        """Return a caption that says which node's timer is the next to fire after `slot`.

        Returns "" if the run's next event is not caused by a timer.
        """
        run, ahead = self.run, []
        for table in (run.changes, run.notes):
            if (row := int(np.searchsorted(table.slot, slot, side="right"))) < len(table):
                ahead.append((int(table.slot[row]), table.cause[row] != Cause.TIMER, row, table))
        if not ahead:
            return ""
        when, is_other, row, table = min(ahead, key=lambda event: event[:2])
        if is_other or len(run.values.between(slot + 1, when)):
            return ""
        step = step_of(run, table, row)
        what = step.why if step.state is None else self.declared.verb(step.state)
        return (
            f"nobody sends, and the nodes are waiting for a timer. The next runs out in slot "
            f"{when:,}, when node {run.network.ids[step.node]} {typeset(what)}"
        )

    def change_sentence(self, row: int) -> str:
        changes = self.run.changes
        node, why = self.run.network.ids[changes.node[row]], typeset(changes.why[row])
        return f"{node} {self.looks[changes.state[row]].verb}" + (f": {why}" if why else "")

    def note_sentence(self, row: int) -> str:
        return (
            f"{self.run.network.ids[self.run.notes.node[row]]} {typeset(self.run.notes.text[row])}"
        )

    def last_event(self, slot: int, nodes: Sequence[int] = ()) -> tuple[int, str]:
        """Return the slot and description of the last event up to `slot`, or (−1, "") if none.

        An event is a state change, a logged note, or the completed delivery of a node's message. If
        `nodes` are given, only their events count.
        """
        changes, notes, found = self.run.changes, self.run.notes, [(-1, "")]
        if (row := _last_row(changes, slot, nodes)) >= 0:
            when = int(changes.slot[row])
            others = 0 if nodes else len(set(changes.between(when, when + 1).node.tolist())) - 1
            also = f" ({others:,} more changed in this slot)" if others else ""
            found.append((when, self.change_sentence(row) + also))
        if (row := _last_row(notes, slot, nodes)) >= 0:
            found.append((int(notes.slot[row]), self.note_sentence(row)))
        if done := self.deliveries:
            rows = np.arange(np.searchsorted(done.done_slot, slot, side="right"))
            for row in (rows[np.isin(done.done_node[rows], nodes)] if nodes else rows)[-1:]:
                node = self.run.network.ids[done.done_node[row]]
                found.append((int(done.done_slot[row]), f"{node} {done.done_words}"))
        return max(found, key=lambda event: event[0])

    def describe_what_ifs(self, what_ifs: Sequence[WhatIf]) -> list[tuple[int, str]]:
        """Return (slot, description) for each mid-run edit in `what_ifs`, sorted by slot.

        Some edits, such as putting a node to sleep, make the protocol switch on keep-alive
        messages. The slot in which that happens is listed too.
        """
        rows, ours = [], set(self.run.network.what_if)
        for what_if in what_ifs:
            idle = what_if.sender and what_if in ours and not self._is_sent(what_if)
            remark = ", but no such message is sent in this run" if idle else ""
            rows.append(
                (
                    what_if.slot,
                    describe_what_if(what_if, has_effect=not idle) + remark,
                )
            )
        if (begins := self.run.keep_alives_from) is not None:
            rows.append((begins, "all nodes begin to send keep-alives"))
        return sorted(rows, key=lambda row: row[0])

    def _is_sent(self, drop: WhatIf) -> bool:
        index, heard = self.run.network.index, Slot(self.run, drop.slot).receptions
        return bool(
            ((heard.sender == index[str(drop.sender)]) & (heard.node == index[drop.node])).any()
        )


def _last_row(events: Events, slot: int, nodes: Sequence[int]) -> int:
    if nodes:
        return int(events.latest(slot, np.array(nodes)).max())
    return int(np.searchsorted(events.slot, slot, side="right")) - 1
