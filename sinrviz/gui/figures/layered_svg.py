"""Drawing the network as SVG for many slots of a run, reusing what has not changed."""

from __future__ import annotations

import pickle
import re
from collections.abc import Callable, Hashable, Iterator
from functools import cache, partial
from typing import Any

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter, QPicture

from sinrviz.gui.canvas import labels, legend, looks, painting, stage
from sinrviz.gui.canvas.listed import OVER_LINKS, UNDER_LINKS
from sinrviz.gui.canvas.nodes import Nodes
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.figures.gui_thread import on_gui_thread
from sinrviz.gui.figures.page import Picture
from sinrviz.gui.figures.writers import encoded
from sinrviz.gui.kit.theme import Theme
from sinrviz.network import Network

#: They are kept, as the garbage collector might destroy a discarded one on a job's thread.
_layers = cache(stage.layers)


class LayeredSvg:
    """Draws a series of SVG pictures of one network, caching the pieces that they share.

    The pictures may differ only in their slot and in which nodes are highlighted.
    """

    def __init__(self) -> None:
        self._still: Network | None = None
        #: The SVG of each part that has been painted of the present still, by what it depends on.
        self._painted: dict[Hashable, str] = {}

    def parts(self, scene: Scene) -> list[str]:
        """Return the scene's SVG as a list of strings to join. Most come from the cache."""
        if scene.network is not self._still:
            self._still, self._painted = scene.network, {}
        width, height = scene.view.width, scene.view.height
        parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
            f'viewBox="0 0 {width:g} {height:g}">'
            f'<rect width="{width:g}" height="{height:g}" fill="{scene.theme.canvas}"/>'
        ]
        # Listing the marks can be slow, so it is done before the GUI thread is taken.
        for list_marks in (*UNDER_LINKS, *OVER_LINKS):
            list_marks(scene)
        on_gui_thread(lambda: parts.extend(self._of_layers(scene)))
        return [*filter(None, parts), "</svg>"]

    def _of_layers(self, scene: Scene) -> Iterator[str]:
        for layer in _layers():
            if isinstance(layer, stage.Listed):
                for item in (item for list_marks in layer.lists for item in list_marks(scene)):
                    paint = partial(painting.paint, scene=scene, items=[item])
                    yield self._once(pickle.dumps(item), scene, paint)
            elif isinstance(layer, Nodes):
                yield from self._of_nodes(scene)
            else:
                paint = partial(_paint_layer, layer, scene)
                yield self._once((layer, _content(layer, scene)), scene, paint)

    def _of_nodes(self, scene: Scene) -> Iterator[str]:
        """Yield the nodes' SVG. Nodes that look alike share one drawing, moved into place."""
        (x, y), theme = (values.tolist() for values in scene.pixels), scene.theme
        groups = [(looks.halo(theme), scene.radius + 4.5, list(scene.selected))]
        groups += [(look, scene.radius, of.tolist()) for look, of in looks.grouped_looks(scene)]
        for look, radius, nodes in groups:
            paint = partial(looks.paint_node, at=QPointF(), radius=radius, look=look, theme=theme)
            drawn = self._once(look, scene, paint)
            for node in nodes:
                yield from (
                    f'<g transform="translate({x[node]:.2f} {y[node]:.2f})">',
                    drawn,
                    "</g>",
                )

    def _once(self, key: Hashable, scene: Scene, paint: Callable[[QPainter], None]) -> str:
        if key not in self._painted:
            self._painted[key] = _svg(scene, paint)
        return self._painted[key]


def _content(layer: Any, scene: Scene) -> Any:
    """Return a cache key for what a canvas layer draws in one frame of an animation.

    If two frames of the same network have equal keys, the layer's drawing can be reused.
    """
    if isinstance(layer, labels.Labels):
        # The ids keep their places from slot to slot, which is calmer too.
        return *(tag[:3] for tag in labels.tags(scene)), *labels.named_nodes(scene)
    if isinstance(layer, legend.Legend):
        return tuple((key.subject, key.words) for key in legend.fitting_legend_keys(scene))
    if (content := layer.content(scene)) is not None:
        return content
    recording = QPicture()
    with QPainter(recording) as painter:
        _paint_layer(layer, scene, painter)
    return bytes(recording.data())  # type: ignore[call-overload]


def _paint_layer(layer: Any, scene: Scene, painter: QPainter) -> None:
    layer.fill(scene)
    if layer.isVisible():
        painter.setTransform(layer.transform(), True)
        layer.paint(painter, None, None)
    # Let go of the network and its run.
    layer.fill(_empty_scene(scene.theme))


@cache
def _empty_scene(theme: Theme) -> Scene:
    return Scene(Network([]), Viewport(100, 100), theme)


def _svg(scene: Scene, paint: Callable[[QPainter], None]) -> str:
    """Call `paint`, and return its drawing as SVG text without the enclosing <svg> tag."""
    text = encoded(Picture(scene.view.width, scene.view.height, paint, "", ""), "svg").decode()
    return re.sub(r"<g [^>]*>\s*</g>\s*", "", text[text.index("<defs") : text.rindex("</svg>")])
