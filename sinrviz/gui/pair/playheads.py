"""The playheads and timelines of two compared runs, which move together or separately."""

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
    """Controls the playheads of two runs that are compared side by side.

    While `linked`, both show the same slot, except that the shorter run stops at its end.
    """

    moved = Signal()
    nothing_found = Signal(str)

    def __init__(self, parent: QObject, sides: Sequence[Side]) -> None:
        super().__init__(parent)
        self._sides, self.linked = sides, True
        #: The side that was last clicked. The keys control it while the playheads are unlinked.
        self.active = sides[0]
        self.unit = "event"
        self.search = Job(self)
        self._syncing = False
        for side, other in zip(sides, reversed(sides), strict=True):
            side.playback.moved.connect(partial(self._moved, side, other))
            side.playback.changed.connect(self.moved)
            side.timeline.axis.changed.connect(partial(self._slot_range_changed, side, other))

    @property
    def controlled_sides(self) -> Sequence[Side]:
        return self._sides if self.linked else [self.active]

    @property
    def slot(self) -> int:
        return max(side.shown.slot for side in self.controlled_sides)

    @property
    def playing(self) -> bool:
        return any(side.playback.playing for side in self._sides)

    def link(self, linked: bool) -> None:
        self.pause()
        self.linked = linked
        self.seek(self.active.shown.slot)

    def activate(self, side: Side) -> None:
        self.active = side
        self.moved.emit()

    def seek(self, slot: int, both: bool = False) -> None:
        self.search.cancel()
        with self._suppress_sync():
            for side in self._sides if both else self.controlled_sides:
                side.playback.seek(slot)
        self.moved.emit()

    def pause(self) -> None:
        self.search.cancel()
        for side in self._sides:
            side.playback.pause()

    def toggle(self) -> None:
        """Start or pause playback in the view that compares two runs.

        Playing is driven by one of the two runs, normally the one that was clicked last. If the
        playheads are linked, the other run follows it.
        """
        if self.playing:
            self.pause()
            return
        unfinished = [
            side for side in self.controlled_sides if self.slot < side.kept.story.run.last_slot
        ]
        if not unfinished:
            self.seek(0)
        (
            self.active if self.active in unfinished or not unfinished else unfinished[0]
        ).playback.play()

    def step(self, kind: str | NoteLook, backwards: bool) -> None:
        """Jump to the next or previous event of a `kind`, such as "loss", in two compared runs.

        If the two playheads move separately, only the active run is searched. If the user has
        selected nodes, only events at those nodes count.
        """
        self.pause()
        slot = self.slot
        targets = [(s, s.kept.story, s.viewing.selection.nodes) for s in self.controlled_sides]
        nodes = next((own for _, _, own in targets if own), ())

        def search(task: Task) -> Found:
            found = []
            for side, story, own in targets:
                if (own or not nodes) and (backwards or slot < story.run.last_slot):
                    start = min(slot, story.run.end)
                    event = next_step(story, kind, start, backwards, own, task.progress)
                    found += [(*event, side)] if event else []
            return found

        def go_to_nearest(found: Found) -> None:
            if not found:
                self.nothing_found.emit(no_step(kind, backwards, nodes))
                return
            at, node, side = (max if backwards else min)(found, key=lambda event: event[0])
            self.seek(at)
            side.playback.landed.emit("note" if isinstance(kind, NoteLook) else kind, node)

        if kind in SLOW_STEPS:
            self.search.start(search, go_to_nearest)
        else:
            go_to_nearest(search(Task()))

    @contextmanager
    def _suppress_sync(self) -> Iterator[None]:
        before, self._syncing = self._syncing, True
        try:
            yield
        finally:
            self._syncing = before

    def _moved(self, side: Side, other: Side) -> None:
        if self._syncing:
            return
        if self.linked:
            slot = side.shown.slot
            with self._suppress_sync():
                other.playback.seek(slot)
            ends = side.kept.story.run.last_slot, other.kept.story.run.last_slot
            if side.playback.playing and ends[0] == slot < ends[1]:
                other.playback.play()
        self.moved.emit()

    def _slot_range_changed(self, side: Side, other: Side) -> None:
        ours, axis = side.timeline.axis, other.timeline.axis
        if self.linked and not self._syncing and (view := ours.view()):
            with self._suppress_sync():
                axis.event_time = ours.event_time
                axis.show_slots(view, view.start, view.stop)
