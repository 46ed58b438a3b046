"""Exporting a figure, with a preview."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from PySide6.QtGui import QImage
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QDialogButtonBox,
    QLineEdit,
    QWidget,
)

from sinrviz.gui.background.jobs import Task
from sinrviz.gui.background.kernels import await_kernels
from sinrviz.gui.dialogs.base import FormDialog, Preview, choose_file, number, whole
from sinrviz.gui.figures.export import VIEWS, Figure
from sinrviz.gui.figures.writers import FORMATS, image_of
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import having
from sinrviz.gui.kit.theme import THEMES
from sinrviz.gui.model.preferences import Preferences
from sinrviz.gui.model.workspace import Workspace

_STYLES = {"print": "White, for print", "light": "Light", "dark": "Dark"}


class FigureDialog(FormDialog):
    """`seen` is the figure of what the window shows now."""

    def __init__(self, parent: QWidget, workspace: Workspace, seen: Figure) -> None:
        super().__init__(parent, "Export a figure", "Save…")
        self._workspace, self._seen = workspace, seen
        has_run = seen.scene.moment is not None
        self.view = self.add_choice(
            "Of the", {k: v for k, v in VIEWS.items() if has_run or k == "canvas"}
        )
        self.format = self.add_choice(
            "Format", {k: v for k, v in FORMATS.items() if has_run or k != "gif"}
        )
        self.look = self.add_choice("Style", _STYLES)
        self.extent = self.add_choice(
            "Showing", {True: "the whole network", False: "the part in view"}
        )
        tip = "In layout pixels, 96 to the inch. A smaller figure has larger text."
        self.wide = self.add_text("Width", str(seen.width), tip)
        self.high = self.add_text("Height", str(seen.height), tip)
        self.scale = self.add_text(
            "Resolution ×", "2", "Pixels of a PNG or GIF for each layout pixel"
        )
        self.start = self.add_text("From slot", f"{seen.start:,}")
        self.stop = self.add_text("Up to slot", f"{seen.stop or 0:,}")
        self.frames = self.add_text("Frames", str(seen.frames))
        self.legend = having(QCheckBox("Legend and scale bar"), checked=True)
        self.marks = having(QCheckBox("Selection and playhead"), checked=bool(seen.scene.selected))
        for box in (self.legend, self.marks):
            box.toggled.connect(self.changed)
            self.form.addRow(box)
        self.copy = widgets.button("Copy", self._copy, "Put the picture on the clipboard")
        self.buttons.addButton(self.copy, QDialogButtonBox.ButtonRole.ActionRole)
        self.preview = Preview(560, 380)
        self.view.currentIndexChanged.connect(self._offer_formats)
        self._restore()
        self.finished.connect(self._remember)
        self.format.currentIndexChanged.connect(self._suit_scale)
        body = widgets.row(self.form, self.preview)
        body.setStretch(1, 1)
        widgets.column(self, body, self.message, self.buttons)

    def _kept_controls(self) -> dict[str, QComboBox | QLineEdit]:
        """What stays from one figure to the next, as those of a series should match."""
        boxes = {"view": self.view, "format": self.format, "style": self.look}
        return {**boxes, "width": self.wide, "height": self.high, "scale": self.scale}

    def _restore(self) -> None:
        for name, control in self._kept_controls().items():
            value = Preferences().value(f"figure/{name}")
            if isinstance(control, QComboBox):
                control.setCurrentIndex(max(control.findData(value), 0))
            elif value:
                control.setText(str(value))

    def _remember(self) -> None:
        for name, control in self._kept_controls().items():
            value = control.currentData() if isinstance(control, QComboBox) else control.text()
            Preferences().setValue(f"figure/{name}", value)

    def figure(self) -> Figure:
        scene, marks = self._seen.scene, self.marks.isChecked()
        layers = scene.display.layers - {"legend"} | (
            {"legend"} if self.legend.isChecked() else set()
        )
        scene = replace(
            scene,
            theme=THEMES[self.look.currentData()],
            display=replace(scene.display, layers=layers),
            selected=scene.selected if marks else (),
            link=scene.link if marks else None,
        )
        return replace(
            self._seen,
            scene=scene,
            view=self.view.currentData(),
            width=whole(self.wide),
            height=whole(self.high),
            scale=number(self.scale),
            whole=self.extent.currentData(),
            start=whole(self.start),
            stop=whole(self.stop) or None,
            playhead=marks,
            frames=whole(self.frames, least=2),
        )

    def review(self) -> None:
        kind, of_canvas = self.format.currentData(), self.view.currentData() == "canvas"
        timed = kind == "gif" or not of_canvas
        for control, shown in (
            (self.extent, of_canvas and kind != "tex"),
            (self.wide, kind != "tex"),
            (self.high, kind != "tex"),
            (self.scale, kind in ("png", "gif")),
            (self.start, timed),
            (self.stop, timed),
            (self.frames, kind == "gif"),
            (self.legend, of_canvas),
        ):
            self.form.setRowVisible(control, shown)
        self.preview.display(QImage())
        figure = self.figure()
        picture = figure.picture()
        fit = min(self.preview.width() / picture.width, self.preview.height() / picture.height)
        self.preview.display(image_of(picture, fit * self.devicePixelRatioF()))
        if kind == "tex":
            self.message.say("TikZ holds the nodes, their colors, the links and the ranges.")
        elif kind in ("png", "gif"):
            self.message.say(
                f"{figure.width * figure.scale:,.0f} × {figure.height * figure.scale:,.0f} pixels"
            )
        else:
            width, height = (size / 96 * 2.54 for size in (figure.width, figure.height))
            self.message.say(f"Vector graphics, {width:.1f} × {height:.1f} cm")

    def apply(self) -> bool:
        figure, kind = self.figure(), self.format.currentData()
        figure.picture()
        workspace = self._workspace

        def save(path: Path) -> None:
            def work(task: Task) -> None:
                if figure.scene.shows("heat"):
                    await_kernels(task)
                figure.save(path, task.progress)

            self.accept()
            workspace.write_file(path, work)

        choose_file(
            self, "Save the figure", [(FORMATS[kind], f".{kind}")], save, workspace.document.stem
        )
        return False

    def _copy(self) -> None:
        with self.complaining():
            figure = self.figure()
            QApplication.clipboard().setImage(image_of(figure.picture(), figure.scale))
            self.message.say("The picture is on the clipboard.", "good")

    def _offer_formats(self) -> None:
        chosen, of_canvas = self.format.currentData(), self.view.currentData() == "canvas"
        self.format.clear()
        for kind, title in FORMATS.items():
            if of_canvas or kind not in ("tex", "gif"):
                self.format.addItem(title, kind)
        self.format.setCurrentIndex(max(self.format.findData(chosen), 0))

    def _suit_scale(self) -> None:
        if not self.scale.isModified() and self.scale.text() in ("1", "2"):
            self.scale.setText("1" if self.format.currentData() == "gif" else "2")
