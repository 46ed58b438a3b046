"""Working out a run's findings in the background, for as long as some view wants them."""

from __future__ import annotations

from collections.abc import Iterable

from PySide6.QtCore import QObject

from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.model.runs.story import Story


class Counting(Job):
    """The findings are kept in the story, so each is worked out once."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._story: Story | None = None
        self._wishes: dict[str, set[str]] = {}
        self._under_way: tuple[Story, str] | None = None
        self.refused.connect(self.halt)

    def show(self, story: Story | None) -> None:
        self._story = story
        self._go_on()

    def want(self, view: str, needs: Iterable[str]) -> None:
        """Replace what one view needs."""
        self._wishes[view] = set(needs)
        self._go_on()

    def halt(self, why: str = "the count was cancelled") -> None:
        """Count no more for this story until `resume`."""
        if self._story:
            self._story.halted = why
        self._go_on()
        self.changed.emit()

    def resume(self) -> None:
        if self._story:
            self._story.halted = ""
        self._go_on()

    def _go_on(self) -> None:
        story, needs = self._story, set().union(*self._wishes.values())
        lacking = story.lacking(needs) if story and story.verdict and not story.halted else []
        if story is None or not lacking:
            self._under_way = None
            self.cancel()
        elif not self.busy or self._under_way not in [(story, name) for name in lacking]:
            self._under_way = story, lacking[0]

            def work(task: Task) -> None:
                task.stage = "Counting every reception" if lacking[0] == "merit" else "Counting"
                story.work_out(lacking[:1], task.progress)

            self.start(work, lambda _: self._go_on())
