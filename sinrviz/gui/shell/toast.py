"""The brief pop-up message that tells the user the result of their last action."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QPushButton

from sinrviz.gui.canvas.signs import SIGN_HEIGHT
from sinrviz.gui.canvas.widget import Canvas
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.sizing import magnify
from sinrviz.gui.model.workspace import Workspace

_MARGIN, _OFFER_MS = 10, 30_000


class Toast(widgets.Text):
    """A brief message over the top of the canvas. A click dismisses it."""

    def __init__(self, canvas: Canvas, workspace: Workspace) -> None:
        super().__init__()
        self.setParent(canvas)
        self.setObjectName("toast")
        self.hide()
        self._canvas, self._workspace = canvas, workspace
        self.buttons: dict[str, QPushButton] = {}
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.hide)
        workspace.said.connect(self._show_message)
        workspace.offered.connect(self._show_with_buttons)
        for signal in (canvas.resized, workspace.display_changed):
            signal.connect(self._place)
        for signal in (workspace.network_changed, workspace.settings_changed):
            signal.connect(self._dismiss_buttons)

    def _show_message(self, text: str, complaint: bool = False) -> None:
        while self.buttons:
            button = self.buttons.popitem()[1]
            button.hide()
            button.deleteLater()
        self.say(text[:900], "bad" if complaint else "")
        self.setVisible(bool(text))
        self._timer.start((8000 if complaint else 3000) + 50 * len(self.text()))
        self._place()

    def _show_with_buttons(self, text: str, offers: Mapping[str, Callable[[], object]]) -> None:
        self._show_message(text)
        for title, act in offers.items():
            button = self.buttons[title] = widgets.button(title, partial(self._accept, act))
            button.setParent(self)
            button.show()
        self._timer.start(_OFFER_MS)
        self._place()

    def _accept(self, act: Callable[[], object]) -> None:
        self._show_message("")
        with self._workspace.reporting_input_errors():
            act()

    def _dismiss_buttons(self) -> None:
        """Hide the pop-up message if it has buttons, since they may not apply after an edit."""
        if self.buttons:
            self._show_message("")

    def _place(self) -> None:
        display = self._workspace.display
        size = display.magnification
        magnify(self, size)
        self.ensurePolished()
        sizes = [button.sizeHint() for button in self.buttons.values()]
        beside = sum(hint.width() + _MARGIN for hint in sizes)
        self.setContentsMargins(_MARGIN, 6, _MARGIN + beside, 6)
        room = self._canvas.width() - 24
        wanted = self.fontMetrics().horizontalAdvance(self.text()) + 34 + beside
        width = min(wanted, room, round(720 * size) + beside)
        height = max([self.heightForWidth(width), *(hint.height() + 12 for hint in sizes)])
        top = 8 + round(SIGN_HEIGHT * size) * display.what_if
        self.setGeometry((room + 24 - width) // 2, top, width, height)
        left = width - beside
        for button, hint in zip(self.buttons.values(), sizes, strict=True):
            button.setGeometry(left, (height - hint.height()) // 2, hint.width(), hint.height())
            left += hint.width() + _MARGIN

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.hide()
