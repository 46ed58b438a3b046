"""Actions, declared once as data, for the menus, the toolbars and the list of shortcuts."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import qtawesome
from PySide6.QtCore import QObject, SignalInstance
from PySide6.QtGui import QAction, QIcon, QKeySequence
from PySide6.QtWidgets import QWidget

from sinrviz.gui.kit.theme import Theme, faded
from sinrviz.gui.kit.widgets import finish_typing
from sinrviz.gui.kit.wording import tooltip
from sinrviz.gui.model.viewing import Viewing


@dataclass(frozen=True)
class Action:
    """`icon` names a Material Design icon. With `checked`, the action shows a state.

    `why_not` gives the reason if the action cannot act, where the user would not guess it.
    `label` gives a title that changes.
    """

    key: str
    title: str
    act: Callable[[], object]
    shortcuts: tuple[str, ...] = ()
    icon: str | Callable[[], str] = ""
    enabled: Callable[[], object] = lambda: True
    checked: Callable[[], object] | None = None
    tip: str = ""
    why_not: Callable[[], str] = lambda: ""
    label: Callable[[], str] | None = None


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


def _tip(action: Action, made: QAction) -> str:
    keys = made.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    return tooltip((action.tip or action.title) + (f" ({keys})" if keys else ""))


class Registry(QObject):
    """The Qt action for each key. The steps to notes come and go with the protocol."""

    def __init__(
        self, owner: QWidget, viewing: Viewing, actions: Iterable[Action], *signals: SignalInstance
    ) -> None:
        """The actions follow `viewing`, and these further signals."""
        super().__init__(owner)
        self._owner, self._viewing = owner, viewing
        self.declared: dict[str, Action] = {}
        self.by_key: dict[str, QAction] = {}
        self._icons: dict[str, tuple[str, Theme]] = {}
        self.add(actions)
        for signal in (
            viewing.selection.changed,
            viewing.shown.story_changed,
            viewing.shown.playback.changed,
            viewing.display_changed,
            viewing.theme_changed,
            viewing.run_changed,
            *signals,
        ):
            signal.connect(self.refresh)

    def __getitem__(self, key: str) -> QAction:
        return self.by_key[key]

    @property
    def keys_taken(self) -> set[str]:
        return {key for action in self.declared.values() for key in action.shortcuts}

    def get_all(self, *keys: str) -> list[QAction]:
        return [self.by_key[key] for key in keys]

    def add(self, actions: Iterable[Action], *holders: QWidget) -> list[str]:
        """Make the actions, append them to these menus or buttons, and return their keys."""
        new = {action.key: action for action in actions}
        self.declared |= new
        self.by_key |= {key: self._made(action) for key, action in new.items()}
        for holder in (self._owner, *holders):
            holder.addActions(self.get_all(*new))
        return list(new)

    def remove(self, keys: Iterable[str]) -> None:
        for key in keys:
            del self.declared[key]
            made = self.by_key.pop(key)
            made.setVisible(False)
            made.deleteLater()

    def refresh(self) -> None:
        theme = self._viewing.theme
        for key, action in self.declared.items():
            made, why_not = self.by_key[key], action.why_not()
            made.setEnabled(not why_not and bool(action.enabled()))
            if why_not != (made.property("why_not") or ""):
                made.setProperty("why_not", why_not)
                made.setToolTip(tooltip(why_not) if why_not else _tip(action, made))
            if action.checked:
                made.setChecked(bool(action.checked()))
            if action.label:
                made.setText(action.label().replace("&", "&&"))
            name = action.icon() if callable(action.icon) else action.icon
            if name and self._icons.get(key) != (name, theme):
                self._icons[key] = name, theme
                made.setIcon(icon(name, theme))

    def _made(self, action: Action) -> QAction:
        made = QAction(action.title.replace("&", "&&"), self, checkable=action.checked is not None)
        made.setData(action.title)
        made.setObjectName(action.key)
        made.setShortcuts([QKeySequence(keys) for keys in action.shortcuts])
        made.setToolTip(_tip(action, made))
        made.setIconVisibleInMenu(action.checked is None)
        made.triggered.connect(lambda: self._perform(action))
        return made

    def _perform(self, action: Action) -> None:
        self._viewing.say("")
        finish_typing(self._owner)
        with self._viewing.complaining():
            action.act()
        self.refresh()
