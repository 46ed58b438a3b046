"""Painting the nodes: the fill is the color, the ring the state, and a crown marks a leader."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap

from sinrviz.engine.run import ASLEEP, NO_COLOR
from sinrviz.gui.canvas.regions import MOST_SELECTED
from sinrviz.gui.canvas.scene import LETTERED, Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import pen
from sinrviz.gui.kit.theme import Theme, faded, ink_on
from sinrviz.network.radio import Ints

_CROWN_X = np.array([-1, -1.15, -0.5, 0, 0.5, 1.15, 1])
_CROWN_Y = np.array([0, -1.15, -0.6, -1.4, -0.6, -1.15, 0])


@dataclass(frozen=True)
class Look:
    fill: str
    ring: str
    letters: str = ""
    leader: bool = False
    asleep: bool = False
    #: Whether the ring is thick, as it is while the node is still at work.
    working: bool = False


def look_of(scene: Scene, state: int, color: int, leader: bool) -> Look:
    theme, moment = scene.theme, scene.moment
    if moment is None:
        if scene.outdated and color != NO_COLOR:
            return Look(_paled(scene.outdated.story.fill(color), theme), theme.muted)
        return Look(theme.field, theme.text if theme.dark else theme.muted)
    look = moment.story.looks[state]
    if state == ASLEEP:
        return Look(theme.canvas, theme.muted, look.letters, asleep=True)
    working = moment.run.states[state] not in moment.run.algorithm.final_states
    if color == NO_COLOR:
        return Look(theme.field, look.color, look.letters, leader, working=True)
    ring = look.color if working else theme.text
    return Look(moment.story.fill(color), ring, str(color), leader, working=working)


def grouped_looks(scene: Scene) -> list[tuple[Look, Ints]]:
    """The visible nodes, grouped by how they look."""
    nodes, moment = scene.visible, scene.moment or scene.outdated
    if moment is None or not len(nodes):
        return [(look_of(scene, 0, NO_COLOR, False), nodes)]
    colors, rank = np.unique(moment.colors[nodes], return_inverse=True)
    states = len(moment.run.states)
    keys = (rank * states + moment.states[nodes]) * 2 + moment.leaders[nodes]
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    return [
        (look_of(scene, key // 2 % states, int(colors[key // 2 // states]), bool(key % 2)), group)
        for key, group in zip(distinct.tolist(), np.split(nodes[order], starts[1:]), strict=True)
    ]


def paint_nodes(painter: QPainter, scene: Scene) -> None:
    (x, y), radius, theme = scene.pixels, scene.radius, scene.theme
    chosen = np.array(scene.selected, dtype=np.int64)
    halo = Look(faded(theme.accent, 0.3).name(QColor.NameFormat.HexArgb), theme.accent)
    groups = [(halo, chosen, radius + 4.5), *((*group, radius) for group in grouped_looks(scene))]
    for look, nodes, size in groups:
        if scene.on_screen and len(scene.visible) > 100:
            sprite = _sprite(look, size, theme, painter.device().devicePixelRatioF())
            drawing.stamps(painter, sprite, x[nodes], y[nodes])
        else:
            for cx, cy in zip(x[nodes].tolist(), y[nodes].tolist(), strict=True):
                paint_node(painter, QPointF(cx, cy), size, look, theme)
    if scene.on_screen and len(chosen) <= MOST_SELECTED:
        painter.setPen(pen(theme.accent, 2))
        painter.setBrush(QColor(theme.field))
        for node in chosen.tolist():
            reach = scene.network.broadcast_range[node] * scene.view.scale
            painter.drawEllipse(QPointF(x[node] + reach, y[node]), 4.5, 4.5)


def paint_node(painter: QPainter, at: QPointF, radius: float, look: Look, theme: Theme) -> None:
    width = max(radius * 0.26, 1.4) if look.working else min(radius * 0.2, 1.3)
    painter.setBrush(QColor(look.fill))
    if look.working and look.fill != theme.field:
        # A ring may have the hue of the fill inside it.
        painter.setPen(pen(theme.muted, width + 1.4))
        painter.drawEllipse(at, radius, radius)
    painter.setPen(pen(look.ring, width, drawing.DOTTED if look.asleep else drawing.SOLID))
    painter.drawEllipse(at, radius, radius)
    if look.leader:
        paint_crown(painter, at - QPointF(0, radius + 1), max(radius * 0.5, 2), theme)
    if look.letters and radius >= LETTERED:
        fitting = 10 * (2 * radius - 3) / drawing.text_width(look.letters, 10, True)
        size = int(min(radius * 0.95, fitting))
        ink = theme.muted if look.asleep else ink_on(look.fill)
        if size >= 6:
            drawing.text(painter, at.x(), at.y(), look.letters, ink, size, bold=True)


def paint_crown(painter: QPainter, foot: QPointF, size: float, theme: Theme) -> None:
    painter.setPen(pen(theme.canvas if theme.dark else "#6b4e00", min(size / 6, 0.9)))
    painter.setBrush(QColor("#f5c518"))
    painter.drawPolygon(drawing.polygon(foot.x() + size * _CROWN_X, foot.y() + size * _CROWN_Y))


@lru_cache(maxsize=2048)
def _sprite(look: Look, radius: float, theme: Theme, density: float) -> QPixmap:
    side = 2 * math.ceil((radius * 1.7 + 3 if look.leader else radius * 1.15 + 2) * density)
    pixmap = QPixmap(side, side)
    pixmap.setDevicePixelRatio(density)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        paint_node(painter, QPointF(side, side) / (2 * density), radius, look, theme)
    return pixmap


def _paled(color: str, theme: Theme) -> str:
    parts = zip(QColor(color).getRgb(), QColor(theme.field).getRgb(), strict=True)  # type: ignore[call-overload]
    return QColor(*(round(0.3 * own + 0.7 * ground) for own, ground in parts)).name()
