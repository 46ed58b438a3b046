"""A plot of y against x as plain data. The window and a figure each draw it in their own way."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

#: The names in the theme of the colors that series get in turn.
INKS = ("accent", "one_way", "good", "highlight", "bad", "muted")
#: pyqtgraph's names for the symbols that they get.
SYMBOLS = ("o", "s", "t1", "d", "star", "t", "p", "h")


@dataclass(frozen=True)
class GraphAxis:
    """On a logarithmic axis, every place is the logarithm of its value."""

    title: str
    log: bool = False
    #: The places at its ends, and its labelled places. With None they follow from the curves.
    span: tuple[float, float] | None = None
    ticks: Sequence[tuple[float, str]] | None = None


@dataclass(frozen=True)
class Curve:
    """Points have symbols, and so has a line. A guide is dashed, and a limit spans the plot.

    Rings single out points of other curves.
    """

    kind: Literal["points", "rings", "line", "guide", "limit", "steps", "bars"]
    x: Any
    y: Any
    name: str = ""
    ink: str = INKS[0]
    #: Its series, which gives it its symbol.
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
    #: What it takes to make it again, for a file's metadata.
    description: str = ""
