"""The layout of the menus. Each is a string of action names, with "-" for a separator."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from sinrviz.gui.actions.registry import Registry
from sinrviz.gui.actions.stepping import STEPS
from sinrviz.gui.model.selection import Selection
from sinrviz.gui.shell.actions.arranging import ALIGNMENTS, LINKS
from sinrviz.gui.shell.actions.editing import NUDGES
from sinrviz.gui.shell.actions.exporting import EXPORT_ITEMS
from sinrviz.gui.shell.actions.files import FileActions
from sinrviz.gui.shell.actions.running import RUN_MENU
from sinrviz.gui.shell.actions.tools import MATERIAL_KEYS, TOOLS
from sinrviz.gui.shell.actions.viewing import VIEW_MENU
from sinrviz.gui.shell.side_tabs import GROUPS

_PAIR = f"{' '.join(LINKS)} distance"
_ARRANGE = "Align Distribute Mirror rotate scale circle place onto-grid"
#: The window fills Plots with those that the timeline offers.
_SUBMENUS = {
    "Tool": list(TOOLS),
    "Arrange": [_ARRANGE],
    "Align": list(ALIGNMENTS),
    "Distribute": ["distribute-x distribute-y"],
    "Mirror": ["mirror-x mirror-y"],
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
    "select-all select-everything escape Tool Material - annotate edit-annotation - "
    "spread vary schedule no-schedule floor-plan import-walls",
    "&Arrange": f"{_PAIR} - {_ARRANGE} Nudge - duplicate paste-here - snap grid-step",
    "&View": VIEW_MENU,
    "&Run": RUN_MENU,
    "&Step": f"play forward back first last type-slot - cause effect - {_STEPS}",
    "&Help": "manual shortcuts about",
}


def context_items(selection: Selection, tool: str) -> str:
    editing = "cut copy paste-here duplicate delete"
    if selection.link:
        own = f"{_PAIR} - drop - paste-here"
    elif selection.nodes:
        own = f"{_PAIR if selection.pair else ''} Arrange - {editing} - vary - wake sleep"
    elif selection.walls:
        own = f"{' '.join(MATERIAL_KEYS.values())} - Arrange - {editing}"
    elif selection.annotations:
        own = f"edit-annotation - {editing}"
    else:
        own = "paste-here"
    slot = "no-slot" if tool == "slot" else "try-slot"
    return f"{own} - annotate - what-if {slot} - fit copy-picture"


def fill_menu(menu: QMenu, action: Registry, files: FileActions, items: str) -> QMenu:
    # A disabled entry explains why in its tooltip.
    menu.setToolTipsVisible(True)
    for item in items.split():
        if item == "-":
            menu.addSeparator()
        elif item == "recent":
            _add_recent_files(menu, files)
        elif item in _SUBMENUS:
            # The context menu is filled again and again, and keeps its submenus as children.
            submenu = menu.findChild(QMenu, item, Qt.FindChildOption.FindDirectChildrenOnly)
            if submenu is None:
                submenu = fill_menu(QMenu(item, menu), action, files, " ".join(_SUBMENUS[item]))
                submenu.setObjectName(item)
            menu.addMenu(submenu)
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
