"""Choosing a node for a protocol setting, such as a flood's source, by clicking on the canvas."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QPushButton, QWidget

from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.wording import shortened, tooltip
from sinrviz.network import Network

if TYPE_CHECKING:
    from sinrviz.gui.canvas.widget import Canvas
    from sinrviz.gui.model.workspace import Workspace


class NodeChoice(QWidget):
    """Buttons in the canvas's corner, one for each protocol setting whose value is a node.

    An example of such a setting is the node from which a message is flooded. To change the setting,
    the user presses its button and then clicks a node.
    """

    def __init__(self, canvas: Canvas, workspace: Workspace) -> None:
        super().__init__(canvas)
        self._canvas, self._workspace = canvas, workspace
        self._column = widgets.column(self, margin=0)
        self.buttons: dict[str, QPushButton] = {}
        self.chosen: dict[str, str | None] = {}
        #: The constant that the next click on a node sets.
        self.picking: str | None = None
        self.move(8, 8)
        self._workspace.settings_changed.connect(self._refresh)
        self._workspace.network_changed.connect(self._refresh)
        canvas.run_view.story_changed.connect(self._refresh)
        self._refresh()

    def pick(self, name: str | None) -> None:
        self.picking = None if name == self.picking else name
        self._refresh()
        self._canvas.redraw()

    def take(self, id_: str) -> None:
        if name := self.picking:
            self.pick(None)
            if id_ != self.chosen[name]:
                self._workspace.node_constants.choose(name, id_)

    def tags(self, network: Network) -> tuple[tuple[str, int], ...]:
        """Return (setting name, node index) for each protocol setting that names a node.

        An example is a setting that chooses the node at which a broadcast starts.
        """
        index = network.index
        return tuple((name, index[id_]) for name, id_ in self.chosen.items() if id_ in index)

    def _refresh(self) -> None:
        constants = self._workspace.node_constants
        declared = constants.declared if self._workspace.network.n else []
        self.chosen = {constant.name: constants.node_of(constant) for constant in declared}
        self.picking = self.picking if self.picking in self.chosen else None
        for name in self.buttons.keys() - self.chosen.keys():
            self.buttons[name].hide()
            self.buttons.pop(name).deleteLater()
        for constant in declared:
            name = constant.name
            if name not in self.buttons:
                self.buttons[name] = widgets.button("", partial(self.pick, name))
                self._column.addWidget(self.buttons[name])
                self.buttons[name].show()
            words = f"{shortened(self.chosen[name] or '?')} · Pick…"
            words = "click a node, or press Esc" if name == self.picking else words
            title = shortened(name.replace("_", " ")).capitalize()
            self.buttons[name].setText(f"{title}: {words}".replace("&", "&&"))
            self.buttons[name].setToolTip(tooltip(f"Pick on the canvas {constant.meaning}"))
        self.setVisible(bool(declared))
        self.adjustSize()
