"""The timeline's badges: small labels that show which color a node has taken."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from sinrviz.engine.record.run import NO_COLOR
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import Theme, ink_on
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.timeline.chart import BADGE_ROOM, Chart

#: The least row height that has room for a number.
_MIN_NUMBERED_HEIGHT = 9
_MARGIN = 3
_MAX_WIDTH = BADGE_ROOM - _MARGIN


def badge_width(color: int, theme: Theme) -> float:
    return drawing.text_width(str(color), theme.size(9), True) + (7 if theme.text_size else 10)


def paint_badge(painter: QPainter, x: float, y: float, color: int, chart: Chart) -> None:
    width, height = (
        badge_width(color, chart.theme),
        min(chart.row_height - (0.3 if chart.theme.text_size else 1), chart.theme.size(13) + 2),
    )
    hollow, fill = (
        chart.story.color_look(color).hollow,
        chart.story.fill_for_theme(chart.theme, color),
    )
    height -= 2 * hollow
    rim, size = hollow or chart.theme.grey, chart.theme.size(9)
    painter.setPen(drawing.pen(chart.theme.muted, 0.7) if rim else drawing.pen(chart.theme.canvas))
    painter.setBrush(QColor(fill))
    painter.drawRoundedRect(QRectF(x, y - height / 2, width, height), height / 2, height / 2)
    drawing.text(
        painter, x + width / 2, y, chart.story.letters(color), ink_on(fill), size, bold=True
    )


def numbered(chart: Chart) -> bool:
    return chart.row_height >= _MIN_NUMBERED_HEIGHT


def badge_gutter_width(chart: Chart) -> float:
    """Return the width of the timeline's margin for showing each node's color number.

    The width is 0 if the run ends with no node colored.
    """
    highest = int(chart.story.final_colors.max(initial=NO_COLOR))
    return (
        0 if highest == NO_COLOR else min(badge_width(highest, chart.theme), _MAX_WIDTH) + _MARGIN
    )


def paint_final_colors(painter: QPainter, chart: Chart) -> None:
    """Draw each node's final color beside its id, so that it is visible at any zoom."""
    step = math.ceil(0.25 / chart.row_height)
    nodes = chart.nodes[::step]
    colors, height = chart.story.final_colors[nodes], chart.row_height * step
    for color in np.unique(colors[colors != NO_COLOR]).tolist():
        middles = chart.middle(nodes[colors == color])
        if numbered(chart) and badge_width(color, chart.theme) <= _MAX_WIDTH:
            for y in middles.tolist():
                paint_badge(painter, _MARGIN, y, color, chart)
        else:
            painter.setPen(drawing.NO_PEN)
            painter.setBrush(QColor(chart.theme.tone(chart.story.fill(color, chart.theme.field))))
            drawing.rectangles(painter, _MARGIN, middles - height / 2, 12, height)


def badge_entries(chart: Chart) -> list[drawing.Entry]:
    colors = chart.story.final_colors
    if not len(colors := colors[colors != NO_COLOR]):
        return []
    story, legend_chart = chart.story, Chart(chart.story, chart.view, chart.theme, (), 0)

    def sample(painter: QPainter, at: QPointF, color: int) -> None:
        paint_badge(
            painter, at.x() - badge_width(color, chart.theme) / 2, at.y(), color, legend_chart
        )

    # Of the colors that are shown by their numbers, the lowest stands for all.
    named = {
        story.color_look(color).name if color in story.goal.color_looks else "color": color
        for color in np.unique(colors)[::-1].tolist()
    }
    return [
        (partial(sample, color=color), badge_width(color, chart.theme), shortened(name))
        for name, color in reversed(named.items())
    ]
