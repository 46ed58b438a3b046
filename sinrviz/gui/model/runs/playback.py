"""The playhead: seeking, stepping and playing."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from sinrviz.engine import NoteLook, Run
from sinrviz.engine.record.replay import Progress
from sinrviz.engine.record.search import find_event
from sinrviz.engine.record.tables import Events
from sinrviz.gui.background.jobs import Job, Task, painting
from sinrviz.gui.model.runs.story import Story, is_conversation

#: What a step can go by. An event is a state change, or a new message between selected nodes.
UNITS = {
    "event": "event",
    "state": "state change",
    "message": "new message",
    "transmission": "transmission",
    "slot": "slot",
}
#: The kinds of step that can take long to find, and so are sought in the background.
SLOW_STEPS = ("loss", "message")
STORY_SECONDS = 30
#: Each speed as (multiple of the normal pace, steps a second). One of the two is 0.
SPEEDS: dict[str, tuple[float, float]] = {
    "2 steps/s": (0, 2),
    "10 steps/s": (0, 10),
    "¼×": (0.25, 0),
    "½×": (0.5, 0),
    "1×": (1, 0),
    "2×": (2, 0),
    "4×": (4, 0),
    "16×": (16, 0),
}


def _last_event_in(events: Events, slot: int) -> tuple[int, int]:
    """Return (`slot`, node) for the last event in `slot`. The slot must have an event."""
    return int(slot), int(events.node[events.slot == slot][-1])


def next_step(
    story: Story,
    kind: str | NoteLook,
    slot: int,
    backwards: bool,
    nodes: Sequence[int] = (),
    progress: Progress | None = None,
) -> tuple[int, int] | None:
    """Return (slot, node) of the next event after `slot` (or before, with `backwards`), or None.

    `kind` is the sort of event to find: a word such as "state", "message" or "loss", or a NoteLook,
    which stands for a sort of event that the protocol logs itself. The kind "slot" just steps one
    slot, and gives −1 as the node. `nodes`, if given, limits the search to those nodes.
    """
    run = story.run
    if kind == "event":
        kinds = ("state", "message") if is_conversation(nodes) else ("state",)
        steps = filter(None, (next_step(story, k, slot, backwards, nodes) for k in kinds))
        return (max if backwards else min)(steps, default=None)
    if kind == "message":
        message = story.next_message(slot, backwards, nodes, progress)
        return message and (message.slot, message.receiver)
    if isinstance(kind, NoteLook):
        # Not by `find_event`, to which a note that is named "loss" would be a lost message.
        notes = run.notes
        ahead = notes.slot < slot if backwards else notes.slot > slot
        theirs = np.isin(notes.node, nodes) if nodes else True
        found = notes.take((notes.kind == kind.name) & ahead & theirs)
        return _last_event_in(found, found.slot[-1 if backwards else 0]) if len(found) else None
    if kind == "slot":
        slot += -1 if backwards else 1
        return (slot, -1) if 0 <= slot <= run.last_slot else None
    chosen = np.array(nodes) if nodes else None
    event = find_event(run, kind, slot, backwards=backwards, nodes=chosen, progress=progress)
    if event and kind == "state":
        changes = run.changes.between(event[0], event[0] + 1)
        return _last_event_in(
            changes.take(np.isin(changes.node, nodes)) if nodes else changes, event[0]
        )
    return event


def no_step(kind: str | NoteLook, backwards: bool, nodes: Sequence[int]) -> str:
    what = kind.title if isinstance(kind, NoteLook) else UNITS.get(kind, kind)
    return f"No {'earlier' if backwards else 'later'} {what}{' of the selection' if nodes else ''}."


def result_slot(run: Run) -> int:
    """Return the slot to display so that the user sees a run's result.

    This is normally the slot of the last state change. The run's very last slot is returned in two
    cases: the run did not finish, or a node's color changed after the last state change.
    """
    recolored = (run.watched("color").slot[-1:] > run.slots).any()
    return run.slots if run.status == "finished" and not recolored else run.last_slot


class Playback(QObject):
    """A run's playhead, which can be moved, stepped and played.

    While `following` is true, the playhead stays at the newest slot of a run that is being
    computed. When the run finishes, the playhead goes to the slot where a node last changed state.
    """

    moved = Signal()
    #: Playing began or ended.
    changed = Signal()
    #: A step has landed on an event of this kind, at this node or −1.
    landed = Signal(str, int)
    nothing_found = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.story: Story | None = None
        self.following = True
        self.unit, self.speed = "event", "1×"
        self.search = Job(self)
        #: Returns the selected nodes, whose steps are played at a speed in steps a second.
        self.selected: Callable[[], Sequence[int]] = tuple
        self._target_slot = 0
        self._position = self._last_tick = 0.0
        self._timer = QTimer(self, interval=33)
        self._timer.timeout.connect(self._tick)

    @property
    def slot(self) -> int:
        if self.story is None:
            return 0
        return min(self._target_slot, self.story.run.last_slot)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    def show(self, story: Story | None) -> None:
        self.story = story
        if story is None:
            self.search.cancel()
            self.pause()
        elif self.following:
            self._target_slot = (
                story.run.shrunk.slot if story.run.shrunk else result_slot(story.run)
            )
        elif self.playing:
            self._position = max(float(self.slot), self._position)

    def seek(self, slot: int) -> None:
        if self.story:
            self.search.cancel()
            self._target_slot = max(min(slot, self.story.run.last_slot), 0)
            self.following = self._target_slot in (
                self.story.run.last_slot,
                result_slot(self.story.run),
            )
            self._position = float(self._target_slot)
            with painting():
                self.moved.emit()

    def hold(self) -> None:
        """Keep showing the current slot, instead of advancing as the simulation computes more."""
        self._target_slot, self.following = self.slot, False

    def step(self, kind: str | NoteLook, backwards: bool, nodes: Sequence[int] = ()) -> None:
        """Pause, and jump to the next or previous event, counting only events at `nodes` if given.

        `kind` says what to jump to: a name such as "message" or "loss", or a type of log entry.
        """
        self.pause()
        if self.story is None:
            return
        story, slot = self.story, self.slot

        def land(found: tuple[int, int] | None) -> None:
            if found is None:
                self.nothing_found.emit(no_step(kind, backwards, nodes))
            else:
                self.seek(found[0])
                self.landed.emit("note" if isinstance(kind, NoteLook) else kind, found[1])

        if kind not in SLOW_STEPS:
            land(next_step(story, kind, slot, backwards, nodes))
            return

        def search(task: Task) -> tuple[int, int] | None:
            task.stage = f"Searching for a {kind}"
            return next_step(story, kind, slot, backwards, nodes, task.progress)

        self.search.start(search, land)

    def toggle(self) -> None:
        (self.pause if self.playing else self.play)()

    def play(self) -> None:
        if self.story and not self.playing:
            if self.slot >= result_slot(self.story.run):
                self.seek(0)
            self._position, self._last_tick = float(self.slot), time.monotonic()
            self._timer.start()
            self.changed.emit()

    def pause(self) -> None:
        if self.playing:
            self._timer.stop()
            self.changed.emit()

    def _tick(self) -> None:
        assert self.story
        run, scale = self.story.run, self.story.event_scale
        pace, steps = SPEEDS[self.speed]
        elapsed = time.monotonic() - self._last_tick
        if steps:
            if elapsed * steps < 1:
                return
            found = next_step(self.story, self.unit, self.slot, False, self.selected())
            self.seek(found[0] if found else run.last_slot)
        else:
            share = scale.share(self._position) + elapsed * pace / STORY_SECONDS
            position = float(scale.slot(share))
            self.seek(run.last_slot if share >= 1 else int(position))
            self._position = position
        self._last_tick += elapsed
        if self.slot >= run.last_slot:
            self.hold()
            if run.status != "running":
                self.seek(run.last_slot)
                self.pause()
