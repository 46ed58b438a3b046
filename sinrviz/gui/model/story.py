"""A run as the window tells it: its colors, its states' looks, its pace and its sentences."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sinrviz.analysis.verdicts import Verdict
from sinrviz.engine import Run
from sinrviz.engine.looks import ColorLook, Looks, StateLook
from sinrviz.engine.replay import Progress
from sinrviz.engine.run import ASLEEP, NO_COLOR
from sinrviz.engine.slot import Slot
from sinrviz.engine.tables import Events
from sinrviz.gui.background.jobs import give_way
from sinrviz.gui.kit.theme import GREY_FILL, Theme, fill_color
from sinrviz.gui.kit.wording import typeset
from sinrviz.gui.model.findings import FINDINGS, Deliveries, deliveries_of, find, flood_of
from sinrviz.gui.model.reasons import loss_reason
from sinrviz.gui.model.row_orders import RowOrder, row_order
from sinrviz.gui.model.scale import Scale
from sinrviz.network.radio import Ints
from sinrviz.protocols.declared import goal_of, looks_of
from sinrviz.protocols.goals.deliveries import Broadcast


@dataclass(frozen=True)
class ShownState:
    """A state's look with nothing left open."""

    color: str
    letters: str
    height: float
    verb: str
    waits: str
    awaited: str


#: A view of so few slots gives each the same width, even in event time.
_SINGLE_SLOTS = 200
_ASLEEP = StateLook("asleep", "#8b95a5", "z", 0.0, "falls asleep")
#: The hues and heights that go, in turn, to states that declare none.
_SPARE = (
    ("#8fc3e8", 0.62),
    ("#cf5a2e", 0.92),
    ("#e69f00", 0.42),
    ("#cc79a7", 0.74),
    ("#2f6fd0", 0.32),
    ("#e8d765", 0.84),
    ("#8b95a5", 0.2),
)


