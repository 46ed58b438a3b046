"""The inspector: the selection on one tab, the playhead's slot on the other."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QTabWidget, QWidget

from sinrviz.engine.medium import drawn_phase, node_key
from sinrviz.gui.dialogs.power_plan import PowerPlanDialog
from sinrviz.gui.kit import rich_text, widgets
from sinrviz.gui.kit.wording import decibels, escaped, metres, watts
from sinrviz.gui.model import edits
from sinrviz.gui.model.editor import MID_RUN_FIELDS, Editor
from sinrviz.gui.model.node_report import node_report
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels import what_ifs
from sinrviz.gui.panels.base import Panel
from sinrviz.gui.panels.report import Report
from sinrviz.gui.panels.slot_report import slot_report
from sinrviz.network import Network
from sinrviz.phrases import counted

#: Each field's label, tooltip, row and column.
_FIELDS = {
    "id": ("id", "The node's name", 0, 0),
    "range": ("range", "The broadcasting range in metres", 0, 2),
    "x": ("x", "In metres", 1, 0),
    "y": ("y", "In metres", 1, 2),
    "power": ("W", "The power in watts, or with a unit, such as 5 mW", 2, 0),
    "dbm": ("dBm", "The power in dBm", 2, 2),
    "awake": ("awake", "The slots in which it is awake, such as 0-5000; 9000-", 3, 0),
    "phase": (
        "phase",
        "The part of a slot by which its slots begin late, from 0 to below 1. "
        "Leave it empty to draw it from the seed.",
        4,
        0,
    ),
}
_ONE_NODE_ONLY = ("id", "x", "y")


class SelectionTab(Panel):
    def __init__(self, workspace: Workspace) -> None:
        changes = (
            workspace.document.changed,
            workspace.shown.story_changed,
            workspace.shown.playback.moved,
            workspace.display_changed,
            workspace.settings_changed,
        )
        super().__init__(workspace, *changes)
        self.editor = Editor(workspace)
        self.form = QWidget()
        grid = QGridLayout(self.form)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        self.fields, self._labels = {}, {}
        for name, (label, tip, row, column) in _FIELDS.items():
            self.fields[name] = widgets.Field(partial(self._commit, name), tip)
            self.fields[name].setAccessibleName(label)
            self._labels[name] = QLabel(label)
            grid.addWidget(self._labels[name], row, column)
            grid.addWidget(self.fields[name], row, column + 1)
        tip = "A pattern or levels of power, for the variable-power algorithm"
        self.vary = widgets.button(
            "Vary power…", lambda: PowerPlanDialog(self, workspace).open(), tip
        )
        grid.addWidget(self.vary, 3, 2, 1, 2)
        self.mend = widgets.button("Make it two-way", self._mend)
        self.text = Report(workspace)
        #: Which slot the fields are of, where that matters.
        self.when = widgets.Text(tone="muted")
        self.drop, self.buttons = what_ifs.DropButton(workspace), what_ifs.NodeButtons(workspace)
        buttons = self.mend, self.drop, widgets.row(self.buttons.switch, self.buttons.remove)
        widgets.column(self, self.when, self.form, self.text, *buttons)
        #: The ids that the fields were filled for: typing must go to them, even after a click away.
        self._editing: list[str] = []
        workspace.selection.changed.connect(self.refresh)

    def refresh(self) -> None:
        workspace = self.workspace
        network, nodes, link = (
            workspace.shown.still,
            workspace.selection.nodes,
            workspace.selection.link,
        )
        ids = [network.ids[node] for node in nodes]
        if ids != self._editing and any(field.isModified() for field in self.fields.values()):
            for field in self.fields.values():
                field.commit()
            return
        self._editing = ids
        self.form.setVisible(bool(nodes))
        self._fill_fields(nodes)
        self.buttons.refresh()
        self.drop.offer(*((link, (link[1], link[0])) if link else ()))
        one_way = link is not None and link[1] in network.one_way.receivers_of(link[0])
        self.mend.setVisible(one_way)
        if link:
            html = self._link_report(*link, one_way)
        elif len(nodes) == 1:
            html = self._course_report(nodes[0])
            html += node_report(network, nodes[0], workspace.shown.moment, workspace.theme)
        elif nodes:
            html = rich_text.heading(counted(len(nodes), "node"))
            html += rich_text.paragraph(rich_text.node_links(network, nodes))
            html += what_ifs.listing(what_ifs.of_selection(workspace), workspace.theme)
        else:
            html = self._network_report()
        self.text.display(html)

    def _fill_fields(self, nodes: list[int]) -> None:
        workspace, network = self.workspace, self.editor.subject
        mid_run = workspace.display.what_if
        for name, field in self.fields.items():
            fixed = mid_run and name not in MID_RUN_FIELDS
            field.setEnabled(not fixed and (len(nodes) == 1 or name not in _ONE_NODE_ONLY))
            texts = {edits.field_text(network, node, name) for node in nodes[:500]}
            field.setPlaceholderText("mixed" if len(texts) > 1 else "")
            field.display(texts.pop() if len(texts) == 1 else "")
        self.vary.setEnabled(not mid_run)
        phase = self.fields["phase"]
        for widget in (phase, self._labels["phase"]):
            widget.setVisible(network.model.unaligned)
        if len(nodes) == 1:
            drawn = drawn_phase(node_key(workspace.settings.seed, network.ids[nodes[0]]))
            phase.setPlaceholderText(f"{drawn:.3f} drawn")
        elif not phase.placeholderText():
            phase.setPlaceholderText("drawn")
        played = workspace.network.played.nodes
        self.when.say(f"From slot {workspace.shown.slot:,} on:" if mid_run else "At the start:")
        self.when.setVisible(any(mid_run or played[node].changes for node in nodes))

    def _course_report(self, index: int) -> str:
        """Where the node is by now, if the fields do not tell, and its what-ifs."""
        workspace, html = self.workspace, ""
        still, start = workspace.shown.still, self.editor.subject.nodes[index]
        node = still.nodes[index]
        if (node.x, node.y, node.power) != (start.x, start.y, start.power):
            place = ", ".join(edits.field_text(still, index, axis) for axis in "xy")
            power = f"{watts(node.power)}, range {metres(still.broadcast_range[index])}"
            html = rich_text.heading(f"In slot {workspace.shown.slot:,}")
            html += rich_text.facts(workspace.theme, [("x, y", place), ("power", power)])
        return html + what_ifs.listing(what_ifs.of_selection(workspace), workspace.theme)

    def _network_report(self) -> str:
        network, theme = self.workspace.shown.still, self.workspace.theme
        hint = "Click a node or a link to inspect it. Drag a rim to change a power."
        figures = [
            ("nodes", f"{network.n:,}"),
            ("two-way links", f"{len(network.two_way):,}"),
            ("one-way links", f"{len(network.one_way):,}"),
        ]
        if network.n:
            low, high = network.power.argmin(), network.power.argmax()
            figures.append(
                ("weakest", f"{watts(network.power[low])}, {metres(network.broadcast_range[low])}")
            )
            figures.append(
                (
                    "strongest",
                    f"{watts(network.power[high])}, {metres(network.broadcast_range[high])}",
                )
            )
        return (
            rich_text.heading(escaped(self.workspace.document.title))
            + rich_text.paragraph(escaped(network.description[:2000]))
            + rich_text.heading("In figures")
            + rich_text.facts(theme, figures)
            + what_ifs.listing(self.workspace.network.what_if, theme)
            + f"<p>{rich_text.tinted(hint, theme.muted)}</p>"
        )

    def _link_report(self, sender: int, receiver: int, one_way: bool) -> str:
        network = self.workspace.shown.still
        v, w = rich_text.node_link(network, sender), rich_text.node_link(network, receiver)
        length = np.hypot(
            network.x[sender] - network.x[receiver], network.y[sender] - network.y[receiver]
        )
        rows = [("distance", metres(length))]
        for label, node in ((v, sender), (w, receiver)):
            told = f"{watts(network.power[node])}, range {metres(network.broadcast_range[node])}"
            rows.append((label, told))
        html = rich_text.heading(
            f"One-way link {v} → {w}" if one_way else f"Two-way link {v} ↔ {w}"
        )
        html += rich_text.facts(self.workspace.theme, rows)
        if one_way:
            needed = edits.answering_power(network, sender, receiver)
            more = decibels(needed / network.power[receiver])
            html += rich_text.paragraph(
                f"{w} hears {v} but cannot answer, so {v} dominates it. To reach back, {w} needs "
                f"<b>{watts(needed)}</b>, which is {more} more."
            )
            self.mend.setText(f"Make it two-way: {watts(needed)}")
        return html

    def _commit(self, field: str, text: str) -> None:
        workspace, index = self.workspace, self.workspace.network.index
        nodes = [index[id_] for id_ in self._editing if id_ in index]
        workspace.say("")
        with workspace.complaining():
            still_selected = workspace.selection.nodes == nodes
            self.editor.set_field(f"Set {_FIELDS[field][0]}", nodes, field, text)
            if still_selected:
                workspace.selection.choose(nodes)
        self.refresh()

    def _mend(self) -> None:
        still, link = self.workspace.shown.still, self.workspace.selection.link
        if link is None:
            return
        weaker = link[1]

        def mended(network: Network) -> Network:
            # The node's course keeps its ratio to the first power, so that is scaled to suit.
            power = edits.answering_power(still, *link) * (
                network.power[weaker] / still.power[weaker]
            )
            return edits.changed(network, [weaker], lambda node: replace(node, power=power))

        with self.workspace.complaining():
            self.editor.reshape("Make link two-way", [weaker], mended)


class SlotTab(Panel):
    """Pointing at a reception draws it on the canvas, and a click keeps it there."""

    def __init__(self, workspace: Workspace) -> None:
        playback = workspace.shown.playback
        changes = workspace.shown.story_changed, workspace.selection.changed
        super().__init__(workspace, playback.moved, playback.changed, *changes)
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

    def leaveEvent(self, event: QEvent) -> None:
        self.workspace.show(explained=self._pinned)

    def refresh(self) -> None:
        workspace, moment = self.workspace, self.workspace.shown.moment
        if moment:
            nodes, brief = workspace.selection.nodes, workspace.shown.playback.playing
            html = slot_report(moment.channel, nodes, workspace.theme, brief)
        else:
            hint = "Run, and step to a slot: here is who sent, who decoded, who lost, and why."
            html = rich_text.paragraph(rich_text.tinted(hint, workspace.theme.muted))
        self.text.display(html)


class Inspector(QTabWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.selection, self.slot = SelectionTab(workspace), SlotTab(workspace)
        self.addTab(self.selection, "Selection")
        self.addTab(self.slot, "Slot")
        self.setMinimumWidth(270)
        workspace.selection.changed.connect(self._selected)
        workspace.document.replaced.connect(lambda: self.setCurrentWidget(self.selection))
        workspace.shown.playback.landed.connect(self._landed)

    def _selected(self) -> None:
        if self.workspace.selection.nodes or self.workspace.selection.link:
            self.setCurrentWidget(self.selection)

    def _landed(self, kind: str, node: int) -> None:
        if kind in ("slot", "transmission", "loss"):
            self.setCurrentWidget(self.slot)
        moment = self.workspace.shown.moment
        if kind == "loss" and moment:
            heard = moment.channel.receptions
            lost = heard.take(~heard.decoded & (heard.node == node))
            self.slot.pin((int(lost.sender[0]), node))
