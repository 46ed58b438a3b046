"""The base class of the panels that analyse a finished run."""

from __future__ import annotations

from typing import Any

from PySide6.QtGui import QHideEvent

from sinrviz.engine import Run
from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.progress import JobProgress
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.model.viewing import Viewing
from sinrviz.gui.panels.base import Panel


class AnalysisPanel(Panel):
    """A panel that analyses each run once, in the background.

    The analysis runs only while the panel is open.
    """

    #: The text that is shown while there is no run that it can use.
    no_run_text = ""

    def __init__(self, viewing: Viewing) -> None:
        super().__init__(viewing, viewing.shown.story_changed)
        self.status = widgets.Text(tone="muted")
        self.job = Job(self)
        self.progress = JobProgress(self.job, cancel=self._cancel)
        self.job.refused.connect(lambda text: self.status.say(text, "bad"))
        self.findings: Any = None
        self._story: Story | None = None
        viewing.shown.story_changed.connect(self._discard_stale_findings)

    def suits(self, run: Run) -> bool:
        return True

    def analyse(self, run: Run, task: Task) -> Any:
        """Override this to analyse a run in a background thread. The panel keeps the result."""
        raise NotImplementedError

    def display(self) -> None:
        """Fill the panel from `self.findings`, the result of `analyse` (None if there is none)."""
        raise NotImplementedError

    def clear_canvas(self) -> None:
        """Take this panel's drawings off the canvas."""
        raise NotImplementedError

    def refresh(self) -> None:
        story = self.viewing.shown.story
        if story is None or story.verdict is None or not self.suits(story.run):
            self.status.say(self.no_run_text, "muted")
        elif story is not self._story:
            self._story, run = story, story.run
            self.status.say("")
            self.job.start(lambda task: self.analyse(run, task), self._on_result)
        self.display()

    def _cancel(self, job: Job) -> None:
        job.cancel()
        self._story = None
        self.status.say("That was cancelled. Open this panel again to work it out.", "muted")

    def hideEvent(self, event: QHideEvent) -> None:
        self.clear_canvas()
        if self.job.busy:
            self.job.cancel()
            self._story = None

    def _on_result(self, findings: Any) -> None:
        self.findings = findings
        self.schedule()

    def _discard_stale_findings(self) -> None:
        if self.viewing.shown.story is not self._story:
            self.job.cancel()
            self._story = self.findings = None
            self.clear_canvas()
