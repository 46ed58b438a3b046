"""The menus, as the keys of their actions. A dash is a separator."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtWidgets import QMenu

from sinrviz.gui.panels.side import PAGES
from sinrviz.gui.shell.actions.editing import NUDGES, TOOLS
from sinrviz.gui.shell.actions.files import FileActions
from sinrviz.gui.shell.actions.registry import Registry
from sinrviz.gui.shell.actions.stepping import STEPS

PANEL_KEYS = [f"panel-{key}" for key in PAGES]
#: The window fills Plots with those that the timeline offers.
_SUBMENUS = {
    "Tool": list(TOOLS),
    "Nudge": [f"nudge-{key}" for key in NUDGES],
    "Plots": [],
    "Panels": PANEL_KEYS,
}
_STEPS = " ".join(f"next-{key} previous-{key}" for key in STEPS)
MENUS = {
    "&File": "new open recent samples generate - save save-as save-run - "
    "figure screenshot export-log export-network - quit",
    "&Edit": "undo redo - cut copy paste delete copy-picture - select-all escape Tool Nudge snap - "
    "spread vary schedule no-schedule floor-plan - what-if wake sleep no-what-ifs",
    "&View": "fit zoom-in zoom-out heat - time-in time-out single-slots whole-run event-time "
    "all-rows Plots - Panels timeline inspector - present larger smaller usual-size - dark",
    "&Run": "run live - new-protocol load-protocol reload-protocol - experiment",
    "&Step": f"play forward back first last type-slot - {_STEPS}",
    "&Help": "manual shortcuts about",
}
CONTEXT_MENU = "cut copy paste delete - vary - what-if wake sleep - fit copy-picture"


def fill_menu(menu: QMenu, action: Registry, files: FileActions, items: str) -> QMenu:
    for item in items.split():
        if item == "-":
            menu.addSeparator()
        elif item == "recent":
            _add_recent_files(menu, files)
        elif item in _SUBMENUS:
            submenu = menu.addMenu(item)
            submenu.setObjectName(item)
            fill_menu(submenu, action, files, " ".join(_SUBMENUS[item]))
        else:
            menu.addAction(action[item])
    return menu


def _add_recent_files(parent: QMenu, files: FileActions) -> None:
    menu = parent.addMenu("Open recent")
    menu.setObjectName("recent")

    def refresh() -> None:
        menu.clear()
        for name in files.preferences.texts("recent"):
            action = menu.addAction(name.replace("&", "&&"))
            action.triggered.connect(lambda _=False, path=Path(name): files.open_file(path))
        menu.setEnabled(not menu.isEmpty())

    parent.aboutToShow.connect(refresh)
