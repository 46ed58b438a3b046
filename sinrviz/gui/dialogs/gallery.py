"""The dialog that shows thumbnails of the sample networks, for the user to open one."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from sinrviz.files.bundled import load_sample, sample_names
from sinrviz.gui.dialogs.base import FormDialog
from sinrviz.gui.dialogs.thumbnails import thumbnail
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.kit.wording import tooltip

_SIZE = QSize(164, 110)


class Gallery(FormDialog):
    def __init__(self, parent: QWidget, theme: Theme, then: Callable[[str], object]) -> None:
        super().__init__(parent, "Samples", "Open")
        self._then = then
        self.list = with_properties(
            QListWidget(), viewMode=QListWidget.ViewMode.IconMode, iconSize=_SIZE
        )
        self.list.setMovement(QListWidget.Movement.Static)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setGridSize(_SIZE + QSize(14, 34))
        for name in sample_names():
            network = load_sample(name)
            # Drawn at twice the size and shrunk, so that the nodes are small in it too.
            image = thumbnail(network, theme, 2 * _SIZE.width(), 2 * _SIZE.height(), 1)
            icon = QIcon(QPixmap.fromImage(image))
            icon.addPixmap(QPixmap.fromImage(image), QIcon.Mode.Selected)
            item = QListWidgetItem(icon, name, self.list)
            item.setData(Qt.ItemDataRole.UserRole, network.description)
            item.setToolTip(tooltip(network.description))
        self.list.setCurrentRow(0)
        self.list.currentRowChanged.connect(lambda _: self.review())
        self.list.itemDoubleClicked.connect(lambda _: self.ok.click())
        self.message.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        widgets.column(self, self.list, self.message, self.buttons)
        self.resize(1120, 580)

    def review(self) -> None:
        self.message.say(self.list.currentItem().data(Qt.ItemDataRole.UserRole), "")

    def apply(self) -> bool:
        self.accept()
        self._then(self.list.currentItem().text())
        return False
