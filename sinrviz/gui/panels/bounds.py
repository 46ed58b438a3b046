"""The panel that checks a run against proven bounds, such as on interference and running time."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtGui import QColor

from sinrviz.analysis.bounds import Check, Rings, check, probability_curve, ring_shares
from sinrviz.engine import Run
from sinrviz.gui.background.jobs import Task
from sinrviz.gui.dialogs.page import PageDialog
from sinrviz.gui.figures.graph import graph_picture
from sinrviz.gui.figures.metadata import provenance
from sinrviz.gui.kit import charts, rich_text, widgets
from sinrviz.gui.kit.graph import Curve, Graph, GraphAxis
from sinrviz.gui.kit.wording import escaped, format_number, shortened, subscripted, ten_to_the
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.analysis import AnalysisPanel
from sinrviz.gui.panels.report import Report

_MOST_BARS = 12


class BoundsPanel(AnalysisPanel):
    no_run_text = "Run an algorithm, and the paper's claims are checked against that run."

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.workspace = workspace
        self.table = widgets.Table("claim", "slack, worst node")
        self.table.verticalHeader().setDefaultSectionSize(2 * self.fontMetrics().height() + 6)
        self.table.cellClicked.connect(self._choose)
        self.details = Report(workspace)
        self.details.setFixedHeight(116)
        self.plot = charts.new_plot(140)
        self.plot.setMaximumHeight(160)
        self.plot.setMouseEnabled(False, False)
        self.export = widgets.button("Save the plot…", self._save_plot)
        foot = widgets.row(None, self.export)
        layout = widgets.column(
            self, self.status, self.progress, self.table, self.details, self.plot, foot, None
        )
        layout.setStretchFactor(self.table, 100)
        self._chosen = 0
        workspace.shown.playback.moved.connect(self._playhead_moved)

    def analyse(self, run: Run, task: Task) -> Any:
        return check(run, task.progress), probability_curve(run)

    def clear_canvas(self) -> None:
        self.workspace.show(rings=None)

    def display(self) -> None:
        for widget in (self.table, self.details, self.plot, self.export):
            widget.setVisible(self.findings is not None)
        if self.findings is None:
            return
        checks: list[Check] = self.findings[0]
        theme = self.workspace.theme
        self.table.fill(map(_claim_row, checks))
        self.table.setColumnWidth(0, self.width() - 160)
        for row, claim in enumerate(checks):
            color = theme.bad if claim.holds is False else theme.text
            if item := self.table.item(row, 0):
                item.setForeground(QColor(color))
        held, broken = (sum(claim.holds is value for claim in checks) for value in (True, False))
        words = f"Claims that hold: {held}. Broken: {broken}."
        if any(claim.premise for claim in checks):
            words += " A * marks one whose premise does not apply."
        self.status.say(words, "bad" if any(claim.contradicts for claim in checks) else "muted")
        self._chosen = min(self._chosen, len(checks) - 1)
        self.table.selectRow(self._chosen)
        self._explain(checks[self._chosen])

    def _choose(self, row: int) -> None:
        workspace, story = self.workspace, self.workspace.shown.story
        if self.findings is None or story is None:
            return
        self._chosen, claim = row, self.findings[0][row]
        self.clear_canvas()
        if claim.slot is not None:
            workspace.shown.playback.pause()
            workspace.shown.playback.seek(claim.slot)
        if claim.node is not None:
            node = workspace.network.index[claim.node]
            workspace.selection.choose([node])
            if claim.name == "far_interference":
                workspace.show(rings=(node, ring_shares(story.run, node, claim.slot or 0)))
        self._explain(claim)

    def _playhead_moved(self) -> None:
        """Remove the canvas's interference rings if they are out of date for the slot now shown.

        The rings show how much interference reaches a node from each distance, in one slot. They
        are out of date if any node moves or changes power between that slot and the one shown.
        """
        shown = self.workspace.shown
        if self.workspace.display.rings and self.findings and shown.story:
            claim, applied = (
                self.findings[0][self._chosen],
                shown.story.run.network.with_what_ifs_applied,
            )
            slots = claim.slot or 0, shown.playback.slot
            if applied.has_changes and len(set(map(applied.motion.still_of, slots))) > 1:
                self.clear_canvas()
                self._explain(claim)

    def _explain(self, claim: Check) -> None:
        theme = self.workspace.theme
        html = rich_text.paragraph(f"<b>{escaped(claim.title)}.</b> {subscripted(claim.claim)}")
        if claim.measured is not None and claim.bound is not None:
            measured, bound = format_number(claim.measured), format_number(claim.bound)
            words = f"Measured {measured}, bound {bound} {claim.unit}"
            if claim.node is not None:
                words = f"{words.strip()}; worst at node {shortened(claim.node)}"
            if claim.slot is not None:
                words = f"{words.strip()}, slot {claim.slot:,}"
            html += rich_text.paragraph(escaped(words.strip()) + ".")
        if claim.holds is None and claim.applies:
            words = "The paper gives only an O(·), so here is the ratio, and no verdict."
            html += rich_text.paragraph(rich_text.tinted(words, theme.muted))
        if claim.premise:
            html += rich_text.paragraph(
                rich_text.tinted("* " + subscripted(claim.premise), theme.muted)
            )
        self.details.display(html)
        charts.show_graph(self.plot, self._graph(), theme)

    def _graph(self) -> Graph:
        rings = self.workspace.display.rings
        return _ring_graph(rings[1]) if rings else _sum_graph(*self.findings)

    def _save_plot(self) -> None:
        workspace = self.workspace
        if self.findings and (story := workspace.shown.story):
            graph = replace(self._graph(), description=provenance(story.run.network, story.run))
            stem = f"{workspace.document.stem}-bounds"
            PageDialog(self, workspace, stem, partial(graph_picture, graph)).open()


def _sum_graph(checks: list[Check], curve: tuple[Any, Any]) -> Graph:
    (slots, sums), gamma = curve, checks[0].bound or 1
    power = max(len(str(int(slots.max(initial=1)))) - 3, 0) // 3 * 3
    top = max(float(sums.max(initial=0)) / gamma, 1) * 1.05
    return Graph(
        GraphAxis(f"slot / {ten_to_the(power)}" if power else "slot"),
        GraphAxis("largest Σp / γ", span=(0, top)),
        [
            Curve("steps", slots / 10**power, sums / gamma),
            Curve("limit", np.zeros(1), np.ones(1), ink="bad"),
        ],
    )


def _ring_graph(rings: Rings) -> Graph:
    shown, rest = rings.shares[:_MOST_BARS], rings.shares[_MOST_BARS:]
    bars = {f"C{i}": watts for i, watts in shown}
    if rest:
        bars["rest"] = sum(watts for _, watts in rest)
    title = "ring" if bars else "no node lies outside the proximity region"
    heights = 100 * np.array([*bars.values()], float) / (rings.total or 1)
    return Graph(
        GraphAxis(title, span=(-0.6, len(bars) - 0.4), ticks=list(enumerate(bars))),
        GraphAxis("share, %", span=(0, 1.05 * heights.max(initial=1))),
        [Curve("bars", np.arange(len(bars)), heights, ink="highlight")] if bars else [],
    )


def _claim_row(claim: Check) -> tuple[str, str]:
    if not claim.applies:
        return f"– {claim.title} *\n    holds only in the open plane", ""
    mark = {True: "✓", False: "✗", None: "≈"}[claim.holds]
    title = f"{mark} {claim.title}{' *' if claim.premise else ''}"
    relation = "against" if claim.holds is None else f"must be {claim.relation}"
    figures = f"    {_format_optional(claim.measured)}, {relation} {_format_optional(claim.bound)}"
    if claim.holds is None:
        margin = f"ratio {_format_optional(claim.ratio)}"
    else:
        margin = "" if claim.slack is None else f"{_format_optional(claim.slack)}×"
    node = "" if claim.node is None else f"at {shortened(claim.node, 8)}"
    return f"{title}\n{figures}", f"{margin}\n{node}"


def _format_optional(value: float | None) -> str:
    return "–" if value is None else format_number(value)
