"""Two playheads and their timelines, which move together or each by itself."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from PySide6.QtCore import QObject, Signal

from sinrviz.engine import NoteLook
from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.model.runs.playback import SLOW_STEPS, next_step, no_step
from sinrviz.gui.pair.side import Side

Found = list[tuple[int, int, Side]]


class Playheads(QObject):
    """Linked, both are in the same slot, except that the shorter run waits at its end."""

    moved = Signal()
    nothing_found = Signal(str)

    def __init__(self, parent: QObject, sides: Sequence[Side]) -> None:
        super().__init__(parent)
        self._sides, self.linked = sides, True
        #: The side that was last clicked. It has the keys while the playheads are free.
        self.active = sides[0]
        self.unit = "event"
        self.search = Job(self)
        self._echo = False
        for side, other in zip(sides, reversed(sides), strict=True):
            side.playback.moved.connect(partial(self._moved, side, other))
            side.playback.changed.connect(self.moved)
            side.timeline.axis.changed.connect(partial(self._stretch_changed, side, other))

    @property
    def driven(self) -> Sequence[Side]:
        return self._sides if self.linked else [self.active]

    @property
    def slot(self) -> int:
        return max(side.shown.slot for side in self.driven)

    @property
    def playing(self) -> bool:
        return any(side.playback.playing for side in self._sides)

    def selected(self) -> Sequence[int]:
        """On the first side that has any of them."""
        return next(filter(None, (side.viewing.selection.nodes for side in self.driven)), ())

    def link(self, linked: bool) -> None:
        self.pause()
        self.linked = linked
        self.seek(self.active.shown.slot)

    def activate(self, side: Side) -> None:
        self.active = side
        self.moved.emit()

    def seek(self, slot: int, both: bool = False) -> None:
        self.search.cancel()
        with self._unechoed():
            for side in self._sides if both else self.driven:
                side.playback.seek(slot)
        self.moved.emit()

    def pause(self) -> None:
        self.search.cancel()
        for side in self._sides:
            side.playback.pause()

    def toggle(self) -> None:
        """The active side sets the pace, for as long as its run lasts."""
        if self.playing:
            self.pause()
            return
        going = [side for side in self.driven if self.slot < side.kept.story.run.last_slot]
        if not going:
            self.seek(0)
        (self.active if self.active in going or not going else going[0]).playback.play()

    def step(self, kind: str | NoteLook, backwards: bool, nodes: Sequence[int] = ()) -> None:
        """Go to the nearest such event in any run. With `nodes`, each side heeds its selection."""
        self.pause()
        slot = self.slot
        asked = [(s, s.kept.story, s.viewing.selection.nodes if nodes else ()) for s in self.driven]

        def search(task: Task) -> Found:
            found = []
            for side, story, own in asked:
                if (own or not nodes) and (backwards or slot < story.run.last_slot):
                    start = min(slot, story.run.end)
                    event = next_step(story, kind, start, backwards, own, task.progress)
                    found += [(*event, side)] if event else []
            return found

        def land(found: Found) -> None:
            if not found:
                self.nothing_found.emit(no_step(kind, backwards, nodes))
                return
            at, node, side = (max if backwards else min)(found, key=lambda event: event[0])
            self.seek(at)
            side.playback.landed.emit("note" if isinstance(kind, NoteLook) else kind, node)

        if kind in SLOW_STEPS:
            self.search.start(search, land)
        else:
            land(search(Task()))

    @contextmanager
    def _unechoed(self) -> Iterator[None]:
        before, self._echo = self._echo, True
        try:
            yield
        finally:
            self._echo = before

    def _moved(self, side: Side, other: Side) -> None:
        if self._echo:
            return
        if self.linked:
            slot = side.shown.slot
            with self._unechoed():
                other.playback.seek(slot)
            ends = side.kept.story.run.last_slot, other.kept.story.run.last_slot
            if side.playback.playing and ends[0] == slot < ends[1]:
                other.playback.play()
        self.moved.emit()

    def _stretch_changed(self, side: Side, other: Side) -> None:
        ours, axis = side.timeline.axis, other.timeline.axis
        if self.linked and not self._echo and (view := ours.view()):
            with self._unechoed():
                axis.event_time = ours.event_time
                axis.show_slots(view, view.start, view.stop)
