"""The editable, sortable table of nodes."""

from __future__ import annotations

from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtGui import QColor

from sinrviz.engine.kernel.medium import drawn_phase, node_key
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.wording import tooltip
from sinrviz.gui.model.document import edits
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.base import Panel
from sinrviz.protocols.coloring.neighbours import id_order

Role = Qt.ItemDataRole
Index = QModelIndex | QPersistentModelIndex
COLUMNS = {
    "id": "id",
    "x": "x",
    "y": "y",
    "range": "range",
    "dbm": "dBm",
    "state": "state",
    "color": "color",
    "data": "data",
    "power": "W",
    "awake": "awake",
    "phase": "phase",
}
_FIELDS = list(COLUMNS)
_DATA_TIP = 'Its own values for a protocol to read, as JSON, such as {"role": "sink"}'
_RUN_COLUMNS = ("state", "color")


class NodeModel(QAbstractTableModel):
    """The Qt model of the node table. `refresh` shows edits, without sorting the rows again."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.workspace, self.editor = workspace, workspace.editor
        self.network, self.moment = self.editor.subject, workspace.shown.moment
        self.order = np.arange(self.network.n)

    def refresh(self) -> None:
        network = self.editor.subject
        count_changed = network.n != self.network.n
        if count_changed:
            self.beginResetModel()
            self.order = np.arange(network.n)
        self.network, self.moment = network, self.workspace.shown.moment
        if count_changed:
            self.endResetModel()
        elif network.n:
            corner = self.index(network.n - 1, len(COLUMNS) - 1)
            self.dataChanged.emit(self.index(0, 0), corner)

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.order)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, way: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole and way == Qt.Orientation.Horizontal:
            return COLUMNS[_FIELDS[section]]
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return (
            flags if _FIELDS[index.column()] in _RUN_COLUMNS else flags | Qt.ItemFlag.ItemIsEditable
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.ToolTipRole and _FIELDS[index.column()] == "data":
            return tooltip(self.data(index) or _DATA_TIP)
        if role not in (Role.DisplayRole, Role.EditRole, Role.ForegroundRole):
            return None
        node, field, moment = int(self.order[index.row()]), _FIELDS[index.column()], self.moment
        drawn = field == "phase" and self.network.nodes[node].phase is None
        if role == Role.ForegroundRole:
            return QColor(self.workspace.theme.muted) if drawn else None
        if drawn and role == Role.DisplayRole:
            return f"{self._phase(node):.3f} (drawn)"
        if field == "awake" and self.workspace.display.what_if:
            return edits.field_text(self.workspace.network.with_what_ifs_applied, node, field)
        if field not in _RUN_COLUMNS:
            return edits.field_text(self.network, node, field)
        if moment and field == "state":
            return moment.story.looks[moment.states[node]].title
        return str(moment.colors[node]) if moment and moment.colors[node] >= 0 else ""

    def _phase(self, index: int) -> float:
        node, seed = self.network.nodes[index], self.workspace.settings.seed
        return drawn_phase(node_key(seed, node.id)) if node.phase is None else node.phase

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        workspace, field = self.workspace, _FIELDS[index.column()]
        node = workspace.network.index.get(self.network.ids[self.order[index.row()]])
        if node is None or value == self.data(index, Role.EditRole):
            return False
        workspace.say("")
        with workspace.reporting_input_errors():
            self.editor.set_field(f"Set {COLUMNS[field]}", [node], field, str(value))
            workspace.selection.choose([node])
        # Tab opens the next cell at once. A later refresh would reset its text and its selection.
        self.refresh()
        return True

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        network, moment, field = self.network, self.moment, _FIELDS[column]
        keys: Any
        if column < 0:
            keys = range(network.n)
        elif field in _RUN_COLUMNS:
            keys = (
                [0] * network.n
                if not moment
                else moment.states
                if field == "state"
                else moment.colors
            )
        elif field == "id":
            keys = [id_order(id_) for id_ in network.ids]
        elif field == "data":
            keys = [edits.field_text(network, node, field) for node in range(network.n)]
        elif field == "phase":
            keys = [self._phase(node) for node in range(network.n)]
        elif field == "awake":
            keys = [node.awake[0][0] if node.awake else -1 for node in network.nodes]
        else:
            keys = getattr(network, field if field in ("x", "y") else "power")
        backwards = order == Qt.SortOrder.DescendingOrder
        self.beginResetModel()
        self.order = np.array(
            sorted(range(network.n), key=keys.__getitem__, reverse=backwards), int
        )
        self.endResetModel()


class NodeTable(Panel):
    def __init__(self, workspace: Workspace) -> None:
        changes = (
            workspace.document.changed,
            workspace.shown.story_changed,
            workspace.shown.playback.moved,
            workspace.display_changed,
            workspace.settings_changed,
        )
        super().__init__(workspace, *changes, workspace.selection.changed)
        self.workspace = workspace
        self.model = NodeModel(workspace)
        self.view = widgets.TableView()
        self.view.setModel(self.model)
        widgets.style_table(self.view)
        header = self.view.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.view.setSortingEnabled(True)
        header.moveSection(_FIELDS.index("phase"), _FIELDS.index("state"))
        self.hint = widgets.Text(tone="muted")
        widgets.column(self, self.view, self.hint)
        self._syncing = False
        self.view.selectionModel().selectionChanged.connect(self._rows_chosen)
        self.model.modelReset.connect(self.schedule)
        self._fitted_for: object = None

    def refresh(self) -> None:
        if (
            self.view.state() == self.view.State.EditingState
            and self.model.network is self.model.editor.subject
        ):
            return
        self._syncing = True
        if self.model.network.n != self.workspace.network.n:
            self.view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.model.refresh()
        self._fit_columns()
        self.hint.say(f"{self._time_hint()}Double-click a cell, or press F2, to edit it.")
        for field in _RUN_COLUMNS:
            self.view.setColumnHidden(_FIELDS.index(field), self.workspace.last_story is None)
        self.view.setColumnHidden(_FIELDS.index("range"), not self.model.network.gain.has_geometry)
        self.view.setColumnHidden(_FIELDS.index("phase"), not self.model.network.model.unaligned)
        rows = np.flatnonzero(np.isin(self.model.order, self.workspace.selection.nodes))
        if rows.tolist() != sorted(self._chosen_rows()):
            chosen = QItemSelection()
            for block in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else ():
                chosen.select(
                    self.model.index(block[0], 0), self.model.index(block[-1], len(COLUMNS) - 1)
                )
            self.view.selectionModel().select(
                chosen, QItemSelectionModel.SelectionFlag.ClearAndSelect
            )
            if len(rows):
                self.view.scrollTo(self.model.index(rows[0], 0))
        self._syncing = False

    def _time_hint(self) -> str:
        if self.workspace.display.what_if:
            return f"Places and powers from slot {self.workspace.shown.slot:,} on. "
        if self.workspace.network.with_what_ifs_applied.has_changes:
            return "Places and powers at the start. "
        return ""

    def _fit_columns(self) -> None:
        """Fit the column widths to their contents, but only if the node ids have changed.

        After any other edit, the widths that the user has set are kept.
        """
        network, metrics = self.model.network, self.fontMetrics()
        if network.ids == self._fitted_for or not network.n:
            return
        self._fitted_for = network.ids
        widest = max(range(network.n), key=lambda node: len(network.ids[node]))
        nodes = {widest, *range(min(network.n, 30))}
        for column, (field, title) in enumerate(COLUMNS.items()):
            texts = [title, "n" * {"state": 8, "data": 16}.get(field, 0)]
            if field == "phase":
                texts.append("0.000 (drawn)")
            elif field not in _RUN_COLUMNS:
                texts += [edits.field_text(network, node, field) for node in nodes]
            self.view.setColumnWidth(
                column, min(max(map(metrics.horizontalAdvance, texts)) + 12, 180)
            )

    def _chosen_rows(self) -> list[int]:
        blocks = self.view.selectionModel().selection()
        return [row for block in blocks for row in range(block.top(), block.bottom() + 1)]  # type: ignore[attr-defined]

    def _rows_chosen(self) -> None:
        if not self._syncing and self.model.network.n == self.workspace.network.n:
            self.workspace.selection.choose(self.model.order[self._chosen_rows()].tolist())
