"""Drawing a mark on the timeline for each packet sent, and for where it was received or lost."""

from __future__ import annotations

from typing import Any

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter

from sinrviz.engine.record.tables import DROPPED, Transmissions
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import NO_PEN, Entry, pen
from sinrviz.gui.kit.theme import Theme, faded
from sinrviz.gui.timeline.chart import Chart

#: A packet that is wider than this many pixels casts a band across all rows.
_MIN_BAND_WIDTH = 8
#: Windows of sensing that begin fewer pixels apart are drawn as one.
_LEAST_GAP = 4


def packets_in_view(chart: Chart, nodes: Any = None) -> tuple[Transmissions, Any, Any]:
    """Return the transmissions visible in the timeline, and their left and right pixel edges.

    `nodes`, if given, limits them to those senders.
    """
    run, view = chart.story.run, chart.view
    start, stop = view.slots
    sent = run.replay.transmissions(start - run.network.model.unaligned, stop, nodes)
    begins = sent.slot + run.replay.phases[sent.node]
    return sent, view.x(begins), view.x(begins + 1)


def paint_packets(painter: QPainter, chart: Chart, level: int) -> None:
    theme, run = chart.theme, chart.story.run
    sent, left, right = packets_in_view(chart, None if level == 2 else np.sort(chart.nodes))
    width: Any = np.full(len(sent), 4 if level == 2 else 1.2)
    if run.network.model.unaligned:
        width = np.maximum(right - left - 1, width)
        wide = width > _MIN_BAND_WIDTH
        # Where packets overlap, so do their bands, which makes them darker.
        painter.setPen(NO_PEN)
        painter.setBrush(faded(theme.accent, min(0.1, 0.5 / _max_concurrent(sent))))
        drawing.rectangles(painter, left[wide], 0, (right - left)[wide], chart.height)
    shown = chart.shows(sent.node)
    x, y = (left + right)[shown] / 2, chart.middle(sent.node[shown])
    _draw_sends(painter, x, y, chart.row_height * 0.8, width[shown], theme)
    if level == 2:
        _draw_receptions(painter, chart, sent)


def paint_senses(painter: QPainter, chart: Chart) -> None:
    """Underline each node's timeline row during the slots in which it senses the channel."""
    view, run = chart.view, chart.story.run
    finest = _LEAST_GAP * (view.stop - view.start) / chart.area.width()
    nodes, start, stop = run.senses.take(chart.shows(run.senses.node)).stretches(
        *view.slots, finest
    )
    late, foot = run.replay.phases[nodes], chart.middle(nodes) + chart.row_height / 2 - 1.5
    # Windows that fall on the same pixels are drawn once.
    ends = np.round([view.x(start + late), view.x(stop + late)])
    left, right, y = np.unique([*ends, foot], axis=1)
    _draw_senses(painter, left, np.maximum(right - left - 1, 1), y, chart.theme)


def _draw_senses(painter: QPainter, left: Any, width: Any, y: Any, theme: Theme) -> None:
    painter.setPen(NO_PEN)
    painter.setBrush(faded(theme.highlight, 0.5))
    drawing.rectangles(painter, left, y - 1, width, 2)


def sense_entry(theme: Theme) -> Entry:
    return lambda p, at: _draw_senses(p, at.x() - 7, 14, at.y() + 4, theme), 14, "senses"


def _max_concurrent(sent: Transmissions) -> int:
    return int(np.unique(sent.slot, return_counts=True)[1].max(initial=1))


def _draw_receptions(painter: QPainter, chart: Chart, sent: Transmissions) -> None:
    theme, replay = chart.theme, chart.story.run.replay
    size = max(min(chart.row_height * 0.26, 4), 1)
    heard = replay.receptions(sent)
    heard = heard.take(chart.shows(heard.node))
    x = chart.view.x(heard.slot + replay.phases[heard.sender] + 0.5)
    y, dropped = chart.middle(heard.node), heard.outcome == DROPPED
    painter.setPen(pen(faded(theme.muted, 0.45)))
    drawing.lines(painter, x, np.clip(chart.middle(heard.sender), -9, chart.height + 9), x, y)
    _draw_decodes(painter, x[heard.decoded], y[heard.decoded], size, theme)
    # A loss while sending lies on the node's own packet.
    painter.setPen(pen(theme.canvas, 4))
    drawing.crosses(painter, x[heard.busy], y[heard.busy], size + 0.6)
    lost = ~heard.decoded & ~dropped
    _draw_losses(painter, x[lost], y[lost], size, theme.bad)
    _draw_drops(painter, x[dropped], y[dropped], size, theme)


def _draw_sends(painter: QPainter, x: Any, y: Any, height: float, width: Any, theme: Theme) -> None:
    painter.setPen(NO_PEN)
    painter.setBrush(QColor(theme.accent))
    drawing.rectangles(painter, x - width / 2, y - height / 2, width, height)


def _draw_decodes(painter: QPainter, x: Any, y: Any, size: float, theme: Theme) -> None:
    painter.setPen(NO_PEN)
    painter.setBrush(QColor(theme.good))
    for cx, cy in np.column_stack([x, y]).tolist():
        painter.drawEllipse(QPointF(cx, cy), size, size)


def _draw_losses(painter: QPainter, x: Any, y: Any, size: float, color: str) -> None:
    painter.setPen(pen(color, 1.8))
    drawing.crosses(painter, x, y, size)


def _draw_drops(painter: QPainter, x: Any, y: Any, size: float, theme: Theme) -> None:
    """Draw a short horizontal bar at each (x, y): it marks a packet loss forced by the user."""
    painter.setPen(pen(theme.text, 2.4))
    drawing.lines(painter, x - 1.3 * size, y, x + 1.3 * size, y)


def packet_entries(chart: Chart, level: int) -> list[Entry]:
    theme, network = chart.theme, chart.story.run.network
    width, words = (12, "sends, at its true time") if network.model.unaligned else (3, "sends")
    entries: list[Entry] = [
        (lambda p, at: _draw_sends(p, at.x(), at.y(), 12, width, theme), width + 3, words)
    ]
    if level == 2:
        entries.append((lambda p, at: _draw_decodes(p, at.x(), at.y(), 4, theme), 8, "decodes"))
        entries.append((lambda p, at: _draw_losses(p, at.x(), at.y(), 4, theme.bad), 8, "loses"))
        if network.with_what_ifs_applied.drops:
            entries.append(
                (lambda p, at: _draw_drops(p, at.x(), at.y(), 4, theme), 8, "dropped on purpose")
            )
    return entries
