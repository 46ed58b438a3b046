"""Starting a protocol of one's own, and editing it."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtWidgets import QWidget

from sinrviz.errors import InputError
from sinrviz.files.atomic import write_atomically
from sinrviz.gui.dialogs.base import choose_file, tell
from sinrviz.gui.model.protocol_files import open_in_editor
from sinrviz.gui.model.workspace import Workspace
from sinrviz.protocols.template import TEMPLATE


def new_protocol(parent: QWidget, workspace: Workspace) -> None:
    def write(path: Path) -> None:
        with workspace.complaining():
            if path.suffix != ".py":
                raise InputError(f"{path}: the name of a protocol's file must end in .py")
            write_atomically(path, TEMPLATE)
            workspace.load_protocol(path)
            edit_protocol(parent, path.resolve())

    choose_file(parent, "New protocol", [("Python", ".py")], write, "my_protocol")


def edit_protocol(parent: QWidget, path: Path) -> None:
    if not open_in_editor(path):
        tell(
            parent,
            "No editor could be opened",
            f"No editor could be opened. The protocol is in {path}. Open that file in any editor: "
            "it runs again whenever you save it.\n\nTo choose the editor, set the environment "
            "variable SINRVIZ_EDITOR to its command.",
        )
