"""A table that compares several runs by measurements such as time and packets sent."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from sinrviz.analysis.comparing import compare
from sinrviz.analysis.merit_text import figure_rows
from sinrviz.errors import InputError
from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.progress import JobProgress
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.runs.recent import KeptRun
from sinrviz.gui.pair.side import run_titles

_WIDEST = 320


class FigureTable(QWidget):
    """A table that compares the statistics of several runs side by side.

    The statistics are not computed until the table is first shown, because every run must be
    replayed for them.
    """

    def __init__(self, runs: Sequence[KeptRun]) -> None:
        super().__init__()
        self._runs, self._count_started = runs, False
        self.job = Job(self)
        self.table = widgets.Table("", *(shortened(title, 60) for title in run_titles(runs)))
        self.message, self.progress = widgets.Line(tone="muted"), JobProgress(self.job)
        self.button = widgets.button("Count", self._count)
        foot = widgets.row(self.message, self.button)
        foot.setStretch(0, 1)
        widgets.column(self, self.table, self.progress, foot, margin=6)
        self.job.changed.connect(self._update_count_button)
        self.job.refused.connect(lambda text: self.message.say(text, "bad"))

    def showEvent(self, event: QShowEvent) -> None:
        if not self._count_started:
            self._count_started = True
            self._count()

    def _count(self) -> None:
        runs = [kept.story.run for kept in self._runs]

        def work(task: Task) -> dict[str, Any]:
            task.stage = "Counting every transmission and reception"
            try:
                return compare(runs, task.progress)
            except Exception as error:
                if isinstance(error, InputError) or not any(run.own_goal for run in runs):
                    raise
                raise InputError(f"A protocol's goal failed: {error!r}") from None

        self.message.say("")
        self.job.start(work, self._fill)

    def _fill(self, report: dict[str, Any]) -> None:
        self.table.fill(figure_rows(report["runs"]))
        for column in range(1, self.table.columnCount() - 1):
            self.table.setColumnWidth(column, min(self.table.columnWidth(column) + 24, _WIDEST))
        self.message.say(" ".join(kept.story.replay_mismatch for kept in self._runs).strip(), "bad")

    def _update_count_button(self) -> None:
        lacking = not self.job.busy and not self.table.rowCount()
        self.button.setVisible(lacking)
        if lacking:
            self.message.say("The count was cancelled.", "muted")
