"""Creating a file for the user's own protocol, and opening it in their editor."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from sinrviz.errors import InputError
from sinrviz.files.atomic import write_atomically
from sinrviz.files.examples import examples
from sinrviz.gui.dialogs.base import FormDialog, choose_file, tell
from sinrviz.gui.kit import widgets
from sinrviz.gui.model.document.protocol_files import open_in_editor
from sinrviz.gui.model.workspace import Workspace
from sinrviz.protocols.template import TEMPLATE


class NewProtocolDialog(FormDialog):
    """The dialog that creates a protocol file from the template or from an example.

    It then loads the new file, and opens it in the user's editor.
    """

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "New protocol", "Save…")
        self._parent, self._workspace = parent, workspace
        self._sources = {"The template": TEMPLATE, **examples()}
        self.start = self.add_choice("Start from", {title: title for title in self._sources})
        self.source = QPlainTextEdit(readOnly=True)
        self.source.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.source.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        widgets.column(self, self.form, self.source, self.message, self.buttons)
        self.resize(760, 600)

    def review(self) -> None:
        self.source.setPlainText(self._sources[self.start.currentData()])

    def apply(self) -> bool:
        parent, workspace = self._parent, self._workspace
        source = self._sources[self.start.currentData()]

        def write(path: Path) -> None:
            with workspace.reporting_input_errors():
                if path.suffix != ".py":
                    raise InputError(f"{path}: the name of a protocol's file must end in .py")
                write_atomically(path, source)
                workspace.load_protocol(path)
                edit_protocol(parent, path.resolve())

        self.accept()
        choose_file(parent, "New protocol", [("Python", ".py")], write, "my_protocol")
        return False


def new_protocol(parent: QWidget, workspace: Workspace) -> None:
    NewProtocolDialog(parent, workspace).open()


def edit_protocol(parent: QWidget, path: Path) -> None:
    if not open_in_editor(path):
        tell(
            parent,
            "No editor could be opened",
            f"No editor could be opened. The protocol is in {path}. Open that file in any editor: "
            "it runs again whenever you save it.\n\nTo choose the editor, set the environment "
            "variable SINRVIZ_EDITOR to its command.",
        )
