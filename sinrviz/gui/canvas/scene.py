"""Everything that a picture of the network shows, and where it falls on the pixels."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QRect
from PySide6.QtGui import QPainter

from sinrviz.engine.tables import Flags
from sinrviz.errors import InputError
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.drawing import Kept
from sinrviz.gui.story import Moment
from sinrviz.gui.theme import Theme
from sinrviz.network import DEFAULT_POWER, Network
from sinrviz.network.pairs import Pairs
from sinrviz.network.radio import Ints

if TYPE_CHECKING:
    from sinrviz.analysis.bounds import Rings
    from sinrviz.gui.canvas.heat import Heat
    from sinrviz.gui.canvas.shapes import Shapes

#: Each layer's title and explanation.
LAYERS = {
    "two-way": ("Two-way links", "Pairs of nodes that reach each other"),
    "one-way": ("One-way links", "From a node to one that hears it but cannot answer"),
    "labels": ("Ids", "Shown wherever there is room"),
    "broadcasting": ("Broadcasting regions", "The discs within which a node has its links"),
    "transmission": ("Transmission regions", "Where a lone sender can still be decoded"),
    "proximity": ("Proximity region", "The disc of 3 R̄ around each selected node"),
    "coverage": ("Coverage and its holes", "The union of all broadcasting regions"),
    "zone": (
        "One-way zone",
        "Where a node of the chosen power would hear the selected node but could not answer",
    ),
    "chain": ("Longest chain ℓ", "A longest path of one-way links"),
    "dominance": (
        "Dominators and dominated",
        "Squares dominate the selected node, and diamonds are dominated by it",
    ),
    "components": ("Strong components", "Groups within which every node has a path to every other"),
    "heat": ("SINR heat map", "The best SINR at each point, and each sender's reception zone"),
    "grid": ("Grid", "The grid that nodes snap to"),
    "legend": ("Legend and scale bar", "At the foot of the picture"),
}
DEFAULT_LAYERS = frozenset({"two-way", "one-way", "labels", "broadcasting", "legend"})
#: With more nodes, the discs hide the network, so it opens without them.
FEW_NODES = 50
#: From this radius on, a node has room for its color's number or its state's letters.
LETTERED = 7.5


def layers_for(network: Network, layers: frozenset[str] = DEFAULT_LAYERS) -> frozenset[str]:
    return layers | {"broadcasting"} if network.n <= FEW_NODES else layers - {"broadcasting"}


def chosen_layers(network: Network, changes: str) -> frozenset[str]:
    """The usual layers with some added or dropped, as in `heat,no-labels`."""
    layers = layers_for(network)
    for change in filter(None, map(str.strip, changes.split(","))):
        layer = change.removeprefix("no-")
        if layer not in LAYERS:
            raise InputError(f"unknown layer {layer!r}; choose from {', '.join(LAYERS)}")
        layers = layers | {layer} if layer == change else layers - {layer}
    return layers


@dataclass(frozen=True)
class TdmaView:
    """One slot of a TDMA frame, or with no senders, all of the frame's failed links."""

    senders: tuple[int, ...]
    failures: tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Display:
    """The user's choices about the picture."""

    layers: frozenset[str] = DEFAULT_LAYERS
    tool: str = "select"
    snap: bool = False
    zone_power: float = DEFAULT_POWER / 4
    #: Whether the heat map is of the selected nodes even when there is a run.
    heat_of_selection: bool = False
    #: The (sender, receiver) whose signal and interferers are drawn.
    explained: tuple[int, int] | None = None
    rings: tuple[int, Rings] | None = None
    tdma: TdmaView | None = None


@dataclass(frozen=True)
class Scene:
    network: Network
    view: Viewport
    theme: Theme
    display: Display = field(default_factory=Display)
    moment: Moment | None = None
    #: The end of an outdated run, whose colors are hinted at while a new one is computed.
    outdated: Moment | None = None
    selected: tuple[int, ...] = ()
    link: tuple[int, int] | None = None
    hovered: int | None = None
    shapes: Shapes | None = None
    heat: Heat | None = None
    #: Where a widget keeps parts of one frame for the next.
    kept: defaultdict[str, Kept] | None = None
    #: On screen there are handles, and crowds are drawn by quicker means than in a figure.
    on_screen: bool = False

    def shows(self, layer: str) -> bool:
        return layer in self.display.layers

    def keeping(
        self,
        painter: QPainter,
        part: str,
        top: float,
        key: object,
        draw: Callable[[QPainter], object],
    ) -> None:
        """Draw a part that lies below `top`, or copy the last one if `key` is the same."""
        if self.kept is None or not self.on_screen:
            draw(painter)
        else:
            area = QRect(0, int(top), round(self.view.width), round(self.view.height) - int(top))
            self.kept[part].paint(painter, area, (key, self.theme, self.display.layers), draw)

    @cached_property
    def pixels(self) -> tuple[Any, Any]:
        return self.view.to_pixels(self.network.x, self.network.y)

    @cached_property
    def _outside(self) -> Any:
        """For each node, a bit for each side of the view that it lies beyond."""
        x, y = self.pixels
        sides = (x < -30, x > self.view.width + 30, y < -30, y > self.view.height + 30)
        return sum(side.astype(np.uint8) << bit for bit, side in enumerate(sides))

    @cached_property
    def visible(self) -> Ints:
        return np.flatnonzero(self._outside == 0)

    @cached_property
    def radius(self) -> float:
        """The size of a node, which shrinks as the nodes in view crowd together."""
        if len(self.visible) < 4:
            return 12.0
        width, height = (float(np.ptp(values[self.visible])) for values in self.pixels)
        count = len(self.visible)
        spacing = max(math.sqrt(width * height / count), max(width, height) / count)
        radius = 0.24 * spacing or 12.0
        if len(lengths := self.network.links.distance[:2000]):
            # Nodes give way to short links, but keep room for their letters.
            short = float(np.partition(lengths, len(lengths) // 4)[len(lengths) // 4])
            radius = min(radius, max(0.33 * short * self.view.scale, LETTERED))
        return min(max(round(2 * radius) / 2, 2.5), 12.0)

    def in_view(self, sender: Ints, receiver: Ints) -> Flags:
        return np.asarray(self._outside[sender] & self._outside[receiver] == 0)

    def ends(self, sender: Any, receiver: Any) -> tuple[Any, Any, Any, Any]:
        x, y = self.pixels
        return x[sender], y[sender], x[receiver], y[receiver]

    def visible_ends(self, pairs: Pairs) -> tuple[Any, Any, Any, Any]:
        keep = self.in_view(pairs.sender, pairs.receiver)
        return self.ends(pairs.sender[keep], pairs.receiver[keep])
