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
class Command:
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


class Actions(QObject):
    def __init__(self, owner: QWidget, workspace: Workspace, commands: Iterable[Command]) -> None:
        super().__init__(owner)
        self._owner, self._workspace = owner, workspace
        self.commands = {command.key: command for command in commands}
        self._actions = {key: self._action(command) for key, command in self.commands.items()}
        self._icons: dict[str, tuple[str, Theme]] = {}
        owner.addActions(list(self._actions.values()))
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
        return self._actions[key]

    def add(self, command: Command) -> QAction:
        self.commands[command.key] = command
        self._actions[command.key] = self._action(command)
        return self._actions[command.key]

    def listed(self, *keys: str) -> list[QAction]:
        return [self._actions[key] for key in keys]

    def refresh(self) -> None:
        workspace = self._workspace
        for key, command in self.commands.items():
            action = self._actions[key]
            action.setEnabled(bool(command.enabled()))
            if command.checked:
                action.setChecked(bool(command.checked()))
            name = "pause" if key == "play" and workspace.shown.playback.playing else command.icon
            if name and self._icons.get(key) != (name, workspace.theme):
                self._icons[key] = name, workspace.theme
                action.setIcon(icon(name, workspace.theme))
        history = workspace.document.history
        self["undo"].setText(f"Undo {history.undoText().lower()}".strip())
        self["redo"].setText(f"Redo {history.redoText().lower()}".strip())

    def _action(self, command: Command) -> QAction:
        action = QAction(command.title, self, checkable=command.checked is not None)
        action.setShortcuts([QKeySequence(keys) for keys in command.shortcuts])
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(tooltip((command.tip or command.title) + (f" ({keys})" if keys else "")))
        action.setIconVisibleInMenu(command.checked is None)
        action.triggered.connect(lambda: self._perform(command))
        return action

    def _perform(self, command: Command) -> None:
        self._workspace.say("")
        finish_typing(self._owner)
        with self._workspace.complaining():
            command.act()
        self.refresh()