class Story:
    """Making one does the slow part of showing a run, so the worker makes it."""

    def __init__(self, run: Run, verdict: Verdict | None = None) -> None:
        self.run = run
        #: Known from the verdict on, if the goal counts any.
        self.deliveries: Deliveries | None = None
        #: What has been worked out of `FINDINGS`, and why no more is, if there is a reason.
        self.found: dict[str, Any] = {}
        self.halted = ""
        #: Why a saved run may not replay as it was saved, if there is a reason.
        self.doubt = ""
        self.goal, self.declared = goal_of(run), looks_of(run)
        self.looks = [_look(self.declared, name, rank) for rank, name in enumerate(run.states)]
        give_way()
        colors = dict.fromkeys(v for v in run.watched("color").value if type(v) is int)
        self._ranks = {color: rank for rank, color in enumerate(colors)}
        self.note_kinds = set(run.notes.kind)
        self.slot_scale = Scale.even(run.end)
        self.event_scale = self._scale_by_events()
        self.verdict = verdict
        # What the first frame would otherwise have to work out.
        for index in (
            lambda: run.change_ends,
            lambda: run.leaders_at(0),
            lambda: run.values.rows_of(0),
            lambda: run.replay.traffic,
            lambda: Moment(self, 0).channel.receptions,
        ):
            give_way()
            index()

    @property
    def verdict(self) -> Verdict | None:
        return self._verdict

    @verdict.setter
    def verdict(self, verdict: Verdict | None) -> None:
        """Judging has found the deliveries, which are events too."""
        if verdict and (deliveries := deliveries_of(self.run)):
            self.deliveries = deliveries
            self.event_scale = self._scale_by_events(deliveries.slot)
        self._verdict = verdict
        self._orders: dict[str, RowOrder] = {}

    def _scale_by_events(self, *more: Ints) -> Scale:
        run = self.run
        events = run.changes.slot, run.notes.slot, run.watched("probability").slot, *more
        return Scale.by_events(np.concatenate(events), run.end)

    def scale_for(self, event_time: bool, slots: float) -> Scale:
        """For a view of so many slots."""
        return self.event_scale if event_time and slots > _SINGLE_SLOTS else self.slot_scale

    def lacking(self, needs: Collection[str]) -> list[str]:
        """The findings that these needs still wait for. "deliveries" may take a count."""
        counted = "merit" if "deliveries" in needs and not self.deliveries else ""
        return [name for name in FINDINGS if name in (*needs, counted) and name not in self.found]

    def work_out(self, needs: Collection[str], progress: Progress | None = None) -> None:
        for name in self.lacking(needs):
            self.found = self.found | {name: find(name, self.run, progress)}

    def color_look(self, color: int) -> ColorLook:
        return self.goal.color_looks.get(color) or ColorLook(f"color {color}", str(color))

    def letters(self, color: int) -> str:
        return self.color_look(color).letters

    def fill_in(self, theme: Theme, color: int) -> str:
        """Under its letters, which alone tell it in grey."""
        if theme.grey and not self.color_look(color).hollow:
            return GREY_FILL
        return self.fill(color, theme.field)

    def fill(self, color: int, ground: str = "#ffffff") -> str:
        """A hollow node has the ground's."""
        return ground if self.color_look(color).hollow else fill_color(self._ranks.get(color, 0))

    @cached_property
    def unreached_words(self) -> str:
        """Follows the id of a node that is out of reach."""
        played = self.run.network.played
        passing = played.has_changes or played.has_schedule
        return "cannot be reached in this slot" if passing else "can never be reached"

    @cached_property
    def final_colors(self) -> Ints:
        return self.run.colors_at(self.run.last_slot)

    def order(self, key: str) -> RowOrder:
        """One of `ROW_ORDERS`."""
        orders = self._orders
        if key not in orders:
            orders[key] = row_order(key, self.run, self.goal, self.deliveries)
        return orders[key]

    @cached_property
    def counts(self) -> Ints:
        """Row k: how many nodes are in each state after the first k changes."""
        run = self.run
        steps = np.zeros((len(run.changes) + 1, len(run.states)), np.int32)
        steps[0, ASLEEP] = run.network.n
        rows = np.arange(1, len(steps))
        steps[rows, run.changes.state] += 1
        steps[rows, run.states_left] -= 1
        return np.cumsum(steps, axis=0, dtype=np.int64)

    @cached_property
    def _alone(self) -> set[int]:
        return {b.node for b in self.broadcasts} - {b.node for b in self.broadcasts if b.neighbours}

    @property
    def without_neighbours(self) -> set[int]:
        """The nodes whose broadcasts had nobody to reach."""
        return self._alone if self.verdict else set()

    @property
    def broadcasts(self) -> list[Broadcast]:
        """Those of a finished broadcast run, once its verdict has worked them out."""
        ready = self.verdict and self.run.status == "finished"
        return self.goal.broadcasts(self.run) if ready else []

    def change_sentence(self, row: int) -> str:
        changes = self.run.changes
        node, why = self.run.network.ids[changes.node[row]], typeset(changes.why[row])
        return f"{node} {self.looks[changes.state[row]].verb}" + (f": {why}" if why else "")

    def note_sentence(self, row: int) -> str:
        return (
            f"{self.run.network.ids[self.run.notes.node[row]]} {typeset(self.run.notes.text[row])}"
        )

    def narration(self, slot: int, nodes: Sequence[int] = ()) -> str:
        """The last thing that happened, up to a slot: to one of these nodes, if any are given."""
        changes, notes = self.run.changes, self.run.notes
        change, note = _last(changes, slot, nodes), _last(notes, slot, nodes)
        since = max(
            changes.slot[change] if change >= 0 else -1, notes.slot[note] if note >= 0 else -1
        )
        if done := self._completion(since, slot, nodes):
            return done
        if note >= 0 and (change < 0 or notes.slot[note] > changes.slot[change]):
            return f"Slot {notes.slot[note]:,}: {self.note_sentence(note)}"
        if change < 0:
            return ""
        when = changes.slot[change]
        first, last = np.searchsorted(changes.slot, [when, when + 1])
        others = 0 if nodes else len(set(changes.node[first:last].tolist())) - 1
        also = f" ({others:,} more changed in this slot)" if others else ""
        return f"Slot {when:,}: {self.change_sentence(change)}{also}"

    def _completion(self, after: int, slot: int, nodes: Sequence[int]) -> str:
        """The last one after one slot and up to another, if there is any."""
        if not (deliveries := self.deliveries):
            return ""
        rows = np.arange(*np.searchsorted(deliveries.done_slot, [after, slot], side="right"))
        rows = rows[np.isin(deliveries.done_node[rows], nodes)] if nodes else rows
        if not len(rows):
            return ""
        node = self.run.network.ids[deliveries.done_node[rows[-1]]]
        return f"Slot {deliveries.done_slot[rows[-1]]:,}: {node} {deliveries.done_words}"


