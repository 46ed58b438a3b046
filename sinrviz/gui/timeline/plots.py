"""The plots that share the timeline's axis."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter

from sinrviz.engine.run import ASLEEP
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import DASHED, DOTTED, LEFT, RIGHT, pen
from sinrviz.gui.kit.theme import faded, fill_color
from sinrviz.gui.kit.wording import figure, shortened
from sinrviz.gui.timeline.chart import Chart, paint_grid

_TOP, _BOTTOM = 20, 7
_MOST_COUNTERS = 300
_MOST_SPANS = 20_000


@dataclass(frozen=True)
class Plot:
    title: str
    caption: str
    draw: Callable[[QPainter, Chart], None]

    def paint(self, painter: QPainter, chart: Chart) -> None:
        painter.setPen(pen(chart.theme.border))
        painter.drawLine(QPointF(0, 0.5), QPointF(chart.view.width, 0.5))
        paint_grid(painter, chart)
        self.draw(painter, chart)
        drawing.text(painter, chart.view.left + 4, 10, self.caption, chart.theme.muted, 11, LEFT)


def _y_axis(
    painter: QPainter, chart: Chart, low: float, high: float, label: Callable[[float], str] = figure
) -> Callable[[Any], Any]:
    """Label the two ends, and return the mapping from values to heights."""
    bottom = chart.height - _BOTTOM

    def y(value: Any) -> Any:
        return bottom - (value - low) / ((high - low) or 1) * (bottom - _TOP)

    for value in {low, high}:
        drawing.text(
            painter, chart.view.left - 8, y(value), label(value), chart.theme.muted, 10, RIGHT
        )
    return y


def _columns(chart: Chart) -> Any:
    return np.linspace(chart.view.left, chart.view.right, int(chart.area.width() / 1.5) + 2)


def _area(painter: QPainter, x: Any, low: Any, high: Any, color: QColor) -> None:
    """Steps between two curves. Level runs are merged, which keeps vector files small."""
    starts = np.flatnonzero(
        (np.diff(low, prepend=np.nan) != 0) | (np.diff(high, prepend=np.nan) != 0)
    )
    xs = np.column_stack([x[starts], np.append(x[starts[1:]], x[-1])]).ravel()
    top, bottom = np.repeat(high[starts], 2), np.repeat(low[starts], 2)
    painter.setPen(drawing.NO_PEN)
    painter.setBrush(color)
    painter.drawPolygon(drawing.polygon(np.append(xs, xs[::-1]), np.append(top, bottom[::-1])))


def _states(painter: QPainter, chart: Chart) -> None:
    story, run, x = chart.story, chart.story.run, _columns(chart)
    y = _y_axis(painter, chart, 0, run.network.n)
    slots = chart.view.slot((x[1:] + x[:-1]) / 2).astype(np.int64)
    counts = story.counts[np.searchsorted(run.changes.slot, slots, side="right")]
    below, captions = np.zeros(len(slots)), []
    for state in range(len(run.states) - 1, ASLEEP, -1):
        above = below + counts[:, state]
        if counts[:, state].any():
            _area(painter, x, y(below), y(above), QColor(story.looks[state].color))
            peak = np.flatnonzero(counts[:, state] == counts[:, state].max())
            at = peak[len(peak) // 2]
            if y(below[at]) - y(above[at]) > 11 and 8 < at < len(slots) - 8:
                captions.append((x[at], y((below[at] + above[at]) / 2), story.looks[state].letters))
        below = above
    for caption in captions:
        drawing.text(painter, *caption, "#10141a", 10, bold=True)


def _traffic(painter: QPainter, chart: Chart) -> None:
    x = _columns(chart)
    rates = np.nan_to_num(chart.story.run.replay.traffic.mean_rates(chart.view.slot(x)))
    y = _y_axis(painter, chart, 0, float(rates.max()))
    _area(painter, x, y(0 * rates), np.round(y(rates), 1), faded(chart.theme.accent, 0.6))


def _in_view(chart: Chart, start: Any, stop: Any) -> Any:
    return np.flatnonzero((start < chart.view.stop) & (stop > chart.view.start) & (stop > start))


def _ink(chart: Chart, node: int) -> QColor:
    if chart.selected:
        chosen = node in chart.selected
        return QColor(chart.theme.accent) if chosen else faded(chart.theme.muted, 0.35)
    color = QColor(fill_color(node % 12))
    lightness = max(color.lightnessF(), 0.6) if chart.theme.dark else min(color.lightnessF(), 0.4)
    return QColor.fromHslF(color.hslHueF(), color.hslSaturationF(), lightness)


def _nothing(painter: QPainter, chart: Chart, words: str) -> None:
    drawing.text(
        painter, chart.area.center().x(), chart.height / 2 + 6, words, chart.theme.muted, 11
    )


def _names(painter: QPainter, chart: Chart, spots: list[tuple[float, float, int]]) -> None:
    """Name the curves, as far as the names do not collide."""
    placed: list[tuple[float, float]] = []
    for x, y, node in spots[:_MOST_COUNTERS]:
        wanted = not chart.selected or node in chart.selected
        if wanted and all(abs(x - px) > 22 or abs(y - py) > 10 for px, py in placed):
            placed.append((x, y))
            words = shortened(chart.story.run.network.ids[node], 8)
            drawing.text(painter, x - 3, y, words, _ink(chart, node), 10, RIGHT)


def _counters(painter: QPainter, chart: Chart) -> None:
    run, view = chart.story.run, chart.view
    zeros = run.watched("counter zero")
    following = zeros.following
    ends = np.append(zeros.slot, run.end)[following]
    rows = _in_view(chart, zeros.slot, ends)
    rows = rows[np.array([type(value) is int for value in zeros.value[rows]], bool)]
    if len(rows) > _MOST_COUNTERS:
        rows = rows[np.isin(zeros.node[rows], chart.selected)][:_MOST_COUNTERS]
        if not len(rows):
            return _nothing(painter, chart, "too many counters: zoom in, or select some nodes")
    if not len(rows):
        return _nothing(painter, chart, "no counter runs in these slots")
    start, stop = np.maximum(zeros.slot[rows], view.start), np.minimum(ends[rows], view.stop)
    x = np.linspace(view.x(start), view.x(stop), 16).T
    counters = view.slot(x) - zeros.value[rows].astype(float)[:, None]
    goal = float(run.constants.get("slow_window", counters.max()))
    y = _y_axis(
        painter, chart, min(float(np.floor(counters.min())), 0), max(goal, counters.max() - 1)
    )
    painter.setPen(pen(chart.theme.muted, 1, DASHED))
    drawing.lines(painter, view.left, y(goal), view.right, y(goal))
    for i, row in enumerate(rows.tolist()):
        ink, after = _ink(chart, zeros.node[row]), following[row]
        painter.setPen(pen(ink, 1.6))
        painter.drawPolyline(drawing.polygon(x[i], y(counters[i])))
        if after >= 0 and type(zeros.value[after]) is int and ends[row] <= view.stop:
            fallen = min(y(float(ends[row] - zeros.value[after])), chart.height)
            painter.setPen(pen(ink, 1.6, DOTTED))
            drawing.lines(painter, x[i, -1], y(counters[i, -1]), x[i, -1], fallen)
    spots = zip(
        x[:, 0].tolist(), y(counters[:, 0]).tolist(), zeros.node[rows].tolist(), strict=True
    )
    return _names(painter, chart, list(spots))


def _probabilities(painter: QPainter, chart: Chart) -> None:
    spans, view = chart.story.run.spans, chart.view
    rows = _in_view(chart, spans.start, spans.end)
    if not len(rows):
        return _nothing(painter, chart, "nobody sends in these slots")
    levels = np.log10(spans.probability)
    low, high = float(levels[rows].min()), float(levels[rows].max())
    low = low if high - low > 0.1 else high - 1
    y = _y_axis(painter, chart, low, high, lambda level: figure(float(f"{10**level:.2g}")))
    if len(rows) > _MOST_SPANS or len(np.unique(spans.node[rows])) > 60:
        chosen = np.isin(spans.node[rows], chart.selected)
        groups = [(-1, rows[~chosen][:: len(rows) // _MOST_SPANS + 1])]
        groups += [(chart.selected[0], rows[chosen][:_MOST_SPANS])] if chosen.any() else []
    else:
        nodes = sorted(set(spans.node[rows].tolist()), key=lambda node: node in chart.selected)
        groups = [(node, rows[spans.node[rows] == node]) for node in nodes]
    spots = []
    for node, own in groups:
        left = np.maximum(view.x(spans.start[own]), view.left)
        right, height = np.minimum(view.x(spans.end[own]), view.right), y(levels[own])
        painter.setPen(pen(_ink(chart, node), 2 if node in chart.selected else 1))
        drawing.lines(painter, left, height, right, height)
        after = spans.following[own]
        joined = (after >= 0) & (spans.start[after] == spans.end[own]) & (right < view.right)
        drawing.lines(
            painter, right[joined], height[joined], right[joined], y(levels[after[joined]])
        )
        if chart.selected and node >= 0 and len(own):
            spots.append((float(right[-1]), float(height[-1]) + 8, int(spans.node[own[-1]])))
    return _names(painter, chart, spots)


PLOTS = {
    "states": Plot("Nodes by state", "nodes by state", _states),
    "traffic": Plot("Traffic", "expected transmissions in a slot", _traffic),
    "counters": Plot(
        "Counters",
        "competing counters: a node wins at the dashed line, and a dotted fall is a reset",
        _counters,
    ),
    "probability": Plot(
        "Probabilities", "each node's sending probability, log scale", _probabilities
    ),
}
