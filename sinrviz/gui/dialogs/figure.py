"""The dialog that exports the network view, the timeline or the plots as a figure."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from sinrviz.gui.background.jobs import Task
from sinrviz.gui.background.kernels import await_kernels
from sinrviz.gui.dialogs.base import number, whole
from sinrviz.gui.dialogs.page import AnyFigure, PageDialog
from sinrviz.gui.figures.animation import frame_rate, frame_rate_notes
from sinrviz.gui.figures.export import VIEWS, Figure, View
from sinrviz.gui.figures.page import Page, Picture
from sinrviz.gui.figures.web_page import WIDE
from sinrviz.gui.figures.web_steps import page_steps
from sinrviz.gui.figures.writers import FORMATS
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.model.workspace import Workspace
from sinrviz.limits import MAX_TEXT_LENGTH
from sinrviz.phrases import counted

EXTENTS = {True: "the whole network", False: "the part in view"}
_STEPS = {False: "the changes of state", True: "every slot with traffic"}
_AXES = {True: "idle stretches squeezed", False: "even"}


class FigureDialog(PageDialog):
    """The dialog that exports a network or its run as a picture, an animation or a web page.

    The argument `seen` is the main window's current view. The dialog's fields start from it.
    """

    def __init__(
        self, parent: QWidget, workspace: Workspace, seen: Figure, format: str = ""
    ) -> None:
        super().__init__(parent, workspace, workspace.document.stem)
        self._seen = seen
        offered = [key for key, view in VIEWS.items() if seen.scene.moment or not view.over_time]
        self.view = widgets.choice({key: VIEWS[key].title for key in offered})
        self.form.insertRow(0, "Of the", self.view)
        self.setTabOrder(self.view, self.format)
        self.extent = self.add_choice("Showing", EXTENTS)
        self.steps = self.add_choice("Steps", _STEPS)
        self.start = self.add_text("From slot", f"{seen.start:,}")
        self.stop = self.add_text("Up to slot", f"{seen.stop or 0:,}")
        self.axis = self.add_choice("Time axis", _AXES)
        widgets.pick(self.axis, seen.event_time)
        self.frames = self.field("Frames", str(seen.frames))
        self.fps = self.field("Frames a second", f"{seen.fps:g}")
        self._frames_row = widgets.row(self.frames, "at", self.fps, "a second")
        self.form.addRow("Frames", self._frames_row)
        self.legend = with_properties(QCheckBox("Legend"), checked=True)
        self.marks = with_properties(
            QCheckBox("Selection and playhead"), checked=bool(seen.scene.selected)
        )
        self.form.addRow(widgets.row(self.legend, self.marks, None))
        self.captioned = QCheckBox("Caption")
        self.captioned.setToolTip("Write the slot and these words under the picture")
        self.caption = with_properties(QLineEdit(seen.caption), accessibleName="Caption")
        self.caption.setMaxLength(MAX_TEXT_LENGTH)
        self.caption.setCursorPosition(0)
        self.caption.textEdited.connect(lambda: self.captioned.setChecked(True))
        self.caption.textChanged.connect(self.changed)
        self.preview_column.addLayout(widgets.row(self.captioned, self.caption))
        for box in (self.legend, self.marks, self.captioned):
            box.toggled.connect(self.changed)
        self.keep(view=self.view, fps=self.fps)
        self._update_formats()
        self.keep(format=self.format)
        if format:
            widgets.pick(self.view, "canvas")
            self._update_formats()
            widgets.pick(self.format, format)
        if self._animated:
            self._update_default_resolution()
        self.view.currentIndexChanged.connect(self._update_formats)
        self.format.currentIndexChanged.connect(self._update_default_resolution)

    def figure(self) -> Figure:
        scene, marks = self._seen.scene, self.marks.isChecked()
        layers = scene.display.layers - {"legend"} | (
            {"legend"} if self.legend.isChecked() else set()
        )
        scene = replace(
            scene,
            theme=self.theme(),
            display=replace(scene.display, layers=layers),
            selected=scene.selected if marks else (),
            link=scene.link if marks else None,
        )
        figure = replace(
            self._seen,
            scene=scene,
            view=self.view.currentData(),
            page=self.page(),
            whole=self.extent.currentData(),
            event_time=self.axis.currentData(),
            playhead=marks,
            of_traffic=self.steps.currentData(),
            caption="",
        )
        if self.captioned.isChecked() and not self._is_web_page:
            figure = figure.captioned(self.caption.text())
        # Hidden fields are not read, so a mistake in one cannot block the export.
        if self._has_slot_range:
            figure = replace(figure, start=whole(self.start), stop=whole(self.stop) or None)
        if self._animated:
            figure = replace(figure, frames=whole(self.frames, 2), fps=frame_rate(number(self.fps)))
        return figure.on_paper() if self.format.currentData() == "tex" else figure

    def stem(self) -> str:
        moment = self._seen.scene.moment
        if moment is None or self._has_slot_range or self._is_web_page:
            return super().stem()
        # The file dialog cuts a long name short, and the slot must stay.
        return f"{super().stem()[:50]}-slot-{moment.slot}"

    def page(self) -> Page:
        """Return the figure size that the user chose, or a fixed size when exporting HTML."""
        return WIDE if self._is_web_page else super().page()

    def remarks(self, figure: AnyFigure, kind: str, size: str, picture: Picture) -> tuple[str, ...]:
        assert isinstance(figure, Figure)
        if kind == "html":
            slots, notes = page_steps(figure)
            return f"One file of {counted(len(slots), 'step')}, which works offline.", *notes
        if kind == "gif":
            return size, *picture.notes, *frame_rate_notes(figure.fps)
        return size, *(figure.tikz()[1] if kind == "tex" else picture.notes)

    @property
    def _view(self) -> View:
        return VIEWS[self.view.currentData()]

    @property
    def _animated(self) -> bool:
        return bool(self.format.currentData() == "gif")

    @property
    def _is_web_page(self) -> bool:
        return bool(self.format.currentData() == "html")

    @property
    def _has_slot_range(self) -> bool:
        """Whether the figure covers a range of slots."""
        of_traffic = self._is_web_page and self.steps.currentData()
        return bool(self._animated or of_traffic or self._view.over_time)

    def review(self) -> None:
        self.form.setRowVisible(self.extent, not self._view.over_time)
        self.form.setRowVisible(self.steps, self._is_web_page)
        self.setWindowTitle(
            "Export the run as a web page" if self._is_web_page else "Export a figure"
        )
        for part in (self.copy, self.captioned, self.caption):
            part.setVisible(not self._is_web_page)
        self.form.setRowVisible(self._size, not self._is_web_page)
        for sizing in (self.preset, self.points):
            self.form.setRowVisible(sizing, not self._is_web_page)
        self.form.setRowVisible(self._frames_row, self._animated)
        for control in (self.start, self.stop, self.axis):
            self.form.setRowVisible(control, self._has_slot_range)
        super().review()

    def write(self, figure: AnyFigure, path: Path, task: Task) -> list[str]:
        if self._seen.scene.shows("heat"):
            await_kernels(task)
        return super().write(figure, path, task)

    def _update_formats(self) -> None:
        chosen = self.format.currentData()
        self.format.clear()
        for kind in self._view.formats:
            if kind not in ("gif", "html") or self._seen.scene.moment:
                self.format.addItem(FORMATS[kind], kind)
        self.format.setCurrentIndex(max(self.format.findData(chosen), 0))

    def _update_default_resolution(self) -> None:
        for field, usual in ((self.scale, ("2", "1")), (self.dpi, ("300", "96"))):
            if not field.isModified() and field.text() in usual:
                field.setText(usual[self._animated])
