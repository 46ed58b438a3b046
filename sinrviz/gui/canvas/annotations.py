"""Layout and hit testing for the text annotations that a user places on the network."""

from __future__ import annotations

import math

from PySide6.QtCore import QPointF, QRectF

from sinrviz.files.escaping import xml_characters
from sinrviz.gui.canvas.scene import Scene, once_per_scene
from sinrviz.gui.canvas.text_boxes import TextBox, clear_of_nodes
from sinrviz.gui.kit import drawing

#: Text wraps at this many pixels, unless it is so long that its box would grow tall and thin.
_WRAP_WIDTH = 220


@once_per_scene
def placed_annotations(scene: Scene) -> dict[int, TextBox]:
    """Return a text box for each annotation in view, by index in `Network.annotations`."""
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
        box = clear_of_nodes(scene, x, y, width / 2 + 1, len(rows) * (size + 2) / 2)
        placed[index] = TextBox(rows, box, size, scene.theme.text)
    return placed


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
