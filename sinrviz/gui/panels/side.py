"""The sidebar, which shows one panel at a time.

A panel is not created until the user first opens it.
"""

from __future__ import annotations

from dataclasses import dataclass
from pkgutil import resolve_name

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget

from sinrviz.gui.kit.sizing import Scrolled, magnify
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.base import Panel


@dataclass(frozen=True)
class Page:
    title: str
    icon: str
    tip: str
    #: The module and the class, which are loaded only when the panel is first opened.
    kind: str


PAGES = {
    "layers": Page("Layers", "layers-outline", "What the canvas shows", "layers:LayersPanel"),
    "nodes": Page("Nodes", "table", "The table of nodes", "node_table:NodeTable"),
    "model": Page("Model", "tune-variant", "The radio model and the constants", "model:ModelPanel"),
    "algorithm": Page(
        "Algorithm", "code-braces", "The algorithm, line by line", "algorithm:AlgorithmPanel"
    ),
    "states": Page("States", "state-machine", "The live state diagram", "diagram:DiagramPanel"),
    "log": Page(
        "Log", "format-list-bulleted", "Every event, to filter and to click", "log:LogPanel"
    ),
    "result": Page("Result", "flag-checkered", "The verdict in full", "result:ResultPanel"),
    "bounds": Page(
        "Bounds", "scale-balance", "The paper's claims against this run", "bounds:BoundsPanel"
    ),
    "tdma": Page("TDMA", "view-week-outline", "The coloring as a schedule", "tdma:TdmaPanel"),
    "runs": Page("Runs", "compare-horizontal", "Recent runs, to compare", "runs:RunsPanel"),
    "bookmarks": Page(
        "Bookmarks", "bookmark-outline", "Views to come back to", "bookmarks:BookmarksPanel"
    ),
}


class SidePanel(QStackedWidget):
    opened = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.panels: dict[str, Panel] = {}
        self.current: str | None = None
        self.setMinimumWidth(360)
        self.hide()
        workspace.display_changed.connect(self._magnify)

    def open(self, key: str | None) -> None:
        self.current = key
        if key is not None:
            if key not in self.panels:
                self.panels[key] = resolve_name(f"sinrviz.gui.panels.{PAGES[key].kind}")(
                    self._workspace
                )
                self.addWidget(Scrolled(self.panels[key]))
            self.setCurrentIndex(list(self.panels).index(key))
        self.setVisible(key is not None)
        self.opened.emit()

    def _magnify(self) -> None:
        magnify(self, self._workspace.display.magnification)
