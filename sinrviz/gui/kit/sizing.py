"""Helpers that fit windows on a small screen, and enlarge text for presentations."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QApplication, QScrollArea, QVBoxLayout, QWidget

#: What the window system may add around a window.
_FRAME = QSize(10, 40)


def max_window_size(window: QWidget) -> QSize:
    """Return the largest size at which a window lies wholly on its screen."""
    return window.screen().availableSize() - _FRAME


def magnify(widget: QWidget, factor: float) -> None:
    """Scale the font size of a widget and its children by `factor`.

    Child dialogs are left alone unless their `magnified` property is true. A style sheet is used
    because `setFont` does not reach the children of styled widgets.
    """
    usual = QApplication.font().pointSizeF()
    sheet = (
        f"QDialog, QDialog * {{ font-size: {usual:g}pt; }}"
        f'*, QDialog[magnified="true"] * {{ font-size: {usual * factor:g}pt; }}'
    )
    if widget.styleSheet() != (sheet := "" if factor == 1 else sheet):
        widget.setStyleSheet(sheet)


class _ShrinkableLayout(QVBoxLayout):
    """A layout that does not ask for more height when its text wraps.

    Inside a scroll area, this avoids a scroll bar until the layout is at its minimum size.
    """

    def hasHeightForWidth(self) -> bool:
        return False


class Scrolled(QScrollArea):
    """A scroll area that resizes its content to fit.

    It scrolls only when it is smaller than the content's minimum size.
    """

    def __init__(self, content: QWidget) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        holder = QWidget()
        self._layout = _ShrinkableLayout(holder)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.addWidget(content)
        self.setWidget(holder)
