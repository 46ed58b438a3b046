"""The progress bar for background jobs."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from sinrviz.gui.background.jobs import Job
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import with_properties

_STEPS = 1000


class JobProgress(QWidget):
    """A status text, progress bar and Cancel button for the first of `jobs` that is running.

    The widget is hidden while no job runs.
    """

    def __init__(
        self, *jobs: Job, cancel: Callable[[Job], object] = lambda job: job.stop()
    ) -> None:
        super().__init__()
        self._jobs = jobs
        self.words = widgets.Line()
        self.bar = with_properties(
            QProgressBar(), textVisible=False, maximumHeight=10, maximumWidth=120
        )
        self.cancel = widgets.button("Cancel", lambda: self.job and cancel(self.job))
        line = widgets.row(self.words, self.bar, self.cancel)
        line.setStretch(0, 1)
        widgets.column(self, line, margin=0)
        self._timer = QTimer(self, interval=100, singleShot=True)
        for signal in (self._timer.timeout, *(job.changed for job in jobs)):
            signal.connect(self._refresh)
        self.hide()

    @property
    def job(self) -> Job | None:
        return next((job for job in self._jobs if job.busy), None)

    def _refresh(self) -> None:
        task = self.job.task if self.job else None
        self.setVisible(task is not None)
        if task:
            self.words.say(f"{task.stage or 'Working'}…")
            # With no range, the bar shows that it does not know how far the work is.
            self.bar.setRange(0, _STEPS if task.done else 0)
            self.bar.setValue(round(_STEPS * task.done))
            self._timer.start()
