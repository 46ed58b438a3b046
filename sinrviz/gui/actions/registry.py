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
    """A command for menus and toolbars. `icon` names a Material Design icon.

    Three optional functions describe the command's current state:

    - `checked` makes the command a toggle, and returns whether the toggle is on.
    - `label` returns a title to show in place of `title`.
    - `why_not` normally returns "". Any other text disables the command and becomes its tooltip.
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
    """Load the Material Design icon font.

    Loading it directly avoids the dozen other fonts that `qtawesome.icon` would load too.
    """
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


def _tooltip_text(action: Action, qaction: QAction) -> str:
    keys = qaction.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    return tooltip((action.tip or action.title) + (f" ({keys})" if keys else ""))


class Registry(QObject):
    """Creates a QAction for each declared `Action`, keeps it up to date, and finds it by key.

    Actions can be added and removed later, as some of them depend on the selected protocol.
    """

    def __init__(
        self, owner: QWidget, viewing: Viewing, actions: Iterable[Action], *signals: SignalInstance
    ) -> None:
        """Create a QAction for each of `actions`, and keep the QActions up to date.

        The QActions are refreshed after any change to the selection, the playback, the display or
        the run. Each of `signals` also triggers a refresh.
        """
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
        """Create QActions, add them to the menus or buttons in `holders`, and return their ids."""
        new = {action.key: action for action in actions}
        self.declared |= new
        self.by_key |= {key: self._create_qaction(action) for key, action in new.items()}
        for holder in (self._owner, *holders):
            holder.addActions(self.get_all(*new))
        return list(new)

    def remove(self, keys: Iterable[str]) -> None:
        for key in keys:
            del self.declared[key]
            qaction = self.by_key.pop(key)
            qaction.setVisible(False)
            qaction.deleteLater()

    def refresh(self) -> None:
        theme = self._viewing.theme
        for key, action in self.declared.items():
            qaction, why_not = self.by_key[key], action.why_not()
            qaction.setEnabled(not why_not and bool(action.enabled()))
            if why_not != (qaction.property("why_not") or ""):
                qaction.setProperty("why_not", why_not)
                qaction.setToolTip(tooltip(why_not) if why_not else _tooltip_text(action, qaction))
            if action.checked:
                qaction.setChecked(bool(action.checked()))
            if action.label:
                qaction.setText(action.label().replace("&", "&&"))
            name = action.icon() if callable(action.icon) else action.icon
            if name and self._icons.get(key) != (name, theme):
                self._icons[key] = name, theme
                qaction.setIcon(icon(name, theme))

    def _create_qaction(self, action: Action) -> QAction:
        qaction = QAction(
            action.title.replace("&", "&&"), self, checkable=action.checked is not None
        )
        qaction.setData(action.title)
        qaction.setObjectName(action.key)
        qaction.setShortcuts([QKeySequence(keys) for keys in action.shortcuts])
        qaction.setToolTip(_tooltip_text(action, qaction))
        qaction.setIconVisibleInMenu(action.checked is None)
        qaction.triggered.connect(lambda: self._trigger(action))
        return qaction

    def _trigger(self, action: Action) -> None:
        self._viewing.say("")
        finish_typing(self._owner)
        with self._viewing.reporting_input_errors():
            action.act()
        self.refresh()
