"""Keeping a toolbar's main buttons visible in a narrow window."""

from __future__ import annotations

from collections.abc import Iterable

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolBar, QToolButton, QWidgetAction


class ToolbarOverflow(QObject):
    """Makes a toolbar fit a narrow window by removing its least important buttons.

    The constructor's `spare` lists the buttons that may be removed, in order of removal. Without
    this class, Qt would hide the buttons at the toolbar's end, which include the Run button.
    """

    def __init__(self, bar: QToolBar, spare: Iterable[QAction]) -> None:
        super().__init__(bar)
        self._bar, self._all, self._spare = bar, bar.actions(), list(spare)
        self._withheld: set[QAction] = set()
        #: The width that each button had, of those that were taken off.
        self._removed_widths: dict[QAction, int] = {}
        bar.installEventFilter(self)

    def set_hidden_actions(self, actions: Iterable[QAction]) -> None:
        """Keep these actions' buttons off the toolbar, even if there is room for them."""
        if (withheld := set(actions)) != self._withheld:
            self._withheld = withheld
            self.refit_buttons()

    def refit_buttons(self) -> None:
        """Work out again which buttons fit. Call it when buttons or their widths have changed."""
        self._removed_widths = {}
        self._sync_buttons()
        self._fit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._fit()
        return False

    def _fit(self) -> None:
        bar = self._bar
        while (
            self._removed_widths
            and [*self._removed_widths.values()][-1] <= bar.width() - bar.sizeHint().width()
        ):
            self._removed_widths.popitem()
            self._sync_buttons()
        for action in self._spare:
            if (needed := bar.sizeHint().width()) <= bar.width():
                return
            if action not in self._removed_widths:
                self._removed_widths[action] = 0
                self._sync_buttons()
                self._removed_widths[action] = needed - bar.sizeHint().width()

    def _sync_buttons(self) -> None:
        bar, present = self._bar, self._bar.actions()
        gone = self._withheld | self._removed_widths.keys()
        in_group = False
        for place, action in enumerate(self._all):
            wanted = in_group if action.isSeparator() else action not in gone
            in_group = (in_group or wanted) and not action.isSeparator()
            if action.isSeparator() or isinstance(action, QWidgetAction):
                action.setVisible(wanted)
            elif not wanted:
                # Hiding the action itself would take it from the menus, and switch its key off.
                bar.removeAction(action)
            elif action not in present:
                if following := next((a for a in self._all[place:] if a in present), None):
                    bar.insertAction(following, action)
                else:
                    bar.addAction(action)
        for action in bar.actions():
            # A new button counts towards the bar's width only once it is polished.
            if button := bar.widgetForAction(action):
                button.ensurePolished()
            # Showing a widget's holder enables the widget, whatever its own action says.
            if isinstance(button, QToolButton) and (own := button.defaultAction()):
                button.setEnabled(own.isEnabled())
