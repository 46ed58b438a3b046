"""Which slots the timeline and its plots show."""

from __future__ import annotations

from PySide6.QtCore import QObject, Signal

from sinrviz.gui.model.scale import TimeView
from sinrviz.gui.model.workspace import Workspace

#: A view of so few slots gives each the same width, even in event time.
_SINGLE_SLOTS = 200


class TimeAxis(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.event_time = True
        #: None for the whole run, however it grows.
        self._slots: tuple[float, float] | None = None
        workspace.shown.playback.moved.connect(self._keep_playhead_in_view)
        workspace.shown.story_changed.connect(self._story_changed)

    def view(self, width: float = 1000) -> TimeView | None:
        story = self._workspace.shown.story
        if story is None:
            return None
        end = float(story.slot_scale.slots[-1])
        start, stop = self._slots if self._slots and self._slots[1] <= end else (0, end)
        squeezed = self.event_time and stop - start > _SINGLE_SLOTS
        scale = story.event_scale if squeezed else story.slot_scale
        return TimeView(scale, start, stop, width)

    def show(self, view: TimeView) -> None:
        whole = view.start <= 0 and view.stop >= view.scale.slots[-1]
        self._slots = None if whole else (view.start, view.stop)
        self.changed.emit()

    def show_all(self) -> None:
        self._slots = None
        self.changed.emit()

    def show_single_slots(self) -> None:
        if view := self.view():
            slots = TimeView(view.scale, 0, min(60, view.scale.slots[-1]), view.width)
            self.show(slots.centred(self._workspace.shown.playback.slot + 0.5))

    def zoom(self, factor: float) -> None:
        if view := self.view():
            self.show(view.zoomed(factor, self._workspace.shown.playback.slot + 0.5))

    def set_event_time(self, on: bool) -> None:
        self.event_time = on
        self.changed.emit()

    def _keep_playhead_in_view(self) -> None:
        view, slot = self.view(), self._workspace.shown.playback.slot
        if view and not view.slots[0] <= slot < view.slots[1]:
            self.show(view.centred(slot + 0.5))

    def _story_changed(self) -> None:
        if self._workspace.last_story is None:
            self._slots = None
        self.changed.emit()
