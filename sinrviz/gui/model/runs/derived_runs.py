"""Runs of another network than the document's: a shrunk one, and one to compare it with."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal

from sinrviz.analysis.shrinking import can_shrink, shrink
from sinrviz.analysis.verdicts import verdict
from sinrviz.gui.background.interrupting import Watchdog
from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.background.kernels import await_kernels
from sinrviz.gui.model.runs.recent import KeptRun
from sinrviz.gui.model.runs.runner import Guarding, Runner
from sinrviz.gui.model.runs.story import Story
from sinrviz.network import Network
from sinrviz.network.fit import disc_network
from sinrviz.protocols import ALGORITHMS

if TYPE_CHECKING:
    from sinrviz.gui.model.workspace import Workspace

_PATIENCE_SECONDS = 2


class Shrinker(Job):
    """It finds a small network that fails as the run on show does, and keeps that one's run."""

    #: The kept run.
    ready = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        #: When the user asked for the smallest so far.
        self._stopped = math.inf

    @property
    def possible(self) -> bool:
        story = self._workspace.shown.story
        return bool(story and story.verdict and not self.busy and can_shrink(story.run))

    def begin(self) -> None:
        story, loader = self._workspace.shown.story, self._workspace.loader
        if story is None:
            return
        run, algorithm = story.run, self._workspace.settings.algorithm
        self._stopped = math.inf

        def work(task: Task) -> Story:
            def enough() -> bool:
                return task.cancelled or self._stopped < math.inf

            def overdue() -> bool:
                """A search that ends by itself must not be interrupted while it hands over."""
                return task.cancelled or time.monotonic() > self._stopped + _PATIENCE_SECONDS

            task.stage = "Shrinking the network; Cancel gives the smallest so far"
            await_kernels(task)
            own = algorithm not in ALGORITHMS
            guarding: Guarding = Watchdog(overdue).guarding if own else nullcontext
            with guarding():
                protocol = loader.fresh(algorithm) if own else None
                small = shrink(run, protocol, progress=task.progress, cancelled=enough)
            with guarding():
                return Story(small, verdict(small))

        self.start(work, partial(self._keep, algorithm))

    def stop(self) -> None:
        """Take the smallest so far. A second time, give up on that too."""
        if self._stopped < math.inf:
            self.cancel()
        self._stopped = time.monotonic()

    def _keep(self, algorithm: str, story: Story) -> None:
        settings = replace(story.run.settings, algorithm=algorithm)
        self.ready.emit(self._workspace.recent.keep(story, settings, object()))


def with_other_rule(network: Network) -> Network:
    """Return the network with collisions if the SINR decides in it, and otherwise with the SINR."""
    other = "sinr" if network.model.rule.is_graph else "collisions"
    return replace(network, model=replace(network.model, interference=other))


class DiscRuns(Runner):
    """It runs the document and a twin of it with the same settings, and keeps both runs."""

    #: The two kept runs.
    ready = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, self._arrived)
        self._workspace, self._settings = workspace, workspace.settings
        #: Each network that is still to be run, and what stands for its document.
        self._waiting: list[tuple[Network, object]] = []
        self._kept: list[KeptRun] = []

    def begin(self, twin_of: Callable[[Network], Network] = disc_network) -> None:
        """`twin_of` makes the twin. By default, that has the discs that fit measured links best."""
        workspace = self._workspace
        own, self._settings = workspace.editor.committed, workspace.settings
        self._waiting = [(own, workspace.origin), (twin_of(own), object())]
        self._kept = []
        self._go_on()

    def stop(self) -> None:
        self.cancel()

    def _go_on(self) -> None:
        if self._waiting:
            load = partial(self._workspace.loader.fresh, self._settings.algorithm)
            self.simulate(self._waiting[0][0], load, self._settings)
        else:
            kept, self._kept = self._kept, []
            self.ready.emit(kept)

    def _arrived(self, story: Story) -> None:
        if story.verdict:
            _, origin = self._waiting.pop(0)
            self._kept.append(self._workspace.recent.keep(story, self._settings, origin))
            self._go_on()
