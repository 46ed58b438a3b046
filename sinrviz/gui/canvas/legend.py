"""The foot of the picture: a legend of what is in it, and a scale bar."""

from __future__ import annotations

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from sinrviz.engine.run import NO_COLOR
from sinrviz.gui.canvas import links, looks, traffic
from sinrviz.gui.canvas.heat import color_bar, heat_request
from sinrviz.gui.canvas.layer import Painted, keep_pixels
from sinrviz.gui.canvas.regions import varying_broadcasts
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import DASHED, DOTTED, LEGEND_ROW, SOLID, Entry, pen
from sinrviz.gui.kit.theme import faded, fill_color, ink_on
from sinrviz.gui.kit.wording import metres, shortened, watts
from sinrviz.gui.model.story import Moment

_SCALE_ROOM = 130
_MOST_COLORS = 9


def footer_height(scene: Scene, entries: list[Entry] | None = None) -> float:
    if not scene.shows("legend"):
        return 0
    entries = _entries(scene) if entries is None else entries
    return (
        max(len(drawing.legend_rows(entries, scene.view.width - _SCALE_ROOM)), 1) * LEGEND_ROW + 10
    )


class Legend(Painted):
    """It is slow to draw and seldom changes, so the screen keeps its pixels."""

    def __init__(self) -> None:
        super().__init__(self._paint)
        self._entries: list[Entry] = []
        self._drawn: object = None

    def fill(self, scene: Scene) -> None:
        self.setVisible(scene.shows("legend"))
        if not scene.shows("legend"):
            return
        view, moment, self._entries = scene.view, scene.moment, _entries(scene)
        height = footer_height(scene, self._entries)
        self.cover(scene, QRectF(0, view.height - height, view.width, height))
        keep_pixels(self, scene.on_screen)
        fills = moment and [(c, moment.story.fill(c)) for c in _colors(moment)[:_MOST_COLORS]]
        words = [entry[1:] for entry in self._entries]
        drawn = words, fills, moment and moment.story.looks, scene.network.model, scene.theme
        if drawn != self._drawn:
            self._drawn = drawn
            self.update()

    def _paint(self, painter: QPainter, scene: Scene) -> None:
        area, theme = self.boundingRect(), scene.theme
        painter.fillRect(area, faded(theme.canvas, 0.92))
        drawing.legend(painter, self._entries, area.adjusted(10, 5, 10 - _SCALE_ROOM, 0), theme)


def paint_scale_bar(painter: QPainter, scene: Scene) -> None:
    if not scene.shows("legend"):
        return
    view, theme = scene.view, scene.theme
    length = drawing.round_step(40 / view.scale)
    right, y = view.width - 12, view.height - 9
    left = right - length * view.scale
    painter.setPen(pen(theme.text, 1.3))
    painter.drawPolyline(drawing.polygon([left, left, right, right], [y - 5, y, y, y - 5]))
    drawing.text(painter, (left + right) / 2, y - 10, metres(length), theme.text, 11)


def _stroke(line: QPen, words: str) -> Entry:
    def sample(painter: QPainter, at: QPointF) -> None:
        painter.setPen(line)
        painter.drawLine(at - QPointF(11, 0), at + QPointF(11, 0))

    return sample, 22, words


def _arrow(color: str | QColor, width: float, words: str, style: Qt.PenStyle = SOLID) -> Entry:
    def sample(painter: QPainter, at: QPointF) -> None:
        drawing.arrows(painter, (at.x() - 12, at.y(), at.x() + 12, at.y()), color, width, 0, style)

    return sample, 24, words


def _patch(rim: QPen, fill: QColor, words: str) -> Entry:
    def sample(painter: QPainter, at: QPointF) -> None:
        painter.setPen(rim)
        painter.setBrush(fill)
        painter.drawEllipse(at, 7, 7)

    return sample, 14, words


def _swatch(color: int, fill: str) -> Entry:
    width = max(drawing.text_width(str(color), 10, True) + 8, 16)

    def sample(painter: QPainter, at: QPointF) -> None:
        painter.setPen(drawing.NO_PEN)
        painter.setBrush(QColor(fill))
        painter.drawRoundedRect(QRectF(at.x() - width / 2, at.y() - 8, width, 16), 8, 8)
        drawing.text(painter, at.x(), at.y(), str(color), ink_on(fill), 10, bold=True)

    return sample, width, ""


def _words(words: str) -> Entry:
    return lambda painter, at: None, -5, words


def _entries(scene: Scene) -> list[Entry]:
    return [*_layer_entries(scene), *_traffic_entries(scene), *_node_entries(scene)]


