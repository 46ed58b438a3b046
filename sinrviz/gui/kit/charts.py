"""pyqtgraph plots in the window's theme."""

from __future__ import annotations

from typing import Any

import pyqtgraph as pg
from PySide6.QtGui import QPainter

from sinrviz.gui.kit.theme import Theme, font


def new_plot(height: int) -> Any:
    plot = pg.PlotWidget(enableMenu=False)
    plot.setRenderHint(QPainter.RenderHint.Antialiasing)
    plot.setMinimumHeight(height)
    plot.hideButtons()
    return plot


def reset_plot(plot: Any, theme: Theme, x_label: str, y_label: str) -> None:
    """Empty a plot, and dress it. The labels are markup."""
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


def legend_below(plot: Any, theme: Theme) -> None:
    """Name the curves under the axis, where the names cover none of them."""
    item = plot.getPlotItem() if isinstance(plot, pg.PlotWidget) else plot
    if item.legend is None:
        item.legend = pg.LegendItem(colCount=2, verSpacing=-6, frame=False, labelTextSize="8pt")
        item.layout.addItem(item.legend, 4, 1)
        # Room for a tick's label at the very end of an axis.
        item.layout.setContentsMargins(1, 10, 10, 1)
    item.legend.clear()
    item.legend.setLabelTextColor(theme.text)
