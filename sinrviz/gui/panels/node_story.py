"""A read-only panel that explains what the selected node does in a run, and why."""

from __future__ import annotations

from sinrviz.gui.kit import rich_text, widgets
from sinrviz.gui.model.reports.node_report import node_report
from sinrviz.gui.model.viewing import Viewing
from sinrviz.gui.panels.base import Panel
from sinrviz.gui.panels.report import Report


class NodeStory(Panel):
    def __init__(self, viewing: Viewing) -> None:
        shown = viewing.shown
        changes = shown.story_changed, shown.playback.moved, viewing.selection.changed
        super().__init__(viewing, *changes)
        self.text = Report(viewing)
        widgets.column(self, self.text, margin=4)

    def refresh(self) -> None:
        shown, theme = self.viewing.shown, self.viewing.theme
        if nodes := self.viewing.selection.nodes_in(shown.still):
            html = node_report(shown.still, nodes[0], shown.moment, theme)
        else:
            hint = "Click a node to read what it does in this run, and why."
            html = rich_text.paragraph(rich_text.tinted(hint, theme.muted))
        self.text.display(html)
