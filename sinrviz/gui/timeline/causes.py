"""Drawing arrows on the timeline that trace a node's action back through its causes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter

from sinrviz.analysis.causes import Step
from sinrviz.gui.kit import drawing
from sinrviz.gui.model.runs.cause_trail import place_of_cause
from sinrviz.gui.timeline.chart import Chart


def paint_causes(painter: QPainter, chart: Chart, steps: Sequence[Step]) -> None:
    """Draw a chain of events on the timeline, with an arrow to each event from its cause.

    `steps` are the events. Each is a node's state change or log entry.
    """
    places = [
        place
        for step in steps
        for place in ((step.node, step.slot), place_of_cause(chart.story.run, step))
    ]
    nodes, slots = np.array(places).T
    # Qt cannot draw to a point that a deep zoom has put billions of pixels away.
    x = np.clip(chart.view.x(slots + 0.5), -chart.view.width, 2 * chart.view.width)
    y, theme = chart.middle(nodes), chart.theme
    painter.setClipRect(chart.area)
    for color, width in ((theme.canvas, 4.5), (theme.text, 1.5)):
        painter.setPen(drawing.pen(color, width))
        painter.drawPolyline(drawing.polygon(x, y))
    drawing.arrows(painter, (x[1::2], y[1::2], x[::2], y[::2]), theme.text, 1.5)
    painter.setPen(drawing.pen(theme.canvas, 1.5))
    painter.setBrush(QColor(theme.text))
    for point in zip(x[1::2].tolist(), y[1::2].tolist(), strict=True):
        painter.drawEllipse(QPointF(*point), 3.5, 3.5)
