"""The length labels on the canvas: distances between nodes, and the ruler tool's reading."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from sinrviz.errors import InputError
from sinrviz.gui.canvas.annotations import placed_annotations
from sinrviz.gui.canvas.legend import footer_height
from sinrviz.gui.canvas.measuring_lines import measured_pairs
from sinrviz.gui.canvas.scene import Scene, once_per_scene
from sinrviz.gui.canvas.text_boxes import TextBox, clear_of_nodes, paint_text_boxes
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.wording import metres, watts
from sinrviz.gui.model.display import has_regions

#: With more pairs in view, only those of the selected nodes get their distances.
_MOST_PAIRS = 150
#: A distance's possible places, the best first: how far along its line, and how far aside.
_ALONG, _SIDE = np.array(
    [(along, side) for side in (0, 1, -1) for along in (0.5, 0.42, 0.58, 0.33, 0.67, 0.25, 0.75)]
    # A short link has room only beyond its nodes.
    + [(0.5, 2.4), (0.5, -2.4)]
).T
#: The pixels that stay free between a node and a distance on its line, for an arrow's head.
_HEAD_ROOM = 10


@once_per_scene
def ruler_text(scene: Scene) -> list[TextBox]:
    """Return a list with the ruler tool's length label, or [] if the ruler is out of view.

    The label also gives the power needed for a link of that length, except in exported figures.
    """
    if not scene.ruler or not (length := math.dist(*scene.ruler)):
        return []
    network, words, size = scene.network, metres(length), scene.theme.size(12)
    if network.unplaced:
        words += ", but places are made up"
    elif scene.on_screen and has_regions(network):
        with suppress(InputError):
            words += f" · a link needs {watts(network.model.power_for_range(length))}"
            words += " in the open" if network.walls else ""
    x, y = scene.view.to_pixels(*np.mean(scene.ruler, axis=0))
    if not (0 <= x <= scene.view.width and 0 <= y <= scene.view.height):
        return []
    box = clear_of_nodes(scene, x, y, drawing.text_width(words, size) / 2 + 1, size / 2 + 1)
    return [TextBox((words,), box, size, scene.theme.highlight)]


@once_per_scene
def placed_distances(scene: Scene) -> list[TextBox]:
    """Return positioned labels for the distances between pairs of nodes.

    A label goes on the line between its two nodes, or else beside it, and is left out if it cannot
    fit.
    """
    pairs = measured_pairs(scene)
    if len(pairs) > _MOST_PAIRS:
        pairs = pairs[np.isin(pairs, scene.selected).any(axis=1)][:_MOST_PAIRS]
    if not len(pairs):
        return []
    network, size, view = scene.network, scene.theme.size(11), scene.view
    # Places are complex numbers here, x + iy in pixels.
    places = scene.pixels[0] + 1j * scene.pixels[1]
    nodes, starts = places[scene.visible], places[pairs[:, 0]]
    ways = places[pairs[:, 1]] - starts
    page = QRectF(0, 0, view.width, view.height - footer_height(scene))
    taken = [text.box for text in (*placed_annotations(scene).values(), *ruler_text(scene))]
    placed = []
    for row in np.flatnonzero(abs(ways) > 2 * scene.radius).tolist():
        words = metres(math.sqrt(network.gain.map_squares(*pairs[row])))
        across, down = drawing.text_width(words, size) / 2 + 1, size / 2
        normal = -1j * ways[row] / abs(ways[row])
        aside = across * abs(normal.real) + down * abs(normal.imag) + 3
        centres = (starts[row] + _ALONG * ways[row] + _SIDE * aside * normal)[:, None]
        gap_x = (abs((nodes - centres).real) - across).clip(0)
        gap_y = (abs((nodes - centres).imag) - down).clip(0)
        gaps = np.hypot(gap_x, gap_y).min(axis=1, initial=np.inf) - scene.radius
        # On a crossing, a distance could be taken for that of the other line.
        share = ((centres - starts) / np.where(ways, ways, 1)).real.clip(0, 1)
        off = starts + share * ways - centres
        crossed = (abs(off.real) < across + 2) & (abs(off.imag) < down + 2)
        for best in np.argsort(np.delete(crossed, row, 1).sum(axis=1), kind="stable").tolist():
            centre = centres.item(best)
            box = QRectF(centre.real - across, centre.imag - down, 2 * across, 2 * down)
            is_clear = gaps[best] >= (2 if _SIDE[best] else _HEAD_ROOM) and page.contains(box)
            if is_clear and not any(map(box.adjusted(-3, -2, 3, 2).intersects, taken)):
                taken.append(box)
                placed.append(TextBox((words,), box, size, scene.theme.muted))
                break
    return placed


def free_texts(scene: Scene) -> list[TextBox]:
    """Return the canvas's distance labels, the ruler tool's label and the user's annotations."""
    return [*placed_distances(scene), *ruler_text(scene), *placed_annotations(scene).values()]


def paint_free_texts(painter: QPainter, scene: Scene) -> None:
    paint_text_boxes(painter, free_texts(scene), scene.theme)
    placed = placed_annotations(scene)
    for index in placed.keys() & scene.annotations if scene.on_screen else ():
        painter.setPen(drawing.pen(scene.theme.accent, 1.5))
        painter.setBrush(drawing.NO_BRUSH)
        painter.drawRoundedRect(placed[index].box.adjusted(-3, -3, 3, 3), 3, 3)
