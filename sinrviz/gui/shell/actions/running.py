"""Running, users' protocols and experiments."""

from __future__ import annotations

import os

from PySide6.QtWidgets import QWidget

from sinrviz.engine import Settings
from sinrviz.gui.actions.registry import Action
from sinrviz.gui.dialogs.base import choose_file, tell
from sinrviz.gui.model.protocol_files import SaveWatcher, loaded_file
from sinrviz.gui.model.recent import KeptRun
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.algorithm_files import new_protocol
from sinrviz.gui.panels.node_story import NodeStory
from sinrviz.gui.shell.actions.files import FileActions
from sinrviz.network import Network
from sinrviz.protocols.loading import file_and_class


class RunActions:
    def __init__(self, window: QWidget, workspace: Workspace, files: FileActions) -> None:
        self.window, self.workspace, self.files = window, workspace, files
        workspace.loader.refused.connect(self._report_refusal)
        workspace.disc_runs.ready.connect(self._compare)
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

    def choose_protocol(self) -> None:
        choose_file(
            self.window,
            "Load a protocol: this runs the file",
            [("Python", ".py")],
            self.workspace.load_protocol,
        )

    def load_named_protocol(self) -> None:
        """The one that an opened file names, or else the user is asked where it has gone."""
        file, _ = file_and_class(self.workspace.settings.algorithm)
        if file and os.path.isfile(file):
            self.workspace.load_protocol(file)
        else:
            self.choose_protocol()

    def _compare(self, runs: list[KeptRun]) -> None:
        from sinrviz.gui.pair.window import PairWindow

        PairWindow(self.window, self.workspace, runs, NodeStory).show()

    def _report_refusal(self, text: str) -> None:
        tell(
            self.window, "The protocol did not load", text, details=self.workspace.loader.traceback
        )

    def experiment(self) -> None:
        from sinrviz.gui.dialogs.experiment import ExperimentDialog

        dialog = self.window.findChild(ExperimentDialog)
        if dialog is None:
            dialog = ExperimentDialog(self.window, self.workspace, self.open_run)
        dialog.show()
        dialog.raise_()

    def open_run(self, network: Network, settings: Settings) -> None:
        def start() -> None:
            self.workspace.configure(settings)
            self.workspace.run()
            self.workspace.say("This is that run. Run ▸ Experiment goes back to the plot.")
            self.window.activateWindow()

        def replace_network() -> None:
            self.files.load(network)
            start()

        if network == self.workspace.network:
            start()
        else:
            self.files.once_safe(replace_network)
