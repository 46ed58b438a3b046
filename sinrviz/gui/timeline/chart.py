"""What the painters of the timeline are given, and the axis that they share."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import Theme, faded
from sinrviz.gui.model.scale import TimeView
from sinrviz.gui.model.story import Story

AXIS_HEIGHT = 22


@dataclass(frozen=True)
class Chart:
    story: Story
    view: TimeView
    theme: Theme
    selected: tuple[int, ...]
    height: float
    #: The lanes to draw. Plots ignore them.
    first_lane: int = 0
    lane_height: float = 16.0

    @property
    def area(self) -> QRectF:
        return QRectF(self.view.left, 0, self.view.right - self.view.left, self.height)


def ticks(view: TimeView) -> list[int]:
    """Round slots, far enough apart for their labels."""
    room = drawing.text_width(f"{int(view.stop):,}", 11) + 34
    if not np.any((view.scale.slots > view.start) & (view.scale.slots < view.stop)):
        step = int(drawing.round_step(max((view.stop - view.start) * room / view.width, 1)))
        found = list(range(-(-int(np.ceil(view.start)) // step) * step, int(view.stop) + 1, step))
    else:
        places = np.arange(view.left, view.right, room / 2)
        found = [_roundest(view.slot(x), view.slot(x + room / 2)) for x in places]
    spaced, last = [], -np.inf
    for slot, x in zip(found, view.x(np.array(found, float) + 0.5).tolist(), strict=True):
        if x - last >= room - 16 and view.start <= slot + 0.5 <= view.stop:
            spaced.append(slot)
            last = x
    return spaced


def _roundest(low: float, high: float) -> int:
    first = int(np.ceil(low))
    for step in (factor * 10**digits for digits in range(18, -1, -1) for factor in (5, 1)):
        if (slot := -(-first // step) * step) <= high:
            return int(slot)
    return first


def paint_axis(painter: QPainter, chart: Chart) -> None:
    view, theme = chart.view, chart.theme
    squeezed = view.scale is chart.story.event_scale
    middle = AXIS_HEIGHT / 2 - 1
    drawing.text(
        painter, 6, middle, "event time" if squeezed else "slot", theme.muted, 10, drawing.LEFT
    )
    painter.setPen(drawing.pen(theme.border))
    painter.drawLine(QPointF(0, AXIS_HEIGHT - 0.5), QPointF(view.width, AXIS_HEIGHT - 0.5))
    for slot in ticks(view):
        x, words = float(view.x(slot + 0.5)), f"{slot:,}"
        painter.setPen(drawing.pen(theme.muted))
        painter.drawLine(QPointF(x, AXIS_HEIGHT - 5), QPointF(x, AXIS_HEIGHT))
        half = drawing.text_width(words, 11) / 2
        if view.left - 4 <= x - half and x + half <= view.width:
            drawing.text(painter, x, middle, words, theme.muted, 11)


def paint_grid(painter: QPainter, chart: Chart) -> None:
    """Lines at the ticks, or between single slots once those are wide."""
    view = chart.view
    if (view.stop - view.start) * 10 < chart.area.width():
        x = view.x(np.arange(view.slots[0] + 1, view.slots[1], dtype=float))
    else:
        x = view.x(np.array(ticks(view), float) + 0.5)
    painter.setPen(drawing.pen(faded(chart.theme.border, 0.6)))
    drawing.lines(painter, x, 0, x, chart.height)


def paint_playhead(painter: QPainter, chart: Chart, slot: int, head: bool) -> None:
    view, theme = chart.view, chart.theme
    left, right = view.x(np.array([slot, slot + 1], float)).tolist()
    x = (left + right) / 2
    if not view.left - 0.5 <= x <= view.right + 0.5:
        return
    if right - left > 6:
        painter.fillRect(QRectF(left, 0, right - left, chart.height), faded(theme.accent, 0.16))
    elif not head:
        painter.setPen(drawing.pen(theme.accent, 2))
        painter.drawLine(QPointF(x, 0), QPointF(x, chart.height))
    if head:
        painter.setPen(drawing.NO_PEN)
        painter.setBrush(QColor(theme.accent))
        foot = AXIS_HEIGHT
        painter.drawPolygon(drawing.polygon([x - 6, x + 6, x], [foot - 7, foot - 7, foot + 1]))
