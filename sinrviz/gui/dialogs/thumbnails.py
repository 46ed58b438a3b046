"""Thumbnail pictures of networks, for previews and for the gallery of sample networks."""

import math

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.stage import paint_scene
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.kit.wording import format_number
from sinrviz.gui.model.display import Display, layers_for
from sinrviz.network import Network, Node
from sinrviz.phrases import counted

#: A picture this small has no room for more.
_MOST_TRAILS, _MOST_POINTS = 100, 10_000


def thumbnail(network: Network, theme: Theme, width: int, height: int, scale: float) -> QImage:
    layers = layers_for(network, frozenset({"two-way", "one-way", "walls"}))
    view = Viewport.fitting(_extent(network), width, height, "broadcasting" in layers)
    scene = Scene(network, view, theme, Display(layers), on_screen=True)
    image = QImage(round(width * scale), round(height * scale), QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(scale)
    with QPainter(image) as painter:
        paint_scene(painter, scene)
        if network.has_changes:
            _paint_trails(painter, network, view, theme)
    image.setDevicePixelRatio(1)
    return image


def _extent(network: Network) -> Network:
    """Return a static stand-in network that spans every position that the nodes ever move to.

    It is used to choose the area that a thumbnail shows.
    """
    if not network.has_changes:
        return network
    x, y, _ = network.motion.values
    power = network.motion.power_span[1]
    reach = network.model.broadcast_range(power)
    rows = {int((way + disc).argmax()) for way in (x, -x, y, -y) for disc in (0, reach)}
    return Network((Node(str(row), x[row], y[row], power[row]) for row in rows), network.model)


def _paint_trails(painter: QPainter, network: Network, view: Viewport, theme: Theme) -> None:
    color = QColor(theme.accent)
    color.setAlphaF(0.8)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(color, 1.5, Qt.PenStyle.DotLine))
    movers = [index for index, node in enumerate(network.nodes) if node.changes]
    movers = movers[:: math.ceil(len(movers) / _MOST_TRAILS)]
    for index in movers:
        places = network.motion.values[:2, network.motion.rows_of(index)]
        x, y = view.to_pixels(
            *places[:, :: math.ceil(places.shape[1] * len(movers) / _MOST_POINTS)]
        )
        painter.drawPolyline(list(map(QPointF, x.tolist(), y.tolist())))


def summary(network: Network) -> str:
    changes = sum(len(node.changes) for node in network.nodes)
    chain = "a cycle of one-way links" if network.cycle else f"ℓ = {network.longest_chain:,}"
    return (
        f"{network.n:,} nodes, Δ = {network.max_degree:,}, "
        f"Γ = {format_number(network.range_ratio)}, "
        f"{chain}; {len(network.two_way):,} two-way and "
        f"{len(network.one_way):,} one-way links"
    ) + (f" at first; {counted(changes, 'change')}" if changes else "")
