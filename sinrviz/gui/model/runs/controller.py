"""The state machine that decides which run is shown, and when a new one starts."""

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

#: The delay before an automatic run, so that a burst of edits starts only one.
_DEBOUNCE_MS = 40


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
    """The network and the settings that a run is made from."""

    network: Network
    settings: Settings

    def gives_the_run_of(self, other: Inputs) -> bool:
        return self.settings == other.settings and self.network.gives_same_run(other.network)

    def forks_from(self, other: Inputs) -> bool:
        alike = without_keep_alives(self.settings) == without_keep_alives(other.settings)
        return alike and self.network.gives_same_run(other.network, ignoring_what_ifs=True)


class RunController(QObject):
    """Starts, cancels and shows runs, so that the run shown matches the network and settings.

    `state` tells, for example, whether the run is being computed, is complete or is out of date.
    """

    #: A run has ended and been judged: its story, its settings, and whether Live asked for it.
    ended = Signal(object, object, bool)

    def __init__(self, shown: RunView, load: Callable[[str], type[Protocol]]) -> None:
        """Create a controller that displays its runs in `shown`.

        `load` maps an algorithm's name to its protocol class, and is called in the background.
        """
        super().__init__(shown)
        self._shown, self._load = shown, load
        self.runner = Runner(self, self._story_arrived)
        self.state = State.NONE
        self.live = False
        #: The latest run, current or not.
        self.last_story: Story | None = None
        #: The current inputs, those of `last_story`, and those that the runner was given.
        self._inputs = self._last_inputs = self._running_inputs = Inputs(Network(), Settings())
        self._dragging = self._started_by_live = self._cancelling = False
        self._debounce = QTimer(self, singleShot=True, interval=_DEBOUNCE_MS)
        self._debounce.timeout.connect(self.rerun)
        self.runner.changed.connect(self._runner_changed)

    @property
    def computing(self) -> bool:
        return self.runner.busy or self._debounce.isActive()

    def has_run_of(self, inputs: Inputs) -> bool:
        return self.last_story is not None and inputs.gives_the_run_of(self._last_inputs)

    def set_inputs(self, inputs: Inputs, dragging: bool = False) -> None:
        """Switch to a new network or new settings, and update the run that is shown.

        While the user is `dragging`, any new run that the change needs is postponed.
        """
        self._inputs, self._dragging = inputs, dragging
        if self.runner.busy and not inputs.gives_the_run_of(self._running_inputs):
            self._cancel_run()
        else:
            self._update_state()

    def set_live(self, live: bool) -> None:
        self.live = live
        self._update_state()

    def forget(self) -> None:
        self.last_story, self._shown.playback.following = None, True
        self._cancel_run()

    def run(self) -> None:
        """Discard the last run and start a new one. The playhead follows the newest slot."""
        self.forget()
        self.rerun()
        self._started_by_live = False

    def rerun(self) -> None:
        """Start a run of the current network and settings, without moving the playhead."""
        forking = self.state is State.FORKING
        network, settings = self._running_inputs = self._inputs
        self._started_by_live = self.live and not forking
        self._enter(State.FORKING if forking else State.RUNNING, self._shown.story)
        self.runner.simulate(network, lambda: self._load(settings.algorithm), settings)

    def present(self, run: Run) -> None:
        """Check whether a finished `run` succeeded, and show it in the window.

        The run must have used the network and the settings that are open now.
        """
        self._running_inputs, self._started_by_live = self._inputs, False
        self._enter(State.RUNNING, self._shown.story)
        self.runner.present(run)

    def restore(self, story: Story) -> None:
        """Show an earlier run again. It must be a run of the current network and settings."""
        self.last_story, self._last_inputs = story, self._inputs
        self._cancel_run()

    def _update_state(self) -> None:
        """Bring the display into line with the current network and settings.

        The last run is shown if it still matches them. Otherwise a new run is started in two cases:
        if automatic runs are on, or if the user has edited the run on screen, for example by
        forcing a packet loss in slot 500.
        """
        story, busy = self.last_story, self.runner.busy
        current = self.has_run_of(self._inputs)
        if current and story and (busy or story.run.status != "running"):
            self._enter(State.RUNNING if busy else State.SHOWN, story)
        elif story and self._shown.story and self._inputs.forks_from(self._last_inputs):
            self._shown.playback.hold()
            self._enter(State.FORKING, self._shown.story, start=not (busy or self._dragging))
        elif busy:
            self._enter(State.RUNNING)
        elif self.live:
            self._enter(State.WAITING, start=True)
        else:
            self._enter(self._idle_state())

    def _story_arrived(self, story: Story) -> None:
        growing = story.run.status == "running"
        if self.state is State.FORKING and growing and story.run.end <= self._shown.slot:
            return
        self.last_story, self._last_inputs = story, self._running_inputs
        self._enter(State.RUNNING if self.runner.busy else State.SHOWN, story)
        if story.verdict and not growing:
            self.ended.emit(story, self._last_inputs.settings, self._started_by_live)

    def _runner_changed(self) -> None:
        """Stop showing a simulation as running once it has failed or been cancelled."""
        if self.state in (State.RUNNING, State.FORKING) and not (
            self.runner.busy or self._cancelling
        ):
            # A partial run stays on screen. While FORKING, the screen has an outdated run: hide it.
            story = self._shown.story if self.state is State.RUNNING else None
            self._enter(State.SHOWN if story else self._idle_state(), story)

    def _cancel_run(self) -> None:
        """Cancel the simulation in progress.

        The signal that reports this is emitted last, so that its handlers see an updated display.
        """
        was_busy = self.runner.busy
        with QSignalBlocker(self.runner):
            self.runner.cancel()
        self._update_state()
        if was_busy:
            self._cancelling = True
            self.runner.changed.emit()
            self._cancelling = False

    def _idle_state(self) -> State:
        return State.OUT_OF_DATE if self.last_story else State.NONE

    def _enter(self, state: State, story: Story | None = None, start: bool = False) -> None:
        # Every change of `self.state` goes through here.
        self.state = state
        if start:
            self._debounce.start()
        else:
            self._debounce.stop()
        self._shown.show(story, self._inputs.network, hold=self.live or self._dragging)
