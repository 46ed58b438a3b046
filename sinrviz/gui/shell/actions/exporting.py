"""Exporting figures, logs, runs and networks."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QApplication, QWidget

from sinrviz.errors import InputError
from sinrviz.files.exporters import EXPORT_FORMATS, export_network
from sinrviz.files.run_file import SUFFIX, save_run
from sinrviz.gui.actions.registry import Action
from sinrviz.gui.background.jobs import Job
from sinrviz.gui.canvas.widget import Canvas
from sinrviz.gui.dialogs.base import choose_file
from sinrviz.gui.dialogs.log_export import LogDialog
from sinrviz.gui.model.bookmarks import usual_caption
from sinrviz.gui.model.runs.recent import marks_of, with_marks
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.timeline.panel import Timeline

# The code for figures is imported when it is first used, which shortens the start.
if TYPE_CHECKING:
    from sinrviz.gui.figures.export import Figure

EXPORT_ITEMS = "figure export-bookmarks web-page screenshot export-log export-network"


class ExportActions:
    def __init__(
        self, window: QWidget, workspace: Workspace, canvas: Canvas, timeline: Timeline
    ) -> None:
        self.window, self.workspace = window, workspace
        self.canvas, self.timeline = canvas, timeline
        # Not the file job, as a copy must not cancel an export that is being written.
        self._copy_job = Job(workspace)
        self._copy_job.refused.connect(workspace.complain)

    def actions(self) -> list[Action]:
        def has_run() -> object:
            return self.workspace.shown.story

        return [
            Action("figure", "Export a figure…", self.figure, ("Ctrl+E",), "image-outline"),
            Action("web-page", "Export the run as a web page…", self.web_page, enabled=has_run),
            Action("copy-picture", "Copy the picture", self.copy_picture, ("Ctrl+Shift+C",)),
            Action("screenshot", "Export a PNG of the window…", self.screenshot),
            Action("export-log", "Export the log…", self.log, ("Ctrl+L",), enabled=has_run),
            Action("save-run", "Save the run…", self.run, ("Ctrl+Alt+S",), enabled=has_run),
            Action("export-network", "Export the network…", self.network),
        ]

    def seen(self) -> Figure:
        """Return an exportable `Figure` of what the canvas and the timeline currently show."""
        from sinrviz.gui.figures.export import Figure

        timeline, view = self.timeline, self.timeline.axis.view()
        start, stop = view.slots if view else (0, None)
        return Figure(
            self.canvas.scene(),
            start=start,
            stop=stop,
            event_time=timeline.axis.event_time,
            plots=tuple(timeline.shown_plots),
            order=timeline.view.order,
        )

    def figure(self) -> None:
        from sinrviz.gui.dialogs.figure import FigureDialog

        seen, tour = self.seen(), self.workspace.tour
        moment = seen.scene.moment
        caption = usual_caption(moment, self.timeline.sentence.text()) if moment else ""
        here = None if tour.current is None else tour.bookmarks[tour.current]
        if here and here.slot == (moment.slot if moment else None):
            caption = here.caption
        FigureDialog(self.window, self.workspace, replace(seen, caption=caption)).open()

    def web_page(self) -> None:
        from sinrviz.gui.dialogs.figure import FigureDialog

        FigureDialog(self.window, self.workspace, self.seen(), format="html").open()

    def copy_picture(self) -> None:
        from sinrviz.gui.figures.page import Page, Picture
        from sinrviz.gui.figures.writers import image_of

        canvas = self.canvas
        figure = replace(self.seen(), page=Page(canvas.width(), canvas.height()), whole=False)

        def copy(picture: Picture) -> None:
            QApplication.clipboard().setImage(image_of(picture, figure.page.scale))
            self.workspace.say("The picture is on the clipboard.")

        self.workspace.say("Drawing the picture…")
        self._copy_job.start(lambda task: figure.picture(), copy)

    def screenshot(self) -> None:
        from sinrviz.gui.figures.metadata import scene_provenance
        from sinrviz.gui.figures.page import Picture
        from sinrviz.gui.figures.writers import save_picture

        window, workspace = self.window, self.workspace

        def paint(painter: QPainter) -> None:
            window.render(painter, QPoint())

        def save(path: Path) -> None:
            about = scene_provenance(self.canvas.scene())
            picture = Picture(
                window.width(), window.height(), paint, workspace.document.title, about
            )
            with workspace.reporting_input_errors():
                save_picture(picture, path, window.devicePixelRatioF())
                workspace.say(f"Saved {path}")

        choose_file(
            window, "Save the window", [("PNG", ".png")], save, f"{workspace.document.stem}-window"
        )

    def log(self) -> None:
        if self.workspace.shown.story:
            LogDialog(self.window, self.workspace, self.workspace.shown.story.run).open()

    def run(self) -> None:
        story = self.workspace.shown.story
        if story is None or story.run.status == "running":
            raise InputError("The run is still going: let it end, or stop it, and then save it.")

        marks = marks_of(self.workspace.document.committed)

        def save(path: Path) -> None:
            self.workspace.write_file(
                path, lambda task: save_run(with_marks(story.run, marks), path)
            )

        kinds = [("sinrviz run", SUFFIX)]
        choose_file(self.window, "Save the run", kinds, save, self.workspace.document.stem)

    def network(self) -> None:
        network, story = self.workspace.network_to_save(), self.workspace.shown.story
        colors = story.run.colors if story else None
        left_out = {"json"} if network.origin else {"json", "geojson-earth"}
        formats = {key: kind for key, kind in EXPORT_FORMATS.items() if key not in left_out}

        def export(path: Path) -> None:
            # The chosen kind tells apart the formats that share the file's suffix.
            key = list(formats)[dialog.nameFilters().index(dialog.selectedNameFilter())]
            chosen = key if formats[key].suffix == path.suffix.lower() else None

            self.workspace.write_file(path, lambda _: export_network(network, path, chosen, colors))

        kinds = [(kind.title, kind.suffix) for kind in formats.values()]
        stem = self.workspace.document.stem
        dialog = choose_file(self.window, "Export the network", kinds, export, stem)
