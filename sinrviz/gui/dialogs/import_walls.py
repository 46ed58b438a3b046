"""Add the walls in a file to the network that is open, after a preview."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from sinrviz.errors import InputError
from sinrviz.files.importers import Imported, ImportOptions
from sinrviz.files.importers.options import normalized
from sinrviz.files.importers.walls import with_walls
from sinrviz.gui.dialogs.base import choose_file
from sinrviz.gui.dialogs.importing import ImportDialog, attempt
from sinrviz.gui.model.workspace import Workspace


def choose_walls(parent: QWidget, workspace: Workspace) -> None:
    """Ask the user for a file of walls, and preview those walls in the open network."""
    kinds = [("A table of segments, or GeoJSON", "")]
    choose_file(parent, "Import walls", kinds, partial(preview_walls, parent, workspace))


def preview_walls(parent: QWidget, workspace: Workspace, path: Path) -> None:
    """Preview a file's walls in the open network, and add them if the user clicks OK."""
    network = workspace.editor.committed

    def read(options: ImportOptions) -> Imported:
        notes: list[str] = []
        used = normalized(replace(options, walls=path))
        return Imported(with_walls(network, used, None, notes), "walls", tuple(notes), used)

    def add(imported: Imported) -> None:
        with workspace.reporting_input_errors():
            walled = replace(workspace.editor.committed, walls=imported.network.walls)
            workspace.editor.edit("Import walls", walled)

    def show(first: Imported | InputError) -> None:
        name, controls = f"walls from {path.name}", ("coordinates", "wall_loss")
        ImportDialog(parent, workspace.theme, name, read, first, add, only=controls).open()

    workspace.file_job.start(lambda task: attempt(read, ImportOptions()), show)
