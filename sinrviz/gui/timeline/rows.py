"""The timeline's rows: one for each node, colored by the node's state over time.

When zoomed in, a row also shows the node's individual transmissions.
"""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from sinrviz.engine.record.run import ASLEEP
from sinrviz.gui.kit import drawing, shading
from sinrviz.gui.kit.drawing import Entry, pen
from sinrviz.gui.kit.painted import Painted
from sinrviz.gui.kit.theme import Theme, faded, font, ink_on
from sinrviz.gui.kit.wording import shortened, tooltip
from sinrviz.gui.timeline import badges
from sinrviz.gui.timeline.chart import ID_MARGIN, Chart, Strip
from sinrviz.gui.timeline.packets import (
    packet_entries,
    packets_in_view,
    paint_packets,
    paint_senses,
    sense_entry,
)
from sinrviz.gui.timeline.what_ifs import paint_diamond

_MOST_TRANSMISSIONS = 1500
_MOST_RECEPTIONS = 20_000
_MOST_CAPTIONS = 120
#: Under single transmissions, the states have this opacity.
_PALE_OPACITY = 0.4
#: The corners of each mark that a note can have, and the name of its color in the theme.
_MARKS = {
    "triangle": ([-4, 4, 0], [-4, -4, 4], "text"),
    "diamond": ([0, 6, 0, -6], [-6, 0, 6, 0], "bad"),
    "square": ([-3, 3, 3, -3], [-3, -3, 3, 3], "highlight"),
}


class RowStrip(Strip):
    """The part of the timeline that has a row for each node.

    Its y axis counts rows from the top, and is labelled with the nodes' ids.
    """

    def __init__(self, time_box: Any) -> None:
        super().__init__(time_box)
        self.invertY()
        self._bars = Painted(self, z=-1000)

    def display(self, chart: Chart) -> None:
        ids, first, height = chart.story.run.network.ids, chart.first_row, chart.row_height
        self.setYRange(first, first + chart.height / height, padding=0)
        # A label keeps clear of the ruler above, and of whatever is below.
        size, room = (
            chart.theme.size(11),
            chart.view.left - ID_MARGIN - badges.badge_gutter_width(chart),
        )
        some = named_rows(chart)
        ticks = [
            (max(row + 0.5, first + 5 / height), _elide_left(ids[node], room, size))
            for row, node in zip(chart.rows[some], chart.nodes[some].tolist(), strict=True)
            if (row + 0.5 - first) * height < chart.height - 3
        ]
        self.labels.setTicks([ticks])
        self.labels.set_label_style(chart.theme.text, size)
        self._bars.display(
            QRectF(0, 0, chart.view.width, chart.height), lambda painter: _paint(painter, chart)
        )


