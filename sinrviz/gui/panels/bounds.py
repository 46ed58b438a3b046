"""The bounds panel: each claim of the paper against this run."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from sinrviz.analysis.bounds import Check, check, probability_curve, ring_shares
from sinrviz.engine import Run
from sinrviz.gui.background.jobs import Task
from sinrviz.gui.kit import charts, widgets
from sinrviz.gui.kit.theme import faded
from sinrviz.gui.kit.wording import escaped, figure, shortened, subscripted
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels import report
from sinrviz.gui.panels.analysis import AnalysisPanel

_MOST_BARS = 12


class BoundsPanel(AnalysisPanel):
    invitation = "Run an algorithm, and the paper's claims are checked against that run."

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.table = widgets.Table("claim", "slack, worst node")
        self.table.verticalHeader().setDefaultSectionSize(2 * self.fontMetrics().height() + 6)
        self.table.cellClicked.connect(self._choose)
        self.details = report.Report(workspace)
        self.details.setFixedHeight(116)
        self.plot = charts.new_plot(140)
        self.plot.setMaximumHeight(160)
        self.plot.setMouseEnabled(False, False)
        layout = widgets.column(self, self.status, self.table, self.details, self.plot, None)
        layout.setStretchFactor(self.table, 100)
        self._chosen = 0
        workspace.shown.playback.moved.connect(self._playhead_moved)

    def analyse(self, run: Run, task: Task) -> Any:
        return check(run, task.progress), probability_curve(run)

    def clear_canvas(self) -> None:
        self.workspace.show(rings=None)

    def display(self) -> None:
        for widget in (self.table, self.details, self.plot):
            widget.setVisible(self.findings is not None)
        if self.findings is None:
            return
        checks: list[Check] = self.findings[0]
        theme = self.workspace.theme
        self.table.fill(map(_row, checks))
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
        """The rings are those of one still, and would be wrong around the nodes of another."""
        shown = self.workspace.shown
        if self.workspace.display.rings and self.findings and shown.story:
            claim, played = self.findings[0][self._chosen], shown.story.run.network.played
            slots = claim.slot or 0, shown.playback.slot
            if played.has_changes and len(set(map(played.motion.still_of, slots))) > 1:
                self.clear_canvas()
                self._explain(claim)

    def _explain(self, claim: Check) -> None:
        theme = self.workspace.theme
        html = report.paragraph(f"<b>{escaped(claim.title)}.</b> {subscripted(claim.claim)}")
        if claim.measured is not None and claim.bound is not None:
            words = f"Measured {figure(claim.measured)}, bound {figure(claim.bound)} {claim.unit}"
            if claim.node is not None:
                words = f"{words.strip()}; worst at node {shortened(claim.node)}"
            if claim.slot is not None:
                words = f"{words.strip()}, slot {claim.slot:,}"
            html += report.paragraph(escaped(words.strip()) + ".")
        if claim.holds is None:
            words = "The paper gives only an O(·), so here is the ratio, and no verdict."
            html += report.paragraph(report.tinted(words, theme.muted))
        if claim.premise:
            html += report.paragraph(report.tinted("* " + subscripted(claim.premise), theme.muted))
        self.details.display(html)
        if self.workspace.display.rings:
            self._plot_rings()
        else:
            self._plot_sums()

    def _plot_sums(self) -> None:
        (checks, (slots, sums)), theme = self.findings, self.workspace.theme
        gamma, last = checks[0].bound or 1, max(int(slots[-1]), 1) if len(slots) else 1
        power = max(len(str(last)) - 3, 0) // 3 * 3
        unit = f" / 10<sup>{power}</sup>" if power else ""
        charts.reset_plot(self.plot, theme, f"slot{unit}", "largest Σp / γ")
        shade = faded(theme.accent, 0.25)
        self.plot.plot(
            slots / 10**power,
            sums / gamma,
            stepMode="right",
            pen=theme.accent,
            fillLevel=0,
            brush=shade,
        )
        self.plot.addLine(y=1, pen=pg.mkPen(theme.bad, style=Qt.PenStyle.DashLine))
        self.plot.setYRange(0, max(float(sums.max(initial=0)) / gamma, 1) * 1.05)

    def _plot_rings(self) -> None:
        assert self.workspace.display.rings
        rings, theme = self.workspace.display.rings[1], self.workspace.theme
        shown, rest = rings.shares[:_MOST_BARS], rings.shares[_MOST_BARS:]
        bars = {f"C{i}": watts for i, watts in shown}
        if rest:
            bars["rest"] = sum(watts for _, watts in rest)
        label = "ring" if bars else "no node lies outside the proximity region"
        charts.reset_plot(self.plot, theme, label, "share, %")
        heights = 100 * np.array([*bars.values()], float) / (rings.total or 1)
        if bars:
            places = np.arange(len(bars))
            self.plot.addItem(
                pg.BarGraphItem(
                    x=places, height=heights, width=0.7, brush=theme.highlight, pen=None
                )
            )
        self.plot.getAxis("bottom").setTicks([list(enumerate(bars))])


def _row(claim: Check) -> tuple[str, str]:
    mark = {True: "✓", False: "✗", None: "≈"}[claim.holds]
    title = f"{mark} {claim.title}{' *' if claim.premise else ''}"
    relation = "against" if claim.holds is None else f"must be {claim.relation}"
    figures = f"    {_told(claim.measured)}, {relation} {_told(claim.bound)}"
    if claim.holds is None:
        margin = f"ratio {_told(claim.ratio)}"
    else:
        margin = "" if claim.slack is None else f"{_told(claim.slack)}×"
    node = "" if claim.node is None else f"at {shortened(claim.node, 8)}"
    return f"{title}\n{figures}", f"{margin}\n{node}"


def _told(value: float | None) -> str:
    return "–" if value is None else figure(value)
