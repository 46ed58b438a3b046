"""The plot of a parameter sweep, with confidence intervals. Clicking a point opens its run."""

from __future__ import annotations

from collections.abc import Iterable

import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from sinrviz.analysis.sweeps import Row, Sweep
from sinrviz.analysis.sweeps.rows import measured
from sinrviz.analysis.sweeps.titles import figure_title
from sinrviz.gui.figures.metadata import describe_network
from sinrviz.gui.kit import charts, widgets
from sinrviz.gui.kit.sweep_chart import SweepChart
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.kit.wording import format_number, tooltip
from sinrviz.version import __version__


def provenance(sweep: Sweep) -> str:
    """Return the version, network, settings and seeds of a parameter sweep, as one line.

    It goes into an exported plot's metadata, so that the plot can be reproduced.
    """
    source = sweep.source
    network = [source] if isinstance(source, str) else [source.name, *describe_network(source)]
    settings = str(sweep.settings).rpartition(",")[0]
    seeds = f"seeds {sweep.first_seed} to {sweep.seed_range[-1]}"
    parts = f"sinrviz {__version__}", *network, settings, seeds
    return "; ".join(filter(None, (*parts, str(dict(sweep.vary)), f"sweep {sweep.fingerprint}")))


class ExperimentPlot(QWidget):
    """The plot of a parameter sweep's results.

    Clicking a plotted run emits `row_clicked` with that run's row of results.
    """

    row_clicked = Signal(object)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.theme = theme
        self.plot = charts.new_plot(180)
        # Left to itself, the axis finds its width only after it has been painted once.
        self.plot.getAxis("left").setWidth(68)
        widgets.column(self, self.plot, margin=0)
        self.display([], "", "slots")

    def display(self, rows: Iterable[Row], x: str, y: str) -> None:
        chart = SweepChart(rows, x, y)
        self.series, self.graph, self._figure = chart.series, chart.graph, y
        charts.legend_below(self.plot, self.theme)
        charts.show_graph(self.plot, chart.graph, self.theme)
        self.dots = [
            pg.ScatterPlotItem(
                x=xs,
                y=ys,
                data=own,
                size=13 if y == "valid" or number % 2 else 6,
                pen=None,
                brush=None,
                hoverable=True,
                hoverPen=pg.mkPen(self.theme.text),
                tip=self._tip,
            )
            for number, (xs, ys, own) in enumerate(chart.spots)
        ]
        for dots in self.dots:
            self.plot.addItem(dots)
            dots.sigClicked.connect(lambda _, spots, event: self.row_clicked.emit(spots[0].data()))

    def _tip(self, x: float, y: float, data: Row) -> str:
        name = "slots" if self._figure == "valid" else self._figure
        outcome = "valid" if data["valid"] else f"not valid ({data['status']})"
        value = measured(data, name)
        value_line = "" if value is None else f"\n{figure_title(name)}: {format_number(value)}"
        return tooltip(f"Seed {data['seed']}: {outcome}{value_line}\nClick to open this run.")
