"""Dataclasses that describe an x-y plot, for drawing on screen or in an exported figure."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from sinrviz.gui.kit.drawing import round_step
from sinrviz.gui.kit.wording import format_number, ten_to_the

#: The theme colors that successive series get, by their names in `Theme`.
INKS = ("accent", "one_way", "good", "highlight", "bad", "muted")
#: pyqtgraph's names for the symbols that they get.
SYMBOLS = ("o", "s", "t1", "d", "star", "t", "p", "h")


@dataclass(frozen=True)
class GraphAxis:
    """One axis of a graph. On a logarithmic axis, coordinates are log10 of the values."""

    title: str
    log: bool = False
    #: Its range, and its ticks with their labels. With None they follow from the curves.
    span: tuple[float, float] | None = None
    ticks: Sequence[tuple[float, str]] | None = None


@dataclass(frozen=True)
class Curve:
    """One set of data in a graph. `kind` says how it is drawn.

    The kinds "points" and "line" put a symbol on each point. "guide" is a dashed line, "limit" is a
    horizontal line across the plot, and "rings" draws circles to highlight points.
    """

    kind: Literal["points", "rings", "line", "guide", "limit", "steps", "bars"]
    x: Any
    y: Any
    name: str = ""
    ink: str = INKS[0]
    #: The index of its series, which chooses its symbol.
    rank: int = 0
    #: How far each point's error bar reaches below and above it.
    errors: tuple[Any, Any] | None = None
    #: The x and y of the single measurements behind the points.
    samples: tuple[Any, Any] = field(default_factory=lambda: (np.zeros(0), np.zeros(0)))

    @property
    def symbol(self) -> str:
        return SYMBOLS[self.rank % len(SYMBOLS)]


@dataclass(frozen=True)
class Graph:
    x: GraphAxis
    y: GraphAxis
    curves: Sequence[Curve] = ()
    #: How to reproduce the graph, for the file's metadata.
    description: str = ""


def heights_of(curve: Curve) -> list[Any]:
    below, above = curve.errors or (0, 0)
    return [curve.y - below, curve.y + above, curve.samples[1]]


def axis_span(axis: GraphAxis, parts: list[Any]) -> tuple[float, float]:
    if axis.span:
        return axis.span
    places = np.concatenate([[], *parts])
    low, high = (float(places.min()), float(places.max())) if len(places) else (0, 1)
    margin = 0.05 * (high - low) or 0.5
    return low - margin, high + margin


def axis_ticks(
    axis: GraphAxis, span: tuple[float, float], most: float
) -> Sequence[tuple[float, str]]:
    """Return an axis's ticks as (position, label) pairs.

    Unless the axis has its own ticks, choose up to about `most` round values in the range `span`.
    """
    if axis.ticks is not None:
        return axis.ticks
    (low, high), most = span, max(most, 3)
    if axis.log:
        powers = range(math.floor(low), math.ceil(high) + 1)
        for factors in ((1, 2, 5), (1, 3), (1,)):
            places = [power + math.log10(factor) for power in powers for factor in factors]
            places = [at for at in places if low <= at <= high]
            if len(places) <= most:
                break
        if len(places) >= 2:
            places = places[:: math.ceil(len(places) / most)]
            return list(zip(places, _labels([10**at for at in places]), strict=True))
        low, high = 10**low, 10**high
    step = round_step((high - low) / most)
    values = [k * step for k in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)]
    return list(zip(np.log10(values) if axis.log else values, _labels(values), strict=True))


def _labels(values: list[float]) -> list[str]:
    """Format tick values as labels, all in scientific notation if any is a million or more."""
    values = [float(f"{value:.12g}") for value in values]
    if max(map(abs, values), default=0) < 1e6:
        return [format_number(value) if abs(value) >= 1000 else f"{value:g}" for value in values]
    parts = [f"{value:.6e}".split("e") for value in values]
    powers = [f"{float(lead):g}·{ten_to_the(int(power))}" for lead, power in parts]
    return [
        words.removeprefix("1·") if value else "0"
        for value, words in zip(values, powers, strict=True)
    ]
