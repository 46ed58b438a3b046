"""The drag handles (knobs) that change a node's power or reshape a wall."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter

from sinrviz.gui.canvas.regions import MOST_SELECTED
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import pen
from sinrviz.gui.model.document.tried import asked_links
from sinrviz.network.radio import Floats, Ints

#: On the dB scale, a knob's distance from its node at the median power, and its step.
_USUAL_PIXELS, PIXELS_PER_DECIBEL = 60, 3
#: With the Slot tool, up to this many senders have knobs without being selected.
_MOST_SENDERS = 8
#: The tools with which a drag moves a wall or its corner.
RESHAPING_TOOLS = ("select", "slot")


def knobs_use_decibels(scene: Scene) -> bool:
    """Return whether dragging a node's power handle sets the power on a decibel scale.

    Normally the handle resizes the circle that shows the node's range. Decibels are used when such
    a circle would mislead, for example because walls block the signal.
    """
    # When the user tests links in one slot, interference decides which work, not range alone.
    requested_links = scene.trying and asked_links(scene.network)
    return bool(requested_links) or not scene.network.gain.is_open_plane


def power_knobs(scene: Scene) -> tuple[Ints, Floats, Floats]:
    """Locate the handles that the user drags to change a node's power.

    Returns three arrays: the nodes, and their handles' x and y in pixels.
    """
    network, nodes = scene.network, np.array(scene.selected, np.int64)
    if scene.trying and scene.channel and len(senders := scene.channel.sent.node) <= _MOST_SENDERS:
        nodes = np.union1d(nodes, senders)
    nodes = nodes[: len(nodes) * (scene.editable and len(nodes) <= MOST_SELECTED)]
    x, y = scene.ends(nodes, nodes)[:2]
    if len(nodes) and knobs_use_decibels(scene):
        decibels = 10 * np.log10(network.power[nodes] / np.median(network.power))
        away = np.maximum(_USUAL_PIXELS + PIXELS_PER_DECIBEL * decibels, 24) * scene.magnification
        # Near the top of the view, the knob goes below its node.
        return nodes, x, np.where(y < 2 * _USUAL_PIXELS * scene.magnification, y + away, y - away)
    return nodes, x + network.broadcast_range[nodes] * scene.view.scale, y


def paint_handles(painter: QPainter, scene: Scene) -> None:
    if not (scene.on_screen and scene.editable):
        return
    nodes, x, y = power_knobs(scene)
    if knobs_use_decibels(scene):
        # With no range circle to lie on, a knob is joined to its node by a line.
        painter.setPen(pen(scene.theme.accent))
        own = scene.pixels[1][nodes]
        drawing.lines(painter, x, own + scene.radius * np.sign(y - own), x, y)
    painter.setPen(pen(scene.theme.accent, 2))
    painter.setBrush(QColor(scene.theme.field))
    for place in zip(x.tolist(), y.tolist(), strict=True):
        painter.drawEllipse(QPointF(*place), 4.5, 4.5)
    # With the wall tool, a drag from a corner begins the next wall.
    for wall in scene.walls[:MOST_SELECTED] if scene.display.tool in RESHAPING_TOOLS else ():
        x, y = scene.view.to_pixels(*np.transpose(scene.network.walls[wall].points))
        drawing.rectangles(painter, x - 4, y - 4, 8, 8)
