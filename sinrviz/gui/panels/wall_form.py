"""The form that edits the material and the signal loss of the selected walls."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

from PySide6.QtWidgets import QFormLayout, QWidget

from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.rich_text import heading, paragraph
from sinrviz.gui.kit.wording import metres, read_number
from sinrviz.gui.model.document import edits
from sinrviz.gui.model.workspace import Workspace
from sinrviz.network import MATERIALS, Network
from sinrviz.phrases import counted


class WallForm(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.material = widgets.choice(
            {name: f"{name}, {db:g} dB" for name, db in MATERIALS.items()}
        )
        self.material.setPlaceholderText("another")
        self.material.activated.connect(
            lambda _: self._set_loss(str(MATERIALS[self.material.currentData()]))
        )
        self.loss = widgets.Field(self._set_loss, "What a signal loses each time that it crosses")
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("material", self.material)
        form.addRow("loss (dB)", self.loss)
        #: The walls that the fields show. Typed text goes to them, even after a click away.
        self._walls: list[int] = []

    def refresh(self) -> None:
        workspace = self._workspace
        if workspace.selection.walls != self._walls:
            self.loss.commit()
        self._walls = workspace.selection.walls
        walls = [workspace.network.walls[wall] for wall in self._walls]
        alike = len({wall.loss_db for wall in walls}) == 1
        self.setVisible(bool(walls))
        self.setEnabled(not workspace.display.what_if)
        self.loss.setPlaceholderText("mixed")
        self.loss.display(f"{walls[0].loss_db:g}" if alike else "")
        widgets.pick(self.material, walls[0].material if alike else None)

    def _set_loss(self, text: str) -> None:
        workspace, network = self._workspace, self._workspace.network
        workspace.say("")
        with workspace.reporting_input_errors():
            loss = read_number(text, "a wall's loss")
            walls = {
                i: replace(w, loss_db=loss) for i, w in enumerate(network.walls) if i in self._walls
            }
            workspace.editor.edit("Set a wall's loss", edits.with_walls(network, walls))
        self.refresh()


def wall_report(network: Network, walls: list[int]) -> str:
    length = sum(
        math.dist(*ends) for wall in walls for ends in pairwise(network.walls[wall].points)
    )
    title = f"Wall {walls[0] + 1}" if len(walls) == 1 else counted(len(walls), "wall")
    words = "A signal is weakened by the loss each time that its straight path crosses a wall."
    return heading(f"{title}, {metres(length)} long") + paragraph(words)
