"""The side panel's pages, grouped into Network, Algorithm, Results and Runs."""

from __future__ import annotations

from typing import NamedTuple

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QTabBar, QWidget

from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.wording import tooltip
from sinrviz.gui.panels.side import PAGES, SidePanel


class Group(NamedTuple):
    title: str
    icon: str
    tip: str
    pages: tuple[str, ...]
    needs_a_run: bool = False


GROUPS = {
    "network": Group(
        "Network",
        "tune-variant",
        "The nodes, the radio model, what the canvas shows, and the bookmarks",
        ("nodes", "model", "layers", "bookmarks"),
    ),
    "algorithm": Group(
        "Algorithm", "code-braces", "The algorithm's lines and states", ("algorithm", "states")
    ),
    "results": Group(
        "Results",
        "flag-checkered",
        "The verdict, the log, the paper's bounds, and the coloring as a schedule",
        ("result", "log", "bounds", "tdma"),
        needs_a_run=True,
    ),
    "runs": Group("Runs", "compare-horizontal", "Recent runs, to compare", ("runs",), True),
}


class SideTabs(QWidget):
    """The side panel, with a tab bar above it for switching between related pages."""

    def __init__(self, side: SidePanel) -> None:
        super().__init__()
        self._side = side
        self.group: str | None = None
        #: The page that each group showed last.
        self._pages = {key: group.pages[0] for key, group in GROUPS.items()}
        self.tabs = QTabBar(autoHide=True, expanding=False, drawBase=False)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tabs.currentChanged.connect(lambda tab: side.open(self.tabs.tabData(tab)))
        widgets.column(self, self.tabs, side, margin=0, spacing=0)
        self.hide()
        side.opened.connect(self._sync_tabs)

    def toggle(self, group: str) -> None:
        self._side.open(None if group == self.group else self._pages[group])

    def _sync_tabs(self) -> None:
        page, before = self._side.current, self.group
        self.group = next((key for key, group in GROUPS.items() if page in group.pages), None)
        if page and self.group:
            pages, self._pages[self.group] = GROUPS[self.group].pages, page
            with QSignalBlocker(self.tabs):
                if self.group != before:
                    while self.tabs.count():
                        self.tabs.removeTab(0)
                    for key in pages:
                        tab = self.tabs.addTab(PAGES[key].title)
                        self.tabs.setTabData(tab, key)
                        self.tabs.setTabToolTip(tab, tooltip(PAGES[key].tip))
                self.tabs.setCurrentIndex(pages.index(page))
        self.setVisible(page is not None)
