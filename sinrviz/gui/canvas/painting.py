"""The order in which a scene is painted."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from sinrviz.gui.canvas.channel import paint_traffic
from sinrviz.gui.canvas.explanation import paint_explanation
from sinrviz.gui.canvas.heat import paint_heat
from sinrviz.gui.canvas.labels import paint_labels
from sinrviz.gui.canvas.legend import paint_footer
from sinrviz.gui.canvas.links import paint_links
from sinrviz.gui.canvas.nodes import paint_nodes
from sinrviz.gui.canvas.regions import paint_regions
from sinrviz.gui.canvas.scene import Scene


def paint_scene(painter: QPainter, scene: Scene) -> None:
    painter.fillRect(QRectF(0, 0, scene.view.width, scene.view.height), QColor(scene.theme.canvas))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for paint in (
        paint_heat,
        paint_regions,
        paint_links,
        paint_traffic,
        paint_nodes,
        paint_labels,
        paint_explanation,
        paint_footer,
    ):
        paint(painter, scene)
