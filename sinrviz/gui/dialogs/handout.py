"""The dialog that exports a handout with a page for each bookmarked view."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtWidgets import QWidget

from sinrviz.errors import InputError
from sinrviz.gui.background.jobs import Task
from sinrviz.gui.background.kernels import await_kernels
from sinrviz.gui.dialogs.base import tell
from sinrviz.gui.dialogs.page import AnyFigure, PageDialog
from sinrviz.gui.figures.handout import HANDOUT_FORMATS, Handout, check_has_bookmarks
from sinrviz.gui.figures.page import Page, Picture
from sinrviz.gui.figures.web_page import WIDE
from sinrviz.gui.model.workspace import Workspace
from sinrviz.phrases import counted


class HandoutDialog(PageDialog):
    formats, group = HANDOUT_FORMATS, "bookmarks"

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        network, story = workspace.document.committed, workspace.shown.story
        check_has_bookmarks(network)
        if any(b.slot is not None for b in network.bookmarks) and (
            workspace.computing or not story
        ):
            raise InputError("The bookmarks show slots of a run. Run (F5), and let it end first.")
        super().__init__(parent, workspace, f"{workspace.document.stem}-bookmarks")
        self._network, self._story = network, story
        self.setWindowTitle("Export the bookmarks")
        self.copy.hide()

    def figure(self) -> Handout:
        return Handout(self._network, self._story, self.theme(), self.page())

    def page(self) -> Page:
        return WIDE if self.format.currentData() == "html" else super().page()

    def review(self) -> None:
        for sizing in (self.preset, self._size, self.points):
            self.form.setRowVisible(sizing, self.format.currentData() != "html")
        super().review()

    def remarks(self, figure: AnyFigure, kind: str, size: str, picture: Picture) -> tuple[str, ...]:
        assert isinstance(figure, Handout)
        first = f"The preview shows the first of {counted(len(self._network.bookmarks), 'page')}."
        return first, *([] if kind == "html" else [size]), *figure.notes()[:3]

    def save(self, figure: AnyFigure, path: Path) -> None:
        """Write the handout to `path`.

        Some formats write a numbered file for each page. If any of those files exists, ask the user
        before replacing it. The file dialog has already asked about `path` itself.
        """
        assert isinstance(figure, Handout)
        paths = figure.paths(path)

        def write(task: Task) -> list[str]:
            if any("heat" in bookmark.layers for bookmark in figure.network.bookmarks):
                await_kernels(task)
            return figure.save(path, task.progress)

        def go_on() -> None:
            self.accept()
            self._workspace.write_file(paths[0], write)

        if there := [each for each in paths if each != path and each.exists()]:
            text = f"Replace {counted(len(there), 'file')}, from {there[0].name} on?"
            tell(self, "The files exist", text, {"Replace": go_on, "Cancel": None})
        else:
            go_on()
