"""Running a simulation in the background, and sending the window its results so far."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from threading import Event

from PySide6.QtCore import QObject, Signal

from sinrviz.analysis.verdicts import verdict
from sinrviz.engine import Protocol, Run, Settings, Simulation
from sinrviz.gui.background.interrupting import Watchdog
from sinrviz.gui.background.jobs import Job, Task, yield_gil
from sinrviz.gui.background.kernels import await_gains, await_kernels
from sinrviz.gui.model.runs.story import Story
from sinrviz.network import Network
from sinrviz.protocols import ALGORITHMS
from sinrviz.protocols.horizon import cost_warning

_SLICE_SECONDS = 0.002
_SNAPSHOT_SECONDS = 0.1
Guarding = Callable[[], AbstractContextManager[None]]


class Runner(Job):
    """A background job that simulates a run, and calls `on_story` with snapshots of the run so far.

    A snapshot (a `Story`) never changes. When the simulation ends, the job checks whether the
    algorithm succeeded, and sends one more snapshot that includes the answer.
    """

    warned = Signal(str)

    def __init__(self, parent: QObject, on_story: Callable[[Story], None]) -> None:
        super().__init__(parent)
        self._on_story = on_story
        #: Set while stopping would leave something to show.
        self._has_partial_run = Event()
        self._stop = False

    def simulate(
        self, network: Network, load: Callable[[], type[Protocol]], settings: Settings
    ) -> None:
        """Start a simulation. `load` is called in the background to get the protocol class."""
        has_partial_run = self._has_partial_run = Event()
        self._stop = False

        def work(task: Task) -> Story:
            guarding: Guarding = nullcontext
            if settings.algorithm not in ALGORITHMS:
                guarding = Watchdog(lambda: task.cancelled or self._stop).guarding
                task.stage = "Loading the protocol"
            with guarding():
                protocol = load()
            task.stage = "Simulating"
            await_kernels(task)
            with guarding():
                simulation = Simulation(network, protocol, settings)
            await_gains(task, network)
            simulation.checkpoint = yield_gil
            has_partial_run.set()
            due = time.monotonic() + _SNAPSHOT_SECONDS
            if warning := cost_warning(network, simulation.constants):
                self.warned.emit(warning)

            def advance() -> bool:
                with guarding():
                    return simulation.advance(seconds=_SLICE_SECONDS)

            while advance():
                task.progress(simulation.progress)
                if self._stop:
                    simulation.cancel()
                elif (now := time.monotonic()) > due:
                    so_far = simulation.snapshot()
                    task.stage, task.latest = f"Simulating slot {so_far.end:,}", Story(so_far)
                    # A snapshot costs more as the record grows: keep it to a tenth of the time.
                    due = time.monotonic() + max(_SNAPSHOT_SECONDS, 9 * (time.monotonic() - now))
            run = simulation.snapshot()
            if run.own_goal:
                # Stopping a user's `judge` gives a verdict that names the line where it was.
                return _story_with_verdict(run, task, guarding)
            has_partial_run.clear()
            return _story_with_verdict(run, task)

        self.start(work, self._on_story, self._on_story)

    def present(self, run: Run) -> None:
        """Check in the background whether a run's result is correct, then have it displayed."""
        self._has_partial_run = Event()

        def work(task: Task) -> Story:
            await_kernels(task)
            await_gains(task, run.network)
            return _story_with_verdict(run, task)

        self.start(work, self._on_story, self._on_story)

    def stop(self) -> None:
        """Stop the simulation, but keep the slots simulated so far.

        A second call cancels the simulation at once, without waiting for its result.
        """
        if self._has_partial_run.is_set() and not self._stop:
            self._stop = True
        else:
            super().stop()


def _story_with_verdict(run: Run, task: Task, guarding: Guarding = nullcontext) -> Story:
    story = Story(run)
    task.stage, task.latest = "Judging", story
    with guarding():
        return story.judged(verdict(run, task.progress))
