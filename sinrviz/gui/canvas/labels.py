"""Painting the ids, each on the side of its node that is freest of links and other labels."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from sinrviz.gui.canvas.regions import MOST_SELECTED
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit.theme import font
from sinrviz.gui.kit.wording import shortened
from sinrviz.network.radio import Floats

_MOST_LABELS = 160
_ANGLES = np.radians([-40, 40, -140, 140, 0, 180, 90, -90])
_CELL = 4


def paint_labels(painter: QPainter, scene: Scene) -> None:
    visible = scene.visible.tolist()
    nodes = (
        sorted(set(scene.selected[:MOST_SELECTED]).intersection(visible)) if scene.selected else []
    )
    if scene.shows("labels") and len(visible) <= _MOST_LABELS:
        nodes += visible
    if not nodes:
        return
    (xs, ys), radius = scene.pixels, scene.radius
    spots: dict[tuple[float, float], list[int]] = {}
    for node in dict.fromkeys(nodes):
        spots.setdefault((float(xs[node]), float(ys[node])), []).append(node)
    taken = np.zeros(
        (int(scene.view.width) // _CELL + 40, int(scene.view.height) // _CELL + 40), bool
    )

    def cells(x: float, y: float, half_width: float, half_height: float) -> tuple[slice, slice]:
        left, right, top, bottom = (
            max(round(edge / _CELL) + 20, 0)
            for edge in (x - half_width, x + half_width, y - half_height, y + half_height)
        )
        return slice(left, right), slice(top, bottom)

    for x, y in spots:
        taken[cells(x, y, radius * 0.7, radius * 0.7)] = True
    face = font(12 if radius >= 9 else 10)
    metrics = QFontMetricsF(face)
    painter.setFont(face)
    painter.setPen(QColor(scene.theme.text))
    sides = np.argsort(_crossings(scene, [stack[0] for stack in spots.values()]), 1, kind="stable")
    half_height = metrics.capHeight() / 2 + 1
    for ((x, y), stack), best in zip(spots.items(), _ANGLES[sides], strict=True):
        words = shortened(scene.network.ids[stack[0]], 16)
        words += f" +{len(stack) - 1}" if len(stack) > 1 else ""
        half_width = metrics.horizontalAdvance(words) / 2
        for dx, dy in zip(np.cos(best).tolist(), np.sin(best).tolist(), strict=True):
            cx = x + dx * (radius + 5) + half_width * max(min(dx * 1.5, 1), -1)
            cy = y + dy * (radius + 5 + half_height)
            place = cells(cx, cy, half_width + 1, half_height + 1)
            if not taken[place].any():
                taken[place] = True
                painter.drawText(QPointF(cx - half_width, cy + half_height - 1), words)
                break


def _crossings(scene: Scene, nodes: list[int]) -> Floats:
    """For each of the nodes and each side, how much its links and its crown are in the way."""
    links = scene.network.links
    row = np.full(scene.network.n, -1)
    row[nodes] = np.arange(len(nodes))
    cost = np.tile(np.linspace(0, 0.15, len(_ANGLES)), (len(nodes), 1))
    for own, other in ((links.sender, links.receiver), (links.receiver, links.sender)):
        mine = row[own] >= 0
        x1, y1, x2, y2 = scene.ends(own[mine], other[mine])
        closeness = np.cos(np.arctan2(y2 - y1, x2 - x1)[:, None] - _ANGLES)
        np.add.at(cost, row[own[mine]], np.maximum(closeness, 0) ** 8)
    cost[:, -1] += 2
    return cost
