"""The layout and painting of the legend and the scale bar, at the foot of the canvas."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from sinrviz.gui.canvas.layer import PaintedLayer, set_pixmap_cache
from sinrviz.gui.canvas.legend_entries import Key, all_legend_keys, remark
from sinrviz.gui.canvas.scene import Scene, once_per_scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import LEGEND_ROW, pen
from sinrviz.gui.kit.theme import faded
from sinrviz.gui.kit.wording import metres

_SCALE_ROOM = 130
#: Where text has a size in points, the legend takes at most this share of the figure.
_LARGEST_SHARE = 0.2
#: The largest magnification of the legend on screen. `SCREEN_FOOTER` leaves room for it.
_MAX_MAGNIFICATION = 1.45
#: The height kept free for the legend, in screen pixels at any magnification.
SCREEN_FOOTER = 44
#: The width kept at the end of the last row for "more" or "less".
_FOLD_ROOM = 62


def _legend_scale(page: Scene) -> float:
    """Return a factor of at most 1 by which to scale the legend.

    The whole canvas can be magnified, but the legend should grow to only 1.45 times its normal
    size. This factor cancels any magnification beyond that.
    """
    return min(_MAX_MAGNIFICATION / page.stretch, 1)


def _margins(page: Scene) -> tuple[float, float, float]:
    """Return the legend's margins in pixels: (left, top, right). The bottom equals the top."""
    if page.theme.text_size:
        return 2, 0, 2
    return 10, 5, _SCALE_ROOM - 10 + _FOLD_ROOM * page.on_screen


def _row_width(page: Scene) -> float:
    left, _, right = _margins(page)
    return page.view.width / _legend_scale(page) - left - right


def _rows(page: Scene, keys: list[Key]) -> list[list[tuple[float, drawing.Entry]]]:
    return drawing.legend_rows([key.entry for key in keys], _row_width(page), page.theme.size(11))


def _height(page: Scene, keys: list[Key]) -> float:
    rows = max(len(_rows(page, keys)), 1)
    return (rows * drawing.row_height(page.theme) + 2 * _margins(page)[1]) * _legend_scale(page)


def footer_height(scene: Scene) -> float:
    if not scene.shows("legend"):
        return 0
    return _height(scene.page, fitting_legend_keys(scene.page)) * scene.magnification


@once_per_scene
def fitting_legend_keys(page: Scene) -> list[Key]:
    """Return the entries to show in the legend of `page`, dropping some if it would be too tall."""
    keys, on_paper = all_legend_keys(page), page.theme.text_size
    if page.on_screen and page.display.legend_unfolded:
        tips = dict.fromkeys(key.tip for key in keys if key.tip)
        rows = (row for tip in tips for row in drawing.wrapped(tip, _row_width(page) - 8, 11, 4))
        return [*keys, *(remark(row) for row in rows)]
    if not (on_paper or page.on_screen):
        return keys
    scale = [_scale_key(page)] if on_paper else []
    room = _LARGEST_SHARE * page.view.height if on_paper else _height(page, [])
    for turn in sorted({0, *(key.spared for key in keys)}):
        kept = [key for key in keys if not 0 < key.spared <= turn] + scale
        if _height(page, kept) <= room:
            return kept
    kept = scale or kept[: len(_rows(page, kept)[0])]
    if not kept[-1].words:
        # The row ends among the colors.
        return [*kept[:-1], remark("…")]
    # Drop a heading whose samples did not fit.
    return kept[:-1] if kept[-1].subject == "words" else kept


def placed_keys(page: Scene) -> Iterator[tuple[float, float, Key]]:
    """Yield (x of left edge, y of centre, entry) for each entry shown in the legend.

    The positions are unscaled, and are measured from the top left. To get pixels on the canvas,
    multiply them by the canvas's magnification and by `_legend_scale(page)`.
    """
    keys, (left, top, _) = iter(fitting_legend_keys(page)), _margins(page)
    top += (page.view.height - footer_height(page)) / _legend_scale(page)
    for number, row in enumerate(_rows(page, fitting_legend_keys(page))):
        for x, _entry in row:
            yield left + x, top + (number + 0.5) * drawing.row_height(page.theme), next(keys)


