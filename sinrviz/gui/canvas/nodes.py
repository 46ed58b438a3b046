"""The canvas layer that draws the nodes, as a pyqtgraph scatter plot."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import pyqtgraph as pg
import shapely
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QBrush, QPainter, QPainterPathStroker, QPen, QTransform

from sinrviz.gui.canvas import marks
from sinrviz.gui.canvas.layer import Layer
from sinrviz.gui.canvas.looks import (
    Look,
    Part,
    grouped_looks,
    halo,
    paint_letters,
    paint_node,
    parts_of,
)
from sinrviz.gui.canvas.marks import Around, Drawn
from sinrviz.gui.canvas.scene import MIN_RADIUS_FOR_LETTERS, Scene, cached_marks
from sinrviz.gui.kit.drawing import NO_PEN, SOLID
from sinrviz.gui.kit.theme import Theme
from sinrviz.network.radio import Ints

#: With more nodes in view, the screen uses cached pixmaps, which snap to whole pixels.
_PIXMAP_THRESHOLD = 50


class Nodes(Layer, pg.ScatterPlotItem):
    """The scatter plot item that draws each node's icon on the canvas.

    The letters on the icons, which show a node's state or color, are drawn separately as text.
    """

    data: Any

    def __init__(self) -> None:
        super().__init__()
        self._shown: Scene | None = None
        self._letter_groups: list[tuple[Look, Ints, Ints]] = []

    def content(self, scene: Scene) -> object:
        moment = scene.moment or scene.outdated
        run = moment and (moment.story, moment.slot, moment is scene.moment)
        style = scene.theme, scene.radius, scene.on_screen, scene.stretch
        return scene.network, scene.visible.tobytes(), scene.selected, run, style

    def fill(self, scene: Scene) -> None:
        radius, theme, groups = scene.radius, scene.theme, grouped_looks(scene)
        self._shown, self._letter_groups = scene, []
        if scene.moment and radius >= MIN_RADIUS_FOR_LETTERS:
            # Nodes that overlap others must hide their letters, so they are painted singly, in
            # order.
            upper = _overlapping(scene, np.concatenate([nodes for _, nodes in groups]))
            self._letter_groups = [(look, of[~upper[of]], of[upper[of]]) for look, of in groups]
            groups = [(look, clear) for look, clear, _ in self._letter_groups]
        spots = [
            (_symbols(halo(theme), radius + 4.5, theme)[0], np.array(scene.selected, np.int64))
        ]
        spots += [(symbol, of) for look, of in groups for symbol in _symbols(look, radius, theme)]
        # Styling each point takes a Python loop. So one point of each style is made, and copied.
        cached = scene.on_screen and len(scene.visible) > _PIXMAP_THRESHOLD
        # The copies keep their size in pixels, whatever the painter's scale.
        stretch = scene.stretch if cached else 1
        sized = [symbol | {"size": symbol["size"] * stretch} for symbol, _ in spots]
        self.setData(sized, antialias=True, useCache=cached)
        nodes = np.concatenate([of for _, of in spots])
        self.data = self.data.repeat([len(of) for _, of in spots])
        self.data["x"], self.data["y"] = scene.ends(nodes, nodes)[:2]

    def boundingRect(self) -> QRectF:
        """Return a huge rectangle, so that Qt lets this item paint anywhere on the canvas."""
        return QRectF(-1e6, -1e6, 2e6, 2e6)

    def paint(self, painter: QPainter, *arguments: Any) -> None:
        if (scene := self._shown) is None:
            return
        painter.save()
        if not self.opts["useCache"]:
            # A scatter item drops the painter's scale, which an enlarged figure needs.
            self.setExportMode(True, {"resolutionScale": painter.transform().m11()})
        super().paint(painter, *arguments)
        self.setExportMode(False)
        painter.restore()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        (x, y), radius = scene.pixels, scene.radius
        for look, clear, upper in self._letter_groups:
            paint_letters(painter, x[clear], y[clear], radius, look, scene.theme)
            for node in upper.tolist():
                paint_node(painter, QPointF(x[node], y[node]), radius, look, scene.theme)


def _overlapping(scene: Scene, order: Ints) -> Any:
    """Return a mask of the nodes whose icon overlaps that of a node earlier in `order`."""
    points = shapely.points(*scene.ends(order, order)[:2])
    first, second = shapely.STRtree(points).query(points, "dwithin", 2.2 * scene.radius)
    upper = np.zeros(scene.network.n, bool)
    upper[order[second[first < second]]] = True
    return upper


@lru_cache(maxsize=2048)
def _symbols(look: Look, radius: float, theme: Theme) -> list[dict[str, Any]]:
    """Convert the shapes of a node's icon to pyqtgraph scatter symbols.

    pyqtgraph expects each symbol's path to fit in a 1 × 1 square, with its size given separately.
    """
    symbols = []
    for outline, rim, fill in (
        solid for part in parts_of(look, radius, theme) for solid in _dashes_to_shapes(part)
    ):
        size = 2 * math.ceil(rim.widthF() / 2 - outline.boundingRect().top()) + 1
        line = QPen(rim)
        line.setWidthF(rim.widthF() / size)
        path = QTransform.fromScale(1 / size, 1 / size).map(outline)
        symbols.append(
            {"pos": (0, 0), "symbol": path, "size": size, "pen": line, "brush": QBrush(fill)}
        )
    return symbols


def _dashes_to_shapes(part: Part) -> list[Part]:
    """Split a shape with a dashed outline into two filled shapes: its inside and its dashes.

    This is needed because Qt's SVG export gets dashes wrong when the pen is very thin. A shape with
    a solid outline is left as it is.
    """
    outline, rim, fill = part
    if rim.style() == SOLID:
        return [part]
    dashes, bare = QPainterPathStroker(rim).createStroke(outline), QPen(NO_PEN)
    return [Part(outline, bare, fill), Part(dashes, bare, rim.color())]


@cached_marks
def frames_of(scene: Scene) -> Iterator[Drawn]:
    """Yield the outlines that are drawn around nodes to flag them.

    A node is flagged if it differs between two compared runs, or if its true position is unknown.
    """
    yield Around(marks.DIFFERS, scene.seen(scene.differing))
    if len(scene.network.unplaced) < scene.network.n:
        index = scene.network.index
        yield Around(marks.UNPLACED, scene.seen([index[id_] for id_ in scene.network.unplaced]))
