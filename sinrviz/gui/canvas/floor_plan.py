"""The layer that draws the floor plan image under the nodes."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPaintEngine, QPainter

from sinrviz.gui.canvas.layer import PaintedLayer, set_pixmap_cache
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.network.floor_plan import FloorPlan, decoded, on_white

#: In a vector figure, the image pixels wanted for each layout pixel.
_VECTOR_DENSITY = 4
#: Qt's fixed-point arithmetic misplaces pixels that are drawn much wider than this.
_WIDEST_PIXEL = 100


class FloorPlanLayer(PaintedLayer):
    def __init__(self) -> None:
        super().__init__(_paint)

    def content(self, scene: Scene) -> object:
        plan = _shown(scene)
        return (plan, scene.view, scene.theme, scene.on_screen) if plan else ()

    def fill(self, scene: Scene) -> None:
        if _shown(scene):
            super().fill(scene)
        else:
            self._shown = None
        self.setVisible(self._shown is not None)
        set_pixmap_cache(self, scene.on_screen and self._shown is not None)
        self.update()


def _shown(scene: Scene) -> FloorPlan | None:
    return scene.whole.floor_plan if scene.shows("floor-plan") else None


@lru_cache(maxsize=2)
def _pyramid(picture: bytes, dark: bool, grey: bool) -> list[Any]:
    """Decode an image, and return it at full size, half size, quarter size and so on.

    Drawing from a smaller copy keeps thin walls visible when zoomed out. `dark` inverts a light
    image to suit a dark theme, and `grey` removes its color.
    """
    from PIL import ImageChops, ImageStat

    image = on_white(decoded(picture))
    if dark and ImageStat.Stat(image.convert("L")).mean[0] > 127:
        # Invert a white plan, which would glare and hide the links, and rotate its hues back.
        turn = (-1, 2, 2, 0, 2, -1, 2, 0, 2, 2, -1, 0)
        image = ImageChops.invert(image).convert("RGB", tuple(part / 3 for part in turn))
    levels = [image.convert("L").convert("RGB") if grey else image]
    while max(levels[-1].size) > 16:
        levels.append(levels[-1].reduce(2))
    return levels


def qt_image(image: Any) -> QImage:
    """Convert a Pillow RGB image to a QImage."""
    data, (width, height) = image.tobytes(), image.size
    return QImage(data, width, height, 3 * width, QImage.Format.Format_RGB888).copy()


def _paint(painter: QPainter, scene: Scene) -> None:
    plan, view = _shown(scene), scene.view
    if plan is None:
        return
    corners = np.array([0, view.width, 0, view.width]), np.array([0, 0, view.height, view.height])
    view_corners = np.array(plan.to_pixels(*view.to_metres(*corners)))
    size = np.array(plan.size)
    if (view_corners.max(axis=1) <= 0).any() or (view_corners.min(axis=1) >= size).any():
        return
    levels, width = (
        _pyramid(plan.picture, scene.theme.dark, scene.theme.grey),
        plan.scale * view.scale,
    )
    painter.save()
    painter.setOpacity(plan.opacity)
    if width > _WIDEST_PIXEL:
        _paint_magnified(painter, view, levels[0], view_corners)
    else:
        is_raster = painter.paintEngine().type() == QPaintEngine.Type.Raster
        density = abs(painter.deviceTransform().m11()) if is_raster else _VECTOR_DENSITY
        level = min(max(math.floor(-math.log2(width * density)), 0), len(levels) - 1)
        # Only the part in view is drawn, so no coordinate is large and a figure stays small.
        step, image = 2**level, levels[level]
        low = np.clip(np.floor(view_corners.min(axis=1) / step) - 1, 0, image.size).astype(int)
        high = np.clip(np.ceil(view_corners.max(axis=1) / step) + 1, 0, image.size).astype(int)
        painter.setClipRect(QRectF(0, 0, view.width, view.height))
        painter.translate(*view.to_pixels(*plan.to_metres(*(low * step).tolist())))
        painter.rotate(-plan.angle)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        extent = (np.minimum(high * step, size) - low * step) * width
        painter.drawImage(QRectF(0, 0, *extent), qt_image(image.crop((*low, *high))))
    painter.restore()


def _paint_magnified(painter: QPainter, view: Viewport, image: Any, view_corners: Any) -> None:
    """Draw the floor plan when the zoom is so deep that a few image pixels fill the view.

    Qt draws such large pixels in the wrong place, so Pillow enlarges the image instead.
    `view_corners` gives the corners of the view in the image's pixel coordinates.
    """
    from PIL import Image

    columns, rows = max(round(view.width / 2), 1), max(round(view.height / 2), 1)
    low = np.clip(np.floor(view_corners.min(axis=1)) - 1, 0, image.size).astype(int)
    high = np.clip(np.ceil(view_corners.max(axis=1)) + 1, 0, image.size).astype(int)
    corner = view_corners[:, 0]
    matrix = np.column_stack(
        [
            (view_corners[:, 1] - corner) / columns,
            (view_corners[:, 2] - corner) / rows,
            corner - low,
        ]
    )
    part = image.crop((*low, *high)).convert("RGBA")
    data = part.transform(
        (columns, rows), Image.Transform.AFFINE, matrix.ravel().tolist(), Image.Resampling.BILINEAR
    ).tobytes()
    resampled = QImage(data, columns, rows, QImage.Format.Format_RGBA8888).copy()
    painter.drawImage(QRectF(0, 0, view.width, view.height), resampled)
