"""A drop-down list in which several entries can be ticked."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from PySide6.QtCore import QEvent, QModelIndex, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPaintEvent, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import (
    QComboBox,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionComboBox,
    QStylePainter,
)

_ON, _OFF = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class CheckableComboBox(QComboBox):
    """A combo box with check boxes. A click or Space ticks one and leaves the list open."""

    #: The user has ticked or unticked something.
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._entries = QStandardItemModel(self)
        self._keys: list[Any] = []
        self._pressed = False
        self.setModel(self._entries)
        # A combo box's own delegate draws a menu, without the boxes.
        self.setItemDelegate(QStyledItemDelegate(self))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.view().installEventFilter(self)
        self.view().viewport().installEventFilter(self)

    def offer(self, options: Mapping[Any, str], ticked: Collection[Any]) -> None:
        self._entries.clear()
        self._keys = list(options)
        for key, title in options.items():
            item = QStandardItem(title)
            item.setData(key, Qt.ItemDataRole.UserRole)
            item.setCheckState(_ON if key in ticked else _OFF)
            self._entries.appendRow(item)
        self.update()

    @property
    def ticked(self) -> list[Any]:
        return [self._keys[row] for row in self._ticked_rows()]

    def _ticked_rows(self) -> list[int]:
        return [row for row in range(self.count()) if self._entries.item(row).checkState() == _ON]

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Space:
            if kind == QEvent.Type.KeyPress:
                self._toggle(self.view().currentIndex())
            return True
        if isinstance(event, QMouseEvent) and kind == QEvent.Type.MouseButtonRelease:
            # The click that opened the list ends over it, and must tick nothing.
            if self._pressed:
                self._toggle(self.view().indexAt(event.position().toPoint()))
            self._pressed = False
            return True
        if kind in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick):
            self._pressed = True
        return False

    def _toggle(self, index: QModelIndex) -> None:
        if index.isValid():
            item = self._entries.item(index.row())
            item.setCheckState(_OFF if item.checkState() == _ON else _ON)
            self.update()
            self.edited.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        words = ", ".join(map(self.itemText, self._ticked_rows())) or "tick some…"
        box, field = QStyle.ComplexControl.CC_ComboBox, QStyle.SubControl.SC_ComboBoxEditField
        room = self.style().subControlRect(box, option, field, self).width() - 4
        option.currentText = self.fontMetrics().elidedText(words, Qt.TextElideMode.ElideRight, room)
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(box, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)