def named_rows(chart: Chart) -> slice:
    """Return a slice that picks the visible rows to label with their node's id.

    If the rows are thin, some are skipped so that the labels do not overlap.
    """
    step = math.ceil((8.9 if chart.theme.text_size else 10.9) / chart.row_height)
    return slice(step // 2, None, step)


def _elide_left(id_: str, room: float, size: int) -> str:
    """Shorten an id so that it fits into `room` pixels at the font size `size`.

    The start is cut off, because ids usually differ at the end.
    """
    words = shortened(id_, 200)
    return QFontMetricsF(font(size)).elidedText(words, Qt.TextElideMode.ElideLeft, room)


def detail(chart: Chart) -> int:
    """Return how much the timeline's rows show at the current zoom.

    0 is the nodes' states alone, 1 adds transmissions, and 2 adds receptions too.
    """
    view, run = chart.view, chart.story.run
    if view.start <= 0 and view.stop >= run.end and len(run.states) > 3:
        # Zoomed out fully, a run with many states is clearer without transmissions.
        return 0
    expected = run.replay.traffic.expected(*view.slots)
    share = len(chart.rows) / max(run.network.n, 1)
    apart = (view.stop - view.start) * 4 < chart.area.width() or expected < 40
    if apart and expected * len(run.network.links) < _MOST_RECEPTIONS * run.network.n:
        return 2
    return 1 if expected * share < _MOST_TRANSMISSIONS and chart.row_height > 5 else 0


def describe(chart: Chart, node: int, x: float) -> str:
    """Return a tooltip on what `node` was doing at pixel `x` of the timeline, or ""."""
    story, run = chart.story, chart.story.run
    change = int(run.changes.latest(int(chart.view.slot(x)), np.array([node]))[0])
    if change < 0:
        return ""
    words = f"Slots {run.changes.slot[change]:,} to {run.change_ends[change]:,}"
    notes = run.notes.rows_of(node)
    near = notes[np.abs(chart.view.x(run.notes.slot[notes] + 0.5) - x) < 5][:4]
    lines = [words, story.change_sentence(change), *map(story.note_sentence, near)]
    return tooltip("\n".join([*lines, *_delivery_tooltip_lines(chart, node, x)]))


def _delivery_tooltip_lines(chart: Chart, node: int, x: float) -> list[str]:
    """Return tooltip lines for a node's timeline row, about its packets and their delivery.

    `x` is the mouse position in pixels. One possible line is "It has no neighbours to reach".
    """
    story, run, lines = chart.story, chart.story.run, []
    if run.network.model.unaligned and detail(chart):
        sent, left, right = packets_in_view(chart, np.array([node]))
        for slot in sent.slot[(left <= x) & (x < right)].tolist():
            late = f"{run.replay.phases[node]:.0%}"
            lines.append(f"Its packet of slot {slot:,} begins {late} of a slot late")
    if node in story.without_neighbours:
        lines.append("It has no neighbours to reach")
    if done := story.deliveries:
        slots = done.done_slot[done.done_node == node]
        for slot in slots[np.abs(_done_x(chart, node, slots) - x) < 7].tolist():
            lines.append(f"Slot {slot:,}: {run.network.ids[node]} {done.done_words}")
    return lines


def _paint(painter: QPainter, chart: Chart) -> None:
    theme, level = chart.theme, detail(chart)
    for node in set(chart.selected).intersection(chart.nodes.tolist()):
        top = chart.middle(node) - chart.row_height / 2
        painter.fillRect(
            QRectF(0, top, chart.view.width, chart.row_height), faded(theme.accent, 0.15)
        )
    painter.save()
    painter.setClipRect(QRectF(0, 0, chart.view.left, chart.height))
    badges.paint_final_colors(painter, chart)
    painter.setClipRect(chart.area)
    marks, done = _note_marks(chart), _done_positions(chart)
    taken = np.array([*(mark[:2] for mark in marks), *done]).reshape(-1, 2)
    _paint_states(painter, chart, level > 0, taken)
    if chart.row_height >= 12 and not level:
        _paint_no_neighbours(painter, chart)
    if len(chart.story.run.senses) and chart.row_height >= 6:
        paint_senses(painter, chart)
    if level:
        paint_packets(painter, chart, level)
    for x, y in done:
        if chart.row_height < 6:
            painter.fillRect(QRectF(x - 1, y - 1, 2, 2), QColor(theme.text))
        else:
            _paint_done_mark(painter, QPointF(x, y), theme)
    for x, y, mark in marks:
        _paint_note_mark(painter, QPointF(x, y), mark, theme)
    painter.restore()


def _paint_states(painter: QPainter, chart: Chart, pale: bool, marks: Any) -> None:
    story, view, run = chart.story, chart.view, chart.story.run
    changes, (start, stop) = run.changes, view.slots
    shown = np.flatnonzero(chart.shows(changes.node))
    shown = shown[(changes.slot[shown] < stop) & (run.change_ends[shown] > start)]
    shown = shown[(changes.state[shown] != ASLEEP) & (run.change_ends[shown] > changes.slot[shown])]
    left = np.maximum(view.x(changes.slot[shown]), view.left)
    width = np.minimum(view.x(run.change_ends[shown]), view.right + 1) - left
    y, states = chart.middle(changes.node[shown]), changes.state[shown]
    theme = chart.theme
    for state in np.unique(states).tolist():
        look, own = story.looks[state], states == state
        height = chart.row_height * (look.height if chart.row_height > 6 else 1)
        boxes = left[own], y[own] - height / 2, np.maximum(width[own] - 0.7, 0.7), height
        shading.bars(
            painter, boxes, look.color, chart.shade(state), theme, _PALE_OPACITY if pale else 1
        )
    if chart.row_height < 12 or pale:
        return
    wide = np.flatnonzero(width > 24)[:_MOST_CAPTIONS]
    colors = run.watched("color")
    known = colors.latest(changes.slot[shown[wide]], changes.node[shown[wide]])
    for i, entry in zip(wide.tolist(), known.tolist(), strict=True):
        look = story.looks[states[i]]
        name = shortened(look.title)
        color = colors.value[entry] if entry >= 0 else None
        if type(color) is int and run.states[states[i]] in run.algorithm.final_states:
            if badges.badge_width(color, theme) + 4 < width[i]:
                badges.paint_badge(painter, left[i] + 3, y[i], color, chart)
            continue
        ahead = marks[(marks[:, 1] == y[i]) & (marks[:, 0] > left[i] - 4), 0] - 2 - left[i]
        room = ahead.min(initial=width[i])
        if look.height * chart.row_height >= 9 and drawing.text_width(name, 10) + 8 < room:
            tone, hatched = (
                shading.shade_of(chart.shade(states[i])) if theme.grey else (look.color, ())
            )
            if hatched:
                shading.plate(painter, left[i] + 4, y[i], drawing.text_width(name, 10), theme)
            ink = theme.text if hatched else ink_on(tone)
            drawing.text(painter, left[i] + 4, y[i], name, ink, 10, drawing.LEFT)


def _done_positions(chart: Chart) -> list[list[float]]:
    """Return the pixel (x, y) of each visible check mark, which shows when a node finished."""
    if (deliveries := chart.story.deliveries) is None:
        return []
    nodes, slots, (start, stop) = deliveries.done_node, deliveries.done_slot, chart.view.slots
    shown = chart.shows(nodes) & (slots >= start) & (slots < stop)
    x, y = _done_x(chart, nodes[shown], slots[shown]), chart.middle(nodes[shown])
    return list(np.column_stack([x, y]).tolist())


def _paint_no_neighbours(painter: QPainter, chart: Chart) -> None:
    width, theme = drawing.text_width("no neighbours", 10) + 8, chart.theme
    for node in chart.story.without_neighbours.intersection(chart.nodes.tolist()):
        plate = QRectF(chart.view.right - width - 4, chart.middle(node) - 5.5, width, 11)
        painter.fillRect(plate, QColor(theme.canvas))
        x, y = plate.center().x(), plate.center().y()
        drawing.text(painter, x, y, "no neighbours", theme.muted, 10)


def _done_x(chart: Chart, nodes: Any, slots: Any) -> Any:
    """Return the pixel x of the middle of slot `slots[i]` in the row of node `nodes[i]`.

    The x depends on the node, because the nodes' slots may start at slightly different times.
    """
    return chart.view.x(slots + chart.story.run.replay.phases[nodes] + 0.5)


def _paint_done_mark(painter: QPainter, at: QPointF, theme: Theme) -> None:
    painter.setPen(pen(theme.canvas))
    painter.setBrush(QColor(theme.good))
    painter.drawEllipse(at, 5.5, 5.5)
    painter.setPen(pen(theme.canvas, 1.5))
    tick = np.array([-2.8, -0.8, 2.8]), np.array([0.2, 2.2, -2.2])
    painter.drawPolyline(drawing.polygon(at.x() + tick[0], at.y() + tick[1]))


def _note_marks(chart: Chart) -> list[tuple[float, float, str]]:
    """Return (x, y, shape) for each visible timeline icon, with x and y in pixels.

    An icon stands for an event that a node logged, such as the reset of a counter.
    """
    notes = chart.story.run.notes.between(*chart.view.slots)
    notes = notes.take(chart.shows(notes.node))
    if chart.row_height < 6 or len(notes) > _MOST_RECEPTIONS:
        return []
    xs, ys = np.round(chart.view.x(notes.slot + 0.5)).tolist(), chart.middle(notes.node).tolist()
    looks = chart.story.declared.notes
    marks = [looks[kind].mark if kind in looks else "" for kind in notes.kind]
    return [placed for placed in dict.fromkeys(zip(xs, ys, marks, strict=True)) if placed[2]]


def _paint_note_mark(painter: QPainter, at: QPointF, mark: str, theme: Theme) -> None:
    dx, dy, color = _MARKS[mark]
    painter.setPen(pen(theme.canvas))
    painter.setBrush(QColor(getattr(theme, color)))
    painter.drawPolygon(drawing.polygon(at.x() + np.array(dx), at.y() + np.array(dy)))


def legend_entries(chart: Chart, level: int | None, in_view: bool = False) -> list[Entry]:
    """Return the legend that explains the colors and symbols in the timeline's node rows.

    With `level=None`, only the nodes' states are explained. Level 0 adds symbols for events such as
    log entries, level 1 adds transmissions, and level 2 adds receptions. `in_view` leaves out
    states and log entries that do not occur in the visible slots.
    """

    def bar(painter: QPainter, at: QPointF, state: int) -> None:
        look = story.looks[state]
        height = look.height * (12 if theme.text_size else 16)
        box = at.x() - 7, at.y() - height / 2, 14, height
        shading.bars(
            painter, box, look.color, chart.shade(state), theme, _PALE_OPACITY if level else 1
        )

    story, run, theme = chart.story, chart.story.run, chart.theme
    start, stop = chart.view.slots if in_view else (-1, run.end + 1)
    held = (run.changes.slot < stop) & (run.change_ends > start)
    note_kinds = set(run.notes.between(start, stop).kind) if in_view else story.note_kinds
    entries: list[Entry] = [
        (partial(bar, state=state), 14, shortened(story.looks[state].title))
        for state in np.flatnonzero(np.bincount(run.changes.state[held])).tolist()
        if state != ASLEEP
    ]
    entries += badges.badge_entries(chart) if level is not None else []
    noted = [look for look in story.declared.notes.values() if look.name in note_kinds]
    for mark in _MARKS if level is not None else ():
        if kinds := ", ".join(
            shortened(look.title or look.name) for look in noted if look.mark == mark
        ):
            entries.append((partial(_paint_note_mark, mark=mark, theme=theme), 10, kinds))
    if level is not None and story.deliveries and len(story.deliveries.done_node):
        entries.append((partial(_paint_done_mark, theme=theme), 12, story.deliveries.done_words))
    if level is not None and len(run.senses):
        entries.append(sense_entry(theme))
    if run.network.what_if:
        entries.append((partial(paint_diamond, theme=theme), 14, "what-if"))
    return entries + packet_entries(chart, level) if level else entries
