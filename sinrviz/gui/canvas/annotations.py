"""Laying out, painting and picking the user's annotations."""

from __future__ import annotations

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from sinrviz.files.escaping import xml_characters
from sinrviz.gui.canvas.legend import footer_height
from sinrviz.gui.canvas.scene import Scene, once_per_scene
from sinrviz.gui.canvas.text_boxes import TextBox, paint_text_boxes
from sinrviz.gui.kit import drawing

#: Text wraps at this many pixels, unless it is so long that its box would grow tall and thin.
_WRAP_WIDTH = 220
#: The steps in pixels, the shortest first, by which a box may move to get off a node.
_STEPS = np.r_[0, np.outer(np.arange(3, 91, 3), np.exp(0.25j * np.pi * np.arange(-2, 6))).ravel()]


@once_per_scene
def placed_annotations(scene: Scene) -> dict[int, TextBox]:
    """Lay out the annotations that are in view, by their indices in `Network.annotations`."""
    view, size, placed = scene.view, scene.theme.size(13), {}
    for index, annotation in enumerate(scene.whole.annotations):
        x, y = view.to_pixels(annotation.x, annotation.y)
        if not (0 <= x <= view.width and 0 <= y <= view.height):
            continue
        text = xml_characters(annotation.text)
        limit = max(_WRAP_WIDTH, math.sqrt(4 * size * drawing.text_width(text, size)))
        rows = tuple(
            row
            for line in text.strip().splitlines() or [""]
            for row in drawing.wrapped(line, min(limit, view.width - 8), size, len(line)) or [""]
        )
        width = max(size, *(drawing.text_width(row, size) for row in rows))
        box = _clear_of_nodes(scene, x, y, width / 2 + 1, len(rows) * (size + 2) / 2)
        placed[index] = TextBox(rows, box, size, scene.theme.text)
    return placed


def _clear_of_nodes(scene: Scene, x: float, y: float, across: float, down: float) -> QRectF:
    """Return the box nearest to (x, y) that lies within the picture and covers the fewest nodes.

    `across` and `down` are half its width and half its height.
    """
    foot = scene.view.height - footer_height(scene)
    xs = np.clip(x + _STEPS.real, across + 2, scene.view.width - across - 2)
    ys = np.maximum(np.minimum(y + _STEPS.imag, foot - down - 2), down + 2)
    node_x, node_y = scene.ends(scene.visible, scene.visible)[:2]
    wide, high = across + scene.radius + 3, down + scene.radius + 3
    near = (np.abs(node_x - xs[0]) < wide + 90) & (np.abs(node_y - ys[0]) < high + 90)
    covers = (np.abs(node_x[near, None] - xs) < wide) & (np.abs(node_y[near, None] - ys) < high)
    best = np.argmin(covers.sum(axis=0))
    return QRectF(xs[best] - across, ys[best] - down, 2 * across, 2 * down)


def annotation_box(scene: Scene, index: int) -> QRectF | None:
    """Return where an annotation is drawn, in the widget's pixels, or None if it is out of view."""
    if (text := placed_annotations(scene.page).get(index)) is None:
        return None
    return QRectF(text.box.topLeft() * scene.magnification, text.box.size() * scene.magnification)


def annotation_at(scene: Scene, x_pixels: float, y_pixels: float) -> int | None:
    """Return the index of the topmost annotation at this pixel of the widget, or None."""
    at = QPointF(x_pixels, y_pixels) / scene.magnification
    placed = reversed(placed_annotations(scene.page).items())
    return next((i for i, text in placed if text.box.adjusted(-3, -3, 3, 3).contains(at)), None)


def paint_annotations(painter: QPainter, scene: Scene) -> None:
    placed = placed_annotations(scene)
    paint_text_boxes(painter, placed.values(), scene.theme)
    if scene.on_screen and scene.annotation in placed:
        painter.setPen(drawing.pen(scene.theme.accent, 1.5))
        painter.setBrush(drawing.NO_BRUSH)
        painter.drawRoundedRect(placed[scene.annotation].box.adjusted(-3, -3, 3, 3), 3, 3)
