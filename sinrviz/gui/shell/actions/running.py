"""The actions that run an algorithm, load a user's protocol and start experiments."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QApplication, QWidget

from sinrviz.engine import Settings
from sinrviz.gui.actions.registry import Action
from sinrviz.gui.dialogs.base import choose_file, tell
from sinrviz.gui.model.document.protocol_files import SaveWatcher, loaded_file
from sinrviz.gui.model.runs.derived_runs import with_other_rule
from sinrviz.gui.model.runs.recent import KeptRun
from sinrviz.gui.model.runs.reopening import switch_run, weak_shown_story
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.algorithm_files import new_protocol
from sinrviz.gui.panels.node_story import NodeStory
from sinrviz.gui.shell.actions.files import Contents, FileActions
from sinrviz.network import Network
from sinrviz.phrases import counted
from sinrviz.protocols.loading import file_and_class

#: The buttons of a toast: what each does, by its title.
Offers = dict[str, Callable[[], object]]

RUN_MENU = (
    "run live - what-if wake sleep drop keep-alives no-what-ifs - try-slot no-slot - "
    "shrink both-rules discs - new-protocol load-protocol reload-protocol - experiment"
)


class RunActions:
    def __init__(self, window: QWidget, workspace: Workspace, files: FileActions) -> None:
        self.window, self.workspace, self.files = window, workspace, files
        workspace.loader.refused.connect(self._report_load_error)
        workspace.comparison.ready.connect(self._compare)
        workspace.shrinker.ready.connect(self._open_shrunk)
        workspace.open_requested.connect(self.open_kept)
        self._watcher = SaveWatcher(workspace)

    def actions(self) -> list[Action]:
        workspace = self.workspace
        return [
            Action(
                "run",
                "Run",
                self.run_or_stop,
                ("F5", "Ctrl+R"),
                tip="Run the algorithm, or stop it",
            ),
            Action(
                "live",
                "Live",
                lambda: workspace.set_live(not workspace.live),
                ("Ctrl+Shift+L",),
                "flash-outline",
                checked=lambda: workspace.live,
                tip="Live: run again after every edit, with the same seed",
            ),
            Action(
                "shrink",
                "Shrink the failure",
                workspace.shrink,
                enabled=lambda: workspace.shrinker.possible,
                tip="Find a small network that fails in the same way as this run",
            ),
            Action(
                "both-rules",
                "Run under SINR and graph model",
                self.run_under_both_rules,
                why_not=lambda: (
                    "Fading has no meaning in a graph model. Turn it off in the Model panel."
                    if workspace.network.model.fades
                    else ""
                ),
                tip="Run under both rules for decoding, side by side, with the same coin tosses",
            ),
            Action(
                "discs",
                "Run beside the fitted discs",
                workspace.run_beside_discs,
                why_not=lambda: (
                    ""
                    if workspace.network.gain.is_measured
                    else "This needs a network of measured links."
                ),
                tip="Run these measured links, and the discs that fit them best, side by side",
            ),
            Action(
                "new-protocol",
                "New protocol…",
                lambda: new_protocol(self.window, workspace),
                tip="Start an algorithm of your own from a template, in your editor",
            ),
            Action("load-protocol", "Load protocol…", self.choose_protocol),
            Action(
                "reload-protocol",
                "Reload protocol",
                workspace.run,
                ("Ctrl+Shift+R",),
                enabled=lambda: loaded_file(workspace),
                tip="Read the protocol's file again, and run it",
            ),
            Action(
                "experiment", "Experiment…", self.experiment, ("Ctrl+Shift+E",), "flask-outline"
            ),
        ]

    def run_or_stop(self) -> None:
        if self.workspace.loader.busy:
            self.workspace.say("The protocol is still loading. Esc cancels that.")
        elif self.workspace.runner.busy:
            self.workspace.runner.stop()
        else:
            self.workspace.run()

    def run_under_both_rules(self) -> None:
        with self.workspace.reporting_input_errors():
            self.workspace.comparison.begin(with_other_rule)

    def choose_protocol(self) -> None:
        choose_file(
            self.window,
            "Load a protocol: this runs the file",
            [("Python", ".py")],
            self.workspace.load_protocol,
        )

    def load_named_protocol(self) -> None:
        """Load the user's protocol that the opened file refers to.

        If the protocol's Python file is missing, ask the user to choose one.
        """
        file, _ = file_and_class(self.workspace.settings.algorithm)
        if file and os.path.isfile(file):
            self.workspace.load_protocol(file)
        else:
            self.choose_protocol()

    def _compare(self, runs: list[KeptRun]) -> None:
        from sinrviz.gui.pair.window import PairWindow

        PairWindow(self.window, self.workspace, runs, NodeStory).show()

    def _report_load_error(self, text: str) -> None:
        tell(
            self.window, "The protocol did not load", text, details=self.workspace.loader.traceback
        )

    def experiment(self) -> None:
        from sinrviz.gui.dialogs.experiment import ExperimentDialog

        dialog = self.window.findChild(ExperimentDialog)
        if dialog is None:
            dialog = ExperimentDialog(self.window, self.workspace, self.open_point)
        dialog.show()
        dialog.raise_()

    def open_point(self, network: Network, settings: Settings) -> None:
        """Open one run of a parameter sweep in the main window, by running it again."""

        def start(way_back: Offers) -> None:
            with self.workspace.reporting_input_errors():
                self.workspace.run()
                text = "This is that run. Run ▸ Experiment goes back to the plot."
                self.workspace.offered.emit(text, way_back)
            self.window.activateWindow()

        self._open(network, settings, start)

    def open_kept(self, kept: KeptRun) -> None:
        def show(way_back: Offers) -> None:
            self._show_kept(kept)
            if way_back:
                self.workspace.offered.emit(f"This is {kept.name}.", way_back)

        self._open(kept.run_to_save.network, kept.settings, show)

    def _open_shrunk(self, kept: KeptRun) -> None:
        workspace, network, verdict = self.workspace, kept.network, kept.story.verdict

        def show(way_back: Offers) -> None:
            self._show_kept(kept)
            named = [id_ for p in (verdict.problems if verdict else ()) for id_ in p.nodes]
            workspace.selection.choose([network.index[v] for v in named if v in network.index][:1])
            text = f"This network of {counted(network.n, 'node')} fails in the same way."
            workspace.offered.emit(text, way_back)

        start = partial(self._open, network, kept.settings, show, "Back to the whole network")
        if QApplication.activeModalWidget() or QApplication.mouseButtons():
            # A dialog or a drag must not find another network under it.
            workspace.offered.emit(f"The shrunk network is ready, as {kept.name}.", {"Open": start})
        else:
            start()

    def _show_kept(self, kept: KeptRun) -> None:
        kept.passing, kept.origin = False, self.workspace.origin
        self.workspace.show_kept(kept.story)

    def _open(
        self,
        network: Network,
        settings: Settings,
        then: Callable[[Offers], object],
        back_title: str = "Back",
    ) -> None:
        """Load a run's network and settings into the window, and then call `then`.

        `then` receives {button label: callback} for a button that reverses the loading. The label
        is "Undo" if the network stayed the same, and `back_title` if another one was opened. The
        dict is empty if there is nothing to undo.
        """
        workspace, document, files = self.workspace, self.workspace.document, self.files
        if network.gives_same_run(document.committed, ignoring_what_ifs=True):
            is_step = switch_run(workspace, network.what_if, settings)
            then({"Undo": workspace.editor.undo} if is_step else {})
            return
        story = weak_shown_story(workspace)

        def replaced(old: Contents) -> None:
            back = partial(files.replace_document, old, lambda _: workspace.show_kept(story()))
            then({back_title: back})

        files.replace_document(Contents(network, settings=settings), replaced)
