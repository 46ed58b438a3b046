"""QPainter helpers for pens, text and legends, and for drawing many shapes in one call."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPaintEngine, QPainter, QPen, QPolygonF

from sinrviz.gui.kit.theme import Theme, font

Align = Qt.AlignmentFlag
CENTRE = Align.AlignCenter
LEFT = Align.AlignLeft | Align.AlignVCenter
RIGHT = Align.AlignRight | Align.AlignVCenter
DASHED, DOTTED, SOLID = Qt.PenStyle.DashLine, Qt.PenStyle.DotLine, Qt.PenStyle.SolidLine
NO_PEN, NO_BRUSH = Qt.PenStyle.NoPen, Qt.BrushStyle.NoBrush

#: A legend's entry: a function that draws its sample around a point, its width, and its words.
Entry = tuple[Callable[[QPainter, QPointF], object], float, str]
LEGEND_ROW = 20
#: The lengths of the dashes and gaps that tell series apart where hues cannot.
_DASHES = ((), (4, 2), (6, 1.5, 1, 1.5), (2, 1.5), (9, 2.5), (4, 1.5, 1, 1.5, 1, 1.5))


def pen(color: str | QColor, width: float = 1.0, style: Qt.PenStyle = SOLID) -> QPen:
    return QPen(QColor(color), width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin)


def series_pen(color: str | QColor, width: float, rank: int, theme: Theme) -> QPen:
    line = pen(color, width)
    if theme.grey and (dashes := _DASHES[rank % len(_DASHES)]):
        line.setDashPattern(list(dashes))
    return line


def reset_svg_clip(painter: QPainter) -> None:
    """Reapply the painter's clip if it is writing SVG, to work around a fault in Qt.

    Qt's SVG output keeps using the last clip that was set, even after `painter.restore()`.
    """
    if painter.paintEngine().type() == QPaintEngine.Type.SVG and painter.hasClipping():
        painter.setClipPath(painter.clipPath())


def _columns(*columns: Any) -> Any:
    return np.array(np.broadcast_arrays(*columns), float).reshape(len(columns), -1)


def segments(x1: Any, y1: Any, x2: Any, y2: Any) -> tuple[Any, Any]:
    """Return line segments as the arrays (x, y) that pyqtgraph's `connect="pairs"` expects.

    Each segment takes two consecutive entries: its start point and its end point.
    """
    ends = _columns(x1, y1, x2, y2)
    return ends[0::2].T.ravel(), ends[1::2].T.ravel()


def lines(painter: QPainter, x1: Any, y1: Any, x2: Any, y2: Any) -> None:
    ends = _columns(x1, y1, x2, y2)
    # One path is quicker to make than many lines, but slow to draw with a wide pen.
    if ends.shape[1] > 100 and painter.pen().widthF() <= 1:
        painter.strokePath(pg.arrayToQPath(*segments(*ends), "pairs", False), painter.pen())
    elif ends.size:
        painter.drawLines([QLineF(*line) for line in ends.T.tolist()])


def rectangles(painter: QPainter, x: Any, y: Any, width: Any, height: Any) -> None:
    if boxes := [QRectF(*box) for box in _columns(x, y, width, height).T.tolist()]:
        painter.drawRects(boxes)


def polygon(x: Any, y: Any) -> QPolygonF:
    return QPolygonF([QPointF(*point) for point in _columns(x, y).T.tolist()])


def crosses(painter: QPainter, x: Any, y: Any, size: float) -> None:
    lines(painter, x - size, y - size, x + size, y + size)
    lines(painter, x - size, y + size, x + size, y - size)


def arrows(
    painter: QPainter,
    ends: Any,
    color: str | QColor,
    width: float,
    gap: float = 0,
    dashes: Sequence[float] = (),
) -> None:
    """Draw arrows from the points (x1, y1) to the points (x2, y2).

    `ends` holds the four arrays x1, y1, x2 and y2. Each arrow is shortened by up to `gap` pixels at
    both ends.
    """
    x1, y1, x2, y2 = (np.atleast_1d(np.asarray(end, float)) for end in ends)
    length = np.maximum(np.hypot(x2 - x1, y2 - y1), 1e-9)
    dx, dy = (x2 - x1) / length, (y2 - y1) / length
    free = np.minimum(gap, length * 0.35)
    head = np.minimum(3.5 + 3.4 * width, length - 2 * free)
    tip_x, tip_y = x2 - dx * free, y2 - dy * free
    base_x, base_y = tip_x - dx * head, tip_y - dy * head
    shaft = pen(color, width)
    if dashes:
        shaft.setDashPattern(list(dashes))
    painter.setPen(shaft)
    lines(painter, x1 + dx * free, y1 + dy * free, base_x + dx * 0.5, base_y + dy * 0.5)
    painter.setPen(NO_PEN)
    painter.setBrush(QColor(color))
    wing_x, wing_y = -dy * head * 0.42, dx * head * 0.42
    corners = (tip_x, tip_y, base_x + wing_x, base_y + wing_y, base_x - wing_x, base_y - wing_y)
    for ax, ay, bx, by, cx, cy in np.column_stack(corners).tolist():
        painter.drawConvexPolygon([QPointF(ax, ay), QPointF(bx, by), QPointF(cx, cy)])


def text(
    painter: QPainter,
    x: Any,
    y: Any,
    words: str,
    color: str | QColor,
    size: int = 12,
    align: Align = CENTRE,
    bold: bool = False,
) -> None:
    """Draw a line of text, centred vertically on `y` and aligned to `x` as `align` says.

    If `x` and `y` are arrays, the same text is drawn at each point.
    """
    face = font(size, bold)
    shift = 0 if align == LEFT else 1 if align == RIGHT else 0.5
    painter.setFont(face)
    painter.setPen(QColor(color))
    left = x - shift * text_width(words, size, bold)
    base = y + QFontMetricsF(face).capHeight() / 2
    for place in _columns(left, base).T.tolist() if isinstance(x, np.ndarray) else [(left, base)]:
        painter.drawText(QPointF(*place), words)


@lru_cache(maxsize=4096)
def text_width(words: str, size: int = 12, bold: bool = False) -> float:
    return QFontMetricsF(font(size, bold)).horizontalAdvance(words)


def elided(words: str, width: float, size: int = 12) -> str:
    return QFontMetricsF(font(size)).elidedText(words, Qt.TextElideMode.ElideRight, width)


def wrapped(words: str, width: float, size: int, most: int) -> list[str]:
    """Wrap text into at most `most` lines, and cut off what does not fit with "…".

    `width` (of a line) and `size` (of the font) are in pixels.
    """
    rows: list[str] = []
    for word in words.split():
        if rows and (len(rows) == most or text_width(f"{rows[-1]} {word}", size) <= width):
            rows[-1] += f" {word}"
        else:
            rows.append(word)
    return [row if text_width(row, size) <= width else elided(row, width, size) for row in rows]


def tag(painter: QPainter, x: float, y: float, words: str, color: str, theme: Theme) -> None:
    """Draw text in an opaque rounded box, so that it is legible on any background."""
    width = text_width(words, theme.size(11)) + 10
    painter.setPen(pen(color))
    painter.setBrush(QColor(theme.canvas))
    painter.drawRoundedRect(QRectF(x - width / 2, y - 9, width, 18), 4, 4)
    text(painter, x, y, words, color, theme.size(11))


def legend_rows(
    entries: Sequence[Entry], width: float, size: int = 11
) -> list[list[tuple[float, Entry]]]:
    """Wrap legend entries into rows of at most `width` pixels, as lists of (x offset, entry)."""
    rows: list[list[tuple[float, Entry]]] = []
    x = math.inf
    needs = [
        own + (text_width(words, size) + _sample_gap(size) if words else 0)
        for _, own, words in entries
    ]
    for entry, needed, following in zip(entries, needs, [*needs[1:], 0], strict=False):
        # A sample with no words of its own stays beside the next.
        if x + needed + (0 if entry[2] else following + 3) > width:
            rows.append([])
            x = 0
        rows[-1].append((x, entry))
        x += needed + (3 if not entry[2] else 12 if size > 10 else 7)
    return rows


def _sample_gap(size: int) -> float:
    """Return the gap in pixels between a legend's symbol and its text, for a font size."""
    return 5 if size > 10 else 3


def row_height(theme: Theme) -> float:
    return theme.text_size + 4 if theme.text_size else LEGEND_ROW


def legend_height(entries: Sequence[Entry], width: float, theme: Theme) -> float:
    return len(legend_rows(entries, width, theme.size(11))) * row_height(theme)


def legend(painter: QPainter, entries: Sequence[Entry], area: QRectF, theme: Theme) -> None:
    size = theme.size(11)
    for number, row in enumerate(legend_rows(entries, area.width(), size)):
        y = area.top() + (number + 0.5) * row_height(theme)
        for x, (sample, width, words) in row:
            sample(painter, QPointF(area.left() + x + width / 2, y))
            text(
                painter,
                area.left() + x + width + _sample_gap(size),
                y,
                words,
                theme.muted,
                size,
                LEFT,
            )


def round_step(least: float) -> float:
    """Return the smallest round number (1, 2 or 5 times a power of ten) that is ≥ `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * (1 - 1e-9))
