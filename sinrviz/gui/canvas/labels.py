"""Painting the ids, each on the side of its node that is freest of links and other labels."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from sinrviz.gui.canvas import explanation, looks, traffic
from sinrviz.gui.canvas.legend import footer_height
from sinrviz.gui.canvas.painting import SQUARE_MARGIN
from sinrviz.gui.canvas.regions import MOST_SELECTED
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import faded, font
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.display import FEW_NODES
from sinrviz.network.radio import Floats

_MOST_LABELS = 160
_ANGLES = np.radians([-40, 40, -140, 140, 0, 180, 90, -90])
#: On paper, a label also finds the narrow gaps between links.
_FINE_ANGLES = np.radians([*range(-40, 320, 10)])
_CELL, _RIM = 4, 80


def named_nodes(scene: Scene) -> list[int]:
    """The nodes in view that are labelled in any crowd, on a plate if need be."""
    selected = scene.selected if len(scene.selected) == 1 else ()
    told = explanation.explained(scene)
    involved = (told.sender, told.receiver, *told.interferers) if told else ()
    nodes = [*involved, *scene.featured, *selected]
    return list(dict.fromkeys(scene.seen(nodes).tolist()))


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


class Label(NamedTuple):
    #: Those that lie on one spot share a label.
    nodes: list[int]
    words: str
    box: QRectF
    #: For one on a plate, where its line leaves the node.
    rim: QPointF | None


def label_size(scene: Scene) -> int:
    return scene.theme.size(12 if scene.radius >= 9 else 10)


def paint_labels(painter: QPainter, scene: Scene) -> None:
    for words, x, y in tags(scene):
        # The tip tells whose tag it is, where another node lies as near.
        painter.setPen(drawing.NO_PEN)
        painter.setBrush(QColor(scene.theme.accent))
        painter.drawPolygon(drawing.polygon([x - 5, x, x + 5], [y - 9, y - 16, y - 9]))
        drawing.tag(painter, x, y, words, scene.theme.accent, scene.theme)
    painter.setFont(font(label_size(scene)))
    for _, words, box, rim in placed_labels(scene):
        if rim:
            # A line tells which node of the crowd is meant.
            painter.setPen(drawing.pen(scene.theme.text, 1.3))
            painter.drawLine(rim, box.center())
            painter.setBrush(QColor(scene.theme.canvas))
            painter.drawRoundedRect(box.adjusted(-3, -3, 3, 3), 3, 3)
        elif scene.theme.text_size:
            painter.setPen(drawing.NO_PEN)
            painter.setBrush(faded(scene.theme.canvas, 0.85))
            painter.drawRoundedRect(box.adjusted(-1, -1, 1, 1), 3, 3)
        painter.setPen(QColor(scene.theme.text))
        painter.drawText(QPointF(box.left(), box.bottom() - 1), words)


class _Ground:
    """Which cells of the view are taken. On paper they are fine, as room is scarce there."""

    def __init__(self, scene: Scene) -> None:
        width, height = scene.view.width, scene.view.height
        self._cell = max(width, height, 1000) / 1000 if scene.theme.text_size else _CELL
        shape = [int((side + 2 * _RIM) / self._cell) for side in (width, height)]
        self.taken = np.zeros(shape, bool)

    def cells(self, x: float, y: float, across: float, down: float) -> tuple[slice, slice]:
        """Of the box that reaches so far from this centre."""
        left, right, top, bottom = (
            max(round((edge + _RIM) / self._cell), 0)
            for edge in (x - across, x + across, y - down, y + down)
        )
        return slice(left, right), slice(top, bottom)

    def take(self, x: float, y: float, across: float, down: float) -> None:
        self.taken[self.cells(x, y, across, down)] = True


def _paper_ground(scene: Scene) -> _Ground:
    """All is taken but the page above the legend, and there, every node with its crown."""
    ground, view, radius = _Ground(scene), scene.view, scene.radius + 1
    height = view.height - footer_height(scene)
    ground.taken[:] = True
    ground.taken[ground.cells(view.width / 2, height / 2, view.width / 2, height / 2)] = False
    crown = looks.crown_size(scene.radius, scene.theme)
    for node in scene.visible.tolist():
        x, y = scene.ends(node, node)[:2]
        for across, down in ((1, 0.4), (0.92, 0.72), (0.72, 0.92), (0.4, 1)):
            ground.take(x, y, radius * across, radius * down)
        if scene.moment and scene.moment.leaders[node]:
            ground.take(x, y - radius - 0.7 * crown, 1.15 * crown, 0.7 * crown)
    return ground


def placed_labels(scene: Scene) -> list[Label]:
    """Those that find room."""
    visible, named, on_paper = scene.visible.tolist(), named_nodes(scene), scene.theme.text_size
    nodes = named + sorted(set(scene.selected[:MOST_SELECTED]).intersection(visible))
    crowded = len(visible) > FEW_NODES
    if scene.shows("labels") and len(visible) <= _MOST_LABELS:
        nodes += visible
    if not nodes:
        return []
    (xs, ys), radius, size = scene.pixels, scene.radius, label_size(scene)
    spots: dict[tuple[float, float], list[int]] = {}
    for node in dict.fromkeys(nodes):
        spots.setdefault((float(xs[node]), float(ys[node])), []).append(node)
    ground = _paper_ground(scene) if on_paper else _Ground(scene)
    for x, y in spots:
        ground.take(x, y, radius * 0.7, radius * 0.7)
    for words, x, y in tags(scene):
        ground.take(x, y, drawing.text_width(words, 11) / 2 + 5, 9)
    squared, square = set(scene.differing), radius + SQUARE_MARGIN
    for node in squared.intersection(nodes):
        ground.take(xs[node], ys[node], square - 2, square - 2)
    angles, firsts = _FINE_ANGLES if on_paper else _ANGLES, [stack[0] for stack in spots.values()]
    sides = np.argsort(_crossings(scene, firsts, angles), 1, kind="stable")
    # The screen's cells are coarse, and two ids side by side must not read as one.
    gap = 1 if on_paper else 3
    waving = set(traffic.waving(scene).tolist()) if on_paper else set()
    half_height, labels = QFontMetricsF(font(size)).capHeight() / 2 + 1, []
    for ((x, y), stack), best in zip(spots.items(), angles[sides], strict=True):
        words = shortened(scene.network.ids[stack[0]], 16)
        words += f" +{len(stack) - 1}" if len(stack) > 1 else ""
        half_width = drawing.text_width(words, size) / 2
        dx, dy = np.cos(best), np.sin(best)
        away = radius + (16 if crowded and stack[0] in named else 3.5 if on_paper else 5)
        if waving.intersection(stack):
            away += 0.5 * radius
        if squared.intersection(stack):
            away = (square + 4) / np.maximum(np.abs(dx), np.abs(dy))
        across = x + dx * away + half_width * np.clip(dx * 1.5, -1, 1)
        down = y + dy * (away + half_height)
        places = list(zip(across.tolist(), down.tolist(), strict=True))
        boxes = [ground.cells(cx, cy, half_width + gap, half_height + 1) for cx, cy in places]
        order = _plainest(scene, stack[0], across, down) if on_paper else range(len(boxes))
        free = next((side for side in order if not ground.taken[boxes[side]].any()), None)
        if not (must := stack[0] in named) and free is None:
            continue
        side = int(np.argmin([ground.taken[box].sum() for box in boxes])) if free is None else free
        (cx, cy), ground.taken[boxes[side]] = places[side], True
        rim = QPointF(x + radius * dx[side], y + radius * dy[side])
        box = QRectF(cx - half_width, cy - half_height, 2 * half_width, 2 * half_height)
        labels.append(Label(stack, words, box, rim if must and (crowded or free is None) else None))
    return labels


def _plainest(scene: Scene, node: int, x: Floats, y: Floats) -> list[int]:
    """The order of these places for a label: those that lie as near to another node come last."""
    others = scene.ends(scene.visible, scene.visible)
    gaps = np.hypot(others[0] - x[:, None], others[1] - y[:, None])
    own = gaps[:, scene.visible == node]
    return list(np.argsort((gaps < 1.25 * own).sum(axis=1), kind="stable").tolist())


def _crossings(scene: Scene, nodes: list[int], angles: Floats) -> Floats:
    """For each of the nodes and each side, how much its links and its crown are in the way."""
    links = scene.network.links
    row = np.full(scene.network.n, -1)
    row[nodes] = np.arange(len(nodes))
    cost = np.tile(np.linspace(0, 0.15, len(angles)), (len(nodes), 1))
    for own, other in ((links.sender, links.receiver), (links.receiver, links.sender)):
        mine = row[own] >= 0
        x1, y1, x2, y2 = scene.ends(own[mine], other[mine])
        closeness = np.cos(np.arctan2(y2 - y1, x2 - x1)[:, None] - angles)
        np.add.at(cost, row[own[mine]], np.maximum(closeness, 0) ** 8)
    cost += 2 * (np.sin(angles) < -0.9)
    return cost
