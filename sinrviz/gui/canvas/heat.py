"""The SINR heat map of the visible area."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from sinrviz.engine.field import sinr_field
from sinrviz.gui import drawing
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.theme import Theme, faded
from sinrviz.gui.wording import decibels
from sinrviz.network import Network

LOWEST_DB, HIGHEST_DB = -10, 40
_OPACITY = 150


@dataclass(frozen=True)
class HeatRequest:
    network: Network
    senders: tuple[int, ...]
    powers: tuple[float, ...]
    view: Viewport
    theme: Theme
    #: Image pixels for each pixel of the view.
    density: float


@dataclass(frozen=True)
class Heat:
    request: HeatRequest
    image: QImage


def heat_request(scene: Scene, density: float) -> HeatRequest | None:
    """The senders are those of the TDMA slot, of the playhead's slot, or the selected nodes."""
    if not scene.shows("heat"):
        return None
    tdma = scene.display.tdma
    if scene.moment and not scene.display.heat_of_selection and not tdma:
        sent = scene.moment.channel.sent
        senders, powers = sent.node.tolist(), sent.power.tolist()
    else:
        senders = list(tdma.senders if tdma else scene.selected)
        powers = scene.network.power[senders].tolist()
    if not senders:
        return None
    view, theme = scene.view, scene.theme
    return HeatRequest(scene.network, tuple(senders), tuple(powers), view, theme, density)


def compute_heat(request: HeatRequest) -> Heat:
    view = request.view
    columns, rows = (max(round(size * request.density), 2) for size in (view.width, view.height))
    xs, ys = view.to_metres(
        (np.arange(columns) + 0.5) * view.width / columns,
        (np.arange(rows) + 0.5) * view.height / rows,
    )
    senders, powers = np.array(request.senders), np.array(request.powers)
    sinr, strongest = sinr_field(request.network, senders, powers, xs, ys)
    with np.errstate(divide="ignore"):
        level = (10 * np.log10(sinr) - LOWEST_DB) * (255 / (HIGHEST_DB - LOWEST_DB))
    pixels = _colors()[np.clip(np.nan_to_num(level), 0, 255).astype(np.uint8)]
    zone = np.where(sinr >= request.network.model.beta.actual, strongest, -1)
    edge = np.zeros(zone.shape, bool)
    for step in range(1, max(round(1.4 * request.density), 1) + 1):
        edge[:, step:] |= zone[:, step:] != zone[:, :-step]
        edge[step:] |= zone[step:] != zone[:-step]
    pixels[edge] = QColor(request.theme.text).rgba()
    return Heat(request, QImage(pixels.data, columns, rows, QImage.Format.Format_ARGB32).copy())


@cache
def _colors() -> Any:
    """Viridis as ARGB, fading out towards the lowest level."""
    red, green, blue = pg.colormap.get("viridis").getLookupTable(nPts=256).astype(np.uint32).T[:3]
    alpha = np.minimum(np.arange(256, dtype=np.uint32) * 3, _OPACITY)
    return alpha << 24 | red << 16 | green << 8 | blue


def paint_heat(painter: QPainter, scene: Scene) -> None:
    if scene.heat:
        made_for = scene.heat.request.view
        corners = made_for.to_metres(np.array([0, made_for.width]), np.array([0, made_for.height]))
        x, y = scene.view.to_pixels(*corners)
        painter.drawImage(QRectF(x[0], y[0], x[1] - x[0], y[1] - y[0]), scene.heat.image)


def paint_color_bar(painter: QPainter, scene: Scene) -> None:
    theme = scene.theme
    if not scene.heat:
        if scene.shows("heat") and scene.on_screen and not heat_request(scene, 1):
            of_slot = scene.moment and not scene.display.heat_of_selection
            words = "nobody sends in this slot" if of_slot else "select the senders"
            drawing.tag(painter, scene.view.width / 2, 16, f"Heat map: {words}", theme.muted, theme)
        return
    bar = QRectF(scene.view.width - 96, 34, 12, min(170, scene.view.height * 0.4))
    painter.setPen(drawing.pen(theme.border))
    painter.setBrush(faded(theme.canvas, 0.94))
    painter.drawRoundedRect(bar.adjusted(-8, -26, 76, 12), 5, 5)
    shades = np.ascontiguousarray(_colors()[::-1])
    painter.drawImage(bar, QImage(shades.data, 1, 256, QImage.Format.Format_ARGB32).copy())
    drawing.text(painter, bar.left(), bar.top() - 15, "SINR", theme.text, 11, drawing.LEFT, True)

    def height_of(level: float) -> float:
        share = (min(level, HIGHEST_DB) - LOWEST_DB) / (HIGHEST_DB - LOWEST_DB)
        return bar.bottom() - share * bar.height()

    beta = scene.network.model.beta.actual
    threshold = height_of(10 * np.log10(beta))
    for level in range(LOWEST_DB, HIGHEST_DB + 1, 10):
        if abs(height_of(level) - threshold) > 12:
            words = f"{level} dB".replace("-", "−")
            drawing.text(
                painter, bar.right() + 7, height_of(level), words, theme.muted, 11, drawing.LEFT
            )
    painter.setPen(drawing.pen(theme.text, 1.5))
    painter.drawLine(QPointF(bar.left(), threshold), QPointF(bar.right() + 4, threshold))
    words = f"β {decibels(beta)}"
    drawing.text(painter, bar.right() + 7, threshold, words, theme.text, 11, drawing.LEFT)
