"""Running, stepping, users' protocols and experiments."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from sinrviz.engine import Settings
from sinrviz.engine.constants import merged
from sinrviz.errors import InputError
from sinrviz.gui.dialogs.base import choose_file, tell
from sinrviz.gui.shell.actions.registry import Command
from sinrviz.limits import MAX_SLOT
from sinrviz.network import Network
from sinrviz.protocols import ALGORITHMS
from sinrviz.protocols.loading import protocols_in

if TYPE_CHECKING:
    from sinrviz.gui.shell.window import Window

#: Each kind of step: what it searches for, its title, its two keys, and if it heeds the selection.
STEPS = {
    "slot": ("slot", "slot", (".", ","), False),
    "transmission": ("transmission", "transmission", ("Alt+Right", "Alt+Left"), False),
    "state": ("state", "state change", ("Ctrl+Right", "Ctrl+Left"), False),
    "node-state": ("state", "state change of the selection", ("N", "Shift+N"), True),
    "loss": ("loss", "loss", ("L", "Shift+L"), True),
    "reset": ("reset", "counter reset", ("R", "Shift+R"), True),
    "clash": ("clash", "clash", ("C", "Shift+C"), True),
    "resign": ("resign", "resignation", ("X", "Shift+X"), True),
}


class RunCommands:
    def __init__(self, window: Window) -> None:
        self.window, self.workspace = window, window.workspace
        self.playback = self.workspace.shown.playback
        self._reported: object = None
        self.workspace.shown.story_changed.connect(self._report_failure)

    def commands(self) -> list[Command]:
        workspace, playback = self.workspace, self.playback

        def has_run() -> object:
            return workspace.shown.story

        def by_unit(backwards: bool) -> None:
            playback.step(playback.unit, backwards)

        return [
            Command(
                "run",
                "Run",
                self.run_or_stop,
                ("F5", "Ctrl+R"),
                tip="Run the algorithm, or stop it",
            ),
            Command(
                "live",
                "Live",
                lambda: workspace.set_live(not workspace.live),
                ("Ctrl+Shift+L",),
                "flash-outline",
                checked=lambda: workspace.live,
                tip="Live: run again after every edit, with the same seed",
            ),
            Command("load-protocol", "Load protocol…", self.choose_protocol),
            Command(
                "reload-protocol",
                "Reload protocol",
                self.reload,
                ("Ctrl+Shift+R",),
                enabled=self._own_protocol,
            ),
            Command(
                "experiment", "Experiment…", self.experiment, ("Ctrl+Shift+E",), "flask-outline"
            ),
            Command(
                "play",
                "Play or pause",
                lambda: playback.pause() if playback.playing else playback.play(),
                ("Space",),
                "play",
                has_run,
            ),
            Command(
                "first",
                "To the start",
                partial(playback.seek, 0),
                ("Home",),
                "skip-previous",
                has_run,
            ),
            Command(
                "last",
                "To the end",
                partial(playback.seek, MAX_SLOT),
                ("End",),
                "skip-next",
                has_run,
            ),
            Command(
                "back", "Step back", partial(by_unit, True), ("Left",), "step-backward", has_run
            ),
            Command(
                "forward",
                "Step forward",
                partial(by_unit, False),
                ("Right",),
                "step-forward",
                has_run,
            ),
            Command("type-slot", "Go to slot…", self.type_slot, ("Ctrl+J",), enabled=has_run),
            *self._steps(),
        ]

    def _steps(self) -> Iterator[Command]:
        workspace = self.workspace

        def step(kind: str, backwards: bool, of_selection: bool) -> None:
            self.playback.step(kind, backwards, workspace.selection.nodes if of_selection else ())

        def possible(key: str) -> object:
            return workspace.shown.story and (key != "node-state" or workspace.selection.nodes)

        for key, (kind, title, shortcuts, of_selection) in STEPS.items():
            for way, shortcut in zip(("next", "previous"), shortcuts, strict=True):
                act = partial(step, kind, way == "previous", of_selection)
                yield Command(
                    f"{way}-{key}",
                    f"{way.capitalize()} {title}",
                    act,
                    (shortcut,),
                    enabled=partial(possible, key),
                )

    def run_or_stop(self) -> None:
        if self.workspace.runner.busy:
            self.workspace.runner.stop()
        else:
            self.workspace.run()

    def type_slot(self) -> None:
        self.window.transport.slot.setFocus()
        self.window.transport.slot.selectAll()

    def choose_algorithm(self, name: str) -> None:
        """Overrides carry over as far as the new algorithm has such constants."""
        settings, protocol = self.workspace.settings, self.workspace.protocols.get(name)
        names = {constant.name for constant in merged(protocol.constants)} if protocol else set()
        kept = {key: value for key, value in settings.overrides.items() if key in names}
        self.workspace.configure(replace(settings, algorithm=name, overrides=kept))

    def choose_protocol(self) -> None:
        choose_file(
            self.window,
            "Load a protocol: this runs the file",
            [("Python", ".py")],
            self.load_protocol,
        )

    def load_protocol(self, path: Path) -> bool:
        workspace = self.workspace
        try:
            loaded = {f"{path}:{name}": kind for name, kind in protocols_in(path).items()}
        except InputError as error:
            tell(self.window, "The protocol did not load", str(error))
            return False
        others = {k: v for k, v in workspace.protocols.items() if k.rpartition(":")[0] != str(path)}
        workspace.protocols = others | loaded
        current = workspace.settings.algorithm
        self.choose_algorithm(current if current in loaded else list(loaded)[-1])
        workspace.say(
            f"Loaded {', '.join(kind.__name__ for kind in loaded.values())} from {path.name}."
        )
        return True

    def reload(self) -> None:
        if self.load_protocol(Path(self.workspace.settings.algorithm.rpartition(":")[0])):
            self.workspace.run()

    def _own_protocol(self) -> bool:
        """A protocol that a run file merely names is not one that the user has loaded."""
        name = self.workspace.settings.algorithm
        return name in self.workspace.protocols and name not in ALGORITHMS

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
            self.window.files.load(network)
            start()

        if network == self.workspace.network:
            start()
        else:
            self.window.files.once_safe(replace_network)

    def _report_failure(self) -> None:
        story = self.workspace.shown.story
        if story and story.run.status == "failed" and story is not self._reported:
            self._reported = story
            self.window.open_panel("result")
