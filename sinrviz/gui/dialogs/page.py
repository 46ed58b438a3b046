"""The base dialog for exporting a figure: its format, style and size, with a preview."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QComboBox, QDialogButtonBox, QLineEdit, QWidget

from sinrviz.errors import InputError
from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.dialogs.base import FormDialog, Preview, choose_file, number
from sinrviz.gui.figures.export import Figure, PlainFigure
from sinrviz.gui.figures.handout import Handout
from sinrviz.gui.figures.page import DPI, UNITS, USUAL_DPI, USUAL_POINTS, Page, Picture
from sinrviz.gui.figures.writers import FORMATS, STILL_FORMATS, image_of
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.kit.theme import THEMES, Theme
from sinrviz.gui.model.preferences import Preferences
from sinrviz.gui.model.viewing import Viewing
from sinrviz.validation import positive

#: Each preset's title, and its width, height, unit and font size.
_PRESETS = {
    "screen": ("A screen", ("900", "600", "px", "")),
    "column": ("One column", ("8.9", "6", "cm", "8")),
    "columns": ("Two columns", ("18.2", "9", "cm", "8")),
    "slide": ("A slide", ("30", "15", "cm", "18")),
}
_STYLES = {"print": "White, for print", "grey": "Grey, for print", "light": "Light", "dark": "Dark"}
_UNITS = {"px": "pixels", "cm": "cm", "in": "inches"}
AnyFigure = Figure | PlainFigure | Handout


class PageDialog(FormDialog):
    """A dialog for choosing a figure's format, style and size, and exporting it.

    The callback `draw(page, theme)` makes the picture. Subclasses may add more input fields.
    """

    #: The first preset is the default. Dialogs that share a `group` remember the same choices.
    presets, group = _PRESETS, "figure"
    formats = STILL_FORMATS

    def __init__(
        self,
        parent: QWidget,
        workspace: Viewing,
        stem: str,
        draw: Callable[[Page, Theme], Picture] | None = None,
    ) -> None:
        super().__init__(parent, "Export a figure", "Save…")
        self._workspace, self._stem, self._draw = workspace, stem, draw
        self.format = self.add_choice("Format", self.formats)
        self.look = self.add_choice("Style", _STYLES)
        titles = {key: title for key, (title, _) in self.presets.items()}
        self.preset = self.add_choice("Made for", titles | {"": "A size of your own"})
        width, height, *_ = next(iter(self.presets.values()))[1]
        self.wide, self.high = self.field("Width", width), self.field("Height", height)
        self.unit = with_properties(widgets.choice(_UNITS), accessibleName="Unit")
        self._size = widgets.row(self.wide, "×", self.high, self.unit)
        self.form.addRow("Size", self._size)
        self.points = self.add_text("Text, in points", "", hint="as in the window")
        self.scale = self.add_text("Resolution ×", "2", "Pixels of the file for each of the size")
        self.dpi = self.add_text("Dots per inch", str(USUAL_DPI))
        self.copy = widgets.button("Copy", self._copy, "Put the picture on the clipboard")
        self.buttons.addButton(self.copy, QDialogButtonBox.ButtonRole.ActionRole)
        self.preview, self._job = Preview(480, 340), Job(self)
        self._job.refused.connect(self.complain)
        #: The controls whose values are remembered, so that a series of figures matches.
        self._remembered: dict[str, QComboBox | QLineEdit] = {}
        self.keep(format=self.format, style=self.look, unit=self.unit, points=self.points)
        self.keep(width=self.wide, height=self.high, scale=self.scale, dpi=self.dpi)
        self._previous_unit = self.unit.currentData()
        self.finished.connect(self._remember)
        self.finished.connect(self._job.cancel)
        self.preset.activated.connect(lambda _: self._apply_preset())
        self.unit.currentIndexChanged.connect(self._convert_unit)
        self.preview_column = widgets.column(None, self.preview, margin=0)
        body = widgets.row(self.form, self.preview_column)
        body.setStretch(1, 1)
        widgets.column(self, body, self.message, self.buttons).setStretch(0, 1)
        self.resize(900, 500)

    def field(self, name: str, text: str) -> QLineEdit:
        """Create a narrow text field that holds `text`. Screen readers announce it as `name`."""
        field = with_properties(QLineEdit(text), accessibleName=name)
        field.setMaximumWidth(self.fontMetrics().averageCharWidth() * 9)
        field.textChanged.connect(self.changed)
        return field

    def keep(self, **controls: QComboBox | QLineEdit) -> None:
        self._remembered |= controls
        for name, control in controls.items():
            value = Preferences().value(f"{self.group}/{name}")
            if isinstance(control, QComboBox):
                control.setCurrentIndex(max(control.findData(value), 0))
            elif value:
                control.setText(str(value))

    def _remember(self) -> None:
        for name, control in self._remembered.items():
            if control in (self.scale, self.dpi) and self.format.currentData() == "gif":
                # A GIF's low resolution must not pass to the next PNG.
                continue
            value = control.currentData() if isinstance(control, QComboBox) else control.text()
            # After a web page, the next figure is a picture again.
            if value != "html":
                Preferences().setValue(f"{self.group}/{name}", value)

    def _apply_preset(self) -> None:
        if preset := self.presets.get(self.preset.currentData()):
            width, height, unit, points = preset[1]
            widgets.pick(self.unit, unit)
            for field, text in ((self.wide, width), (self.high, height), (self.points, points)):
                field.setText(text)

    def _convert_unit(self) -> None:
        """Convert the width and height to the newly chosen unit."""
        unit, before = self.unit.currentData(), self._previous_unit
        for field in (self.wide, self.high):
            with suppress(InputError):
                length = number(field) * UNITS[before] / UNITS[unit]
                field.setText(f"{round(length, 0 if unit == 'px' else 2):g}")
        if before == "px" and not self.points.text().strip():
            self.points.setText(str(USUAL_POINTS))
        self._previous_unit = unit
        self.changed()

    def page(self) -> Page:
        unit = self.unit.currentData()
        width, height = (_positive(field) * UNITS[unit] for field in (self.wide, self.high))
        scale = Page.scale
        if self.format.currentData() in ("png", "gif"):
            scale = _positive(self.scale) if unit == "px" else _positive(self.dpi) / DPI
        return Page(
            width, height, scale, number(self.points) if self.points.text().strip() else None
        )

    def theme(self) -> Theme:
        return THEMES[self.look.currentData()]

    def figure(self) -> AnyFigure:
        assert self._draw
        return PlainFigure(self.page(), partial(self._draw, self.page(), self.theme()))

    def review(self) -> None:
        kind, unit = self.format.currentData(), self.unit.currentData()
        self.form.setRowVisible(self.scale, kind in ("png", "gif") and unit == "px")
        self.form.setRowVisible(self.dpi, kind in ("png", "gif") and unit != "px")
        now = self.wide.text(), self.high.text(), unit, self.points.text()
        self.preset.blockSignals(True)
        widgets.pick(
            self.preset, next((key for key, (_, size) in self.presets.items() if size == now), "")
        )
        self.preset.blockSignals(False)
        self.preview.display(QImage())
        self._job.cancel()
        self._prepare()

    def _prepare(self, then: Callable[[AnyFigure, Picture], object] = lambda *_: None) -> None:
        """Lay out the figure in the background, preview it, and call `then(figure, picture)`."""
        figure, kind = self.figure(), self.format.currentData()
        page, size = figure.page, f"Vector graphics, {figure.page}."
        if kind in ("png", "gif"):
            size = f"{page.width * page.scale:,.0f} × {page.height * page.scale:,.0f} pixels."

        def work(task: Task) -> tuple[Picture, tuple[str, ...]]:
            picture = figure.picture()
            return picture, self.remarks(figure, kind, size, picture)

        def show(picture: Picture, remarks: tuple[str, ...]) -> None:
            fit = min(self.preview.width() / picture.width, self.preview.height() / picture.height)
            with self.reporting_input_errors():
                self.preview.display(image_of(picture, fit * self.devicePixelRatioF()))
                self.message.say(" ".join(remarks), "muted")
                then(figure, picture)

        self.message.say("Drawing the figure…", "muted")
        self._job.start(work, lambda result: show(*result))

    def remarks(self, figure: AnyFigure, kind: str, size: str, picture: Picture) -> tuple[str, ...]:
        """Return the sentences to show under a figure's preview: its size, then any warnings.

        `size` is text such as "900 × 600 pixels." `kind` is the file format, such as "png".
        `picture` is the drawing in the preview. This runs in the background: touch no widgets.
        """
        return size, *picture.notes

    def write(self, figure: AnyFigure, path: Path, task: Task) -> list[str]:
        """Save the figure, and return remarks for the user, such as what was left out.

        This runs in a background thread, after the dialog has closed.
        """
        return figure.save(path, task.progress)

    def stem(self) -> str:
        """Return the name that the file dialog suggests, without a suffix."""
        return self._stem

    def save(self, figure: AnyFigure, path: Path) -> None:
        self.accept()
        self._workspace.write_file(path, partial(self.write, figure, path))

    def apply(self) -> bool:
        kind = self.format.currentData()

        def ask(figure: AnyFigure, picture: Picture) -> None:
            kinds = [(FORMATS[kind], f".{kind}")]
            choose_file(self, self.windowTitle(), kinds, partial(self.save, figure), self.stem())

        self._prepare(ask)
        return False

    def _copy(self) -> None:
        def copy(figure: AnyFigure, picture: Picture) -> None:
            QApplication.clipboard().setImage(image_of(picture, figure.page.scale))
            self.message.say("The picture is on the clipboard.", "good")

        self._timer.stop()
        with self.reporting_input_errors():
            self._prepare(copy)


def _positive(field: QLineEdit) -> float:
    return positive(number(field), field.accessibleName())
