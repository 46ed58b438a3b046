"""The panel that turns a coloring into a TDMA schedule, with one slot for each color.

It shows which links fail under the SINR, and a repaired schedule with more slots.
"""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import QTimer

from sinrviz.analysis.tdma import Frame, assumptions, describe_failure, tdma
from sinrviz.engine import Run
from sinrviz.gui.background.jobs import Task
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.wording import decibels
from sinrviz.gui.model.display import TdmaView
from sinrviz.gui.model.viewing import Viewing
from sinrviz.gui.panels.analysis import AnalysisPanel
from sinrviz.protocols.declared import goal_of

_FRAMES = {
    "coloring": "This coloring",
    "repaired": "… repaired (centralised)",
    "greedy": "A greedy coloring",
    "greedy_repaired": "… repaired (centralised)",
}
_MOST_ROWS = 2000


class TdmaPanel(AnalysisPanel):
    no_run_text = "Run the coloring, and each color becomes a slot of a TDMA frame here."

    def __init__(self, viewing: Viewing) -> None:
        super().__init__(viewing)
        self.frames = widgets.Table("frame", "slots", "failed links")
        self.slots = widgets.Table("slot", "senders", "failed links")
        self.play = widgets.button("Play the frame", self._toggle)
        self.frames.cellClicked.connect(self._choose_frame)
        self.slots.cellClicked.connect(self._choose_slot)
        layout = widgets.column(
            self, self.status, self.progress, self.frames, self.play, self.slots, None
        )
        layout.setStretchFactor(self.slots, 100)
        self._frame = 0
        self._player = QTimer(self, interval=800)
        self._player.timeout.connect(self._next_slot)
        viewing.shown.playback.moved.connect(self.clear_canvas)

    def suits(self, run: Run) -> bool:
        return goal_of(run).colors_are_slots and bool(run.colors)

    def analyse(self, run: Run, task: Task) -> Any:
        schedules = tdma(run, task.progress)
        return [getattr(schedules, name) for name in _FRAMES]

    def clear_canvas(self) -> None:
        self._stop()
        self.viewing.show(tdma=None)

    def display(self) -> None:
        for widget in (self.frames, self.slots, self.play):
            widget.setVisible(self.findings is not None)
        story = self.viewing.shown.story
        if self.findings is None or story is None:
            return
        caveat = f" {assumptions(story.run)}" if story.run.network.departures else ""
        rule = (
            "in the graph model" if story.run.network.model.rule.is_graph else "under the true SINR"
        )
        self.status.say(
            f"Each color sends in a slot of its own, {rule}. A valid coloring need not "
            "be a feasible schedule. The repair sees the whole network, which no node does, and "
            f"splits classes until every link decodes.{caveat}"
        )
        self.frames.fill(
            (title, frame.length, f"{len(frame.failures):,} of {frame.links:,}")
            for title, frame in zip(_FRAMES.values(), self.findings, strict=True)
        )
        self.frames.fit_height()
        self._choose_frame(self._frame)

    def _choose_frame(self, row: int) -> None:
        if self.findings is None:
            return
        self._stop()
        self._frame, ids = row, self.viewing.network.ids
        frame: Frame = self.findings[row]
        model = self.viewing.network.model
        self.frames.selectRow(row)
        failed: dict[int, list[str]] = {}
        for f in frame.failures:
            why = describe_failure(model, f) if model.rule.is_graph else decibels(f.sinr)
            description = f"{ids[f.sender]}→{ids[f.receiver]} ({why})"
            failed.setdefault(f.slot, []).append(description)
        self.slots.fill(
            (slot + 1, len(senders), ", ".join(failed.get(slot, [])[:30]) or "none")
            for slot, senders in enumerate(frame.classes[:_MOST_ROWS])
        )
        self.slots.clearSelection()
        self.slots.setCurrentCell(-1, -1)
        self._draw(frame, None)

    def _choose_slot(self, row: int) -> None:
        if self.findings is not None:
            self.slots.selectRow(row)
            self._draw(self.findings[self._frame], row)

    def _draw(self, frame: Frame, slot: int | None) -> None:
        self._seek_to_final_network()
        senders = () if slot is None else tuple(frame.classes[slot].tolist())
        failures = tuple((f.sender, f.receiver) for f in frame.failures if slot in (None, f.slot))
        self.viewing.show(tdma=TdmaView(senders, failures))

    def _seek_to_final_network(self) -> None:
        """Jump to the run's end if a node moves or changes power after the displayed slot.

        The TDMA schedule is computed for the final network, so the canvas must show that network.
        """
        shown = self.viewing.shown
        if shown.story and (applied := shown.story.run.network.with_what_ifs_applied).has_changes:
            last = shown.story.run.last_slot
            if applied.motion.still_of(shown.playback.slot) != applied.motion.still_of(last):
                shown.playback.pause()
                shown.playback.seek(last)

    def _next_slot(self) -> None:
        self._choose_slot((self.slots.currentRow() + 1) % self.slots.rowCount())

    def _toggle(self) -> None:
        if self._player.isActive():
            self._stop()
        elif self.findings is not None:
            self._next_slot()
            self._player.start()
            self.play.setText("Pause")

    def _stop(self) -> None:
        self._player.stop()
        self.play.setText("Play the frame")