def is_on(scene: Scene, at: QPointF) -> bool:
    return at.y() > scene.view.height - footer_height(scene) and scene.shows("legend")


def tip_at(scene: Scene, at: QPointF) -> str:
    """Return the tooltip for a point on the legend."""
    at = at / (scene.magnification * _legend_scale(scene.page))
    tip = ""
    for x, y, key in placed_keys(scene.page):
        if x <= at.x() and abs(y - at.y()) <= LEGEND_ROW / 2:
            tip = key.tip
    return tip or (_toggle_text(scene.page) and "Click to fold or unfold the legend")


def _toggle_text(page: Scene) -> str:
    if not page.on_screen:
        return ""
    if page.display.legend_unfolded:
        return "▾ less"
    keys = all_legend_keys(page)
    return (
        "▴ more"
        if len(fitting_legend_keys(page)) < len(keys) or any(key.tip for key in keys)
        else ""
    )


def scale_length(scene: Scene) -> float:
    """Return the length of the scale bar in metres."""
    return drawing.round_step(
        (14 if scene.theme.text_size else 40 * _legend_scale(scene)) / scene.view.scale
    )


def _scale_key(scene: Scene) -> Key:
    length = scale_length(scene)
    half = length * scene.view.scale / 2

    def sample(painter: QPainter, at: QPointF) -> None:
        painter.setPen(pen(scene.theme.text))
        x, y = at.x() + half * np.array([-1, -1, 1, 1]), at.y() + np.array([-2, 2, 2, -2])
        painter.drawPolyline(drawing.polygon(x, y))

    return Key((sample, 2 * half, metres(length)), "scale")


class Legend(PaintedLayer):
    """The canvas layer that draws the legend.

    The legend is slow to draw and seldom changes, so it is cached as a bitmap when shown on screen.
    """

    def __init__(self) -> None:
        super().__init__(self._paint)
        self._drawn: object = None

    def fill(self, scene: Scene) -> None:
        self.setVisible(scene.shows("legend"))
        if not scene.shows("legend"):
            return
        view, height = scene.view, footer_height(scene)
        self.cover(scene, QRectF(0, view.height - height, view.width, height))
        set_pixmap_cache(self, scene.on_screen)
        keys = [(key.subject, key.words) for key in fitting_legend_keys(scene)]
        scale = scene.view.scale
        drawn = keys, _toggle_text(scene), scene.network.model, scene.theme, scene.stretch, scale
        if drawn != self._drawn:
            self._drawn = drawn
            self.update()

    def _paint(self, painter: QPainter, scene: Scene) -> None:
        area, theme = self.boundingRect(), scene.theme
        painter.fillRect(area, faded(theme.canvas, 1 if theme.text_size else 0.92))
        (left, top, right), size = _margins(scene), _legend_scale(scene)
        painter.scale(size, size)
        area = QRectF(area.topLeft() / size, area.size() / size).adjusted(left, top, -right, 0)
        drawing.legend(painter, [key.entry for key in fitting_legend_keys(scene)], area, theme)
        if words := _toggle_text(scene):
            x, y = area.right() + 10, area.bottom() - top - LEGEND_ROW / 2
            drawing.text(painter, x, y, words, theme.accent, 11, drawing.LEFT)
        if not theme.text_size:
            _paint_scale_bar(painter, scene)


def _paint_scale_bar(painter: QPainter, scene: Scene) -> None:
    """Draw the scale bar at the bottom right.

    The caller must already have scaled `painter` by `_legend_scale(scene)`.
    """
    size, theme = _legend_scale(scene), scene.theme
    view = scene.view.resized(scene.view.width / size, scene.view.height / size)
    length = scale_length(scene)
    right, y = view.width - 12, view.height - 9
    left = right - length * view.scale
    painter.setPen(pen(theme.text, 1.3))
    painter.drawPolyline(drawing.polygon([left, left, right, right], [y - 5, y, y, y - 5]))
    drawing.text(painter, (left + right) / 2, y - 10, metres(length), theme.text, 11)
