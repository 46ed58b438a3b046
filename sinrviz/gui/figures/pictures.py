"""The canvas, the timeline and the plots, each as a picture of any size."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from sinrviz.engine import Run
from sinrviz.gui.canvas.heat import compute_heat, heat_request
from sinrviz.gui.canvas.legend import footer_height
from sinrviz.gui.canvas.painting import paint_scene
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.shapes import compute_shapes
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.kit import drawing
from sinrviz.gui.timeline import lanes
from sinrviz.gui.timeline.chart import AXIS_HEIGHT, Chart, paint_axis, paint_playhead
from sinrviz.gui.timeline.plots import PLOTS
from sinrviz.network import Network
from sinrviz.version import __version__

_HEAT_PIXELS = 4_000_000


@dataclass(frozen=True)
class Picture:
    """Its size is in layout pixels, of which there are 96 to the inch."""

    width: int
    height: int
    paint: Callable[[QPainter], None]
    title: str
    #: What it takes to make the picture again, for the file's metadata.
    description: str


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


def fitted(scene: Scene, width: int, height: int, footer: float | None = None) -> Scene:
    """The scene with the whole network in view, clear of its legend."""
    network, discs = scene.network, scene.shows("broadcasting")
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
        round(view.width),
        round(view.height),
        lambda painter: paint_scene(painter, scene),
        scene.network.name or "network",
        scene_provenance(scene),
    )


def time_picture(chart: Chart, with_lanes: bool, plots: Sequence[str], slot: int | None) -> Picture:
    """The axis, every node's lane, some plots and a legend, with a playhead if a slot is given."""
    run, width = chart.story.run, chart.view.width
    rough = replace(chart, first_lane=0, lane_height=chart.height / max(run.network.n, 1))
    level = lanes.detail(rough) if with_lanes else None
    entries = lanes.legend_entries(chart.story, chart.theme, level)
    foot = len(drawing.legend_rows(entries, width - 20)) * drawing.LEGEND_ROW + 8
    share = max(chart.height - AXIS_HEIGHT - foot, 10) / max(3 * with_lanes + len(plots), 1)
    strips: list[tuple[Callable[[QPainter, Chart], None], Chart]] = [
        (paint_axis, replace(chart, height=AXIS_HEIGHT))
    ]
    if with_lanes:
        lane = 3 * share / max(run.network.n, 1)
        strips.append((lanes.paint_lanes, replace(rough, height=3 * share, lane_height=lane)))
    strips += [(PLOTS[key].paint, replace(chart, height=share)) for key in plots]

    def paint(painter: QPainter) -> None:
        painter.fillRect(QRectF(0, 0, width, chart.height), QColor(chart.theme.canvas))
        painter.save()
        for draw, strip in strips:
            draw(painter, strip)
            if slot is not None:
                paint_playhead(painter, strip, slot, head=draw is paint_axis)
            painter.translate(0, strip.height)
        drawing.legend(painter, entries, QRectF(10, 4, width - 20, 0), chart.theme)
        painter.restore()

    title = f"{run.network.name or 'network'}: {'timeline' if with_lanes else 'plots'}"
    return Picture(
        round(width), round(chart.height), paint, title, provenance(run.network, run, slot)
    )


def usual_plots(run: Run) -> list[str]:
    return ["states", "traffic", "counters" if "compete0" in run.states else "probability"]
