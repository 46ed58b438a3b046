"""Fitting a small screen, and enlarging text for a large room."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QApplication, QScrollArea, QVBoxLayout, QWidget

#: What the window system may add around a window.
_FRAME = QSize(10, 40)


def room_for(window: QWidget) -> QSize:
    """The largest size at which a window lies wholly on its screen."""
    return window.screen().availableSize() - _FRAME


def magnify(widget: QWidget, factor: float) -> None:
    """Under a style sheet a font is not handed down to the children, so this takes one too.

    Dialogs keep their size, except one that has the property `magnified`.
    """
    usual = QApplication.font().pointSizeF()
    sheet = (
        f"QDialog, QDialog * {{ font-size: {usual:g}pt; }}"
        f'*, QDialog[magnified="true"] * {{ font-size: {usual * factor:g}pt; }}'
    )
    if widget.styleSheet() != (sheet := "" if factor == 1 else sheet):
        widget.setStyleSheet(sheet)


class _Squeezing(QVBoxLayout):
    """With wrapped text inside, a scroll area would give every part the height that it prefers."""

    def hasHeightForWidth(self) -> bool:
        return False


class Scrolled(QScrollArea):
    """A widget that fills its room, and scrolls only where that is less than its minimum."""

    def __init__(self, content: QWidget) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        holder = QWidget()
        self._layout = _Squeezing(holder)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.addWidget(content)
        self.setWidget(holder)
