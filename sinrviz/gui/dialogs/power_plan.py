"""The dialog that makes a node's power vary, in a repeating pattern or at random."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QHeaderView, QLineEdit, QTableWidget, QWidget

from sinrviz.gui.dialogs.base import FormDialog
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.wording import metres, read_power, read_slot
from sinrviz.gui.model.document import edits
from sinrviz.gui.model.workspace import Workspace
from sinrviz.network import Network

_KINDS = {
    "fixed": "A fixed power",
    "pattern": "A repeating pattern",
    "levels": "A random level in each slot",
}


class PowerPlanDialog(FormDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Vary the power", "Apply")
        self._workspace, self._nodes = workspace, workspace.selection.nodes
        node = workspace.network.nodes[self._nodes[0]]
        self.kind = self.add_choice("The node uses", _KINDS)
        widgets.pick(self.kind, "levels" if node.levels else "pattern")
        self.table = QTableWidget(0, 3)
        self.table.setHorizontalHeaderLabels(["power (W, mW, dBm)", "slots", "range"])
        widgets.style_table(self.table)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.setMinimumSize(440, 190)
        self.rows: list[tuple[QLineEdit, QLineEdit, widgets.Text]] = []
        steps = node.pattern or [(power, 1) for power in node.levels]
        for power, slots in steps or [(node.power, 3), (float(f"{4 * node.power:.4g}"), 1)]:
            self._add_row(repr(power), str(slots))
        self.add = widgets.button("Add a row", lambda: self._add_row("", "1"))
        hint = (
            "Power 0 is silence, and a row without a power is dropped. "
            "Only the variable-power algorithm follows this."
        )
        widgets.column(
            self,
            self.form,
            self.table,
            widgets.row(self.add, None),
            widgets.Text(hint, "muted"),
            self.message,
            self.buttons,
        )

    def _add_row(self, power: str, slots: str) -> None:
        cells = QLineEdit(power), QLineEdit(slots), widgets.Text()
        self.rows.append(cells)
        self.table.setRowCount(len(self.rows))
        for column, cell in enumerate(cells):
            self.table.setCellWidget(len(self.rows) - 1, column, cell)
        for field in cells[:2]:
            field.textChanged.connect(self.changed)
        cells[0].setFocus()

    def _edited_network(self) -> Network:
        network, kind = self._workspace.network, self.kind.currentData()
        self.table.setEnabled(kind != "fixed")
        self.table.setColumnHidden(1, kind == "levels")
        self.table.setColumnHidden(2, network.gain.is_measured)
        plan: dict[str, Any] = {"pattern": (), "levels": ()}
        for power_field, slots, reach in self.rows if kind != "fixed" else ():
            reach.say("")
            if power_field.text().strip():
                power = read_power(power_field.text())
                reach.say(
                    metres(float(network.model.broadcast_range(power))) if power > 0 else "silent"
                )
                plan[kind] += (
                    power if kind == "levels" else (power, read_slot(slots.text(), "slots")),
                )
        return edits.changed(network, self._nodes, lambda node: replace(node, **plan))

    def review(self) -> None:
        self._edited_network()

    def apply(self) -> bool:
        self._workspace.editor.edit("Vary power", self._edited_network())
        return True
