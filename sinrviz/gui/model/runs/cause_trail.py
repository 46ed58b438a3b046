"""Tracing why a node acted: moving the playhead back from one cause to the next."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from sinrviz.analysis.causes import Step, describe_cause, has_causes, step_behind, steps_of
from sinrviz.analysis.explaining import NO_CAUSES, describe_step
from sinrviz.engine import Run

if TYPE_CHECKING:
    from sinrviz.gui.model.viewing import Viewing


def place_of_cause(run: Run, step: Step) -> tuple[int, int]:
    """Return the node and the slot to show as the cause of a node's action (`step`).

    For a message, these are the sender and the slot of sending. For a timer, they are the node
    itself and the slot in which it set the timer.
    """
    node = step.node if step.sender is None else run.network.index[step.sender]
    return node, next(at for at in (step.sent_at, step.set_at, step.slot) if at is not None)


class CauseTrail(QObject):
    """Lets the user trace a node's action back through its causes, one at a time.

    `steps` lists the actions visited so far. Each step back moves the playhead to the cause and
    selects its node. The trace ends if anything else moves the playhead or changes the selection.
    """

    changed = Signal()

    def __init__(self, viewing: Viewing) -> None:
        super().__init__(viewing)
        self._viewing, self._shown = viewing, viewing.shown
        self.steps: tuple[Step, ...] = ()
        #: The slot and the selected nodes from before the chain began.
        self._start: tuple[int, list[int]] = 0, []
        for signal in (
            self._shown.playback.moved,
            self._shown.story_changed,
            viewing.selection.changed,
        ):
            signal.connect(self._end)
        #: Whether the chain itself is moving the playhead and the selection.
        self._moving = False

    def follow(self, step: Step) -> None:
        """Show what caused a node's action (`step`).

        Move the playhead to the slot in which the cause happened, and select the node responsible.
        """
        if not self.steps:
            self._start = self._shown.slot, self._viewing.selection.nodes
        self._show((step,))

    def go_back(self) -> None:
        """Move the playhead to the cause of the selected node's latest action.

        For example, if the node reacted to a message, go to where that message was sent. Each
        further call goes one cause further back.
        """
        viewing, story = self._viewing, self._shown.story
        if story is None:
            return
        run, slot = story.run, self._shown.slot
        if not has_causes(run):
            viewing.say(NO_CAUSES)
        elif not self.steps:
            latest = [s for v in viewing.selection.nodes for s in steps_of(run, v, slot, 1)]
            if latest:
                self.follow(max(latest, key=lambda step: step.slot))
            else:
                viewing.say("Select a node that has woken, to follow the causes of its last step.")
        elif earlier := step_behind(run, self.steps[-1]):
            self._show((*self.steps, earlier))
        else:
            viewing.say("This is where the chain of causes begins.")

    def go_forward(self) -> None:
        """Undo the last step that the user took along a chain of causes.

        Undoing the first step restores the slot and the selection that the user started from.
        """
        if len(self.steps) > 1:
            self._show(self.steps[:-1])
        elif self.steps:
            slot, nodes = self._start
            self._shown.playback.seek(slot)
            self._viewing.selection.choose(nodes)

    @property
    def sentence(self) -> str:
        """A caption that says what a node did and why, as the user traces an event's causes."""
        assert self._shown.story
        story, step = self._shown.story, self.steps[-1]
        who = f"in slot {step.slot:,}, node {story.run.network.ids[step.node]}"
        what = describe_step(step, story.declared)
        if cause := describe_cause(step):
            return f"Cause {len(self.steps)} is {cause}. So {who} {what}"
        return f"Cause {len(self.steps)}: {who} {what}"

    def _show(self, steps: tuple[Step, ...]) -> None:
        assert self._shown.story
        step = steps[-1]
        node, slot = place_of_cause(self._shown.story.run, step)
        self.steps, self._moving = steps, True
        try:
            self._shown.playback.pause()
            self._shown.playback.seek(slot)
            self._viewing.selection.choose([node])
        finally:
            self._moving = False
        if step.cause == "message":
            self._viewing.show(explained=(node, step.node))
        self.changed.emit()

    def _end(self) -> None:
        if self.steps and not self._moving:
            self.steps = ()
            self.changed.emit()
