"""Painting the ids, each on the side of its node that is freest of links and other labels."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from sinrviz.gui.canvas import differences
from sinrviz.gui.canvas.regions import MOST_SELECTED
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import font
from sinrviz.gui.kit.wording import shortened
from sinrviz.network.radio import Floats

_MOST_LABELS = 160
_ANGLES = np.radians([-40, 40, -140, 140, 0, 180, 90, -90])
_CELL = 4


def named_nodes(scene: Scene) -> list[int]:
    """The nodes in view that are labelled in any crowd, on a plate if need be."""
    selected = scene.selected if len(scene.selected) == 1 else ()
    nodes = np.array([*(scene.display.explained or ()), *scene.featured, *selected], np.int64)
    return list(dict.fromkeys(nodes[np.isin(nodes, scene.visible)].tolist()))


def tags(scene: Scene) -> list[tuple[str, float, float]]:
    """The words that hang under nodes, each with its place."""
    source = scene.moment.source if scene.moment else None
    tagged = list(dict.fromkeys((*scene.tags, *([] if source is None else [("source", source)]))))
    (x, y), nodes = scene.pixels, [node for _, node in tagged]
    return [
        (shortened(words), x[node], y[node] + scene.radius + 16 + 20 * nodes[:rank].count(node))
        for rank, (words, node) in enumerate(tagged)
        if node in scene.visible
    ]


def paint_labels(painter: QPainter, scene: Scene) -> None:
    hanging = tags(scene)
    for words, x, y in hanging:
        drawing.tag(painter, x, y, words, scene.theme.accent, scene.theme)
    visible, named = scene.visible.tolist(), named_nodes(scene)
    nodes = named + sorted(set(scene.selected[:MOST_SELECTED]).intersection(visible))
    crowded = len(visible) > _MOST_LABELS
    if scene.shows("labels") and not crowded:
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
    for words, x, y in hanging:
        taken[cells(x, y, drawing.text_width(words, 11) / 2 + 5, 9)] = True
    squared, square = set(scene.differing), radius + differences.MARGIN
    for node in squared.intersection(nodes):
        taken[cells(xs[node], ys[node], square - 2, square - 2)] = True
    face = font(12 if radius >= 9 else 10)
    metrics = QFontMetricsF(face)
    painter.setFont(face)
    sides = np.argsort(_crossings(scene, [stack[0] for stack in spots.values()]), 1, kind="stable")
    half_height = metrics.capHeight() / 2 + 1
    for ((x, y), stack), best in zip(spots.items(), _ANGLES[sides], strict=True):
        words = shortened(scene.network.ids[stack[0]], 16)
        words += f" +{len(stack) - 1}" if len(stack) > 1 else ""
        half_width = metrics.horizontalAdvance(words) / 2
        dx, dy = np.cos(best), np.sin(best)
        away = radius + (16 if crowded and stack[0] in named else 5)
        if squared.intersection(stack):
            away = (square + 4) / np.maximum(np.abs(dx), np.abs(dy))
        across = x + dx * away + half_width * np.clip(dx * 1.5, -1, 1)
        places = list(zip(across.tolist(), (y + dy * (away + half_height)).tolist(), strict=True))
        boxes = [cells(cx, cy, half_width + 1, half_height + 1) for cx, cy in places]
        free = next((side for side, box in enumerate(boxes) if not taken[box].any()), None)
        if not (must := stack[0] in named) and free is None:
            continue
        side = int(np.argmin([taken[box].sum() for box in boxes])) if free is None else free
        (cx, cy), taken[boxes[side]] = places[side], True
        if must and (crowded or free is None):
            # A line tells which node of the crowd is meant.
            painter.setPen(drawing.pen(scene.theme.text, 1.3))
            rim = radius * dx[side], radius * dy[side]
            drawing.lines(painter, x + rim[0], y + rim[1], cx, cy)
            painter.setBrush(QColor(scene.theme.canvas))
            plate = QRectF(cx - half_width, cy - half_height, 2 * half_width, 2 * half_height)
            painter.drawRoundedRect(plate.adjusted(-3, -3, 3, 3), 3, 3)
        painter.setPen(QColor(scene.theme.text))
        painter.drawText(QPointF(cx - half_width, cy + half_height - 1), words)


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
