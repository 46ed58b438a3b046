"""Which run belongs to the network and the settings, and when a new one is made."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from PySide6.QtCore import QObject, QSignalBlocker, QTimer, Signal

from sinrviz.engine import Protocol, Run, Settings
from sinrviz.gui.model.document.what_ifs import without_keep_alives
from sinrviz.gui.model.runs.runner import Runner
from sinrviz.gui.model.runs.shown import RunView
from sinrviz.gui.model.runs.story import Story
from sinrviz.network import Network

#: A burst of edits makes one run.
_PAUSE_MS = 40


class State(Enum):
    #: Nothing has been run.
    NONE = auto()
    #: The last run was of another network or other settings, and is not shown.
    OUT_OF_DATE = auto()
    #: Live will start a run in a moment.
    WAITING = auto()
    #: The run is shown as it grows.
    RUNNING = auto()
    #: Only what-ifs or keep-alives differ. The parent is shown until the fork is at the playhead.
    FORKING = auto()
    SHOWN = auto()


class Inputs(NamedTuple):
    """What a run is made from."""

    network: Network
    settings: Settings

    def gives_the_run_of(self, other: Inputs) -> bool:
        return self.settings == other.settings and self.network.gives_same_run(other.network)

    def forks_from(self, other: Inputs) -> bool:
        alike = without_keep_alives(self.settings) == without_keep_alives(other.settings)
        return alike and self.network.gives_same_run(other.network, ignoring_what_ifs=True)


class RunController(QObject):
    """Each public method is one event, and every transition goes through `_enter`."""

    #: A run has ended and been judged: its story, its settings, and whether Live asked for it.
    ended = Signal(object, object, bool)

    def __init__(self, shown: RunView, load: Callable[[str], type[Protocol]]) -> None:
        """`load` gives the protocol of an algorithm, and is called in the job."""
        super().__init__(shown)
        self._shown, self._load = shown, load
        self.runner = Runner(self, self._story_arrived)
        self.state = State.NONE
        self.live = False
        #: The latest run, current or not.
        self.last_story: Story | None = None
        #: As they are now, as they were for `last_story`, and as the runner was given them.
        self._inputs = self._last = self._running = Inputs(Network(), Settings())
        self._dragging = self._by_live = self._overtaking = False
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self.rerun)
        self.runner.changed.connect(self._runner_changed)

    @property
    def computing(self) -> bool:
        return self.runner.busy or self._pause.isActive()

    def has_run_of(self, inputs: Inputs) -> bool:
        return self.last_story is not None and inputs.gives_the_run_of(self._last)

    def set_inputs(self, inputs: Inputs, dragging: bool = False) -> None:
        """While `dragging`, the network is only a preview, and no fork is computed for it."""
        self._inputs, self._dragging = inputs, dragging
        if self.runner.busy and not inputs.gives_the_run_of(self._running):
            self._overtake()
        else:
            self._review()

    def set_live(self, live: bool) -> None:
        self.live = live
        self._review()

    def forget(self) -> None:
        self.last_story, self._shown.playback.following = None, True
        self._overtake()

    def run(self) -> None:
        """Start afresh, with the playhead following the run."""
        self.forget()
        self.rerun()
        self._by_live = False

    def rerun(self) -> None:
        """Run, leaving the playhead where it is."""
        forking = self.state is State.FORKING
        network, settings = self._running = self._inputs
        self._by_live = self.live and not forking
        self._enter(State.FORKING if forking else State.RUNNING, self._shown.story)
        self.runner.simulate(network, lambda: self._load(settings.algorithm), settings)

    def present(self, run: Run) -> None:
        """Show a run of the inputs that is already over."""
        self._running, self._by_live = self._inputs, False
        self._enter(State.RUNNING, self._shown.story)
        self.runner.present(run)

    def restore(self, story: Story) -> None:
        """Show a run of the inputs that was kept."""
        self.last_story, self._last = story, self._inputs
        self._overtake()

    def _review(self) -> None:
        """Find the state that suits the inputs."""
        story, busy = self.last_story, self.runner.busy
        current = self.has_run_of(self._inputs)
        if current and story and (busy or story.run.status != "running"):
            self._enter(State.RUNNING if busy else State.SHOWN, story)
        elif story and self._shown.story and self._inputs.forks_from(self._last):
            self._shown.playback.hold()
            self._enter(State.FORKING, self._shown.story, start=not (busy or self._dragging))
        elif busy:
            self._enter(State.RUNNING)
        elif self.live:
            self._enter(State.WAITING, start=True)
        else:
            self._enter(self._without_a_run())

    def _story_arrived(self, story: Story) -> None:
        growing = story.run.status == "running"
        if self.state is State.FORKING and growing and story.run.end <= self._shown.slot:
            return
        self.last_story, self._last = story, self._running
        self._enter(State.RUNNING if self.runner.busy else State.SHOWN, story)
        if story.verdict and not growing:
            self.ended.emit(story, self._last.settings, self._by_live)

    def _runner_changed(self) -> None:
        """A run was refused or given up. A fork must not leave its parent in its place."""
        if self.state in (State.RUNNING, State.FORKING) and not (
            self.runner.busy or self._overtaking
        ):
            story = self._shown.story if self.state is State.RUNNING else None
            self._enter(State.SHOWN if story else self._without_a_run(), story)

    def _overtake(self) -> None:
        """Drop the work on a run. The views hear of it only once they have the new inputs."""
        was_busy = self.runner.busy
        with QSignalBlocker(self.runner):
            self.runner.cancel()
        self._review()
        if was_busy:
            self._overtaking = True
            self.runner.changed.emit()
            self._overtaking = False

    def _without_a_run(self) -> State:
        return State.OUT_OF_DATE if self.last_story else State.NONE

    def _enter(self, state: State, story: Story | None = None, start: bool = False) -> None:
        self.state = state
        if start:
            self._pause.start()
        else:
            self._pause.stop()
        self._shown.show(story, self._inputs.network, hold=self.live or self._dragging)
