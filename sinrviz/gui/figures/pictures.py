"""The canvas, the timeline and the plots, each as a picture of any size."""

from __future__ import annotations

from dataclasses import replace

from sinrviz.engine import Run
from sinrviz.gui.canvas.heat import compute_heat, heat_request
from sinrviz.gui.canvas.legend import footer_height
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.shapes import compute_shapes
from sinrviz.gui.canvas.stage import paint_scene
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.figures.page import Picture
from sinrviz.network import Network
from sinrviz.version import __version__

_HEAT_PIXELS = 4_000_000


def provenance(network: Network, run: Run | None = None, slot: int | None = None) -> str:
    model = network.model
    parts = [
        f"sinrviz {__version__}",
        f"{network.n} nodes, alpha {model.alpha.actual:g}, beta {model.beta.actual:g}, "
        f"noise {model.noise.actual:g}, delta {model.delta:g}",
    ]
    if run:
        parts.append(str(run.settings) + ("" if slot is None else f", slot {slot}"))
    return "; ".join(parts)


def scene_provenance(scene: Scene) -> str:
    moment = scene.moment
    return (
        provenance(scene.network, moment.run, moment.slot) if moment else provenance(scene.network)
    )


def fitted(scene: Scene, width: float, height: float, footer: float | None = None) -> Scene:
    """The scene with the whole network in view, clear of its legend."""
    network, discs = scene.whole, scene.shows("broadcasting")
    if footer is None:
        rough = replace(scene, view=Viewport.fitting(network, width, height, discs))
        footer = footer_height(replace(rough, on_screen=False))
    return replace(scene, view=Viewport.fitting(network, width, height, discs, footer))


def canvas_picture(scene: Scene, density: float = 2) -> Picture:
    """`density` is the resolution of the heat map, the one layer that is an image."""
    view = scene.view
    scene = replace(scene, on_screen=False, hovered=None, outdated=None)
    request = heat_request(scene, min(density, (_HEAT_PIXELS / view.width / view.height) ** 0.5))
    shapes = scene.shapes or compute_shapes(scene.network, scene.display.layers)
    scene = replace(scene, heat=compute_heat(request) if request else None, shapes=shapes)
    return Picture(
        view.width,
        view.height,
        lambda painter: paint_scene(painter, scene),
        scene.network.name or "network",
        scene_provenance(scene),
    )
