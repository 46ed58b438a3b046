"""The Sort button, which chooses the order of the nodes' rows in the timeline."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from sinrviz.gui.model.runs.row_orders import ROW_ORDERS


class SortButton(QToolButton):
    def __init__(self, parent: QWidget, sort: Callable[[str], object]) -> None:
        super().__init__(parent)
        self.setText("Sort ▾")
        self.setToolTip("The order of the rows")
        self.setAutoRaise(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setPopupMode(self.ToolButtonPopupMode.InstantPopup)
        menu, group = QMenu(self), QActionGroup(self)
        self.choices = {key: menu.addAction(title) for key, title in ROW_ORDERS.items()}
        for key, action in self.choices.items():
            action.setCheckable(True)
            action.setChecked(key == "network")
            action.triggered.connect(lambda _=False, key=key: sort(key))
            group.addAction(action)
        self.setMenu(menu)
