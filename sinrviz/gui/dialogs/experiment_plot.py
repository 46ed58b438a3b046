"""A sweep's results with their confidence intervals. A click on a point opens its run."""

from __future__ import annotations

from collections.abc import Iterable

from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from sinrviz.analysis.sweeps import Row, Sweep
from sinrviz.gui.figures.pictures import Picture
from sinrviz.gui.kit import charts, widgets
from sinrviz.gui.kit.sweep_chart import SweepChart
from sinrviz.gui.kit.theme import Theme
from sinrviz.version import __version__


def provenance(sweep: Sweep) -> str:
    """What it takes to make a sweep's plot again, for the file's metadata."""
    network = sweep.source if isinstance(sweep.source, str) else sweep.source.name
    settings = str(sweep.settings).rpartition(",")[0]
    parts = f"sinrviz {__version__}", network, settings, f"seeds 0 to {sweep.seeds - 1}"
    return "; ".join(filter(None, (*parts, str(dict(sweep.vary)), f"sweep {sweep.fingerprint}")))


class ExperimentPlot(QWidget):
    row_clicked = Signal(object)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.theme = theme
        self.plot = charts.new_plot(180)
        widgets.column(self, self.plot, margin=0)
        self.display([], "", "slots")

    def display(self, rows: Iterable[Row], x: str, y: str) -> None:
        chart = SweepChart(self.plot, rows, x, y, self.theme)
        self.series, self.dots = chart.series, chart.dots
        for dots in self.dots:
            dots.sigClicked.connect(lambda _, spots, event: self.row_clicked.emit(spots[0].data()))

    def picture(self, description: str) -> Picture:
        size = self.plot.size()

        def paint(painter: QPainter) -> None:
            self.plot.render(painter, QRectF(0, 0, size.width(), size.height()), self.plot.rect())

        return Picture(size.width(), size.height(), paint, "experiment", description)
