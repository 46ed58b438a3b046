"""Actions, declared once as data, for the menus, the toolbars and the list of shortcuts."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import qtawesome
from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QIcon, QKeySequence
from PySide6.QtWidgets import QWidget

from sinrviz.gui.kit.theme import Theme, faded
from sinrviz.gui.kit.widgets import finish_typing
from sinrviz.gui.kit.wording import tooltip
from sinrviz.gui.model.workspace import Workspace


@dataclass(frozen=True)
class Action:
    """`icon` names a Material Design icon. With `checked`, the action shows a state."""

    key: str
    title: str
    act: Callable[[], object]
    shortcuts: tuple[str, ...] = ()
    icon: str = ""
    enabled: Callable[[], object] = lambda: True
    checked: Callable[[], object] | None = None
    tip: str = ""


@cache
def _icon_font() -> Any:
    """Only the one font that is used: `qtawesome.icon` would load and verify a dozen."""
    folder = Path(qtawesome.__file__).parent / "fonts"
    files = (
        next(folder.glob(f"materialdesignicons6-*.{suffix}")).name for suffix in ("ttf", "json")
    )
    return qtawesome.IconicFont(("mdi6", *files))


def icon(name: str, theme: Theme, color: str = "") -> QIcon:
    return _icon_font().icon(
        f"mdi6.{name}",
        color=color or theme.text,
        color_active=color or theme.text,
        color_on_active=theme.accent,
        color_on=theme.accent,
        color_disabled=faded(theme.muted, 0.45),
    )


class Registry(QObject):
    """The Qt action for each key. The steps to notes come and go with the protocol."""

    def __init__(self, owner: QWidget, workspace: Workspace, actions: Iterable[Action]) -> None:
        super().__init__(owner)
        self._owner, self._workspace = owner, workspace
        self.declared: dict[str, Action] = {}
        self.by_key: dict[str, QAction] = {}
        self._icons: dict[str, tuple[str, Theme]] = {}
        self.add(actions)
        for signal in (
            workspace.document.history.indexChanged,
            workspace.document.replaced,
            workspace.selection.changed,
            workspace.shown.story_changed,
            workspace.settings_changed,
            workspace.display_changed,
            workspace.theme_changed,
            workspace.runner.changed,
            workspace.shown.playback.changed,
        ):
            signal.connect(self.refresh)

    def __getitem__(self, key: str) -> QAction:
        return self.by_key[key]

    def listed(self, *keys: str) -> list[QAction]:
        return [self.by_key[key] for key in keys]

    def add(self, actions: Iterable[Action], *holders: QWidget) -> list[str]:
        """Make the actions, append them to these menus or buttons, and return their keys."""
        new = {action.key: action for action in actions}
        self.declared |= new
        self.by_key |= {key: self._made(action) for key, action in new.items()}
        for holder in (self._owner, *holders):
            holder.addActions(self.listed(*new))
        return list(new)

    def remove(self, keys: Iterable[str]) -> None:
        for key in keys:
            del self.declared[key]
            made = self.by_key.pop(key)
            made.setVisible(False)
            made.deleteLater()

    def refresh(self) -> None:
        workspace = self._workspace
        for key, action in self.declared.items():
            made = self.by_key[key]
            made.setEnabled(bool(action.enabled()))
            if action.checked:
                made.setChecked(bool(action.checked()))
            name = "pause" if key == "play" and workspace.shown.playback.playing else action.icon
            if name and self._icons.get(key) != (name, workspace.theme):
                self._icons[key] = name, workspace.theme
                made.setIcon(icon(name, workspace.theme))
        history = workspace.document.history
        self["undo"].setText(f"Undo {history.undoText().lower()}".strip())
        self["redo"].setText(f"Redo {history.redoText().lower()}".strip())

    def _made(self, action: Action) -> QAction:
        made = QAction(action.title.replace("&", "&&"), self, checkable=action.checked is not None)
        made.setData(action.title)
        made.setObjectName(action.key)
        made.setShortcuts([QKeySequence(keys) for keys in action.shortcuts])
        keys = made.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        made.setToolTip(tooltip((action.tip or action.title) + (f" ({keys})" if keys else "")))
        made.setIconVisibleInMenu(action.checked is None)
        made.triggered.connect(lambda: self._perform(action))
        return made

    def _perform(self, action: Action) -> None:
        self._workspace.say("")
        finish_typing(self._owner)
        with self._workspace.complaining():
            action.act()
        self.refresh()
