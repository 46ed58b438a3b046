"""A plot of measured gains against distance, with the path-loss law that fits them best."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

from sinrviz.gui.dialogs.page import PageDialog
from sinrviz.gui.figures.graph import graph_picture
from sinrviz.gui.figures.metadata import provenance
from sinrviz.gui.kit import charts, widgets
from sinrviz.gui.kit.graph import Curve, Graph, GraphAxis
from sinrviz.gui.kit.wording import format_number
from sinrviz.gui.model.workspace import Workspace
from sinrviz.network.fit import UNHEARD_PAIRS, Fit, fit_of
from sinrviz.phrases import counted

_MOST_POINTS = 3000


class GainFit(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.words, self.plot = widgets.Text(tone="muted"), charts.new_plot(190)
        self.plot.setMaximumHeight(210)
        self.plot.setMouseEnabled(False, False)
        tip = "Run the algorithm on these gains and on the disc network of the fit, side by side"
        self.discs = widgets.button("Compare with its discs", workspace.run_beside_discs, tip)
        self.export = widgets.button("Save the plot…", self._save_plot)
        parts = self.words, self.plot, widgets.row(self.discs, self.export)
        widgets.column(self, widgets.Text("Measured gains", "heading"), *parts, margin=0)
        self.fit: Fit | None = None

    def refresh(self) -> None:
        fit = self.fit = fit_of(self._workspace.network)
        for widget in (self.plot, self.discs, self.export):
            widget.setVisible(fit is not None)
        if fit is None:
            self.words.say("A fit against distance needs the real positions of the nodes.")
            return
        words = (
            f"The fit to {counted(len(fit.distance), 'pair')} has α = {fit.alpha:.2f}, and they "
        )
        words += f"scatter around it with σ = {fit.sigma_db:.1f} dB. {UNHEARD_PAIRS}"
        if len(fit.distance) > _MOST_POINTS:
            words += " The plot shows an even sample of them."
        self.words.say(words)
        charts.show_graph(self.plot, fit_graph(fit), self._workspace.theme)

    def _save_plot(self) -> None:
        workspace = self._workspace
        if self.fit:
            graph = replace(
                fit_graph(self.fit, faint=False), description=provenance(workspace.network)
            )
            stem = f"{workspace.document.stem}-gains"
            PageDialog(self, workspace, stem, partial(graph_picture, graph)).open()


def fit_graph(fit: Fit, faint: bool = True) -> Graph:
    x, some = np.log10(fit.distance), slice(None, None, -(-len(fit.distance) // _MOST_POINTS))
    ends = np.array([x.min(), x.max()])
    line = fit.intercept_db - 10 * fit.alpha * ends
    points = Curve("points", x[:0], x[:0], samples=(x[some], fit.gain_db[some]))
    points = points if faint else Curve("points", *points.samples)
    curves = [points, Curve("guide", ends, line, ink="text")]
    factors = (1, 2, 5) if np.ptp(ends) < 3 else (1,)
    decades = range(math.floor(ends[0]), math.ceil(ends[1]) + 1)
    ticks = [(d + math.log10(f), format_number(f * 10.0**d)) for d in decades for f in factors]
    span = ends[0] - 0.05, ends[1] + 0.05
    inside = [tick for tick in ticks if span[0] <= tick[0] <= span[1]]
    across = GraphAxis("distance (m)", True, span, inside if len(inside) > 1 else None)
    return Graph(across, GraphAxis("gain (dB)"), curves)
