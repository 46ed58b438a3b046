"""The Experiment dialog, which runs each combination of settings with many seeds.

It can also find how far an algorithm's parameters can be pushed before too many runs fail.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QDialogButtonBox, QLineEdit, QWidget

from sinrviz.analysis.columns import COUNTED
from sinrviz.analysis.sweeps import Row, Sweep, tighten
from sinrviz.analysis.sweeps.rows import own_figures
from sinrviz.analysis.sweeps.summary import varied_key_behind
from sinrviz.analysis.sweeps.titles import FIGURES, MEASURED, figure_title, key_title
from sinrviz.engine import Settings
from sinrviz.files.sweep_file import run_sweep
from sinrviz.gui.background.interrupting import Watchdog
from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.background.kernels import await_kernels
from sinrviz.gui.dialogs.base import FormDialog, Standard, choose_file, number, tell, whole
from sinrviz.gui.dialogs.experiment_grid import QUESTIONS, Grid, narrow
from sinrviz.gui.dialogs.experiment_plot import ExperimentPlot, provenance
from sinrviz.gui.dialogs.page import PageDialog
from sinrviz.gui.figures.graph import graph_picture
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.progress import JobProgress
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.kit.wording import tooltip
from sinrviz.gui.model.workspace import Workspace
from sinrviz.network import Network
from sinrviz.phrases import counted
from sinrviz.protocols.importing import sources_of
from sinrviz.protocols.loading import file_and_class, protocols_in
from sinrviz.protocols.randomness import unseeded_in_file


class ExperimentDialog(FormDialog):
    """A dialog that repeats a run with many seeds and varied settings, and plots the results.

    It keeps the results when it is closed.
    """

    kept = True

    def __init__(
        self, parent: QWidget, workspace: Workspace, open_run: Callable[[Network, Settings], object]
    ) -> None:
        super().__init__(parent, "Experiment", "Start")
        self._workspace, self._open_run = workspace, open_run
        self.sweep: Sweep | None = None
        self.rows: list[Row] = []
        #: The user's protocol files, as they were when the sweep began.
        self._sources: dict[Path, dict[Path, bytes]] = {}
        #: The axes of a ready-made experiment that has been chosen, but not yet started.
        self._pending_axes: tuple[str, str] | None = None
        self.job = Job(self)
        self._build_form()
        self.x_axis, self.y_axis = narrow(widgets.choice({})), narrow(widgets.choice(FIGURES))
        self.plot = ExperimentPlot(workspace.theme)
        self.progress = JobProgress(self.job)
        self.tight = widgets.button("How tight are the constants?", self._tighten)
        self.export = widgets.button("Save the plot…", self._save_plot)
        self.buttons.addButton(self.tight, QDialogButtonBox.ButtonRole.ActionRole)
        self.buttons.button(Standard.Cancel).setText("Close")
        # It gets the focus while Start is disabled, and Enter must not close the dialog then.
        self.buttons.button(Standard.Cancel).setAutoDefault(False)
        axes = widgets.row("Plot", self.y_axis, "against", self.x_axis, self.export)
        axes.setStretchFactor(self.y_axis, 1)
        axes.setStretchFactor(self.x_axis, 1)
        self.hint = widgets.Text(tone="muted")
        results = widgets.column(None, axes, self.plot, self.hint, margin=0)
        results.setStretchFactor(self.plot, 1)
        body = widgets.row(self.scrolled_form(self.fontMetrics().averageCharWidth() * 52), results)
        body.setStretch(1, 1)
        widgets.column(self, body, self.progress, self.message, self.buttons).setStretch(0, 1)
        self.resize(1040, 620)

        self.plot.row_clicked.connect(self._open_row)
        self.x_axis.activated.connect(lambda _: self._replot())
        self.y_axis.activated.connect(lambda _: self._figure_chosen())
        self.job.changed.connect(self._job_changed)
        self.job.refused.connect(self.complain)
        self._load_question()
        self._job_changed()

    def _build_form(self) -> None:
        self.settings = widgets.Text(tone="muted")
        self.warning = with_properties(widgets.Text(tone="bad"), visible=False)
        self.form.addRow(widgets.column(None, self.settings, self.warning, margin=0, spacing=0))
        questions = {**{name: name for name in QUESTIONS}, "": "Your own"}
        self.question = narrow(self.add_choice("Question", questions))
        self.question.activated.connect(lambda _: self._load_question())
        self.grid = Grid(self.form, self._workspace)
        self.grid.edited.connect(self._grid_edited)
        self.seeds = self.add_text("Seeds", "10", "The runs for each combination")
        self.stats = QCheckBox("Count energy and losses")
        self.stats.setToolTip(tooltip("It goes through every transmission, which can take long"))
        self.form.addRow("", self.stats)
        self.file = with_properties(
            QLineEdit(), placeholderText="optional", accessibleName="CSV file"
        )
        self.file.setToolTip(tooltip("An interrupted sweep resumes from it"))
        self.form.addRow(
            "CSV file", widgets.row(self.file, widgets.button("Choose…", self._choose_file))
        )
        self.more = widgets.button("More…", self._show_more)
        self.form.addRow("", widgets.row(self.more, None))
        self.first_seed = self.add_text("First seed", "0", "A fresh replication needs a new one")
        self.scheduler = self.add_text("Dask scheduler", "", hint="this machine's cores")
        self.rate = self.add_text("Success rate", "0.9", "What “How tight?” must still reach")
        for field in (self.first_seed, self.scheduler, self.rate):
            self.form.setRowVisible(field, False)

    def _show_more(self) -> None:
        self.form.setRowVisible(self.form.rowCount() - 4, False)
        for field in (self.first_seed, self.scheduler, self.rate):
            self.form.setRowVisible(field, True)

    def changed(self) -> None:
        """Do nothing when a field is edited. The inherited method would erase the status line."""

    def review(self) -> None:
        settings = self._workspace.settings
        changed = "".join(f", {name}={value}" for name, value in settings.overrides.items())
        self.settings.say(f"With the window's {settings.constants} constants{changed}")

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.grid.follow_window()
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

    def _load_question(self) -> None:
        if question := QUESTIONS.get(self.question.currentData()):
            self.grid.ask(question)
            # The last results stay in view until the next start.
            self._pending_axes = question.x, question.y
            if not self.rows:
                self._update_axes([question.key])

    def _grid_edited(self) -> None:
        widgets.pick(self.question, "")

    def _update_axes(self, varied: list[str]) -> None:
        """Refill the drop-down list for the plot's x axis, and redraw the plot.

        The list offers the `varied` settings, then network statistics such as the largest degree.
        """
        x, y = self._pending_axes or (self.x_axis.currentData(), self.y_axis.currentData())
        keys = sorted(varied, key=lambda key: key == "algorithm")
        self.x_axis.clear()
        for key in dict.fromkeys([*keys, *MEASURED]):
            self.x_axis.addItem(key_title(key), key)
        widgets.pick(self.x_axis, x)
        # A quantity that the experiment does not vary would make a useless axis.
        if self.x_axis.currentIndex() < 0 or (keys and not varied_key_behind(x, keys)):
            self.x_axis.setCurrentIndex(0)
        widgets.pick(self.y_axis, y)
        self._pending_axes = None
        self._replot()

    def _figure_chosen(self) -> None:
        if self.y_axis.currentData() in COUNTED:
            self.stats.setChecked(True)
        self._replot()

    def apply(self) -> bool:
        self.review()
        source, settings, vary = self.grid.chosen()
        seeds, stats = whole(self.seeds, least=1), self.stats.isChecked()
        make = partial(Sweep, source, settings, seeds, vary, stats, whole(self.first_seed, least=0))
        files = _protocol_files(vary.get("algorithm", [settings.algorithm]))
        path, scheduler = self.file.text().strip() or None, self.scheduler.text().strip() or None
        sources = {file: sources_of(file) for file in files}

        def prepare(task: Task) -> Sweep:
            # Making a sweep runs a user's file, which may take long.
            with Watchdog(lambda: task.cancelled).guarding():
                return make()

        def begin(sweep: Sweep) -> None:
            self.sweep, self._sources = sweep, sources
            self.rows = []
            self._update_axes(list(vary))
            self._show_results([])
            self.job.start(partial(work, sweep), self._show_results, self._show_results)

        def work(sweep: Sweep, task: Task) -> list[Row]:
            task.stage = "Running the experiment"
            await_kernels(task)
            rows: list[Row] = []

            def add_row(row: Row) -> None:
                rows.append(row)
                if len(rows) % (sweep.size // 50 + 1) == 0:
                    task.latest = list(rows)

            return run_sweep(
                sweep, path, scheduler=scheduler, progress=task.progress, on_row=add_row
            )

        self.warning.setVisible(bool(files))
        self.warning.say("\n".join(f"⚠ {text}." for text in map(unseeded_in_file, files) if text))
        if files:
            self.job.start(prepare, begin)
        else:
            begin(make())
        return False

    def _tighten(self) -> None:
        with self.reporting_input_errors():
            workspace, rate = self._workspace, number(self.rate)
            network, settings, _ = workspace.network, workspace.settings, workspace.protocol
            settings = replace(settings, seed=0)
            scheduler = self.scheduler.text().strip() or None

            def work(task: Task) -> str:
                task.stage = "Searching, on the window's network"
                # A file that never finishes loading is caught here, where it can be stopped.
                with Watchdog(lambda: task.cancelled).guarding():
                    for file in _protocol_files([settings.algorithm]):
                        protocols_in(file)
                await_kernels(task)
                return str(
                    tighten(
                        network, settings, rate=rate, scheduler=scheduler, progress=task.progress
                    )
                )

            self.message.say("", "")
            self.job.start(work, lambda text: self.message.say(text, ""))

    def _show_results(self, rows: list[Row]) -> None:
        assert self.sweep
        self.rows = rows
        for name in own_figures(rows):
            if self.y_axis.findData(name) < 0:
                self.y_axis.addItem(figure_title(name), name)
        valid = sum(bool(row["valid"]) for row in rows)
        self.message.say(f"{len(rows):,} of {self.sweep.size:,} runs, {valid:,} valid.", "")
        self._replot()

    def _replot(self) -> None:
        x, y = self.x_axis.currentData(), self.y_axis.currentData()
        missing = not any(y in row for row in self.rows)
        self.plot.theme = self._workspace.theme
        self.plot.display(
            *(([], x, y if y in FIGURES else "slots") if missing else (self.rows, x, y))
        )
        words = "Bars are 95% confidence intervals. Click a point to open its run."
        if missing and self.rows:
            uncounted = "These runs were not counted. Start again to count them."
            words = uncounted if y in COUNTED else "The goal of these runs has no such figure."
        elif left_out := sum(series.left_out for series in self.plot.series):
            words += f" Left out, as unfinished or without this figure: {counted(left_out, 'run')}."
        self.hint.say(words)
        self.export.setEnabled(bool(self.rows))

    def _job_changed(self) -> None:
        for button in (self.ok, self.tight):
            button.setEnabled(not self.job.busy)
        self.export.setEnabled(bool(self.rows))

    def _open_row(self, row: Row) -> None:
        if any(sources_of(file) != sources for file, sources in self._sources.items()):
            self.complain("The protocol has changed since these runs. Start again to open one.")
        elif self.sweep:
            # Hide the dialog, which would cover the run. Its sweep goes on.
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
        assert self.sweep
        graph = replace(self.plot.graph, description=provenance(self.sweep))
        PageDialog(self, self._workspace, "experiment", partial(graph_picture, graph)).open()


def _protocol_files(algorithms: Iterable[str]) -> list[Path]:
    return list(dict.fromkeys(file for file, _ in map(file_and_class, algorithms) if file))
