"""The lanes: one for each node, shaded by state, with single transmissions when zoomed in."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from sinrviz.engine.run import ASLEEP
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import NO_PEN, Entry, pen
from sinrviz.gui.kit.theme import Theme, faded, ink_on
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.story import ShownState, Story
from sinrviz.gui.timeline.chart import Chart, paint_grid

_MOST_TRANSMISSIONS = 1500
_MOST_RECEPTIONS = 20_000
_MOST_CAPTIONS = 120
#: Notes of these kinds get a mark in their lane.
_MARKED = ("reset", "clash", "resign", "drop", "time-out")


def lanes_in_view(chart: Chart) -> range:
    count = math.ceil(chart.height / chart.lane_height - 1e-9)
    return range(chart.first_lane, min(chart.first_lane + count, chart.story.run.network.n))


def detail(chart: Chart) -> int:
    """0 for states alone, 1 with transmissions, 2 with receptions and losses too."""
    view, run = chart.view, chart.story.run
    if view.slots == (0, run.end) and len(run.states) > 3:
        # The whole of a run with many states is about those states.
        return 0
    expected = run.replay.traffic.expected(*view.slots)
    share = len(lanes_in_view(chart)) / max(run.network.n, 1)
    apart = (view.stop - view.start) * 4 < chart.area.width() or expected < 40
    if apart and expected * len(run.network.links) < _MOST_RECEPTIONS * run.network.n:
        return 2
    return 1 if expected * share < _MOST_TRANSMISSIONS and chart.lane_height > 5 else 0


def paint_lanes(painter: QPainter, chart: Chart) -> None:
    lanes, theme, level = lanes_in_view(chart), chart.theme, detail(chart)
    for node in set(chart.selected).intersection(lanes):
        top = _middle(chart, node) - chart.lane_height / 2
        painter.fillRect(
            QRectF(0, top, chart.view.width, chart.lane_height), faded(theme.accent, 0.15)
        )
    for node in lanes[:: math.ceil(10.9 / chart.lane_height)]:
        words = drawing.elided(
            shortened(chart.story.run.network.ids[node]), chart.view.left - 12, 11
        )
        y = max(_middle(chart, node), 5)
        drawing.text(painter, chart.view.left - 8, y, words, theme.text, 11, drawing.RIGHT)
    painter.save()
    painter.setClipRect(chart.area)
    paint_grid(painter, chart)
    marks = _marks(chart, lanes)
    _states(painter, chart, lanes, level > 0, np.array([mark[:2] for mark in marks]).reshape(-1, 2))
    if level:
        _traffic(painter, chart, lanes, level)
    for x, y, kind in marks:
        _note_mark(painter, QPointF(x, y), kind, theme)
    painter.restore()


def _middle(chart: Chart, node: Any) -> Any:
    return (node - chart.first_lane + 0.5) * chart.lane_height


def _states(painter: QPainter, chart: Chart, lanes: range, pale: bool, marks: Any) -> None:
    story, view, run = chart.story, chart.view, chart.story.run
    changes, (start, stop) = run.changes, view.slots
    rows = np.flatnonzero((changes.node >= lanes.start) & (changes.node < lanes.stop))
    rows = rows[(changes.slot[rows] < stop) & (run.change_ends[rows] > start)]
    rows = rows[(changes.state[rows] != ASLEEP) & (run.change_ends[rows] > changes.slot[rows])]
    left = np.maximum(view.x(changes.slot[rows]), view.left)
    width = np.minimum(view.x(run.change_ends[rows]), view.right + 1) - left
    y, states = _middle(chart, changes.node[rows]), changes.state[rows]
    painter.setPen(NO_PEN)
    for state in np.unique(states).tolist():
        look, own = story.looks[state], states == state
        height = chart.lane_height * (look.height if chart.lane_height > 6 else 1)
        painter.setBrush(faded(look.color, 0.4 if pale else 1))
        drawing.rectangles(
            painter, left[own], y[own] - height / 2, np.maximum(width[own] - 0.7, 0.7), height
        )
    if chart.lane_height < 12 or pale:
        return
    wide = np.flatnonzero(width > 24)[:_MOST_CAPTIONS]
    colors = run.watched("color")
    known = colors.latest(changes.slot[rows[wide]], changes.node[rows[wide]])
    for i, row in zip(wide.tolist(), known.tolist(), strict=True):
        look, name = story.looks[states[i]], shortened(run.states[states[i]])
        color = colors.value[row] if row >= 0 else None
        if type(color) is int and name in run.algorithm.final_states:
            if drawing.text_width(str(color), 9, True) + 14 < width[i]:
                _color_chip(painter, left[i] + 3, y[i], color, chart)
            continue
        ahead = marks[(marks[:, 1] == y[i]) & (marks[:, 0] > left[i] - 4), 0] - 2 - left[i]
        room = ahead.min(initial=width[i])
        if look.height * chart.lane_height >= 9 and drawing.text_width(name, 10) + 8 < room:
            drawing.text(painter, left[i] + 4, y[i], name, ink_on(look.color), 10, drawing.LEFT)


def _color_chip(painter: QPainter, x: float, y: float, color: int, chart: Chart) -> None:
    fill, height = chart.story.fill(color), min(chart.lane_height - 1, 15)
    width = drawing.text_width(str(color), 9, True) + 10
    painter.setPen(pen(chart.theme.canvas))
    painter.setBrush(QColor(fill))
    painter.drawRoundedRect(QRectF(x, y - height / 2, width, height), height / 2, height / 2)
    drawing.text(painter, x + width / 2, y, str(color), ink_on(fill), 9, bold=True)


def _traffic(painter: QPainter, chart: Chart, lanes: range, level: int) -> None:
    view, theme, replay = chart.view, chart.theme, chart.story.run.replay
    sent = replay.transmissions(*view.slots, None if level == 2 else np.array(lanes))
    size = max(min(chart.lane_height * 0.26, 4), 1)
    if level == 2:
        heard = replay.receptions(sent)
        heard = heard.take((heard.node >= lanes.start) & (heard.node < lanes.stop))
        x, y = view.x(heard.slot + 0.5), _middle(chart, heard.node)
        painter.setPen(pen(faded(theme.muted, 0.45)))
        drawing.lines(painter, x, np.clip(_middle(chart, heard.sender), -9, chart.height + 9), x, y)
        _decodes(painter, x[heard.decoded], y[heard.decoded], size, theme)
        _losses(painter, x[~heard.decoded], y[~heard.decoded], size, theme)
    sent = sent.take((sent.node >= lanes.start) & (sent.node < lanes.stop))
    x, y = view.x(sent.slot + 0.5), _middle(chart, sent.node)
    _sends(painter, x, y, chart.lane_height * 0.8, 4 if level == 2 else 1.2, theme)


def _sends(painter: QPainter, x: Any, y: Any, height: float, width: float, theme: Theme) -> None:
    painter.setPen(NO_PEN)
    painter.setBrush(QColor(theme.accent))
    drawing.rectangles(painter, x - width / 2, y - height / 2, width, height)


def _decodes(painter: QPainter, x: Any, y: Any, size: float, theme: Theme) -> None:
    painter.setPen(NO_PEN)
    painter.setBrush(QColor(theme.good))
    for cx, cy in np.column_stack([x, y]).tolist():
        painter.drawEllipse(QPointF(cx, cy), size, size)


def _losses(painter: QPainter, x: Any, y: Any, size: float, theme: Theme) -> None:
    painter.setPen(pen(theme.bad, 1.8))
    drawing.crosses(painter, x, y, size)


def _marks(chart: Chart, lanes: range) -> list[tuple[float, float, str]]:
    """The place and kind of each note that is marked."""
    notes = chart.story.run.notes.between(*chart.view.slots)
    notes = notes.take((notes.node >= lanes.start) & (notes.node < lanes.stop))
    if chart.lane_height < 6 or len(notes) > _MOST_RECEPTIONS:
        return []
    xs, ys = np.round(chart.view.x(notes.slot + 0.5)).tolist(), _middle(chart, notes.node).tolist()
    return [
        mark for mark in dict.fromkeys(zip(xs, ys, notes.kind, strict=True)) if mark[2] in _MARKED
    ]


def _note_mark(painter: QPainter, at: QPointF, kind: str, theme: Theme) -> None:
    if kind == "reset":
        dx, dy, color = [-4, 4, 0], [-4, -4, 4], theme.text
    elif kind in ("clash", "resign"):
        dx, dy, color = [0, 6, 0, -6], [-6, 0, 6, 0], theme.bad
    else:
        dx, dy, color = [-3, 3, 3, -3], [-3, -3, 3, 3], theme.highlight
    painter.setPen(pen(theme.canvas))
    painter.setBrush(QColor(color))
    painter.drawPolygon(drawing.polygon(at.x() + np.array(dx), at.y() + np.array(dy)))


def legend_entries(story: Story, theme: Theme, level: int | None) -> list[Entry]:
    """For lanes of this level of detail, or with None, for the states alone."""

    def bar(painter: QPainter, at: QPointF, look: ShownState) -> None:
        box = QRectF(at.x() - 7, at.y() - 8 * look.height, 14, 16 * look.height)
        painter.fillRect(box, QColor(look.color))

    run = story.run
    entries: list[Entry] = [
        (partial(bar, look=story.looks[state]), 14, shortened(run.states[state]))
        for state in np.flatnonzero(np.bincount(run.changes.state)).tolist()
        if state != ASLEEP
    ]
    for kind in ("reset", "clash", "drop"):
        if kind in story.note_kinds and level is not None:
            entries.append((partial(_note_mark, kind=kind, theme=theme), 10, kind))
    if level:
        entries.append((lambda p, at: _sends(p, at.x(), at.y(), 12, 3, theme), 6, "sends"))
    if level == 2:
        entries.append((lambda p, at: _decodes(p, at.x(), at.y(), 4, theme), 8, "decodes"))
        entries.append((lambda p, at: _losses(p, at.x(), at.y(), 4, theme), 8, "loses"))
    return entries
