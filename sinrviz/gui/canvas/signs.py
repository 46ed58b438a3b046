"""Text over the canvas: the hint on adding a node, and the "changes apply from slot N" banner."""

from __future__ import annotations

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import ink_on

SIGN_HEIGHT = 24


def paint_signs(painter: QPainter, scene: Scene) -> None:
    width, height, theme = scene.view.width, scene.view.height, scene.theme
    if not (scene.network.n or scene.network.walls or scene.display.tool == "wall"):
        adding = scene.display.tool == "add"
        words = f"{'Click' if adding else 'Double-click'} to add a node, or drop a file here"
        drawing.text(painter, width / 2, height / 2, words, theme.muted, 15)
    if scene.display.what_if and scene.moment:
        words = f"What if: changes apply from slot {scene.moment.slot:,} on"
        plate = drawing.text_width(words, 12, True) + 28
        painter.setPen(drawing.pen(theme.highlight, 3))
        painter.setBrush(drawing.NO_BRUSH)
        painter.drawRect(QRectF(1.5, 1.5, width - 3, height - 3))
        painter.setPen(drawing.NO_PEN)
        painter.setBrush(QColor(theme.highlight))
        painter.drawRoundedRect(QRectF((width - plate) / 2, -8, plate, SIGN_HEIGHT + 8), 7, 7)
        ink = ink_on(theme.highlight)
        drawing.text(painter, width / 2, SIGN_HEIGHT / 2, words, ink, 12, bold=True)
