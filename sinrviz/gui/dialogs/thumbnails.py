"""Small pictures of networks, for previews and the gallery."""

from PySide6.QtGui import QImage

from sinrviz.gui.canvas.painting import paint_scene
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.figures.pictures import Picture
from sinrviz.gui.figures.writers import image_of
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.kit.wording import figure
from sinrviz.gui.model.display import Display, layers_for
from sinrviz.network import Network


def thumbnail(network: Network, theme: Theme, width: int, height: int, scale: float) -> QImage:
    layers = layers_for(network, frozenset({"two-way", "one-way"}))
    view = Viewport.fitting(network, width, height, "broadcasting" in layers)
    scene = Scene(network, view, theme, Display(layers), on_screen=True)
    return image_of(Picture(width, height, lambda p: paint_scene(p, scene), "", ""), scale)


def summary(network: Network) -> str:
    return (
        f"{network.n:,} nodes, Δ = {network.max_degree:,}, Γ = {figure(network.range_ratio)}, "
        f"ℓ = {network.longest_chain:,}; {len(network.two_way):,} two-way and "
        f"{len(network.one_way):,} one-way links"
    )
