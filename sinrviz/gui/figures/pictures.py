"""Drawing the network canvas as a picture of any size, for export."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from sinrviz.gui.canvas.captions import captions_height
from sinrviz.gui.canvas.heat import Heat, compute_heat, heat_request
from sinrviz.gui.canvas.labels import POWER_LAYERS, placed_labels
from sinrviz.gui.canvas.legend import fitting_legend_keys, footer_height
from sinrviz.gui.canvas.legend_entries import all_legend_keys
from sinrviz.gui.canvas.listed import OVER_LINKS, UNDER_LINKS
from sinrviz.gui.canvas.looks import grouped_looks, letter_font
from sinrviz.gui.canvas.measures import placed_distances
from sinrviz.gui.canvas.measuring_lines import measured_pairs
from sinrviz.gui.canvas.scene import THREE_DIGIT_RADIUS, Scene
from sinrviz.gui.canvas.shapes import compute_shapes
from sinrviz.gui.canvas.stage import paint_scene
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.figures.metadata import scene_provenance
from sinrviz.gui.figures.page import NO_LEGEND, Picture
from sinrviz.gui.model.display import LAYERS, why_not_drawn
from sinrviz.phrases import counted

_HEAT_PIXELS = 4_000_000
#: A narrower figure keeps its ranges whole only if the nodes stay so many pixels apart.
_WIDE, _LEAST_GAP = 450, 30
#: The further margin for each line of powers, which the outermost nodes need for their labels.
_POWER_ROOM = 10
#: For the tag that hangs under a source, which may be the lowest node.
_TAG_ROOM = 16


def fitted(scene: Scene, width: float, height: float, footer: float | None = None) -> Scene:
    """Return the scene zoomed to fit the whole network into a picture of this size.

    `footer` is the height to leave below for the legend. The default is the legend's own height.
    """
    shapes = scene.shapes or compute_shapes(scene.network, scene.display.layers)
    scene, discs = replace(scene, on_screen=False, shapes=shapes), scene.shows("broadcasting")
    if scene.shows("heat"):
        # The legend needs to know only that there will be a map.
        request = heat_request(replace(scene, view=Viewport(width, height)), 0)
        scene = replace(scene, heat=Heat(request, None) if request else None)
    framed = _fit_above_legend(scene, width, height, discs, footer)
    if discs and scene.theme.text_size and _is_cramped(framed):
        # The nodes matter more than the outer rims of their ranges.
        framed = _fit_above_legend(scene, width, height, False, footer)
    return replace(framed, heat=None)


def _is_cramped(scene: Scene) -> bool:
    if scene.radius < THREE_DIGIT_RADIUS:
        return True
    return scene.view.width < _WIDE and len(scene.visible) > 1 and scene.usual_gap() < _LEAST_GAP


def _fit_above_legend(
    scene: Scene, width: float, height: float, discs: bool, footer: float | None
) -> Scene:
    def with_footer(room: float) -> Scene:
        room += _TAG_ROOM * bool(scene.trying or (scene.moment and scene.moment.source is not None))
        room += captions_height(scene, width)
        margin = 22 if scene.theme.text_size else 26
        margin += _POWER_ROOM * sum(map(scene.shows, POWER_LAYERS))
        view = Viewport.fitting(scene.whole, width, height, discs, room, margin)
        return replace(scene, view=view)

    if footer is not None:
        return with_footer(footer)
    # What the legend lists depends on the scale, which depends on the legend's height.
    room = footer_height(with_footer(0))
    return with_footer(max(room, footer_height(with_footer(room))))


def with_computed_layers(scene: Scene, density: float) -> Scene:
    """Return the scene with its slow layers computed, such as coverage and the SINR heat map.

    `density` sets the heat map's resolution: 2 means up to 2 × 2 samples per pixel of the picture.
    """
    view = scene.view
    scene = replace(scene, on_screen=False, hovered=None, outdated=None)
    request = heat_request(scene, min(density, (_HEAT_PIXELS / view.width / view.height) ** 0.5))
    shapes = scene.shapes or compute_shapes(scene.network, scene.display.layers)
    return replace(scene, heat=compute_heat(request) if request else None, shapes=shapes)


def canvas_picture(scene: Scene, density: float = 2) -> Picture:
    scene = with_computed_layers(scene, density)
    # The layers are listed here, as that can be slow and painting must be on the GUI thread.
    for layer in (*UNDER_LINKS, *OVER_LINKS):
        layer(scene.page)
    return Picture(
        scene.view.width,
        scene.view.height,
        lambda painter: paint_scene(painter, scene),
        scene.network.name or "network",
        scene_provenance(scene),
        tuple(canvas_notes(scene)),
    )


def canvas_notes(scene: Scene) -> Iterator[str]:
    """Yield a warning for each thing that is left out of an exported picture of the network.

    Examples are labels that do not fit, and a display layer that does not apply to the network.
    """
    for layer, (title, _) in LAYERS.items():
        if layer in scene.display.layers and (why := why_not_drawn(layer, scene.network)):
            yield f"The layer “{title}” is left out, as {why}."
    theme = scene.theme
    looks = [look for look, nodes in grouped_looks(scene) if look.letters and len(nodes)]
    is_printed = theme.text_size or theme.grey
    if is_printed and not all(letter_font(look, scene.radius, theme) for look in looks):
        lost = ", and grey cannot tell them apart" if theme.grey else ""
        yield f"The nodes are too small for the letters of states and colors{lost}."
    if missing := len(measured_pairs(scene)) - len(placed_distances(scene)):
        yield f"There is no room for {counted(missing, 'distance')}."
    has_powers = any(map(scene.shows, POWER_LAYERS))
    if has_powers or (theme.text_size and scene.shows("labels")):
        labelled = sum(len(label.nodes) for label in placed_labels(scene))
        if missing := len(scene.visible) - labelled:
            what = "labels and powers" if has_powers else "ids"
            yield f"There is no room for the {what} of {counted(missing, 'node')}."
    if theme.text_size and scene.shows("legend"):
        shown = [key.words for key in fitting_legend_keys(scene)]
        if left_out := [key.words for key in all_legend_keys(scene) if key.words not in shown]:
            words = f"The legend has no room for: {', '.join(left_out)}."
            yield NO_LEGEND if len(shown) == 1 else words
