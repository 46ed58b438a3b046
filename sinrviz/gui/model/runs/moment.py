"""The state of a run in one slot, and the sentence that says what happens in that slot."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sinrviz.analysis.in_force import describe_sinr_decision
from sinrviz.analysis.messages import (
    Message,
    describe_message,
)
from sinrviz.engine.record.run import NO_COLOR
from sinrviz.engine.record.slot import Slot
from sinrviz.engine.record.tables import COLLISION, describe_loss
from sinrviz.gui.model.runs.story import Story, is_conversation
from sinrviz.network.pairs import Pairs
from sinrviz.network.radio import Ints

_MOST_WHAT_IFS = 4


class Moment:
    """A snapshot of one slot of a run: the nodes' states and colors, and who sends and decodes."""

    def __init__(self, story: Story, slot: int) -> None:
        self.story, self.run, self.slot = story, story.run, slot
        self.states = self.run.states_at(slot)
        self.colors = self.run.colors_at(slot)
        self.leaders = self.run.leaders_at(slot)

    @cached_property
    def channel(self) -> Slot:
        return Slot(self.run, self.slot)

    @property
    def source(self) -> int | None:
        return self.story.flood.source

    @cached_property
    def out_of_reach(self) -> Ints:
        return self.story.flood.out_of_reach(self.slot)

    @cached_property
    def clashes(self) -> Pairs | None:
        """The links whose two nodes wrongly share a color, or None if there are no such links."""
        return self.story.clashes(self.slot)

    def standing(self, node: int) -> list[str]:
        """Return a node's labels: its state, any color, and any elected role, such as "leader"."""
        color, words = int(self.colors[node]), [self.story.looks[self.states[node]].title]
        words += [self.story.color_look(color).name] if color != NO_COLOR else []
        words += [self.story.goal.crown] if self.leaders[node] else []
        return list(dict.fromkeys(words))

    @cached_property
    def overlapping(self) -> Ints:
        """The nodes that interfere with this slot's packets by sending in an adjacent slot.

        That is possible only if the nodes' slots are not aligned in time. Nodes that also send in
        this slot are left out.
        """
        sent, replay = self.channel.sent, self.run.replay
        if not len(sent) or not self.run.network.model.unaligned:
            return np.arange(0)
        near = replay.transmissions(self.slot - 1, self.slot + 2)
        own, phases = replay.phases[sent.node], replay.phases[near.node]
        earlier = (near.slot < self.slot) & (phases > own.min())
        later = (near.slot > self.slot) & (phases < own.max())
        return np.setdiff1d(near.node[earlier | later], sent.node)

    def narration(
        self, nodes: Sequence[int] = (), of_channel: bool = False, steady: bool = False
    ) -> str:
        """Return the caption under the timeline, which picks one thing to say about this slot.

        It prefers events at `nodes`. With `of_channel`, it describes the slot's transmissions if
        there are any. `steady` makes it change less often, so that it can be read during playback.
        """
        run, story, slot = self.run, self.story, self.slot
        if of_channel and len(self.channel.sent):
            return f"Slot {slot:,}: {self._describe_traffic(nodes)}"
        when, event = story.last_event(slot, nodes)
        if when < slot and ((of_any := story.last_event(slot))[0] == slot or not event):
            when, event = of_any
        here = [w for w in run.network.what_if if w.slot == slot][:_MOST_WHAT_IFS]
        if changes := [words for at, words in story.describe_what_ifs(here) if at == slot]:
            return f"Slot {slot:,}: what if {', and '.join(changes)}?"
        if story.verdict and (
            slot == run.last_slot or (slot, run.status) == (run.slots, "finished")
        ):
            summary = story.verdict.summary
            if problems := story.verdict.problems:
                head = summary if run.status == "finished" else run.status
                # The summary of a run without nodes is its only problem.
                summary = f"{head}: {problems[0].text}" if run.network.n else head
            last = f" Last of all, node {event}." if when == slot and not problems else ""
            return f"The result: {summary}. Press Home, then →, to step from the start.{last}"
        if run.shrunk and slot == run.shrunk.slot and story.verdict and story.verdict.problems:
            return (
                f"Slot {slot:,}: it goes wrong here. In the end, {story.verdict.problems[0].text}"
            )
        if when == slot:
            return f"Slot {slot:,}: node {event}"
        if not steady and len(self.channel.sent):
            return f"Slot {slot:,}: {self._describe_traffic(nodes)}"
        if not steady and (timer := story.timer_sentence(slot)):
            return f"Slot {slot:,}: {timer}"
        quiet = "no node changes its state" if steady else "nobody sends"
        return f"Slot {slot:,}: {quiet}." + (f" In slot {when:,}, node {event}" if event else "")

    def describe_new_message(self, message: Message, nodes: Sequence[int]) -> str:
        """Return a caption that describes a message sent in this slot, and how its receiver reacts.

        `nodes` are the selected nodes. If this is the first time that one of them hears another,
        the caption says so.
        """
        words = f"Slot {self.slot:,}: {describe_message(self.run, message)}"
        ends = message.sender, message.receiver
        if is_conversation(nodes):
            arrived = (m for m in self.story.messages(nodes) if not m.failure)
            if message == next((m for m in arrived if (m.sender, m.receiver) == ends), None):
                words += ", and so hears it for the first time"
        when, event = self.story.last_event(self.slot, [message.receiver])
        return f"{words}. Node {event}" if when == self.slot else words

    def _describe_traffic(self, nodes: Sequence[int]) -> str:
        ids, sent, heard = self.run.network.ids, self.channel.sent, self.channel.receptions
        if len(lost := heard.take(~heard.decoded)):
            i = int(np.argmax(np.isin(lost.node, nodes) | np.isin(lost.sender, nodes)))
            strongest = ids[lost.interferer[i]] if lost.interferer[i] >= 0 else None
            why = describe_loss(lost.outcome[i], strongest)
            if lost.outcome[i] == COLLISION:
                why += f"; {describe_sinr_decision(self.run.network.model, lost.sinr[i])}"
            node, sender = ids[lost.node[i]], ids[lost.sender[i]]
            return f"node {node} loses the message of node {sender}, as {why}"
        i = int(np.argmax(np.isin(sent.node, nodes)))
        what = f"node {ids[sent.node[i]]} sends “{self.channel.message(i)}”"
        return f"{what}, and nothing is lost in this slot"
