"""Fitting a small screen, and enlarging text for a large room."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QApplication, QScrollArea, QVBoxLayout, QWidget

#: What the window system may add around a window.
_FRAME = QSize(10, 40)


def max_window_size(window: QWidget) -> QSize:
    """Return the largest size at which a window lies wholly on its screen."""
    return window.screen().availableSize() - _FRAME


def magnify(widget: QWidget, factor: float) -> None:
    """Scale the text of a widget and its children, except dialogs not marked `magnified`.

    It sets a style sheet, as children do not inherit a font while one is in use.
    """
    usual = QApplication.font().pointSizeF()
    sheet = (
        f"QDialog, QDialog * {{ font-size: {usual:g}pt; }}"
        f'*, QDialog[magnified="true"] * {{ font-size: {usual * factor:g}pt; }}'
    )
    if widget.styleSheet() != (sheet := "" if factor == 1 else sheet):
        widget.setStyleSheet(sheet)


class _ShrinkableLayout(QVBoxLayout):
    """A layout without height-for-width, so that a scroll area can shrink wrapped text."""

    def hasHeightForWidth(self) -> bool:
        return False


class Scrolled(QScrollArea):
    """A scroll area whose content fills it, and scrolls only below its minimum size."""

    def __init__(self, content: QWidget) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        holder = QWidget()
        self._layout = _ShrinkableLayout(holder)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.addWidget(content)
        self.setWidget(holder)
