"""The menus, as the keys of their actions. A dash is a separator."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from sinrviz.gui.panels.side import PAGES
from sinrviz.gui.shell.actions.editing import NUDGES, TOOLS
from sinrviz.gui.shell.actions.running import STEPS

if TYPE_CHECKING:
    from sinrviz.gui.shell.window import Window

PANEL_KEYS = [f"panel-{key}" for key in PAGES]
#: The timeline's other plots join this one, wherever it is listed.
PLOT_KEYS = ["plot-states"]
_SUBMENUS = {"Tool": list(TOOLS), "Nudge": [f"nudge-{key}" for key in NUDGES], "Plots": PLOT_KEYS}
_STEPS = " ".join(f"next-{key} previous-{key}" for key in STEPS)
MENUS = {
    "&File": "new open recent samples generate - save save-as save-run - "
    "figure screenshot export-log export-network - quit",
    "&Edit": "undo redo - cut copy paste delete copy-picture - select-all escape Tool Nudge snap - "
    "spread vary - wake sleep schedule no-schedule",
    "&View": "fit zoom-in zoom-out heat - time-in time-out single-slots whole-run event-time "
    f"all-rows Plots - {' '.join(PANEL_KEYS)} - dark",
    "&Run": "run live - load-protocol reload-protocol - experiment",
    "&Step": f"play forward back first last type-slot - {_STEPS}",
    "&Help": "shortcuts about",
}
CONTEXT_MENU = "cut copy paste delete - vary wake sleep - fit copy-picture"


def fill_menu(menu: QMenu, window: Window, items: str) -> QMenu:
    for item in items.split():
        if item == "-":
            menu.addSeparator()
        elif item == "recent":
            _add_recent_files(menu, window)
        elif item in _SUBMENUS:
            fill_menu(menu.addMenu(item), window, " ".join(_SUBMENUS[item]))
        else:
            menu.addAction(window.commands[item])
    return menu


def _add_recent_files(parent: QMenu, window: Window) -> None:
    menu = parent.addMenu("Open recent")
    menu.setObjectName("recent")

    def refresh() -> None:
        menu.clear()
        for name in window.preferences.texts("recent"):
            action = menu.addAction(name.replace("&", "&&"))
            action.triggered.connect(lambda _=False, path=Path(name): window.files.open_file(path))
        menu.setEnabled(not menu.isEmpty())

    parent.aboutToShow.connect(refresh)