class Moment:
    """Everything about the nodes and the channel at one slot."""

    def __init__(self, story: Story, slot: int) -> None:
        self.story, self.run, self.slot = story, story.run, slot
        self.states = self.run.states_at(slot)
        self.colors = self.run.colors_at(slot)
        self.leaders = self.run.leaders_at(slot)

    @cached_property
    def channel(self) -> Slot:
        return Slot(self.run, self.slot)

    @cached_property
    def _flood(self) -> tuple[int | None, Ints]:
        return flood_of(self.run, self.slot)

    @property
    def source(self) -> int | None:
        return self._flood[0]

    @property
    def out_of_reach(self) -> Ints:
        return self._flood[1]

    def standing(self, node: int) -> list[str]:
        """A node's state, its color if it has one, and its crown."""
        color, words = int(self.colors[node]), [self.run.states[self.states[node]]]
        words += [self.story.color_look(color).name] if color != NO_COLOR else []
        words += [self.story.goal.crown] if self.leaders[node] else []
        return list(dict.fromkeys(words))

    @cached_property
    def overlapping(self) -> Ints:
        """Other nodes, whose packets of the slot before or after overlap one of this slot."""
        sent, replay = self.channel.sent, self.run.replay
        if not len(sent) or not self.run.network.model.unaligned:
            return np.arange(0)
        near = replay.transmissions(self.slot - 1, self.slot + 2)
        own, phases = replay.phases[sent.node], replay.phases[near.node]
        earlier = (near.slot < self.slot) & (phases > own.min())
        later = (near.slot > self.slot) & (phases < own.max())
        return np.setdiff1d(near.node[earlier | later], sent.node)

    def narration(self, nodes: Sequence[int], of_channel: bool) -> str:
        """One sentence: on the traffic of this slot if that is wanted, else on the last event."""
        run, ids = self.run, self.run.network.ids
        if of_channel and len(sent := self.channel.sent):
            heard = self.channel.receptions
            if len(lost := heard.take(~heard.decoded)):
                i = int(np.argmax(np.isin(lost.node, nodes) | np.isin(lost.sender, nodes)))
                sender, node = int(lost.sender[i]), int(lost.node[i])
                strongest = ids[lost.interferer[i]] if lost.interferer[i] >= 0 else None
                why = loss_reason(lost.outcome[i], strongest)
                return f"Slot {self.slot:,}: {ids[node]} loses the message of {ids[sender]}: {why}"
            what = f"{ids[sent.node[0]]} sends “{run.spans.message[sent.span[0]]}”"
            return f"Slot {self.slot:,}: {what}, and nothing is lost in this slot"
        if run.status == "finished" and run.slots < self.slot == run.last_slot and not nodes:
            what = "No node's state" if run.network.played.has_changes else "Nothing"
            return f"{what} has changed since slot {run.slots:,}, so the run is finished"
        return self.story.narration(self.slot, nodes)


def _look(declared: Looks, name: str, rank: int) -> ShownState:
    look = _ASLEEP if rank == ASLEEP else declared.states.get(name, StateLook(name))
    color, height = _SPARE[(rank - 1) % len(_SPARE)]
    return ShownState(
        look.color or color,
        look.letters or name[:2].capitalize(),
        height if look.height is None else look.height,
        look.verb or f"enters “{name}”",
        look.waits,
        look.awaited,
    )


def _last(events: Events, slot: int, nodes: Sequence[int]) -> int:
    if nodes:
        return int(events.latest(slot, np.array(nodes)).max())
    return int(np.searchsorted(events.slot, slot, side="right")) - 1
