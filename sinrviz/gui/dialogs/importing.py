"""The dialog that previews an import, and lets the user correct how the file is read."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QComboBox, QLineEdit, QPlainTextEdit, QSlider, QWidget

from sinrviz.errors import InputError
from sinrviz.files.importers import Imported, ImportOptions
from sinrviz.files.importers.options import (
    LINK_OPTIONS,
    MOTION_OPTIONS,
    WALL_OPTIONS,
    AmbiguousImport,
    Answer,
)
from sinrviz.files.importers.reading import POSITION_OPTIONS
from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.dialogs.base import FormDialog, Preview, choose_file, number, whole
from sinrviz.gui.dialogs.import_question import Question
from sinrviz.gui.dialogs.thumbnails import summary, thumbnail
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.kit.wording import shortened

Reader = Callable[[ImportOptions], Imported]
_HINTS = {
    **{"seconds_per_slot": "such as 0.001", "sampling_step": "such as 1", "channel": "all"},
    **{"data_columns": "names, or all", "link_columns": "such as 1,2,3", "positions": "a file"},
    **{"walls": "a file", "wall_loss": "the file's, or 5", "rssi_offset": "0"},
}
_NODE_OPTIONS = ("first_row", "power_column", "power_unit", "default_power", "degree")


def attempt(read: Reader, options: ImportOptions) -> Imported | InputError:
    try:
        imported = read(options)
        summary(imported.network)
    except InputError as error:
        return error
    return imported


def with_labels(text: str) -> str:
    """Reword a message that names command-line flags, for display in the import dialog.

    Each flag is replaced by the label of the matching field in the dialog. Text in single quotes
    may be the user's own data, so it is left alone.
    """
    labels = {o.metadata["flag"]: f"“{o.metadata['label']}”" for o in fields(ImportOptions)}
    return re.sub(r"(?<!\w)'[^'\n]*'|--[\w-]+", lambda found: labels.get(found[0], found[0]), text)


class ImportDialog(FormDialog):
    """The dialog that previews an imported file, with a control for each import option.

    A control shows the value that was detected in the file, until the user sets another.
    """

    def __init__(
        self,
        parent: QWidget,
        theme: Theme,
        name: str,
        read: Reader,
        first: Imported | InputError,
        then: Callable[[Imported], object],
        only: Sequence[str] = (),
        add_walls: Callable[[], object] | None = None,
    ) -> None:
        """Build a dialog that previews the import of a file, and lets the user change the options.

        - read: imports the file with the given options. It is called whenever an option changes.
        - first: the result or the error of the first attempt to import the file.
        - then: is called with the imported data when the user accepts.
        - only: the names of the options to show. If it is empty, any option may be shown.
        - add_walls: is called instead of `then` if the user says that the file describes walls.
        """
        super().__init__(parent, f"Import {shortened(name, 60)}", "Import")
        self._theme, self._read, self._then = theme, read, then
        self._outcome, self._options = first, ImportOptions()
        self.controls: dict[str, QComboBox | QLineEdit] = {}
        self._only, self._add_walls = only, add_walls
        self.question = Question(self._answer)
        self.browse, self.browse_walls = (
            widgets.button("Choose the file…", partial(self._browse, name))
            for name in ("positions", "walls")
        )
        self.slider = with_properties(
            QSlider(Qt.Orientation.Horizontal), accessibleName="Sensitivity"
        )
        self.slider.setRange(-110, -30)
        self.slider.valueChanged.connect(lambda dbm: self._set_control("sensitivity", dbm))
        #: The button or slider under a control, which helps to fill it in.
        self._helpers = {
            "positions": self.browse,
            "sensitivity": self.slider,
            "walls": self.browse_walls,
        }
        self.form.setVerticalSpacing(4)
        for option in fields(ImportOptions):
            label, tip = option.metadata["label"], "{help} ({flag})".format(**option.metadata)
            if option.metadata.get("type") is bool:
                self.controls[option.name] = self.add_choice(label, {None: "no", True: "yes"}, tip)
            elif "choices" in option.metadata or option.name.endswith("_column"):
                choices = {None: "detect", **{c: c for c in option.metadata.get("choices", ())}}
                self.controls[option.name] = self.add_choice(label, choices, tip)
            else:
                self.controls[option.name] = self.add_text(label, "", tip)
            self.controls[option.name].setFixedWidth(190)
            if helper := self._helpers.get(option.name):
                self.form.addRow("", with_properties(helper, fixedWidth=190))
        self._show_rows(first)
        self.rows, self.preview = widgets.Table(), Preview(400, 140)
        self.rows.setFixedHeight(130)
        self.rows.setVisible(not only)
        self.notes = with_properties(QPlainTextEdit(), readOnly=True, maximumHeight=130)
        self.job = Job(self)
        self.finished.connect(self.job.cancel)
        results = widgets.column(None, self.rows, self.question, self.preview, self.notes, margin=0)
        body = widgets.row(
            self.scrolled_form(self.fontMetrics().averageCharWidth() * 22 + 236), results
        )
        body.setStretch(1, 1)
        widgets.column(self, body, self.message, self.buttons).setStretch(0, 1)
        self.resize(940, 580)

    def _show_rows(self, outcome: Imported | InputError) -> None:
        """Hide the import options that do not apply to this file, unless the user has set them."""
        if self._only:
            hidden = self.controls.keys() - self._only
        elif isinstance(outcome, InputError):
            hidden = set()
        elif outcome.network.gain.is_measured:
            hidden = {*MOTION_OPTIONS, *_NODE_OPTIONS, *WALL_OPTIONS}
            hidden |= set(() if outcome.used.positions else POSITION_OPTIONS)
        else:
            hidden = {*LINK_OPTIONS, *(() if outcome.has_movements else MOTION_OPTIONS)}
            hidden |= set() if outcome.used.walls else {"wall_loss"}
        for name, control in self.controls.items():
            filled = control.text() if isinstance(control, QLineEdit) else control.currentData()
            for row in filter(None, (control, self._helpers.get(name))):
                self.form.setRowVisible(row, name not in hidden or bool(filled))

    def _browse(self, name: str) -> None:
        kinds = [(f"Any file with {name}", "")]
        choose_file(self, f"Open the {name}", kinds, partial(self._set_control, name))

    def _answer(self, answer: Answer) -> None:
        """Fill in the dialog's options from `answer`, the user's choice of how to read the file."""
        for name in {name for other in self.question.answers for name in other.options}:
            self._set_control(name, answer.options.get(name))
        if "walls" in answer.options and self._add_walls:
            self.reject()
            self._add_walls()

    def _set_control(self, name: str, value: object) -> None:
        control = self.controls[name]
        if isinstance(control, QLineEdit):
            control.setText("" if value is None else str(value))
            return
        if control.findData(value) < 0 and value is not None:
            control.addItem(str(value), value)
        control.setCurrentIndex(max(control.findData(value), 0))

    def _chosen_options(self) -> ImportOptions:
        values: dict[str, Any] = {}
        for option in fields(ImportOptions):
            control = self.controls[option.name]
            if isinstance(control, QComboBox):
                values[option.name] = control.currentData()
            elif control.text().strip():
                read = {float: number, int: whole}.get(option.metadata["type"])
                values[option.name] = read(control) if read else control.text().strip()
        return ImportOptions(**values)

    def changed(self) -> None:
        self.ok.setEnabled(False)
        super().changed()

    def review(self) -> None:
        options = self._chosen_options()
        if options == self._options:
            self.job.cancel()
            self._show(self._outcome, options)
            return

        def work(task: Task) -> Imported | InputError:
            return attempt(self._read, options)

        self.message.say("Reading…")
        self.job.start(work, lambda outcome: self._show(outcome, options))

    def _show(self, outcome: Imported | InputError, options: ImportOptions) -> None:
        self._outcome, self._options = outcome, options
        self.ok.setEnabled(isinstance(outcome, Imported))
        self._show_rows(outcome)
        if columns := getattr(outcome, "columns", ()):
            cells = getattr(outcome, "preview", ())
            self.rows.fill(
                ([shortened(cell, 40) for cell in row[:60]] for row in cells), columns[:60]
            )
            self._update_column_choices(getattr(outcome, "position_columns", ()) or columns)
        if isinstance(outcome, InputError):
            if isinstance(outcome, AmbiguousImport) and outcome.answers:
                self._ask(outcome)
            else:
                self.complain(with_labels(str(outcome)))
            self.preview.display(QImage())
            self.notes.setPlainText("")
            return
        self.message.say(summary(outcome.network), "")
        self.notes.setPlainText(
            with_labels("\n".join(outcome.notes)) or "Nothing was skipped or assumed."
        )
        if outcome.used.sensitivity is not None:
            with QSignalBlocker(self.slider):
                self.slider.setValue(round(outcome.used.sensitivity))
        size = self.preview.width(), self.preview.height(), self.devicePixelRatioF()
        self.preview.display(thumbnail(outcome.network, self._theme, *size))
        for name, control in self.controls.items():
            used = getattr(outcome.used, name)
            detected = "" if used is None else shortened(str(used))
            if isinstance(used, float):
                detected = f"{used:.4g}"
            if isinstance(control, QLineEdit):
                control.setPlaceholderText(_HINTS.get(name, detected))
            elif name != "both_ways":
                control.setItemText(
                    0,
                    f"detect: {detected}" if detected and not control.currentIndex() else "detect",
                )

    def _ask(self, error: AmbiguousImport) -> None:
        self.question.ask(error.answers)
        text = f"Choose a reading, as {with_labels(error.problem)}."
        if not self._add_walls and any("walls" in answer.options for answer in error.answers):
            text += " For walls, open the nodes first, and choose this file as their walls."
        self.message.say(text, "")

    def _update_column_choices(self, columns: Sequence[str]) -> None:
        for name, control in self.controls.items():
            if isinstance(control, QComboBox) and name.endswith("_column"):
                chosen = control.currentData()
                control.blockSignals(True)
                control.clear()
                control.addItem("detect", None)
                optional = ["none"] if name in ("id_column", "power_column") else []
                for column in dict.fromkeys([*columns, *optional, *filter(None, [chosen])]):
                    control.addItem(shortened(column), column)
                control.setCurrentIndex(max(control.findData(chosen), 0) if chosen else 0)
                control.blockSignals(False)

    def apply(self) -> bool:
        if isinstance(self._outcome, Imported):
            self.accept()
            self._then(self._outcome)
        return False