def _layer_entries(scene: Scene) -> list[Entry]:
    t, network = scene.theme, scene.network
    clear, chosen = faded(t.canvas, 0), bool(scene.selected)
    zone = f"one-way zone for {watts(scene.display.zone_power)}"
    candidates = [
        ("two-way", len(network.two_way), _stroke(pen(t.link, 1.6), "two-way")),
        ("one-way", len(network.one_way), _arrow(t.one_way, 1.9, "one-way")),
        ("broadcasting", network.n, _patch(pen(t.region), faded(t.region, 0.08), "range")),
        ("transmission", True, _patch(pen(t.region, 1, DASHED), clear, "transmission range")),
        ("proximity", chosen, _patch(pen(t.muted, 1.4, DOTTED), clear, "proximity")),
        ("zone", chosen, _patch(pen(t.one_way, 1, DASHED), faded(t.one_way, 0.2), zone)),
        ("coverage", True, _patch(pen(t.good), faded(t.good, 0.1), "covered")),
        ("coverage", True, _patch(pen(t.bad, 1.4, DASHED), faded(t.bad, 0.25), "hole")),
        ("components", True, _patch(pen(t.muted), faded(fill_color(0), 0.25), "component")),
        ("chain", True, _stroke(pen(faded(t.highlight, 0.45), 7), "longest chain")),
        ("heat", scene.heat, _patch(pen(t.text, 1.3), clear, "reception zone")),
    ]
    entries = [entry for layer, present, entry in candidates if present and scene.shows(layer)]
    if scene.heat:
        entries.append(color_bar(scene))
    elif scene.shows("heat") and scene.on_screen and not heat_request(scene, 1):
        of_slot = scene.moment and not scene.display.heat_of_selection
        entries.append(_words(f"heat map: {'nobody sends' if of_slot else 'select the senders'}"))
    if scene.shows("dominance") and len(scene.selected) == 1:
        entries.append(
            (lambda p, at: links.dominance_mark(p, scene, at, 6, False), 14, "dominator")
        )
        entries.append((lambda p, at: links.dominance_mark(p, scene, at, 6, True), 16, "dominated"))
    if varying_broadcasts(scene):
        entries.append(_stroke(pen(t.good, 2), "guaranteed range"))
        entries.append(_stroke(pen(t.highlight, 2, DASHED), "range reached"))
    if scene.display.rings:
        entries.append(
            _patch(pen(t.highlight), faded(t.highlight, 0.2), "rings, × the worst point")
        )
    return entries


def _traffic_entries(scene: Scene) -> list[Entry]:
    theme, moment = scene.theme, scene.moment

    def loss(painter: QPainter, at: QPointF, ink: str = "") -> None:
        traffic.losses(painter, (at.x() - 12, at.y(), at.x() + 12, at.y()), theme, 0.8, 0, ink)

    entries: list[Entry] = []
    # On screen these stay through silent slots, so that the legend does not flicker.
    if moment and (scene.on_screen or scene.display.tdma or len(moment.channel.sent)):
        entries.append((partial(traffic.waves, radius=4, theme=theme), 16, "sends"))
        entries += [_arrow(theme.good, 2.6, "decoded"), (loss, 24, "lost")]
        if moment.run.network.played.drops:
            entries.append((partial(loss, ink=theme.text), 24, "dropped"))
        if moment.run.network.model.unaligned and scene.radius > 4:
            ring = partial(traffic.overlap, radius=4.5, theme=theme)
            entries.append((ring, 16, "overlaps from the slot before or after"))
        if scene.radius > 5 and len(moment.channel.sent) < 20 and moment.channel.out_of_range:
            entries.append(_arrow(theme.muted, 1.2, "out of range", DOTTED))
    if moment and moment.story.deliveries:
        if moment.story.broadcasts:
            entries.append(_stroke(pen(faded(theme.good, 0.38), 9), "delivered to this end"))
        else:
            entries.append(_arrow(faded(theme.good, 0.5), 3.5, "delivered"))
    if links.clashes(scene):
        entries.append(_stroke(pen(faded(theme.bad, 0.55), 7), "clash"))
    return entries


def _colors(moment: Moment) -> list[int]:
    return sorted(set(moment.colors.tolist()) - {NO_COLOR})


def _node_entries(scene: Scene) -> list[Entry]:
    moment, theme = scene.moment, scene.theme
    if moment is None:
        return [_words("pale colors are out of date")] if scene.outdated else []
    entries: list[Entry] = []
    for state in np.flatnonzero(np.bincount(moment.states)).tolist():
        name = moment.run.states[state]
        # Nodes that are done and colored are told by their colors.
        bare = (moment.colors[moment.states == state] == NO_COLOR).any()
        if bare or name not in moment.run.algorithm.final_states:
            look = looks.look_of(scene, state, NO_COLOR, False)
            sample = partial(looks.paint_node, radius=8, look=look, theme=theme)
            entries.append((sample, 18, shortened(name)))
    if moment.leaders.any():
        crown = partial(looks.paint_mark, mark=looks.crown(4, 6, theme))
        entries.append((crown, 14, moment.story.goal.crown))
    colors = _colors(moment)
    if colors:
        entries.append(_words("colors"))
        entries += [_swatch(color, moment.story.fill(color)) for color in colors[:_MOST_COLORS]]
    if len(colors) > _MOST_COLORS:
        entries.append(_words(f"and {len(colors) - _MOST_COLORS} more"))
    return entries
