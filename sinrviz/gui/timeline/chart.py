"""The parts of a run's timeline: the data to draw, the pyqtgraph axes and the plot areas."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPen

from sinrviz.gui.kit import drawing, shading
from sinrviz.gui.kit.theme import Theme, font
from sinrviz.gui.model.runs.scale import LEFT_GUTTER, RIGHT_GUTTER, TimeView
from sinrviz.gui.model.runs.story import Story

_ROUND_STEPS = [factor * 10**digits for digits in range(18, -1, -1) for factor in (5, 1)]
#: In the left gutter: the room around an id, and the most that a color's badge takes.
ID_MARGIN, BADGE_ROOM = 12, 39
_WIDEST_GUTTER = 170


def with_gutter(view: TimeView, story: Story, theme: Theme) -> TimeView:
    """Return the view with its left margin widened, up to a limit, to fit the node ids."""
    needed = drawing.text_width(story.longest_id, theme.size(11)) + ID_MARGIN + 1
    needed += BADGE_ROOM * (story.goal.gives_colors or bool((story.final_colors >= 0).any()))
    return replace(
        view, left=max(math.ceil(min(needed, _WIDEST_GUTTER, view.width / 4)), LEFT_GUTTER)
    )


@dataclass(frozen=True)
class Chart:
    """The data needed to draw one part of the timeline.

    The timeline has one part with a row for each node, and a further part for each plot.
    """

    story: Story
    view: TimeView
    theme: Theme
    selected: tuple[int, ...]
    height: float
    #: The rows to draw. Plots ignore them.
    first_row: int = 0
    row_height: float = 16.0
    #: One of `ROW_ORDERS`.
    order: str = "network"
    #: The story's verdict and findings so far, so that a chart differs once more are known.
    known: object = field(init=False)

    def __post_init__(self) -> None:
        story = self.story
        object.__setattr__(self, "known", (bool(story.verdict), story.halted, *story.found))
        object.__setattr__(self, "view", with_gutter(self.view, story, self.theme))

    @property
    def columns(self) -> Any:
        """The x positions, about 1.5 pixels apart, at which the timeline's curves are sampled."""
        return np.linspace(self.view.left, self.view.right, int(self.area.width() / 1.5) + 2)

    @property
    def rows(self) -> range:
        """The indices of the timeline's visible rows. Each row shows one node."""
        count = math.ceil(self.height / self.row_height - 1e-9)
        return range(self.first_row, min(self.first_row + count, self.story.run.network.n))

    @property
    def nodes(self) -> Any:
        """The nodes whose timeline rows are visible, from top to bottom."""
        return self.story.order(self.order).nodes[self.rows.start : self.rows.stop]

    def shade(self, state: int) -> int:
        """Return the index of the pattern that represents a node state in greyscale drawings.

        `state` is an index into the run's list of states. The first eight states that a protocol
        declares keep their patterns from run to run. Other states get whichever patterns are free.
        """
        names = self.story.run.states
        kept = list(self.story.declared.states)[: shading.DISTINCT]
        if names[state] in kept:
            return kept.index(names[state])
        taken = {kept.index(name) for name in names if name in kept}
        free = [rank for rank in range(len(names)) if rank not in taken]
        return free[sum(name not in kept for name in names[1:state])]

    def row_of(self, node: Any) -> Any:
        return self.story.order(self.order).rows[node]

    def shows(self, node: Any) -> Any:
        row, rows = self.row_of(node), self.rows
        return (row >= rows.start) & (row < rows.stop)

    def middle(self, node: Any) -> Any:
        """Return the y of the middle of a node's row."""
        return (self.row_of(node) - self.first_row + 0.5) * self.row_height

    @property
    def area(self) -> QRectF:
        return QRectF(self.view.left, 0, self.view.right - self.view.left, self.height)


