"""`Scene`: all the data for one picture of the network, including the nodes' pixel positions."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from sinrviz.engine.record.slot import Channel
from sinrviz.engine.record.tables import Flags
from sinrviz.gui.canvas.marks import Drawn, is_empty
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.model.display import FEW_NODES, Display, why_not_drawn
from sinrviz.gui.model.document.tried import tried_slot
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.network import Network
from sinrviz.network.pairs import Pairs
from sinrviz.network.radio import Ints

if TYPE_CHECKING:
    from sinrviz.gui.canvas.heat import Heat
    from sinrviz.gui.canvas.shapes import Shapes
    from sinrviz.gui.canvas.wall_regions import RegionQueue

#: From this radius on, a node has room for its color's number or its state's letters.
MIN_RADIUS_FOR_LETTERS = 7.5
#: At this radius, three digits fit at the size of a figure's text.
THREE_DIGIT_RADIUS = 11.5
_MAX_NODES_TO_ENLARGE = 500
_MAX_ANTIALIASED_LINKS = 250


@dataclass(frozen=True)
class Scene:
    """All the data for drawing one frame of the network.

    This includes the nodes' states in one slot, the zoom and the theme.
    """

    network: Network
    view: Viewport
    theme: Theme
    display: Display = field(default_factory=Display)
    moment: Moment | None = None
    #: The end of an outdated run, whose colors are hinted at while a new one is computed.
    outdated: Moment | None = None
    selected: tuple[int, ...] = ()
    link: tuple[int, int] | None = None
    #: The selected walls.
    walls: tuple[int, ...] = ()
    #: The selected annotations.
    annotations: tuple[int, ...] = ()
    #: The two ends of the ruler, each as x and y in metres, while a measurement is shown.
    ruler: tuple[tuple[float, float], tuple[float, float]] | None = None
    hovered: int | None = None
    shapes: Shapes | None = None
    heat: Heat | None = None
    #: Computes slow regions in the background. With None, they are computed at once.
    region_queue: RegionQueue | None = None
    #: On screen, large numbers of items are drawn by quicker means than in a figure.
    on_screen: bool = False
    #: The full network, if `network` is only its state in one slot.
    source: Network | None = None
    #: The slot shown while `moment` is None.
    held_slot: int = 0
    #: The nodes whose state or color differs in the run that this one is compared with.
    differing: tuple[int, ...] = ()
    #: The nodes of the event that was stepped to. They are always labelled.
    featured: tuple[int, ...] = ()
    #: Words to hang under nodes, such as the name of a constant under the node that it names.
    tags: tuple[tuple[str, int], ...] = ()
    #: Whether a drag can change the network.
    editable: bool = True
    #: During such a drag, the radius that the nodes had before it, which they keep.
    drag_radius: float | None = None
    #: While a run plays, the legend keeps the usual traffic, so that it does not flicker.
    playing: bool = False
    #: How many times their usual size the nodes, lines and words are drawn.
    magnification: float = 1.0
    #: In a scene made by `page`, the magnification that it is drawn with.
    stretch: float = 1.0

    @property
    def page(self) -> Scene:
        """A copy of this scene on a smaller canvas, which is how the GUI magnifies the drawing.

        The caller draws the copy, stretched by `self.magnification` so that it fills the real
        canvas. Nodes, lines and text then look bigger.
        """
        return self if self.magnification == 1 else self._unmagnified

    @cached_property
    def _unmagnified(self) -> Scene:
        view, factor = self.view, self.magnification
        view = view.resized(view.width / factor, view.height / factor)
        return replace(self, view=view, magnification=1.0, stretch=factor)

    @property
    def whole(self) -> Network:
        """The full network, including the moves and power changes of all slots.

        By contrast, `self.network` may be just a snapshot of the slot being shown.
        """
        return self.source or self.network

    def at(self, moment: Moment) -> Scene:
        """Return a copy of this scene (all the data to draw) that shows the slot `moment.slot`."""
        whole = self.whole
        return replace(self, network=whole.at(moment.slot), moment=moment, source=whole)

    def shows(self, layer: str) -> bool:
        return layer in self.display.layers and not why_not_drawn(layer, self.network)

    @property
    def dragging(self) -> bool:
        return self.drag_radius is not None

    @cached_property
    def draft_quality(self) -> bool:
        """Whether to skip antialiasing, so that a drag among many links stays responsive."""
        return self.dragging and sum(map(len, self.links_in_view.values())) > _MAX_ANTIALIASED_LINKS

    @property
    def trying(self) -> bool:
        """Whether the Slot tool is on. With it, the user picks the senders of one slot by hand."""
        return self.display.tool == "slot"

    @property
    def channel(self) -> Channel | None:
        """The transmissions and receptions in the slot shown.

        It is None if there is no slot to show, or if a TDMA schedule is displayed instead of the
        run.
        """
        if self.trying:
            return tried_slot(self.network)
        return self.moment.channel if self.moment and not self.display.tdma else None

    @property
    def tolerance(self) -> float:
        """How far, in metres, a drawn outline may be off without that being visible.

        It is smaller for exported figures, since their readers may zoom in.
        """
        return (0.1 if self.on_screen else 0.04) / self.view.scale

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """The area in view, as (left, bottom, right, top) in metres, plus a small margin.

        The margin keeps the cut edges out of sight when shapes are clipped to this area.
        """
        view = self.view
        return (*view.to_metres(-10, view.height + 10), *view.to_metres(view.width + 10, -10))

    @property
    def weight(self) -> float:
        """The factor (at most 1) for line widths, so that lines are thin when nodes are small."""
        return min(max(self.radius / 11, 0.4), 0.75 if self.theme.text_size else 1)

    def from_centre(self, nodes: Any) -> tuple[Any, float]:
        """Return each node's distance from the view's centre, and half the view's diagonal.

        Both are in pixels.
        """
        (x, y), across, down = self.pixels, self.view.width / 2, self.view.height / 2
        return np.hypot(x[nodes] - across, y[nodes] - down), math.hypot(across, down)

    @cached_property
    def pixels(self) -> tuple[Any, Any]:
        return self.view.to_pixels(self.network.x, self.network.y)

    @cached_property
    def _outside(self) -> Any:
        """For each node, a bit mask of the view's edges that it lies beyond (0 if in view)."""
        x, y = self.pixels
        sides = (x < -30, x > self.view.width + 30, y < -30, y > self.view.height + 30)
        return sum(side.astype(np.uint8) << bit for bit, side in enumerate(sides))

    @cached_property
    def visible(self) -> Ints:
        return np.flatnonzero(self._outside == 0)

    @cached_property
    def radius(self) -> float:
        """The radius of a node in pixels, which shrinks as the nodes in view crowd together."""
        if self.page is not self:
            return self.page.radius * self.magnification
        if self.drag_radius or len(self.visible) < 4:
            return self.drag_radius or 12.0
        width, height = (float(np.ptp(values[self.visible])) for values in self.pixels)
        count = len(self.visible)
        spacing = max(math.sqrt(width * height / count), max(width, height) / count)
        radius = 0.24 * spacing or 12.0
        links = self.network.links.where(np.arange(min(len(self.network.links), 2000)))
        x1, y1, x2, y2 = self.ends(links.sender, links.receiver)
        if len(lengths := np.hypot(x2 - x1, y2 - y1)):
            # Shrink the nodes so that short links show, but keep room for their letters.
            short = float(np.partition(lengths, len(lengths) // 4)[len(lengths) // 4])
            radius = min(radius, max(0.33 * short, MIN_RADIUS_FOR_LETTERS))
            if count > FEW_NODES:
                # Along a corridor, nodes are far closer than the area suggests.
                gaps = np.minimum.reduceat(lengths, np.unique(links.sender, return_index=True)[1])
                radius = min(radius, max(0.6 * float(np.median(gaps)), 4))
        if self.theme.text_size and radius < THREE_DIGIT_RADIUS and count <= _MAX_NODES_TO_ENLARGE:
            # On paper there is no zooming in, so the nodes take what room they find.
            radius = max(radius, min(THREE_DIGIT_RADIUS, 0.3 * spacing, 0.4 * self.usual_gap()))
        return min(max(round(2 * radius) / 2, 2.5), 12.0)

    def usual_gap(self) -> float:
        """Return how close together the visible nodes are, in pixels.

        It is the 10th percentile of their nearest-neighbour distances.
        """
        x, y = (values[self.visible] for values in self.pixels)
        gaps = np.hypot(x - x[:, None], y - y[:, None])
        return float(np.quantile(np.partition(gaps, 1)[:, 1], 0.1))

    def seen(self, nodes: Any) -> Ints:
        """Return those of `nodes` that are in view."""
        nodes = np.asarray(nodes, np.int64)
        return np.asarray(nodes[self._outside[nodes] == 0])

    def in_view(self, sender: Ints, receiver: Ints) -> Flags:
        return np.asarray(self._outside[sender] & self._outside[receiver] == 0)

    def ends(self, sender: Any, receiver: Any) -> tuple[Any, Any, Any, Any]:
        x, y = self.pixels
        return x[sender], y[sender], x[receiver], y[receiver]

    @cached_property
    def links_in_view(self) -> dict[str, Pairs]:
        """The "two-way" and the "one-way" links to draw, as (sender, receiver) node indices."""
        kinds = {"two-way": self.network.two_way, "one-way": self.network.one_way}
        return {
            layer: links.where(self.in_view(links.sender, links.receiver) & self.shows(layer))
            for layer, links in kinds.items()
        }


T = TypeVar("T")


def once_per_scene(function: Callable[[Scene], T]) -> Callable[[Scene], T]:
    """Decorate a function of a `Scene` (one frame's data), so that it runs once per scene."""

    @wraps(function)
    def cached(scene: Scene) -> T:
        kept, key = vars(scene), f"{function.__module__}.{function.__name__}"
        if key not in kept:
            kept[key] = function(scene)
        return cast(T, kept[key])

    return cached


def cached_marks(layer: Callable[[Scene], Iterable[Drawn]]) -> Callable[[Scene], list[Drawn]]:
    """Decorate a function that yields things to draw, so that it returns a cached list.

    The list is computed once for each scene, and omits items that would draw nothing.
    """

    @wraps(layer)
    def as_list(scene: Scene) -> list[Drawn]:
        return [item for item in layer(scene) if not is_empty(item)]

    return once_per_scene(as_list)
