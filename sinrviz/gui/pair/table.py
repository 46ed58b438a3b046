"""The figures of several runs in one table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QProgressBar, QWidget

from sinrviz.analysis.comparing import compare
from sinrviz.analysis.merit_text import figure_rows
from sinrviz.errors import InputError
from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.recent import KeptRun

_WIDEST = 320


class FigureTable(QWidget):
    """Counting replays every transmission, so it starts only when the table is first shown."""

    def __init__(self, runs: Sequence[KeptRun]) -> None:
        super().__init__()
        self._runs, self._asked = runs, False
        self.job = Job(self)
        self.table = widgets.Table("", *(shortened(kept.name, 40) for kept in runs))
        self.message, self._bar = widgets.Line(tone="muted"), QProgressBar()
        self.button = widgets.button("Count", self._count_or_cancel)
        foot = widgets.row(self.message, self._bar, self.button)
        foot.setStretch(0, 1)
        widgets.column(self, self.table, foot, margin=6)
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._show_progress)
        self.job.changed.connect(self._show_progress)
        self.job.refused.connect(lambda text: self.message.say(text, "bad"))

    def showEvent(self, event: QShowEvent) -> None:
        if not self._asked:
            self._asked = True
            self._count_or_cancel()

    def _count_or_cancel(self) -> None:
        if self.job.busy:
            self.job.cancel()
            self.message.say("The count was cancelled.", "muted")
            return
        runs = [kept.story.run for kept in self._runs]

        def work(task: Task) -> dict[str, Any]:
            try:
                return compare(runs, task.progress)
            except Exception as error:
                if isinstance(error, InputError) or not any(run.own_goal for run in runs):
                    raise
                raise InputError(f"A protocol's goal failed: {error!r}") from None

        self.message.say("Counting every transmission and reception…", "muted")
        self.job.start(work, self._fill)

    def _fill(self, report: dict[str, Any]) -> None:
        self.table.fill(figure_rows(report["runs"]))
        for column in range(1, self.table.columnCount() - 1):
            self.table.setColumnWidth(column, min(self.table.columnWidth(column) + 24, _WIDEST))
        self.message.say(" ".join(kept.story.doubt for kept in self._runs).strip(), "bad")
        self.button.hide()

    def _show_progress(self) -> None:
        task = self.job.task
        self._bar.setVisible(task is not None)
        self.button.setText("Cancel" if task else "Count")
        if task:
            self._bar.setValue(round(100 * task.done))
            self._timer.start()
        else:
            self._timer.stop()