class Axis(pg.AxisItem):
    def __init__(self, side: str, tick_length: int, text_offset: int) -> None:
        super().__init__(side, maxTickLength=tick_length)
        self.setStyle(tickTextOffset=text_offset, tickAlpha=255, hideOverlappingLabels=False)
        self.setPen(QPen(drawing.NO_PEN))

    def set_label_style(self, color: str, size: int) -> None:
        self.setTextPen(drawing.pen(color))
        self.setTickFont(font(size))

    def paint(self, painter: QPainter, *_: object) -> None:
        # The stock axis replays a recording, which Qt rescales by the resolution of the device.
        if specs := self.generateDrawSpecs(painter):
            line, ticks, labels = specs
            # A tick of no length would be a dot.
            self.drawPicture(painter, line, ticks if self.style["tickLength"] else [], labels)


class Ruler(Axis):
    """The timeline's time axis, with ticks at round slot numbers.

    Positions on it are given not in slots, but from 0 (the run's start) to 1 (its end).
    """

    def __init__(self) -> None:
        super().__init__("top", tick_length=4, text_offset=2)
        self._slots: dict[float, int] = {}

    def display(self, view: TimeView, slots: list[int], theme: Theme) -> None:
        self._slots = {float(view.scale.share(slot + 0.5)): slot for slot in slots}
        self._view = view
        self.setTickPen(drawing.pen(theme.muted))
        self._size = theme.size(11)
        self.set_label_style(theme.muted, self._size)

    def tickValues(self, *_: float) -> list[tuple[None, list[float]]]:
        return [(None, list(self._slots))]

    def tickStrings(self, values: list[float], *_: object) -> list[str | None]:
        return [self._label(self._slots[share]) for share in values]

    def _label(self, slot: int) -> str | None:
        """Return the label for the tick at `slot`, or None if there is no room for it.

        A label must not overlap the axis title on the left, or pass the right edge.
        """
        words, view = f"{slot:,}", self._view
        x, half = view.x(slot + 0.5), drawing.text_width(words, self._size) / 2
        return words if view.left - 4 <= x - half and x + half <= view.width else None


class Strip(pg.PlotItem):
    """A plot area in the timeline, whose x axis follows the timeline's zoom and scrolling."""

    def __init__(self, time_box: Any, top: int = 0, bottom: int = 0) -> None:
        self.labels = Axis("left", tick_length=0, text_offset=8)
        super().__init__(axisItems={"left": self.labels}, enableMenu=False)
        self.hideAxis("bottom")
        self.hideButtons()
        self.layout.setContentsMargins(0, top, RIGHT_GUTTER, bottom)
        self.disableAutoRange()
        # pyqtgraph only tracks the visible range. We draw in pixels, to keep a deep zoom precise.
        self.setXLink(time_box)


def round_slots(view: TimeView, size: int = 11) -> list[int]:
    """Return round slot numbers for the axis ticks, spaced to fit labels of font `size`."""
    room = drawing.text_width(f"{int(view.stop):,}", size) + (34 if size > 10 else 24)
    if not np.any((view.scale.slots > view.start) & (view.scale.slots < view.stop)):
        step = int(drawing.round_step(max((view.stop - view.start) * room / view.width, 1)))
        found = list(range(-(-int(np.ceil(view.start)) // step) * step, int(view.stop) + 1, step))
    else:
        edges = view.slot(np.arange(view.left, view.right + room / 2, room / 2)).tolist()
        found = [_roundest(low, high) for low, high in pairwise(edges)]
    spaced, last = [], -np.inf
    for slot, x in zip(found, view.x(np.array(found, float) + 0.5).tolist(), strict=True):
        if x - last >= room - 16 and view.start <= slot + 0.5 <= view.stop:
            spaced.append(slot)
            last = x
    return spaced


def _roundest(low: float, high: float) -> int:
    first = math.ceil(low)
    for step in _ROUND_STEPS:
        if (slot := -(-first // step) * step) <= high:
            return int(slot)
    return first
