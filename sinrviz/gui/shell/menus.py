"""The menus, as the keys of their actions. A dash is a separator."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtWidgets import QMenu

from sinrviz.gui.actions.registry import Registry
from sinrviz.gui.actions.stepping import STEPS
from sinrviz.gui.model.selection import Selection
from sinrviz.gui.shell.actions.editing import NUDGES
from sinrviz.gui.shell.actions.exporting import EXPORT_ITEMS
from sinrviz.gui.shell.actions.files import FileActions
from sinrviz.gui.shell.actions.running import RUN_MENU
from sinrviz.gui.shell.actions.tools import MATERIAL_KEYS, TOOLS
from sinrviz.gui.shell.actions.viewing import VIEW_MENU
from sinrviz.gui.shell.side_tabs import GROUPS

#: The window fills Plots with those that the timeline offers.
_SUBMENUS = {
    "Tool": [*TOOLS, "-", "snap"],
    "Material": list(MATERIAL_KEYS.values()),
    "Nudge": [f"nudge-{key}" for key in NUDGES],
    "Plots": [],
    "Timeline": ["timeline - time-in time-out single-slots whole-run event-time all-rows"],
    "Panels": [
        key
        for group in GROUPS.values()
        for key in ("-", *(f"panel-{page}" for page in group.pages))
    ],
}
_STEPS = " ".join(f"next-{key} previous-{key}" for key in STEPS)
MENUS = {
    "&File": f"new open recent samples generate - save save-as save-run - {EXPORT_ITEMS} - quit",
    "&Edit": "undo redo - cut copy paste delete copy-picture - "
    "select-all escape Tool Material Nudge - spread vary schedule no-schedule floor-plan "
    "import-walls",
    "&View": VIEW_MENU,
    "&Run": RUN_MENU,
    "&Step": f"play forward back first last type-slot - cause effect - {_STEPS}",
    "&Help": "manual shortcuts about",
}


def context_items(selection: Selection, tool: str) -> str:
    if selection.link:
        own = "drop"
    elif selection.walls:
        own = f"{' '.join(MATERIAL_KEYS.values())} - delete"
    else:
        own = "cut copy paste delete - vary - wake sleep"
    return f"{own} - what-if {'no-slot' if tool == 'slot' else 'try-slot'} - fit copy-picture"


def fill_menu(menu: QMenu, action: Registry, files: FileActions, items: str) -> QMenu:
    # A disabled entry gives its reason there.
    menu.setToolTipsVisible(True)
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
