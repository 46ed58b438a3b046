"""The Experiment dialog: many seeds over a grid of settings, and the search for tight constants."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QDialogButtonBox, QLineEdit, QProgressBar, QWidget

from sinrviz.analysis.sweeps import GENERATOR_KEYS, Row, Sweep, summarise, tighten
from sinrviz.engine import Settings
from sinrviz.engine.constants import merged
from sinrviz.errors import InputError
from sinrviz.files.sweep_file import run_sweep
from sinrviz.gui.background.interrupting import Watchdog
from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.background.kernels import await_kernels
from sinrviz.gui.dialogs.base import FormDialog, Standard, choose_file, number, tell, whole
from sinrviz.gui.dialogs.experiment_plot import ExperimentPlot
from sinrviz.gui.figures.writers import save_picture
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import having
from sinrviz.gui.model.workspace import Workspace
from sinrviz.network import GENERATORS, Network
from sinrviz.protocols.importing import sources_of
from sinrviz.protocols.loading import file_and_class, protocols_in
from sinrviz.protocols.randomness import unseeded_in_file

#: Each question's source, varied key, its values, and the two axes.
_QUESTIONS = {
    "Runtime against Δ": ("uniform", "degree", "2, 4, 8, 16", "max_degree", "slots"),
    "Runtime against Γ": ("uniform", "range_ratio", "1, 2, 4, 8", "range_ratio", "slots"),
    "Runtime against ℓ": ("chain", "chain_length", "1, 2, 4, 8, 16", "longest_chain", "slots"),
    "Success rate against γ": ("", "gamma", "0.25, 0.5, 1, 2, 4", "gamma", "valid"),
}
_MEASURED = {"max_degree": "Δ", "range_ratio": "Γ", "longest_chain": "ℓ", "gamma": "γ"}


class ExperimentDialog(FormDialog):
    """It runs the window's algorithm and constants, and keeps its results when it is closed."""

    kept = True

    def __init__(
        self, parent: QWidget, workspace: Workspace, open_run: Callable[[Network, Settings], object]
    ) -> None:
        super().__init__(parent, "Experiment", "Start")
        self._workspace, self._open_run = workspace, open_run
        self.sweep: Sweep | None = None
        self.rows: list[Row] = []
        #: The user's files behind the rows, as they were when the sweep began.
        self._sources: dict[Path, dict[Path, bytes]] = {}
        self.job = Job(self)
        self._build_form()
        self.x_axis = widgets.choice(_MEASURED)
        self.y_axis = widgets.choice({"slots": "runtime", "valid": "success rate"})
        self.plot = ExperimentPlot(workspace.theme)
        self.bar = having(QProgressBar(), maximum=1000, textVisible=False, maximumHeight=8)
        self.stop = widgets.button("Stop", self.job.cancel)
        self.tight = widgets.button("How tight are the constants?", self._tighten)
        self.export = widgets.button("Save the plot…", self._save_plot)
        for button in (self.tight, self.stop):
            self.buttons.addButton(button, QDialogButtonBox.ButtonRole.ActionRole)
        self.buttons.button(Standard.Cancel).setText("Close")
        axes = widgets.row("Plot", self.y_axis, "against", self.x_axis, None, self.export)
        hint = widgets.Text(
            "Bars are 95% confidence intervals. Click a point to open its run.", "muted"
        )
        body = widgets.row(self.form, widgets.column(None, axes, self.plot, hint, margin=0))
        body.setStretch(1, 1)
        widgets.column(self, body, self.bar, self.message, self.buttons).setStretch(0, 1)
        self.resize(1040, 620)

        self.plot.row_clicked.connect(self._open)
        for box in (self.x_axis, self.y_axis):
            box.activated.connect(lambda _: self._replot())
        self.job.changed.connect(self._job_changed)
        self.job.refused.connect(self.complain)
        self._ticker = QTimer(self, interval=100)
        self._ticker.timeout.connect(self._job_changed)
        self._ask()
        self._job_changed()

    def _build_form(self) -> None:
        self.settings = widgets.Text(tone="muted")
        self.warning = widgets.Text(tone="bad")
        self.form.addRow(widgets.column(None, self.settings, self.warning, margin=0, spacing=0))
        self.question = self.add_choice("Question", {name: name for name in _QUESTIONS})
        self.question.activated.connect(lambda _: self._ask())
        sources = {
            "": "the window's network",
            **{kind: f"generated: {kind}" for kind in GENERATORS},
        }
        self.source = self.add_choice("Network", sources)
        protocol = self._workspace.protocols.get(self._workspace.settings.algorithm)
        constants = [constant.name for constant in merged(protocol.constants if protocol else ())]
        keys = dict.fromkeys(["algorithm", "constants", *GENERATOR_KEYS, *constants])
        self.varied: list[tuple[QComboBox, QLineEdit]] = []
        for label in ("Vary", "and", "and"):
            key = self.add_choice(label, {"": "nothing", **{name: name for name in keys}})
            self.varied.append((key, self.add_text("over", "", hint="values, with commas")))
        self.seeds = self.add_text("Seeds", "10", "The runs for each combination")
        self.file = self.add_text(
            "CSV file", "", "An interrupted sweep resumes from it", "optional"
        )
        self.form.addRow("", widgets.button("Choose…", self._choose_file))
        self.scheduler = self.add_text("Dask scheduler", "", hint="this machine's cores")
        self.rate = self.add_text("Success rate", "0.9", "What “How tight?” must still reach")

    def changed(self) -> None:
        """Nothing is checked until the start, so that a result is not wiped by typing."""

    def review(self) -> None:
        self.settings.say(
            f"With the window's settings: {self._workspace.settings}".rpartition(",")[0]
        )

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.review()

    def reject(self) -> None:
        if not self.job.busy:
            super().reject()
            return
        answers = {"Stop it": self._stop_and_close, "Let it run": self.hide, "Cancel": None}
        tell(self, "Experiment", "The experiment is still running.", answers)

    def _stop_and_close(self) -> None:
        self.job.cancel()
        self.reject()

    def _ask(self) -> None:
        source, key, values, x, y = _QUESTIONS[self.question.currentData()]
        widgets.pick(self.source, source)
        widgets.pick(self.varied[0][0], key)
        self.varied[0][1].setText(values)
        widgets.pick(self.x_axis, x)
        widgets.pick(self.y_axis, y)

    def apply(self) -> bool:
        workspace = self._workspace
        self.review()
        _ = workspace.protocol
        vary = {
            key.currentData(): [
                value.strip() for value in values.text().split(",") if value.strip()
            ]
            for key, values in self.varied
            if key.currentData()
        }
        for name in vary.get("algorithm", ()):
            if name not in workspace.protocols:
                raise InputError(
                    f"unknown algorithm {name!r}; choose from {', '.join(workspace.protocols)}"
                )
        source = self.source.currentData() or workspace.network
        settings, seeds = workspace.settings, whole(self.seeds, least=1)
        files = _files(vary.get("algorithm", [settings.algorithm]))
        path, scheduler = self.file.text().strip() or None, self.scheduler.text().strip() or None
        sources = {file: sources_of(file) for file in files}

        def prepare(task: Task) -> Sweep:
            # Making a sweep runs a user's file, which may take long.
            with Watchdog(lambda: task.cancelled).guarding():
                return Sweep(source, settings, seeds, vary)

        def begin(sweep: Sweep) -> None:
            self.sweep, self._sources = sweep, sources
            for key in vary:
                if self.x_axis.findData(key) < 0:
                    self.x_axis.addItem(key, key)
            self._show([])
            self.job.start(partial(work, sweep), self._show, self._show)

        def work(sweep: Sweep, task: Task) -> list[Row]:
            await_kernels(task)
            rows: list[Row] = []

            def arrived(row: Row) -> None:
                rows.append(row)
                if len(rows) % (sweep.size // 50 + 1) == 0:
                    task.latest = list(rows)

            return run_sweep(
                sweep, path, scheduler=scheduler, progress=task.progress, on_row=arrived
            )

        self.warning.say("\n".join(f"⚠ {text}." for text in map(unseeded_in_file, files) if text))
        if files:
            self.job.start(prepare, begin)
        else:
            begin(Sweep(source, settings, seeds, vary))
        return False

    def _tighten(self) -> None:
        with self.complaining():
            workspace, rate = self._workspace, number(self.rate)
            network, settings, _ = workspace.network, workspace.settings, workspace.protocol
            scheduler = self.scheduler.text().strip() or None

            def work(task: Task) -> str:
                # A file that never finishes loading is caught here, where it can be stopped.
                with Watchdog(lambda: task.cancelled).guarding():
                    for file in _files([settings.algorithm]):
                        protocols_in(file)
                await_kernels(task)
                return str(
                    tighten(
                        network, settings, rate=rate, scheduler=scheduler, progress=task.progress
                    )
                )

            self.message.say("Searching, on the window's network…", "muted")
            self.job.start(work, lambda text: self.message.say(text, ""))

    def _show(self, rows: list[Row]) -> None:
        assert self.sweep
        self.rows = rows
        valid = sum(bool(row["valid"]) for row in rows)
        self.message.say(f"{len(rows):,} of {self.sweep.size:,} runs, {valid:,} valid.", "")
        self._replot()

    def _replot(self) -> None:
        x, y = self.x_axis.currentData(), self.y_axis.currentData()
        with self.complaining():
            self.plot.display(
                summarise(self.rows, x, y) if self.rows else [], self.x_axis.currentText(), y
            )
        self.export.setEnabled(bool(self.rows))

    def _job_changed(self) -> None:
        task = self.job.task
        for button in (self.ok, self.tight):
            button.setEnabled(task is None)
        self.stop.setEnabled(task is not None)
        self.export.setEnabled(bool(self.rows))
        self.bar.setValue(round(1000 * task.done) if task else 0)
        if task is None:
            self._ticker.stop()
        elif not self._ticker.isActive():
            self._ticker.start()

    def _open(self, row: Row) -> None:
        if any(sources_of(file) != sources for file, sources in self._sources.items()):
            self.complain("The protocol has changed since these runs. Start again to open one.")
        elif self.sweep:
            # It would cover the run. Hidden, it goes on with its sweep.
            self.hide()
            self._open_run(*self.sweep.job(row))

    def _choose_file(self) -> None:
        dialog = choose_file(
            self,
            "The sweep's file",
            [("CSV", ".csv")],
            lambda p: self.file.setText(str(p)),
            "sweep",
        )
        # The file is resumed or refused, never overwritten.
        dialog.setOption(dialog.Option.DontConfirmOverwrite)

    def _save_plot(self) -> None:
        def save(path: Path) -> None:
            assert self.sweep
            sweep = self.sweep
            about = (
                f"{sweep.settings}".rpartition(",")[0]
                + f"; seeds 0 to {sweep.seeds - 1}; {dict(sweep.vary)}"
            )
            with self.complaining():
                save_picture(self.plot.picture(about), path)

        choose_file(
            self,
            "Save the plot",
            [("PDF", ".pdf"), ("SVG", ".svg"), ("PNG", ".png")],
            save,
            "experiment",
        )


def _files(algorithms: Iterable[str]) -> list[Path]:
    return list(dict.fromkeys(file for file, _ in map(file_and_class, algorithms) if file))
