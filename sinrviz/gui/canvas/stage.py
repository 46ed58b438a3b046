"""The stack of drawing layers that shows a network, on screen and in exported figures."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QBrush, QColor, QPainter
from PySide6.QtWidgets import QGraphicsItem, QGraphicsScene

from sinrviz.gui.canvas import legend, links, nodes, regions
from sinrviz.gui.canvas.captions import paint_captions
from sinrviz.gui.canvas.explanation import paint_card, paint_explanation
from sinrviz.gui.canvas.floor_plan import FloorPlanLayer
from sinrviz.gui.canvas.handles import paint_handles
from sinrviz.gui.canvas.heat import HeatMap
from sinrviz.gui.canvas.labels import Labels
from sinrviz.gui.canvas.layer import PaintedLayer
from sinrviz.gui.canvas.listed import OVER_LINKS, UNDER_LINKS
from sinrviz.gui.canvas.marks import Drawn
from sinrviz.gui.canvas.measures import paint_free_texts
from sinrviz.gui.canvas.painting import painter_of
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.network import Network

#: After a pan of this many pixels, the origin is brought near again.
_FARTHEST = 10_000


class Listed(PaintedLayer):
    """A canvas layer built from functions that each map a scene to shapes, such as lines."""

    def __init__(self, lists: Sequence[Callable[[Scene], Iterable[Drawn]]]) -> None:
        super().__init__(painter_of(lists))
        self.lists = lists


def layers() -> list[Any]:
    """Return a list of new drawing layers for the canvas, bottom layer first."""
    return [
        FloorPlanLayer(),
        HeatMap(),
        Listed(UNDER_LINKS),
        PaintedLayer(regions.paint_rings),
        links.TwoWayLinks(),
        links.OneWayHairlines(),
        links.DeliveredHairlines(),
        Listed(OVER_LINKS),
        nodes.Nodes(),
        PaintedLayer(paint_handles),
        PaintedLayer(paint_explanation),
        PaintedLayer(paint_free_texts),
        Labels(),
        PaintedLayer(paint_card),
        PaintedLayer(paint_captions),
        legend.Legend(),
    ]


class Stage(pg.GraphicsView):
    """The graphics view that draws the network as a stack of layers.

    The layers work in pixels, not metres, so lines and text keep their size when the user zooms.
    The origin is kept near the visible area, for precision with large map coordinates or high zoom.
    """

    def __init__(self, *overlays: PaintedLayer) -> None:
        super().__init__(background=None)
        self.box = pg.ViewBox(enableMouse=False, enableMenu=False, invertY=True)
        self.box.disableAutoRange()
        self.box.setFlag(QGraphicsItem.GraphicsItemFlag.ItemClipsChildrenToShape, False)
        self.addItem(self.box)
        self.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        # Layers are filled as a frame begins, which must not ask for another frame.
        self.setViewportUpdateMode(self.ViewportUpdateMode.NoViewportUpdate)
        self.layers = [*layers(), *overlays]
        for height, layer in enumerate(self.layers):
            layer.setZValue(height)
            self.box.addItem(layer, ignoreBounds=True)
        self._origin = Viewport(0, 0)
        self._contents: dict[Any, object] = {}

    def present(self, scene: Scene) -> None:
        self.box.resize(scene.view.width, scene.view.height)
        scene = scene.page
        view = scene.view
        corner = self._corner(view)
        if self.scene().backgroundBrush() != (ground := QBrush(QColor(scene.theme.canvas))):
            self.scene().setBackgroundBrush(ground)
        if self.box.viewRect() != (
            shown := QRectF(corner.x(), corner.y(), view.width, view.height)
        ):
            self.box.setRange(shown, padding=0)
        for layer in self.layers:
            content = layer.content(scene)
            if content is None or content != self._contents.get(layer):
                layer.setPos(corner)
                layer.fill(scene)
                self._contents[layer] = content
        self.scene().prepareForPaint()

    def _corner(self, view: Viewport) -> QPointF:
        """Return by how many pixels to shift the cached drawing, so that it matches `view`.

        The cache is only good for a short pan. After a zoom, a resize or a long pan, this method
        discards it and returns (0, 0).
        """
        origin = self._origin
        corner = QPointF(view.x - origin.x, origin.y - view.y) * view.scale
        if replace(origin, x=view.x, y=view.y) == view and corner.manhattanLength() < _FARTHEST:
            return corner
        self._origin = view
        self._contents.clear()
        return QPointF()


@cache
def _backstage() -> Stage:
    """Return the shared offscreen view that draws exported figures.

    It is kept for ever, as garbage collection might otherwise destroy the widget off the GUI
    thread.
    """
    return Stage()


def paint_scene(painter: QPainter, scene: Scene) -> None:
    """Paint the view of the network that `scene` describes. Call this only on the GUI thread."""
    stage, area = _backstage(), QRectF(0, 0, scene.view.width, scene.view.height)
    stage.present(scene)
    try:
        stage.scene().render(painter, area, area)
    finally:
        # Let go of the network and its run.
        stage.present(Scene(Network([]), Viewport(100, 100), scene.theme))
