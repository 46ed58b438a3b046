"""The drawing styles (`Mark`) and shapes shared by the canvas, its legend and TikZ export.

A style sets the color, width and dashes. Each overlay on the canvas lists what to draw as shapes,
such as lines or discs, each with a style.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from PySide6.QtGui import QColor, QPen
from shapely.geometry.base import BaseGeometry

from sinrviz.gui.kit.drawing import pen
from sinrviz.gui.kit.theme import Theme, faded
from sinrviz.network.radio import Floats, Ints

DASHED, DOTTED = (4, 2), (1, 2)
Shape = Literal[
    "line", "arrow", "broad arrow", "cross", "bar", "ring", "waves", "square", "diamond"
]
_PLAINER: dict[Shape, Shape] = {"arrow": "line", "broad arrow": "line", "waves": "ring"}


@dataclass(frozen=True)
class Mark:
    #: The name of its style in TikZ.
    name: str
    #: What the legend says. With no words, it is not listed.
    words: str
    #: A color of the theme by its name, or any other as "#rrggbb".
    ink: str
    width: float = 1
    #: How a line ends, or what is drawn around a node.
    shape: Shape = "line"
    opacity: float = 1
    #: The lengths of its dashes and gaps, in widths.
    dashes: tuple[float, ...] = ()
    #: The opacity of its fill, and the fill's color if that differs from `ink`.
    fill: float = 0
    tint: str = ""
    #: Whether it grows thinner as the nodes grow smaller.
    thins: bool = False
    #: The opacity and the dashes to use in the grey theme.
    grey: tuple[float, tuple[float, ...]] | None = None

    def color(self, theme: Theme) -> str:
        return theme.tone(self.ink) if self.ink[0] == "#" else str(getattr(theme, self.ink))

    def pen(self, theme: Theme, weight: float = 1) -> QPen:
        opacity, dashes = self.grey if theme.grey and self.grey else (self.opacity, self.dashes)
        line = pen(faded(self.color(theme), opacity), self.width * (weight if self.thins else 1))
        if dashes:
            line.setDashPattern(list(dashes))
        return line

    def brush(self, theme: Theme) -> QColor:
        return faded(theme.tone(self.tint) if self.tint else self.color(theme), self.fill)

    def filled(self, is_filled: object) -> Mark:
        return self if is_filled else replace(self, fill=0)

    @property
    def plain(self) -> Mark:
        """A thin, undashed version of this drawing style, which is much faster to draw in bulk."""
        shape = _PLAINER.get(self.shape, self.shape)
        return replace(self, width=1, thins=False, dashes=(), shape=shape)


class Lines(NamedTuple):
    mark: Mark
    #: The x and y of their starts and of their ends, in pixels.
    ends: Any


class Around(NamedTuple):
    mark: Mark
    nodes: Ints


class Discs(NamedTuple):
    mark: Mark
    nodes: Ints
    metres: Floats


class Area(NamedTuple):
    mark: Mark
    #: Polygons or lines, in metres.
    shape: BaseGeometry


Drawn = Lines | Around | Discs | Area


def is_empty(item: Drawn) -> bool:
    if isinstance(item, Area):
        return bool(item.shape.is_empty)
    return not np.size(item.ends[0] if isinstance(item, Lines) else item.nodes)


# Regions
GRID = Mark("grid lines", "", "border", opacity=0.55)
RANGE = Mark("reach", "range", "region", opacity=0.33, fill=0.035)
TRANSMISSION = Mark("far reach", "transmission range", "region", opacity=0.6, dashes=DASHED)
SELECTED_RANGE = Mark("selected reach", "", "accent", 1.5, fill=0.06)
HOVERED_RANGE = Mark("hovered reach", "", "accent")
PROXIMITY = Mark("proximity", "proximity", "muted", 1.4, dashes=DOTTED, fill=0.06)
ZONE = Mark("zone", "one-way zone", "one_way", dashes=DASHED, fill=0.2)
COVERED = Mark("covered", "covered", "good", opacity=0.7, fill=0.1)
HOLE = Mark("hole", "hole", "bad", 1.4, dashes=DASHED, fill=0.25)
COMPONENT = Mark("component", "component", "text", opacity=0.5, fill=0.25)
GUARANTEED = Mark("guaranteed", "guaranteed range", "good", 2, fill=0.08)
REACHED = Mark("reached", "range reached", "highlight", 2, dashes=DASHED)
RING = Mark("ring", "rings, × the worst point", "highlight", opacity=0.5, fill=0.2)
RECEPTION_ZONE = Mark("reception zone", "reception zone", "text", 1.3)

# Links, and the bands under them
TWO_WAY = Mark("two way", "two-way", "link", 1.4, thins=True)
ONE_WAY = Mark("one way", "one-way", "one_way", 1.9, "arrow", thins=True)
DELIVERED = Mark(
    "delivered", "delivered to this end", "good", 10, opacity=0.38, thins=True, grey=(0.2, ())
)
FLOODED = replace(DELIVERED, words="delivered", width=9, shape="broad arrow")
_BAND = Mark("", "", "accent", 9, opacity=0.4, thins=True)
CHAIN = replace(
    _BAND, name="longest chain", words="longest chain", ink="highlight", grey=(0.45, (1.2, 0.4))
)
CLASH = Mark("clash", "clash", "bad", 9, opacity=0.55, thins=True, grey=(0.9, (0.2, 0.25)))
SELECTED_LINK = replace(_BAND, name="selected link", words="selected link")
DOMINANCE = replace(_BAND, name="dominance", ink="one_way")
DOMINATOR = Mark("dominator", "dominator", "highlight", 1.6, "square", fill=0.15)
DOMINATED = Mark("dominated", "dominated", "one_way", 1.6, "diamond", fill=0.15)
DIFFERS = Mark("differs", "differs", "bad", 1.6, "square")
TRAVELLED = Mark("travelled", "way so far", "highlight", 2.4)
AHEAD = Mark("ahead", "way ahead", "highlight", 1.4, opacity=0.75, dashes=DASHED)

CYCLE = Mark("one way cycle", "cycle", "bad", 11, "broad arrow", 0.35, thins=True)
HEARS = Mark("hears", "hears the selected node", "good", 1.8, "ring", fill=0.15)
SPOKE = Mark("spoke", "", "good", 1.6)
NO_LINK = Mark("no link", "no link", "accent", 1.6, dashes=DOTTED)
UNPLACED = Mark("unplaced", "place made up", "muted", 1, "ring", dashes=DASHED)
MEASURED = Mark("measured", "", "muted", dashes=DOTTED)
RULER = Mark("ruler", "", "highlight", 1.6)
#: For the watched values that are drawn as links, in turn. Each takes its value's title.
WATCHED = (
    Mark("watched", "", "#8e44ad", 3.2, "arrow", thins=True, grey=(1, (3, 0.6))),
    Mark("watched", "", "#0b8a8f", 2.4, "arrow", dashes=(2, 1), thins=True),
    Mark("watched", "", "text", 1.6, "arrow", dashes=DOTTED, thins=True),
)

# Walls, by their materials
WALLS = {
    "wood": Mark("wood", "wood", "#a9743f", 2.2),
    "inner wall": Mark("inner wall", "inner wall", "muted", 3.2),
    "concrete with windows": Mark("windows", "concrete with windows", "text", 4, dashes=(3, 0.7)),
    "stone": Mark("stone", "stone", "#8a7f6e", 5.5, dashes=(1.3, 0.15)),
    "concrete": Mark("concrete", "concrete", "text", 5.5),
    None: Mark("wall", "wall", "#9a5b8f", 4),
}
SELECTED_WALL = Mark("selected wall", "selected wall", "accent", 13, opacity=0.35)

# A slot's traffic
SENDS = Mark("sends", "sends", "accent", 1.8, "waves", thins=True)
SENDER_RANGE = Mark("sender reach", "sender's range", "accent", opacity=0.8, fill=0.09)
COLLISION_RANGE = Mark("collision reach", "collision range", "bad", opacity=0.6, dashes=DASHED)
OVERLAPS = Mark(
    "overlaps", "overlaps from the slot before or after", "accent", 1.8, "ring", dashes=DOTTED
)
DECODED = Mark("decoded", "decoded", "good", 3, "arrow", thins=True)
LOST = Mark("lost", "lost", "bad", 2.2, "cross", dashes=DASHED, thins=True)
DROPPED = Mark("dropped", "dropped on purpose", "text", 2.2, "bar", dashes=DASHED, thins=True)
BEYOND = Mark("beyond", "out of range", "muted", 1.2, "arrow", dashes=DOTTED)
INTERFERES = Mark("interferes", "interferes", "highlight", 2.6, "arrow", dashes=DASHED)
