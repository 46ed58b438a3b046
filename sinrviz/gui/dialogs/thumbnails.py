"""Small pictures of networks, for previews and the gallery."""

from PySide6.QtGui import QImage, QPainter

from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.stage import paint_scene
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.kit.wording import figure
from sinrviz.gui.model.display import Display, layers_for
from sinrviz.network import Network


def thumbnail(network: Network, theme: Theme, width: int, height: int, scale: float) -> QImage:
    layers = layers_for(network, frozenset({"two-way", "one-way"}))
    view = Viewport.fitting(network, width, height, "broadcasting" in layers)
    scene = Scene(network, view, theme, Display(layers), on_screen=True)
    image = QImage(round(width * scale), round(height * scale), QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(scale)
    with QPainter(image) as painter:
        paint_scene(painter, scene)
    image.setDevicePixelRatio(1)
    return image


def summary(network: Network) -> str:
    return (
        f"{network.n:,} nodes, Δ = {network.max_degree:,}, Γ = {figure(network.range_ratio)}, "
        f"ℓ = {network.longest_chain:,}; {len(network.two_way):,} two-way and "
        f"{len(network.one_way):,} one-way links"
    )
