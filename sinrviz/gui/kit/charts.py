"""Helpers that create pyqtgraph plots and draw them in the app's color theme."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QPainter

from sinrviz.gui.kit.drawing import DASHED
from sinrviz.gui.kit.graph import Curve, Graph, axis_span, axis_ticks, heights_of
from sinrviz.gui.kit.theme import Theme, faded, font
from sinrviz.gui.kit.wording import escaped


def new_plot(height: int) -> Any:
    plot = pg.PlotWidget(enableMenu=False)
    plot.setRenderHint(QPainter.RenderHint.Antialiasing)
    plot.setMinimumHeight(height)
    plot.hideButtons()
    return plot


def reset_plot(plot: Any, theme: Theme, x_label: str, y_label: str) -> None:
    """Clear a plot, and apply the theme and the axis labels, which are HTML."""
    plot.clear()
    plot.setBackground(theme.canvas)
    for side, label in (("bottom", x_label), ("left", y_label)):
        axis = plot.getAxis(side)
        axis.setPen(theme.muted)
        axis.setTextPen(theme.muted)
        axis.setTickFont(font(10))
        axis.setTicks(None)
        axis.setLabel(label, **{"color": theme.muted, "font-size": "11px"})
        axis.enableAutoSIPrefix(False)
    plot.enableAutoRange()


def show_graph(plot: Any, graph: Graph, theme: Theme) -> None:
    reset_plot(plot, theme, escaped(graph.x.title), escaped(graph.y.title))
    for side, axis in (("bottom", graph.x), ("left", graph.y)):
        plot.getAxis(side).setLogMode(axis.log)
        plot.getAxis(side).setTicks(None if axis.ticks is None else [list(axis.ticks)])
    if graph.y.log:
        # pyqtgraph would label every multiple of each power of ten, one on top of the other.
        span = axis_span(graph.y, [part for curve in graph.curves for part in heights_of(curve)])
        plot.getAxis("left").setTicks([list(axis_ticks(graph.y, span, most=10))])
    beam = 0.015 * np.ptp(graph.x.span or np.hstack([c.x for c in graph.curves] or [0]))
    for curve in graph.curves:
        _show_curve(plot, curve, getattr(theme, curve.ink), beam)
    if graph.x.span:
        plot.setXRange(*graph.x.span, padding=0)
    if graph.y.span:
        plot.setYRange(*graph.y.span)
    # A legend that grows jumps to the corner, until the layout is worked out again.
    layout = plot.getPlotItem().layout if isinstance(plot, pg.PlotWidget) else plot.layout
    layout.invalidate()
    layout.activate()


def _show_curve(plot: Any, curve: Curve, ink: str, beam: float) -> None:
    x, y, name = curve.x, curve.y, escaped(curve.name) or None
    if curve.errors:
        (below, above), pen = curve.errors, pg.mkPen(ink, width=1.5)
        plot.addItem(pg.ErrorBarItem(x=x, y=y, bottom=below, top=above, beam=beam, pen=pen))
    if curve.kind == "bars":
        plot.addItem(pg.BarGraphItem(x=x, height=y, width=0.7, brush=ink, pen=None))
    elif curve.kind == "steps":
        plot.plot(x, y, stepMode="right", pen=ink, fillLevel=0, brush=faded(ink, 0.25))
    elif curve.kind == "limit":
        plot.addLine(y=y[0], pen=pg.mkPen(ink, style=DASHED))
    elif curve.kind == "rings":
        ring = {"symbol": curve.symbol, "symbolSize": 17, "symbolBrush": None, "symbolPen": ink}
        plot.plot(x, y, pen=None, **ring, name=name)
    elif curve.kind == "guide":
        plot.plot(x, y, pen=pg.mkPen(ink, style=DASHED), name=name)
    else:
        line = pg.mkPen(ink, width=2) if curve.kind == "line" else None
        marks = {"symbol": curve.symbol, "symbolBrush": ink, "symbolPen": None}
        plot.plot(x, y, pen=line, **marks, name=name, antialias=True)
    if len(curve.samples[0]):
        plot.addItem(pg.ScatterPlotItem(*curve.samples, size=6, pen=None, brush=faded(ink, 0.3)))


def legend_below(plot: Any, theme: Theme) -> None:
    """Put an empty legend under the x axis, where it covers no curve."""
    item = plot.getPlotItem() if isinstance(plot, pg.PlotWidget) else plot
    if item.legend is None:
        item.legend = pg.LegendItem(colCount=2, verSpacing=-6, frame=False, labelTextSize="8pt")
        item.layout.addItem(item.legend, 4, 1)
        # Room for a tick's label at the very end of an axis.
        item.layout.setContentsMargins(1, 10, 10, 1)
    item.legend.clear()
    item.legend.setLabelTextColor(theme.text)
