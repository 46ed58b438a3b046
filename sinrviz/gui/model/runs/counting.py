"""Computing a run's slow statistics in the background.

A statistic is computed only when some part of the GUI asks for it.
"""

from __future__ import annotations

from collections.abc import Iterable

from PySide6.QtCore import QObject

from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.model.runs.story import Story


class Counting(Job):
    """A background job that computes the slow statistics of the displayed run.

    An example is the count of all receptions. Each statistic is computed when the GUI first needs
    it, and is then cached with the run.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._story: Story | None = None
        self._needs_by_view: dict[str, set[str]] = {}
        self._in_progress: tuple[Story, str] | None = None
        self.refused.connect(self.halt)

    def show(self, story: Story | None) -> None:
        self._story = story
        self._start_next()

    def want(self, view: str, needs: Iterable[str]) -> None:
        """Record which statistics a part of the GUI needs, and start computing any missing ones.

        `view` names that part. `needs` names the statistics, such as "clashes" for color conflicts.
        """
        self._needs_by_view[view] = set(needs)
        self._start_next()

    def halt(self, why: str = "the count was cancelled") -> None:
        """Stop computing this run's statistics until `resume` is called, and record the reason."""
        if self._story:
            self._story.halted = why
        self._start_next()
        self.changed.emit()

    def resume(self) -> None:
        if self._story:
            self._story.halted = ""
        self._start_next()

    def _start_next(self) -> None:
        story, needs = self._story, set().union(*self._needs_by_view.values())
        lacking = (
            story.missing_statistics(needs) if story and story.verdict and not story.halted else []
        )
        if story is None or not lacking:
            self._in_progress = None
            self.cancel()
        elif not self.busy or self._in_progress not in [(story, name) for name in lacking]:
            self._in_progress = story, lacking[0]

            def work(task: Task) -> None:
                task.stage = "Counting every reception" if lacking[0] == "merit" else "Counting"
                story.compute_findings(lacking[:1], task.progress)

            self.start(work, lambda _: self._start_next())
