"""The SINR heat map of the visible area."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from sinrviz.engine.record.heat_map import sinr_field
from sinrviz.gui.canvas.layer import Layer
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import Theme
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
    #: Rows of RGBA bytes.
    image: Any


def heat_request(scene: Scene, density: float) -> HeatRequest | None:
    """Return the inputs for computing the SINR heat map.

    Return None if the heat map is switched off or nobody sends. The map normally uses the senders
    of the displayed slot. If no slot is displayed, the selected nodes act as the senders. `density`
    is the number of image pixels for each pixel of the view.
    """
    if not scene.shows("heat"):
        return None
    tdma = scene.display.tdma
    if scene.channel and (scene.trying or not scene.display.heat_of_selection):
        sent = scene.channel.sent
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
    sinr = sinr_field(request.network, senders, powers, xs, ys)
    level = 10 * np.log10(np.clip(np.nan_to_num(sinr), 1e-6, 1e9))
    shade = (level - LOWEST_DB) * (255 / (HIGHEST_DB - LOWEST_DB))
    pixels = _colors(request.theme.grey)[np.clip(shade, 0, 255).astype(np.uint8)]
    _outline_zones(pixels, level - 10 * math.log10(request.network.model.beta.actual), request)
    return Heat(request, pixels.view(np.uint8).reshape(rows, columns, 4))


def _outline_zones(pixels: Any, margin: Any, request: HeatRequest) -> None:
    """Draw a smooth line into `pixels` wherever the SINR equals the decoding threshold β.

    `margin` is each pixel's SINR minus β, in dB.
    """
    slope = np.hypot(*np.gradient(margin)) + 1e-9
    cover = 0.5 + 0.6 * max(request.density, 1) - np.abs(margin) / slope
    near = cover > 0
    weight = np.minimum(cover[near], 1)[:, None]
    ink = np.array(QColor(request.theme.text).getRgb())
    mixed = pixels[near].view(np.uint8).reshape(-1, 4) * (1 - weight) + ink * weight
    pixels[near] = mixed.astype(np.uint8).view(np.uint32).ravel()


@cache
def _colors(grey: bool) -> Any:
    """Return 256 packed RGBA colors, viridis or grey, which fade out at the low end."""
    table = pg.colormap.get("viridis").getLookupTable(nPts=256, alpha=True)
    if grey:
        table[:, :3] = np.linspace(235, 20, 256)[:, None]
    table[:, 3] = np.minimum(np.arange(256) * 3, _OPACITY)
    return np.ascontiguousarray(table).view(np.uint32).ravel()


class HeatMap(Layer, pg.ImageItem):
    def __init__(self) -> None:
        super().__init__(axisOrder="row-major")
        self._heat: Heat | None = None

    def fill(self, scene: Scene) -> None:
        heat, before, self._heat = scene.heat, self._heat, scene.heat
        self.setVisible(heat is not None)
        if heat is None:
            return
        if heat is not before:
            self.setImage(heat.image, autoLevels=False)
        made_for = heat.request.view
        corners = made_for.to_metres(np.array([0, made_for.width]), np.array([0, made_for.height]))
        x, y = scene.view.to_pixels(*corners)
        self.setRect(QRectF(x[0], y[0], x[1] - x[0], y[1] - y[0]))


def color_bar(scene: Scene) -> drawing.Entry:
    """Return the heat map's legend entry: the color scale, with a tick at the SINR threshold β."""
    theme, beta, width = (
        scene.theme,
        scene.network.model.beta.actual,
        80 if scene.theme.text_size else 120,
    )
    half = 5 if theme.text_size else 7
    lowest = f"SINR −{-LOWEST_DB}"
    lead = drawing.text_width(lowest, theme.size(11)) + 5

    def sample(painter: QPainter, at: QPointF) -> None:
        bar = QRectF(at.x() + (lead - width) / 2, at.y() - half, width, 2 * half)
        drawing.text(
            painter, bar.left() - 5, at.y(), lowest, theme.muted, theme.size(11), drawing.RIGHT
        )
        painter.drawImage(
            bar, QImage(_colors(theme.grey).data, 256, 1, QImage.Format.Format_RGBA8888).copy()
        )
        share = min((10 * np.log10(beta) - LOWEST_DB) / (HIGHEST_DB - LOWEST_DB), 1)
        x = bar.left() + share * width
        painter.setPen(drawing.pen(theme.text, 1.4))
        drawing.lines(painter, x, bar.top() - 1, x, bar.bottom() + 1)
        drawing.text(painter, x + 6, at.y(), "β", theme.text, 10)

    return sample, lead + width, f"{HIGHEST_DB} dB"
