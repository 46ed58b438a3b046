"""The main window's model: the network being edited, the run settings and the shown run."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from sinrviz.engine import Protocol, Run, Settings
from sinrviz.engine.authoring.constants import merged
from sinrviz.gui.background.jobs import Job
from sinrviz.gui.model.document.document import Document
from sinrviz.gui.model.document.editor import Editor
from sinrviz.gui.model.document.protocol_loader import Found, ProtocolLoader
from sinrviz.gui.model.reports.node_constants import NodeConstants
from sinrviz.gui.model.runs.controller import Inputs, RunController
from sinrviz.gui.model.runs.derived_runs import ComparisonRuns, Shrinker
from sinrviz.gui.model.runs.recent import RecentRuns
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.model.tour import Tour
from sinrviz.gui.model.viewing import Viewing
from sinrviz.network import Network
from sinrviz.protocols import ALGORITHMS
from sinrviz.protocols.loading import file_and_class
from sinrviz.protocols.suggested import with_suggested_settings


class Workspace(Viewing):
    """The main window's model: the network being edited, the run settings and the runs."""

    settings_changed = Signal()
    #: A message for the user, and its buttons as {title: callback}.
    offered = Signal(str, object)
    #: The user wants to open this kept run. The window decides whether it must ask first.
    open_requested = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = Document(self)
        self.settings = self._saved_settings = Settings()
        self.loader = ProtocolLoader(self, lambda: self.settings.algorithm)
        self.protocols = self.loader.protocols
        self.runs = RunController(self.shown, self.loader.fresh)
        self.runner = self.runs.runner
        self.recent = RecentRuns(self)
        #: A token that identifies the document through all its edits.
        self.origin = object()
        self.node_constants = NodeConstants(self)
        self.shrinker, self.comparison = Shrinker(self), ComparisonRuns(self)
        self.document.changed.connect(self._update_run_inputs)
        self.tour = Tour(self)
        self.document.changed.connect(self.network_changed)
        self.document.history.indexChanged.connect(self._pass_on_bookmarks)
        self.document.saved.connect(self.mark_settings_saved)
        self.document.saved.connect(self._name_runs)
        self.document.replaced.connect(self._document_replaced)
        self.loader.protocols_changed.connect(self.settings_changed)
        self.shown.story_changed.connect(self._story_changed)
        self.runs.ended.connect(self._add_to_recent)
        self.runner.changed.connect(self.run_changed)
        self.runner.warned.connect(self.complain)
        for job in (self.runner, self.shrinker, self.comparison):
            job.refused.connect(self.complain)

    @property
    def network(self) -> Network:
        return self.document.network

    @cached_property
    def editor(self) -> Editor:
        return Editor(self)

    @property
    def live(self) -> bool:
        return self.runs.live

    @property
    def computing(self) -> bool:
        return self.runs.computing

    @property
    def last_story(self) -> Story | None:
        return self.runs.last_story

    @property
    def protocol(self) -> type[Protocol]:
        return self.loader.loaded(self.settings.algorithm)

    def network_to_save(self, path: Path | None = None) -> Network:
        """Return the network with the current run settings embedded as its defaults, for saving.

        `path` is the file that it will be saved to, by default the document's own.
        """
        return with_suggested_settings(
            self.document.committed, self.settings, path or self.document.path
        )

    def choose_algorithm(self, name: str) -> None:
        """Switch to the algorithm `name`.

        A parameter that the user has set keeps its value if the new algorithm also has it.
        """
        settings, protocol = self.settings, self.protocols.get(name)
        if protocol:
            names = {constant.name for constant in merged(protocol.constants)}
            kept = {key: value for key, value in settings.overrides.items() if key in names}
            self.configure(replace(settings, algorithm=name, overrides=kept))

    def load_protocol(self, path: Path) -> None:
        """Load a user's Python file in the background, and select a protocol that it defines."""
        path = path.resolve()

        def loaded(found: Found) -> None:
            wanted = file_and_class(self.settings.algorithm)[1]
            self.runs.forget()
            self.choose_algorithm(f"{path}:{wanted if wanted in found else list(found)[-1]}")
            self.say(f"Loaded {', '.join(found)} from {path.name}.")

        self.loader.load(path, loaded)

    def configure(self, settings: Settings) -> None:
        self.settings = settings
        self._update_unsaved_flag()
        self._update_run_inputs()
        self.settings_changed.emit()

    def mark_settings_saved(self) -> None:
        """Mark the current settings as saved."""
        self._saved_settings = self.settings
        self._update_unsaved_flag()

    def set_live(self, live: bool) -> None:
        self.runs.set_live(live)
        self.settings_changed.emit()

    def run(self) -> None:
        with self.reporting_input_errors():
            # Raises if the protocol is not loaded, before the displayed run is cleared.
            _ = self.protocol
            self._leave_slot_tool()
            self.runs.run()

    def go_to_bookmark(self, index: int) -> None:
        self.tour.go_to(index)

    def shrink(self) -> None:
        self.shrinker.begin()

    def run_beside_discs(self) -> None:
        with self.reporting_input_errors():
            self.comparison.begin()

    @property
    def jobs(self) -> tuple[Job, ...]:
        """The window's background jobs. The Cancel command stops the first one that is busy."""
        search = self.shown.playback.search
        return self.file_job, self.loader, search, self.runner, self.shrinker, self.comparison

    def present(self, run: Run) -> None:
        """Show a saved run, and adopt its settings. The run must belong to the open network."""
        self._leave_slot_tool()
        self.configure(run.settings)
        self.mark_settings_saved()
        self.runs.present(run)

    def restore(self, network: Network, settings: Settings) -> None:
        """Go back to the setup of an earlier run of the open network, and discard the current run.

        `network` is the open network with that run's mid-run edits, such as a forced packet loss.
        """
        if settings.algorithm not in ALGORITHMS:
            # Live would run a user's code, and opening runs none.
            self.set_live(False)
        self.runs.forget()
        self.settings = settings
        self.document.adopt(network)
        self.configure(settings)

    def show_kept(self, story: Story | None) -> None:
        """Display an earlier run, given as `story`, and highlight it in the list of recent runs.

        The run must belong to the current network and settings. With None, no run is highlighted.
        """
        if story:
            self._leave_slot_tool()
            self.runs.restore(story)
        self.recent.set_current_run(self.recent.of(story))

    def _leave_slot_tool(self) -> None:
        """Switch off the Slot tool and the network-only view, so that the run is visible.

        The Slot tool shows senders that the user picks by hand, instead of those of the run.
        """
        self.set_drawing_only(False)
        if self.display.tool == "slot":
            self.show(tool="select")

    def _update_unsaved_flag(self) -> None:
        """Tell the document whether the run settings have changed since they were last saved.

        If the document has no file yet, only an overridden algorithm parameter counts as an unsaved
        change. A new seed, for example, does not.
        """
        now, saved = self.settings, self._saved_settings
        differ = (
            now != saved
            if self.document.path
            else bool(now.overrides) and now.overrides != saved.overrides
        )
        self.document.mark_settings(differ)

    def _update_run_inputs(self) -> None:
        self.runs.set_inputs(Inputs(self.network, self.settings), self.document.previewing)

    def _pass_on_bookmarks(self) -> None:
        # Loading another document clears the history too, and this one's runs must keep theirs.
        if self.document.history.count():
            self.recent.set_bookmarks(self.origin, self.document.committed)

    def _document_replaced(self) -> None:
        self.origin = object()
        for job in (self.loader, self.shrinker, self.comparison):
            job.cancel()
        self.selection.clear()
        self.document_switched.emit()

    def _story_changed(self) -> None:
        if self.shown.story is None:
            self.show(what_if=False)

    def _add_to_recent(self, story: Story, settings: Settings, by_live: bool) -> None:
        self.recent.set_current_run(self.recent.keep(story, settings, self.origin, by_live))
        self.recent.set_bookmarks(self.origin, self.document.committed)
        self._name_runs()

    def _name_runs(self) -> None:
        if self.document.path:
            self.recent.set_document_title(self.origin, self.document.stem)
