"""Background jobs that simulate variants of the network being edited.

`Shrinker` looks for a smaller network on which the algorithm still fails. `ComparisonRuns`
simulates the network and a variant, such as one with another radio model, for comparison.
"""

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

_GRACE_SECONDS = 2


class Shrinker(Job):
    """A job that takes a failed run, and finds a small part of its network that fails likewise.

    The small network's run is added to the recent runs.
    """

    #: Emitted with the KeptRun of the shrunk network.
    ready = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        #: The time at which the user stopped the search, or infinity.
        self._stopped_at = math.inf

    @property
    def possible(self) -> bool:
        story = self._workspace.shown.story
        return bool(story and story.verdict and not self.busy and can_shrink(story.run))

    def begin(self) -> None:
        story, loader = self._workspace.shown.story, self._workspace.loader
        if story is None:
            return
        run, algorithm = story.run, self._workspace.settings.algorithm
        self._stopped_at = math.inf

        def work(task: Task) -> Story:
            def should_stop() -> bool:
                return task.cancelled or self._stopped_at < math.inf

            def overdue() -> bool:
                """Return whether to interrupt the user's protocol code, which may be stuck.

                The code is interrupted at once if the job was cancelled. If the user ended the job
                early but wants a partial result, the code gets 2 more seconds.
                """
                return task.cancelled or time.monotonic() > self._stopped_at + _GRACE_SECONDS

            task.stage = "Shrinking the network; Cancel gives the smallest so far"
            await_kernels(task)
            is_user_protocol = algorithm not in ALGORITHMS
            guarding: Guarding = Watchdog(overdue).guarding if is_user_protocol else nullcontext
            with guarding():
                protocol = loader.fresh(algorithm) if is_user_protocol else None
                small = shrink(run, protocol, progress=task.progress, cancelled=should_stop)
            with guarding():
                return Story(small, verdict(small))

        self.start(work, partial(self._keep, algorithm))

    def stop(self) -> None:
        """End the search for a smaller network on which the algorithm fails.

        The smallest one found so far becomes the result. A second call cancels with no result.
        """
        if self._stopped_at < math.inf:
            self.cancel()
        self._stopped_at = time.monotonic()

    def _keep(self, algorithm: str, story: Story) -> None:
        settings = replace(story.run.settings, algorithm=algorithm)
        self.ready.emit(self._workspace.recent.keep(story, settings, object()))


def with_other_rule(network: Network) -> Network:
    """Return the network with its reception rule switched, for a comparison.

    The SINR rule becomes the graph-based collision rule, and any graph-based rule becomes SINR.
    """
    other = "sinr" if network.model.rule.is_graph else "collisions"
    return replace(network, model=replace(network.model, interference=other))


class ComparisonRuns(Runner):
    """A background job that runs the algorithm on the user's network and on an altered copy.

    Comparing the two runs shows the effect of, say, another rule for when packets are received.
    """

    #: Emitted with a list of the two KeptRuns.
    ready = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, self._keep_and_continue)
        self._workspace, self._settings = workspace, workspace.settings
        #: Each network that is still to be run, with the token of its document.
        self._waiting: list[tuple[Network, object]] = []
        self._kept: list[KeptRun] = []

    def begin(self, twin_of: Callable[[Network], Network] = disc_network) -> None:
        """Simulate the current network, and then the altered copy that `twin_of` makes of it.

        The default `twin_of` is for networks with measured signal strengths. It fits a path-loss
        formula to the measurements, and the copy uses that formula instead.
        """
        workspace = self._workspace
        network, self._settings = workspace.editor.committed, workspace.settings
        self._waiting = [
            (network, workspace.origin),
            (twin_of(network), object()),
        ]
        self._kept = []
        self._run_next()

    def stop(self) -> None:
        self.cancel()

    def _run_next(self) -> None:
        if self._waiting:
            load = partial(self._workspace.loader.fresh, self._settings.algorithm)
            self.simulate(self._waiting[0][0], load, self._settings)
        else:
            kept, self._kept = self._kept, []
            self.ready.emit(kept)

    def _keep_and_continue(self, story: Story) -> None:
        if story.verdict:
            _, origin = self._waiting.pop(0)
            self._kept.append(self._workspace.recent.keep(story, self._settings, origin))
            self._run_next()
