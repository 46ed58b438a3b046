"""The side panel, which shows one of the panels at a time, each made when it is first wanted."""

from __future__ import annotations

from dataclasses import dataclass

from PySide6.QtWidgets import QStackedWidget

from sinrviz.gui.panels.bounds import BoundsPanel
from sinrviz.gui.panels.diagram import DiagramPanel
from sinrviz.gui.panels.layers import LayersPanel
from sinrviz.gui.panels.log import LogPanel
from sinrviz.gui.panels.model import ModelPanel
from sinrviz.gui.panels.node_table import NodeTable
from sinrviz.gui.panels.result import ResultPanel
from sinrviz.gui.panels.tdma import TdmaPanel
from sinrviz.gui.widgets import Panel
from sinrviz.gui.workspace import Workspace


@dataclass(frozen=True)
class Page:
    title: str
    icon: str
    tip: str
    kind: type[Panel]


PAGES = {
    "layers": Page("Layers", "layers-outline", "What the canvas shows", LayersPanel),
    "nodes": Page("Nodes", "table", "The table of nodes", NodeTable),
    "model": Page("Model", "tune-variant", "The radio model and the constants", ModelPanel),
    "states": Page("States", "state-machine", "The live state diagram", DiagramPanel),
    "log": Page("Log", "format-list-bulleted", "Every event, to filter and to click", LogPanel),
    "result": Page("Result", "flag-checkered", "The verdict in full", ResultPanel),
    "bounds": Page("Bounds", "scale-balance", "The paper's claims against this run", BoundsPanel),
    "tdma": Page("TDMA", "view-week-outline", "The coloring as a schedule", TdmaPanel),
}


class SidePanel(QStackedWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.panels: dict[str, Panel] = {}
        self.current: str | None = None
        self.setMinimumWidth(360)
        self.hide()

    def open(self, key: str | None) -> None:
        self.current = key
        if key is not None:
            if key not in self.panels:
                self.panels[key] = PAGES[key].kind(self._workspace)
                self.addWidget(self.panels[key])
            self.setCurrentWidget(self.panels[key])
        self.setVisible(key is not None)
