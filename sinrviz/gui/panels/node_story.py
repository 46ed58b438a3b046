"""What the inspector says of the selected node, for a run that cannot be edited."""

from __future__ import annotations

from sinrviz.gui.kit import rich_text, widgets
from sinrviz.gui.model.node_report import node_report
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.base import Panel
from sinrviz.gui.panels.report import Report


class NodeStory(Panel):
    def __init__(self, workspace: Workspace) -> None:
        shown = workspace.shown
        changes = shown.story_changed, shown.playback.moved, workspace.selection.changed
        super().__init__(workspace, *changes)
        self.text = Report(workspace)
        widgets.column(self, self.text, margin=4)

    def refresh(self) -> None:
        shown, theme = self.workspace.shown, self.workspace.theme
        if nodes := self.workspace.selection.nodes_in(shown.still):
            html = rich_text.heading(f"Node {rich_text.name(shown.still, nodes[0])}")
            html += node_report(shown.still, nodes[0], shown.moment, theme)
        else:
            hint = "Click a node to read what it does in this run, and why."
            html = rich_text.paragraph(rich_text.tinted(hint, theme.muted))
        self.text.display(html)
