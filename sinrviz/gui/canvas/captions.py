"""Short caveats that are written on the canvas, such as that some nodes' positions are unknown.

They are drawn above the legend, and are still shown when the legend is hidden.
"""

from __future__ import annotations

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from sinrviz.analysis.in_force import describe_rule
from sinrviz.gui.canvas.legend import footer_height
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import faded
from sinrviz.phrases import counted

_ROW = 15


def captions(scene: Scene) -> list[str]:
    if not scene.shows("captions"):
        return []
    network, found = scene.network, []
    if unplaced := len(network.unplaced):
        whose = "all nodes" if unplaced == network.n else counted(unplaced, "node")
        found.append(f"Places are made up for {whose}.")
    if network.model.rule.is_graph:
        found.append(f"Graph model. {describe_rule(network.model)}")
    if scene.shows("heat") and network.model.shadowing_db:
        found.append("The heat map shows the median SINR, without each pair's shadowing.")
    if scene.moment and (second := scene.moment.run.keep_alive_remark):
        found.append(f"In this run, {second}.")
    return found


def _rows(scene: Scene, width: float) -> list[str]:
    size = scene.theme.size(11)
    return [row for words in captions(scene) for row in drawing.wrapped(words, width - 14, size, 3)]


def captions_height(scene: Scene, width: float) -> float:
    return _ROW * len(_rows(scene, width))


def placed_captions(scene: Scene) -> list[tuple[str, float, float]]:
    """Return each line of the canvas's captions as (text, left x, middle y), in pixels."""
    if not (rows := _rows(scene, scene.view.width)):
        return []
    top = scene.view.height - footer_height(scene) - _ROW * len(rows)
    left = 2 if scene.theme.text_size else 10
    return [(row, left, top + (number + 0.5) * _ROW) for number, row in enumerate(rows)]


def paint_captions(painter: QPainter, scene: Scene) -> None:
    theme, size = scene.theme, scene.theme.size(11)
    for words, x, y in placed_captions(scene):
        plate = QRectF(0, y - _ROW / 2, x + drawing.text_width(words, size) + 4, _ROW)
        painter.fillRect(plate, faded(theme.canvas, 0.92))
        drawing.text(painter, x, y, words, theme.text, size, drawing.LEFT)
