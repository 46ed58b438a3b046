"""The inspector's tab for one slot."""

from __future__ import annotations

from PySide6.QtCore import QEvent

from sinrviz.gui.kit import rich_text, widgets
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels import what_ifs
from sinrviz.gui.panels.base import Panel
from sinrviz.gui.panels.report import Report
from sinrviz.gui.panels.slot_report import slot_report


class SlotTab(Panel):
    """Pointing at a reception draws it on the canvas, and a click keeps it there."""

    def __init__(self, workspace: Workspace) -> None:
        playback = workspace.shown.playback
        changes = workspace.shown.story_changed, workspace.selection.changed
        super().__init__(workspace, playback.moved, playback.changed, *changes)
        self.workspace = workspace
        self.text = Report(workspace)
        self.drop = what_ifs.DropButton(workspace)
        widgets.column(self, self.text, self.drop)
        self._pinned_slot = 0
        self._pinned: tuple[int, int] | None = None
        self.text.pair_hovered.connect(lambda pair: workspace.show(explained=pair or self._pinned))
        self.text.pair_clicked.connect(
            lambda pair: self.pin(None if pair == self._pinned else pair)
        )
        playback.moved.connect(self.pin)
        workspace.shown.story_changed.connect(self._story_changed)

    def _story_changed(self) -> None:
        """The pin outlasts a fork, to show what became of the reception."""
        moment = self.workspace.shown.moment
        self.pin(self._pinned if moment and moment.slot == self._pinned_slot else None)

    def pin(self, pair: tuple[int, int] | None = None) -> None:
        self._pinned, self._pinned_slot = pair, self.workspace.shown.slot
        self.drop.offer(*([pair] if pair else []))
        self.workspace.show(explained=pair)
        self.schedule()

    def leaveEvent(self, event: QEvent) -> None:
        self.workspace.show(explained=self._pinned)

    def refresh(self) -> None:
        workspace, moment = self.workspace, self.workspace.shown.moment
        if moment:
            nodes, brief = workspace.selection.nodes, workspace.shown.playback.playing
            html = slot_report(moment.channel, nodes, workspace.theme, brief, self._pinned)
        else:
            hint = "Run, and step to a slot: here is who sent, who decoded, who lost, and why."
            html = rich_text.paragraph(rich_text.tinted(hint, workspace.theme.muted))
        self.text.display(html)
