"""The plain model that every widget follows: document, selection, settings, run and playhead."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from sinrviz.engine import Protocol, Run, Settings
from sinrviz.engine.constants import merged
from sinrviz.errors import InputError
from sinrviz.gui.background.interrupting import Watchdog
from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.background.runner import Runner
from sinrviz.gui.kit.theme import LIGHT, Theme
from sinrviz.gui.model.display import Display
from sinrviz.gui.model.document import Document
from sinrviz.gui.model.node_constants import NodeConstants
from sinrviz.gui.model.recent import RecentRuns
from sinrviz.gui.model.runs import RunView
from sinrviz.gui.model.selection import Selection
from sinrviz.gui.model.story import Story
from sinrviz.gui.model.what_ifs import only_they_differ
from sinrviz.network import Network
from sinrviz.protocols import ALGORITHMS
from sinrviz.protocols.loading import chosen_from, file_and_class, protocols_in, unload
from sinrviz.protocols.suggested import suggesting


class Workspace(QObject):
    """`shown` has the run of the network and settings as they are now, if there is one.

    When only the what-ifs change, the run forks: it is computed again at once, and its parent
    stays on show until the fork has reached the playhead.
    """

    settings_changed = Signal()
    display_changed = Signal()
    theme_changed = Signal()
    #: A kept run has brought the network of another document, or undo has taken it away.
    moved_on = Signal()
    #: A line for the user, and whether it is a complaint.
    said = Signal(str, bool)
    #: From a job: a user's file, and the protocols that it had just now.
    _reread = Signal(object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = Document(self)
        self.shown = RunView(self)
        self.selection = Selection(self.document, self.shown)
        self.runner = Runner(self, Story, self._receive)
        #: For opening and exporting.
        self.file_job = Job(self)
        #: For loading a user's protocol.
        self.loader = Job(self)
        self.settings = self._saved_settings = Settings()
        #: The built-in protocols, and those that the user chose to load. No others are ever run.
        self.protocols: dict[str, type[Protocol]] = dict(ALGORITHMS)
        self.display = Display()
        self.theme: Theme = LIGHT
        self.live = False
        #: False where a kept run is only looked at.
        self.editable = True
        self.recent = RecentRuns(self)
        #: Stands for the document, through all its edits.
        self.origin = object()
        self.node_constants = NodeConstants(self)
        #: The latest run, current or not, with what it was made from.
        self.last_story: Story | None = None
        self._last_inputs: tuple[Any, ...] = ()
        self._running_inputs: tuple[Any, ...] = ()
        self._forking = False
        #: Whether it was Live that started the latest run.
        self._unasked = False
        self._rerun = QTimer(self, singleShot=True, interval=40)
        self._rerun.timeout.connect(self.rerun)
        self.document.changed.connect(self._inputs_changed)
        self.document.saved.connect(self.settle_settings)
        self.document.replaced.connect(self.loader.cancel)
        self.document.replaced.connect(lambda: setattr(self, "origin", object()))
        self._reread.connect(self._adopt_protocols)
        self.runner.changed.connect(self._drop_parent)
        self.runner.warned.connect(self.complain)
        self.runner.refused.connect(self.complain)
        self.shown.playback.nothing_found.connect(self.say)

    @property
    def network(self) -> Network:
        return self.document.network

    @property
    def computing(self) -> bool:
        return self.runner.busy or self._rerun.isActive()

    @property
    def protocol(self) -> type[Protocol]:
        if self.settings.algorithm not in self.protocols:
            name = file_and_class(self.settings.algorithm)[1] or self.settings.algorithm
            raise InputError(f"{name} is not loaded: load it first, to run it again")
        return self.protocols[self.settings.algorithm]

    def network_to_save(self, path: Path | None = None) -> Network:
        """The network, suggesting the settings that it was last used with."""
        return suggesting(self.document.committed, self.settings, path or self.document.path)

    def choose_algorithm(self, name: str) -> None:
        """Overrides carry over as far as the new algorithm has such constants."""
        settings, protocol = self.settings, self.protocols.get(name)
        if protocol:
            names = {constant.name for constant in merged(protocol.constants)}
            kept = {key: value for key, value in settings.overrides.items() if key in names}
            self.configure(replace(settings, algorithm=name, overrides=kept))

    def load_protocol(self, path: Path) -> None:
        """Run a user's file in the background, and then choose a protocol of it."""
        path = path.resolve()

        def work(task: Task) -> dict[str, type[Protocol]]:
            task.stage = f"Loading {path.name}"
            if path.suffix != ".py":
                raise InputError(f"{path}: the name of a protocol's file must end in .py")
            with Watchdog(lambda: task.cancelled).guarding():
                return protocols_in(path)

        def loaded(found: dict[str, type[Protocol]]) -> None:
            wanted = file_and_class(self.settings.algorithm)[1]
            self._adopt_protocols(path, found)
            self.forget_run()
            self.choose_algorithm(f"{path}:{wanted if wanted in found else list(found)[-1]}")
            self.say(f"Loaded {', '.join(found)} from {path.name}.")

        self.loader.start(work, loaded)

    def _adopt_protocols(self, path: Path, found: dict[str, type[Protocol]]) -> None:
        for key, protocol in list(self.protocols.items()):
            file, name = file_and_class(key)
            if file == path:
                unload(protocol)
                if name not in found and key != self.settings.algorithm:
                    del self.protocols[key]
        self.protocols |= {f"{path}:{name}": protocol for name, protocol in found.items()}
        self.settings_changed.emit()

    def _fresh_protocol(self, algorithm: str) -> type[Protocol]:
        """In the job. Each run reads the file anew, so none sees old code or another's globals."""
        path, name = file_and_class(algorithm)
        if path is None:
            return ALGORITHMS[algorithm]
        found = protocols_in(path)
        self._reread.emit(path, found)
        return chosen_from(found, path, name)

    def write_file(self, path: Path, write: Callable[[Task], list[str] | None]) -> None:
        """Write in the background, and then say so, with any notes that `write` returns."""

        def work(task: Task) -> str:
            task.stage = f"Writing {path.name}"
            notes = write(task)
            return f"Saved {path}" + (f". {' '.join(notes)}" if notes else "")

        self.file_job.start(work, self.say)

    def say(self, text: str) -> None:
        self.said.emit(text, False)

    def complain(self, text: str) -> None:
        self.said.emit(text[:1].upper() + text[1:] if text.startswith("node") else text, True)

    @contextmanager
    def complaining(self) -> Iterator[None]:
        """Bad input inside the block is shown to the user, and changes nothing."""
        try:
            yield
        except InputError as error:
            self.complain(str(error))

    def show(self, **changes: Any) -> None:
        """Change what the canvas displays."""
        display = replace(self.display, **changes)
        if display != self.display:
            self.display = display
            self.display_changed.emit()

    def set_layer(self, layer: str, on: bool) -> None:
        layers = self.display.layers
        self.show(layers=layers | {layer} if on else layers - {layer})

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.theme_changed.emit()

    def configure(self, settings: Settings) -> None:
        self.settings = settings
        self._compare_settings()
        self._inputs_changed()
        self.settings_changed.emit()

    def settle_settings(self) -> None:
        """The settings are now those that the file has."""
        self._saved_settings = self.settings
        self._compare_settings()

    def _compare_settings(self) -> None:
        """Trying algorithms and seeds on a sample is not work to be saved, but overrides are."""
        now, saved = self.settings, self._saved_settings
        differ = (
            now != saved
            if self.document.path
            else bool(now.overrides) and now.overrides != saved.overrides
        )
        self.document.mark_settings(differ)

    def set_live(self, live: bool) -> None:
        self.live = live
        self._inputs_changed()
        self.settings_changed.emit()

    def forget_run(self) -> None:
        self.runner.cancel()
        self.last_story, self._last_inputs = None, ()
        self.shown.playback.following = True
        self._inputs_changed()

    def run(self) -> None:
        """Start afresh, with the playhead following the run."""
        self.forget_run()
        self.rerun()
        self._unasked = False

    def rerun(self) -> None:
        """Run, leaving the playhead where it is."""
        self._unasked = self.live and not self._forking
        self._rerun.stop()
        with self.complaining():
            _ = self.protocol
            self._running_inputs = self._inputs()
            load = partial(self._fresh_protocol, self.settings.algorithm)
            self.runner.simulate(self.network, load, self.settings)
        self._drop_parent()

    def present(self, run: Run) -> None:
        """Show a saved run of the document's network."""
        self.configure(run.settings)
        self.settle_settings()
        self._rerun.stop()
        self._running_inputs = self._inputs()
        self._unasked = False
        self.runner.present(run)

    def restore(self, network: Network, settings: Settings, story: Story | None) -> None:
        """Go back to a network and settings, and to their run if it is still there."""
        self.forget_run()
        self.settings = settings
        self.document.adopt(network)
        if story:
            self.last_story, self._last_inputs = story, self._inputs()
        self.configure(settings)
        self.recent.turn_to(self.recent.of(story))

    def _inputs(self) -> tuple[Any, ...]:
        return self.network, self.settings

    def _receive(self, story: Story) -> None:
        if self._forking and story.run.status == "running" and story.run.end <= self.shown.slot:
            return
        self._forking = False
        self.last_story, self._last_inputs = story, self._running_inputs
        self._present(story)
        if story.verdict and story.run.status != "running":
            kept = self.recent.keep(story, self._last_inputs[1], self.origin, self._unasked)
            self.recent.turn_to(kept)

    def _present(self, story: Story | None) -> None:
        self.shown.show(story, self.network, hold=self.live or self.document.previewing)
        if story is None:
            self.show(what_if=False)

    def _drop_parent(self) -> None:
        """A fork that was refused or given up must not leave its parent in its place."""
        if self._forking and not self.computing and not self.document.previewing:
            self._forking = False
            self._present(None)

    def _inputs_changed(self) -> None:
        inputs, last = self._inputs(), self._last_inputs
        self._forking = False
        if self.runner.busy and inputs != self._running_inputs:
            self.runner.cancel()
        story = self.last_story if inputs == last else None
        if story and story.run.status == "running" and not self.runner.busy:
            story = None
        if story is None and self.shown.story and last and last[1] == self.settings:
            self._forking = only_they_differ(last[0], self.network)
        if self._forking:
            self.shown.playback.hold()
        wanted = not self.document.previewing if self._forking else self.live and story is None
        if wanted and not self.runner.busy:
            self._rerun.start()
        else:
            self._rerun.stop()
        self._present(self.shown.story if self._forking else story)
