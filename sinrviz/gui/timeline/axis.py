"""Zooming and panning the range of slots that the timeline and its plots show."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import QObject, Signal

from sinrviz.gui.model.runs.scale import TimeView
from sinrviz.gui.model.runs.shown import RunView

_FEWEST_SLOTS = 4
#: A view of up to this many slots keeps its length in slots when it follows the playhead.
_MAX_FIXED_SPAN = 2000


class TimeAxis(QObject):
    """The range of slots that is visible on the timeline."""

    changed = Signal()

    def __init__(self, parent: QObject, run_view: RunView, time_box: Any) -> None:
        super().__init__(parent)
        self._run_view, self._box = run_view, time_box
        self.event_time = True
        #: The visible (start, stop), or None for the whole run, however it grows.
        self._slots: tuple[float, float] | None = None
        run_view.playback.moved.connect(self._keep_playhead_in_view)

    def view(self, width: float = 1000) -> TimeView | None:
        story = self._run_view.story
        if story is None:
            return None
        end = float(story.slot_scale.slots[-1])
        start, stop = self._slots if self._slots and self._slots[1] <= end else (0, end)
        return TimeView(story.scale_for(self.event_time, stop - start), start, stop, width)

    def show_all(self) -> None:
        self._slots = None
        self.changed.emit()

    def show_single_slots(self) -> None:
        if view := self.view():
            self._centre_on_playhead(view, 60)

    def zoom(self, factor: float, slot: float | None = None) -> None:
        """Zoom the time axis around `slot`, which defaults to the playhead.

        A `factor` above 1 zooms in.
        """
        if view := self.view():
            slot = self._run_view.playback.slot + 0.5 if slot is None else slot
            pivot = view.scale.share(min(max(slot, view.start), view.stop))
            self._box.scaleBy(x=1 / factor, center=(pivot, 0))
            start, stop = self._slots_in_box(view)
            # Past 2⁴⁸ slots, doubles cannot tell the parts of a slot apart.
            if factor < 1 or stop - start >= max(_FEWEST_SLOTS, view.stop * 2.0**-44):
                self.show_slots(view, start, stop)
            else:
                self._box.setXRange(*view.shares, padding=0)

    def pan(self, pixels: float) -> None:
        if pixels and (view := self.view()):
            first, last = view.shares
            self._box.translateBy(x=(first - last) * pixels / self._box.width())
            self.show_slots(view, *self._slots_in_box(view))

    def set_event_time(self, on: bool) -> None:
        self.event_time = on
        self.changed.emit()

    def _slots_in_box(self, view: TimeView) -> list[float]:
        return list(map(float, view.scale.slot(self._box.viewRange()[0])))

    def show_slots(self, view: TimeView, start: float, stop: float) -> None:
        whole = start <= 0 and stop >= view.scale.slots[-1]
        self._slots = None if whole else (start, stop)
        self.changed.emit()

    def _centre_on_playhead(self, view: TimeView, length: float) -> None:
        end = float(view.scale.slots[-1])
        start = max(min(self._run_view.playback.slot + 0.5 - length / 2, end - length), 0)
        self.show_slots(view, start, min(start + length, end))

    def _keep_playhead_in_view(self) -> None:
        view, slot = self.view(), self._run_view.playback.slot
        if view is None or view.slots[0] <= slot < view.slots[1]:
            return
        if view.stop - view.start <= _MAX_FIXED_SPAN:
            self._centre_on_playhead(view, view.stop - view.start)
        else:
            self._box.translateBy(x=view.scale.share(slot + 0.5) - sum(view.shares) / 2)
            self.show_slots(view, *self._slots_in_box(view))
