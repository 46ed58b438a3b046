"""The inspector panel, with one tab for the selected items and one for the current time slot."""

from __future__ import annotations

import math
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QTabWidget, QToolButton, QWidget

from sinrviz.engine.kernel.medium import drawn_phase, node_key
from sinrviz.gui.dialogs.power_plan import PowerPlanDialog
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.kit.rich_text import facts, heading, node_links, paragraph
from sinrviz.gui.kit.wording import escaped, metres, schedule_text, watts
from sinrviz.gui.model.document import edits
from sinrviz.gui.model.document.arranger import Arranger
from sinrviz.gui.model.document.editor import MID_RUN_FIELDS
from sinrviz.gui.model.reports.link_report import pair_report
from sinrviz.gui.model.reports.node_report import node_report
from sinrviz.gui.model.reports.steps_report import messages_link
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels import what_ifs
from sinrviz.gui.panels.base import Panel
from sinrviz.gui.panels.network_report import network_report
from sinrviz.gui.panels.report import Report
from sinrviz.gui.panels.slot_tab import SlotTab
from sinrviz.gui.panels.wall_form import WallForm, wall_report
from sinrviz.phrases import counted

#: Each field's label, tooltip, row and column.
_FIELDS = {
    "id": ("id", "The node's name", 0, 0),
    "range": ("range", "The broadcasting range in metres, where nothing is in the way", 0, 2),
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
        self.workspace = workspace
        self.editor = workspace.editor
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
        self.mend = widgets.button("Make it two-way", self._make_two_way)
        self.text = Report(workspace)
        #: Says which slot the fields refer to, where that matters.
        self.when = widgets.Text(tone="muted")
        self.buttons, self.walls = what_ifs.NodeButtons(workspace), WallForm(workspace)
        self.unfold = with_properties(
            QToolButton(), checkable=True, autoRaise=True, focusPolicy=Qt.FocusPolicy.TabFocus
        )
        self.unfold.toggled.connect(self.refresh)
        parts = self.unfold, self.when, self.form, self.walls, self.mend, self.buttons
        self._column = widgets.column(self, self.text, *parts)
        #: The ids that the fields were filled for: typing must go to them, even after a click away.
        self._edited_ids: list[str] = []
        workspace.selection.changed.connect(self.refresh)

    def refresh(self) -> None:
        workspace = self.workspace
        network, nodes = workspace.shown.still, workspace.selection.nodes
        ids = [network.ids[node] for node in nodes]
        if ids != self._edited_ids and any(field.isModified() for field in self.fields.values()):
            for field in self.fields.values():
                field.commit()
            return
        if ids != self._edited_ids and not workspace.live:
            # Fold the fields away: the user has picked another node to read about it.
            with QSignalBlocker(self.unfold):
                self.unfold.setChecked(False)
        self._edited_ids = ids
        self._fill_fields(nodes)
        self._arrange(nodes)
        self.buttons.refresh()
        self.walls.refresh()
        self._update_two_way_button()
        theme, moment = workspace.theme, workspace.shown.moment
        if pair := workspace.selection.pair:
            html = pair_report(network, *pair, theme)
        elif len(nodes) == 1:
            html = node_report(network, nodes[0], moment, theme)
            html += self._changes_report(nodes[0])
        elif nodes:
            html = heading(counted(len(nodes), "node")) + paragraph(node_links(network, nodes))
        elif walls := workspace.selection.walls:
            html = wall_report(network, walls)
        elif texts := workspace.selection.annotations:
            html = heading(counted(len(texts), "annotation"))
            html += paragraph("Drag one to move it, or double-click it to change its text.")
        else:
            html = heading(escaped(workspace.document.title)) + what_ifs.listing(workspace)
            html += network_report(network, moment, theme)
        if len(nodes) > 1 and moment and not workspace.display.messages:
            html = messages_link(nodes, "Show the messages between them") + html
        self.text.display(html + (what_ifs.listing(workspace) if nodes else ""))

    def _arrange(self, nodes: list[int]) -> None:
        """Lay out the tab's report and its fields for editing the selected `nodes`.

        If there is a run, the report comes first, and the fields collapse behind an Edit button.
        """
        workspace, mid_run = self.workspace, self.workspace.display.what_if
        folds = workspace.shown.story is not None
        self.unfold.setVisible(folds and bool(nodes))
        self.unfold.setText(f"{'▾' if self.unfold.isChecked() else '▸'} Edit")
        shown = bool(nodes) and (self.unfold.isChecked() or not folds)
        self.form.setVisible(shown)
        changing = (workspace.network.with_what_ifs_applied.nodes[node].changes for node in nodes)
        self.when.say(f"From slot {workspace.shown.slot:,} on:" if mid_run else "At the start:")
        self.when.setVisible(shown and (mid_run or any(changing)))
        # The text stays in its place while a run is out of date, so no field moves under the hand.
        place = 0 if workspace.last_story else self._column.count() - 3
        if self._column.indexOf(self.text) != place:
            self._column.removeWidget(self.text)
            self._column.insertWidget(place, self.text)

    def _fill_fields(self, nodes: list[int]) -> None:
        """Fill the input fields (id, power and so on) from `nodes`, hiding irrelevant ones."""
        workspace, network = self.workspace, self.editor.subject
        mid_run = workspace.display.what_if
        useless = {
            "id": len(nodes) > 1,
            "phase": not network.model.unaligned,
            "range": not network.gain.has_geometry,
        }
        for name, field in self.fields.items():
            fixed = mid_run and name not in MID_RUN_FIELDS
            applies = not (fixed or useless.get(name))
            for widget in (field, self._labels[name]):
                with_properties(widget, visible=applies, enabled=applies)
            texts = {edits.field_text(network, node, name) for node in nodes[:500]}
            field.setPlaceholderText("mixed" if len(texts) > 1 else "")
            field.display(texts.pop() if len(texts) == 1 else "")
        self.vary.setVisible(not mid_run)
        phase = self.fields["phase"]
        if len(nodes) == 1:
            drawn = drawn_phase(node_key(workspace.settings.seed, network.ids[nodes[0]]))
            phase.setPlaceholderText(f"{drawn:.3f} drawn")
        elif not phase.placeholderText():
            phase.setPlaceholderText("drawn")

    def _changes_report(self, index: int) -> str:
        """Return HTML that shows what has changed about a node since the run began, or "".

        The HTML gives the node's position and power in the slot on display. It also gives the
        node's wake and sleep times, if the user changed them in mid-run.
        """
        workspace, rows = self.workspace, []
        still, start = workspace.shown.still, self.editor.subject.nodes[index]
        node, awake = still.nodes[index], workspace.network.with_what_ifs_applied.nodes[index].awake
        if (node.x, node.y, node.power) != (start.x, start.y, start.power):
            power = watts(node.power)
            if still.gain.is_open_plane:
                power += f", range {metres(still.broadcast_range[index])}"
            rows.append(("x, y", ", ".join(edits.field_text(still, index, axis) for axis in "xy")))
            rows.append(("power", power))
        if awake != workspace.network.nodes[index].awake:
            rows.append(("awake, with its what-ifs", schedule_text(awake)))
        title = heading(f"In slot {workspace.shown.slot:,}")
        return title + facts(workspace.theme, rows) if rows else ""

    def _update_two_way_button(self) -> None:
        still, link = self.workspace.shown.still, self.workspace.selection.link
        back = still.gain.budget(link[1], link[0]) if link else None
        self.mend.setVisible(
            back is not None and not back.is_link and math.isfinite(back.margin_db)
        )

    def _commit(self, field: str, text: str) -> None:
        workspace, index = self.workspace, self.workspace.network.index
        nodes = [index[id_] for id_ in self._edited_ids if id_ in index]
        workspace.say("")
        if not workspace.display.what_if and workspace.live:
            # Live brings a new run at once, which must not fold the fields away.
            with QSignalBlocker(self.unfold):
                self.unfold.setChecked(True)
        with workspace.reporting_input_errors():
            part = workspace.selection.part
            self.editor.set_field(f"Set {_FIELDS[field][0]}", nodes, field, text)
            if list(part.nodes) == nodes:
                workspace.selection.choose_part(part)
        self.refresh()

    def _make_two_way(self) -> None:
        if link := self.workspace.selection.link:
            with self.workspace.reporting_input_errors():
                Arranger(self.editor).ask_for_link(*link, "two-way")


class Inspector(QTabWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.selection, self.slot = SelectionTab(workspace), SlotTab(workspace)
        self.addTab(self.selection, "Selection")
        self.addTab(self.slot, "Slot")
        self.setMinimumWidth(270)
        workspace.selection.changed.connect(self._selected)
        workspace.document_switched.connect(self._show_tab_for_tool)
        workspace.display_changed.connect(self._display_changed)
        workspace.shown.playback.landed.connect(self._landed)
        self._slot_tool_active = False

    def _display_changed(self) -> None:
        if self._slot_tool_active != (self.workspace.display.tool == "slot"):
            self._show_tab_for_tool()

    def _show_tab_for_tool(self) -> None:
        self._slot_tool_active = self.workspace.display.tool == "slot"
        self.setCurrentWidget(self.slot if self._slot_tool_active else self.selection)

    def _selected(self) -> None:
        selection = self.workspace.selection
        if not self._slot_tool_active and (selection.part.size or selection.link):
            self.setCurrentWidget(self.selection)

    def _landed(self, kind: str, node: int) -> None:
        if kind in ("slot", "transmission", "loss"):
            self.setCurrentWidget(self.slot)
        moment = self.workspace.shown.moment
        if kind == "loss" and moment:
            heard = moment.channel.receptions
            lost = heard.take(~heard.decoded & (heard.node == node))
            self.slot.pin((int(lost.sender[0]), node))
