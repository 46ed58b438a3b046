"""The inspector tab that shows who sends and who decodes in one slot.

That is the slot at the playhead, or a trial slot whose senders the user picks by hand.
"""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication, QGridLayout, QWidget

from sinrviz.analysis.graph_power_control import power_control
from sinrviz.errors import InputError
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.rich_text import paragraph, tinted
from sinrviz.gui.kit.wording import escaped
from sinrviz.gui.model.document.tried import asked_links, tried_slot
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels import what_ifs
from sinrviz.gui.panels.base import Panel
from sinrviz.gui.panels.report import Report
from sinrviz.gui.panels.slot_report import links_report, slot_report

#: What each rule for the senders' powers does.
_RULES = {
    "least": "The least powers with which the links fit, and under SINR a few percent more",
    "uniform": "The same power for every sender",
    "square-root": "Each power grows with the square root of its link's loss",
    "linear": "Each power makes up for its link's loss, so that all signals arrive equally strong",
}


class SlotTab(Panel):
    """The tab that lists the senders and receptions of one slot.

    Hovering over a reception highlights it in the network view, and a click keeps it highlighted.
    """

    def __init__(self, workspace: Workspace) -> None:
        playback, editor = workspace.shown.playback, workspace.editor
        changes = (
            workspace.shown.story_changed,
            workspace.selection.changed,
            workspace.network_changed,
        )
        super().__init__(workspace, playback.moved, playback.changed, *changes)
        self._workspace = workspace
        self.text, self.drop = Report(workspace), what_ifs.DropButton(workspace)
        tip = "Choose senders and links by hand, starting with these. The run stays as it is."
        self.try_it = widgets.button("Try this slot", editor.try_this_slot, tip)
        self.clear = widgets.button("Clear senders and links", lambda: editor.choose_slot(None))
        self._rules, self.powers = QWidget(), {}
        grid = QGridLayout(self._rules)
        grid.setContentsMargins(0, 0, 0, 0)
        for place, (rule, tip) in enumerate(_RULES.items()):
            title = f"{rule.capitalize()} powers"
            self.powers[rule] = widgets.button(
                title, partial(self._apply_power_rule, title, rule), tip
            )
            grid.addWidget(self.powers[rule], *divmod(place, 2))
        widgets.column(self, self.text, self.drop, self.try_it, self._rules, self.clear)
        self._pinned_slot, self._slot_tool_active = 0, False
        self._pinned: tuple[int, int] | None = None
        self.text.pair_hovered.connect(lambda pair: workspace.show(explained=pair or self._pinned))
        self.text.pair_clicked.connect(
            lambda pair: self.pin(None if pair == self._pinned else pair)
        )
        playback.moved.connect(self.pin)
        workspace.shown.story_changed.connect(self._story_changed)
        workspace.display_changed.connect(self._follow_tool)

    def _follow_tool(self) -> None:
        if self._slot_tool_active != (self.viewing.display.tool == "slot"):
            self._slot_tool_active = not self._slot_tool_active
            self.pin()

    def _story_changed(self) -> None:
        """Keep the clicked packet highlighted in a new run, if the same slot is still shown.

        Editing the network can rerun the simulation, and the user wants to follow the same packet.
        """
        moment = self.viewing.shown.moment
        stays = self._slot_tool_active or (moment and moment.slot == self._pinned_slot)
        self.pin(self._pinned if stays else None)

    def pin(self, pair: tuple[int, int] | None = None) -> None:
        self._pinned, self._pinned_slot = pair, self.viewing.shown.slot
        self.drop.offer(*([pair] if pair and not self._slot_tool_active else []))
        self.viewing.show(explained=pair)
        self.schedule()

    def leaveEvent(self, event: QEvent) -> None:
        self.viewing.show(explained=self._pinned)

    def refresh(self) -> None:
        shown, theme, nodes = self.viewing.shown, self.viewing.theme, self.viewing.selection.nodes
        moment, control = None if self._slot_tool_active else shown.moment, None
        if self._slot_tool_active:
            channel, links, html = tried_slot(shown.still), asked_links(shown.still), ""
            try:
                control = power_control(shown.still, links, channel.sent.node) if links else None
                html = links_report(channel, control, theme) if control else ""
            except InputError as error:
                html = paragraph(tinted(escaped(f"The {error}."), theme.bad))
            if dragging := bool(QApplication.mouseButtons()):
                # The whole list follows once the button is let go.
                self.schedule()
            html += slot_report(channel, nodes, theme, dragging, self._pinned, links)
        elif moment:
            html = slot_report(moment.channel, nodes, theme, shown.playback.playing, self._pinned)
        else:
            hint = "Run, and step to a slot: here is who sent, who decoded, who lost, and why."
            html = paragraph(tinted(hint, theme.muted))
        self.text.display(html)
        self.try_it.setVisible(not self._slot_tool_active and shown.still.n > 0)
        self.try_it.setText("Try this slot" if moment else "Try a slot by hand")
        self._rules.setVisible(control is not None and control.least_powers is not None)
        self.clear.setVisible(self._slot_tool_active and shown.still.chosen_slot is not None)

    def _apply_power_rule(self, title: str, rule: str) -> None:
        workspace, still = self._workspace, self._workspace.shown.still
        with workspace.reporting_input_errors():
            control = power_control(still, asked_links(still), tried_slot(still).sent.node)
            if powers := control.powers(rule):
                workspace.editor.apply_powers(title, {still.ids[v]: p for v, p in powers.items()})
