"""Drawing an x-y plot as a picture of any size, for export.

The plot is painted directly with Qt, because pyqtgraph's output scales badly in vector files.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QTransform

from sinrviz.gui.figures.page import NO_LEGEND, Page, Picture
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import DASHED, DOTTED, NO_PEN, Entry, pen, text_width
from sinrviz.gui.kit.graph import Curve, Graph, GraphAxis, axis_span, axis_ticks, heights_of
from sinrviz.gui.kit.theme import Theme, faded

_LINE = 14
_WITH_SYMBOLS = ("points", "line", "rings")
#: The most of the height that the legend may take.
_LEGEND_SHARE = 0.45


def graph_picture(graph: Graph, page: Page, theme: Theme) -> Picture:
    (width, height), theme = page.room, page.lettered(theme)
    size, entries, notes = theme.size(11), _legend_entries(graph, theme, width), []
    foot = drawing.legend_height(entries, width - 8, theme)
    if foot > _LEGEND_SHARE * height:
        entries, foot = [], 0
        notes.append(NO_LEGEND)
    x_span = axis_span(graph.x, [curve.x for curve in graph.curves if curve.kind != "limit"])
    y_span = axis_span(graph.y, [part for curve in graph.curves for part in heights_of(curve)])
    y_title = drawing.wrapped(graph.y.title, height - foot - 6, size, 2)
    y_ticks = axis_ticks(graph.y, y_span, (height - foot - 40) / 26)
    left = _LINE * len(y_title) + 9 + max((text_width(w, size) for _, w in y_ticks), default=0)
    x_ticks = _x_tick_labels(graph.x, x_span, width - left - 8, size)
    lines = max((len(label) for _, label in x_ticks), default=0)
    overhang = max((text_width(w, size) / 2 for _, label in x_ticks[-1:] for w in label), default=0)
    beyond = (x_span[1] - x_ticks[-1][0]) / np.ptp(x_span) * (width - left) if x_ticks else 0
    right, bottom = width - max(overhang - beyond, 0) - 4, height - foot - _LINE * (lines + 1) - 9
    area = QRectF(QPointF(left, 6), QPointF(right, bottom))

    def place(x: Any, y: Any) -> tuple[Any, Any]:
        return (
            left + (np.asarray(x, float) - x_span[0]) / np.ptp(x_span) * area.width(),
            bottom - (np.asarray(y, float) - y_span[0]) / np.ptp(y_span) * area.height(),
        )

    def paint(painter: QPainter) -> None:
        painter.fillRect(QRectF(0, 0, width, height), QColor(theme.canvas))
        xs, ys = place([at for at, _ in x_ticks], [at for at, _ in y_ticks])
        _paint_axes(painter, area, xs, ys, theme)
        for x, (_, label) in zip(xs.tolist(), x_ticks, strict=True):
            for row, words in enumerate(label):
                drawing.text(painter, x, bottom + 11 + row * _LINE, words, theme.text, size)
        for y, (_, words) in zip(ys.tolist(), y_ticks, strict=True):
            drawing.text(painter, left - 6, y, words, theme.text, size, drawing.RIGHT)
        title = drawing.elided(graph.x.title, width - 8, size)
        middle = min(area.center().x(), width - 4 - text_width(title, size) / 2)
        drawing.text(painter, middle, bottom + 12 + lines * _LINE, title, theme.text, size)
        painter.save()
        painter.rotate(-90)
        for row, words in enumerate(y_title):
            middle = max(area.center().y(), text_width(words, size) / 2 + 3)
            drawing.text(painter, -middle, (row + 0.5) * _LINE, words, theme.text, size)
        painter.restore()
        drawing.legend(painter, entries, QRectF(4, height - foot, width - 8, foot), theme)
        painter.setClipRect(area.adjusted(-6, -6, 6, 5))
        for curve in graph.curves:
            _paint_curve(painter, curve, place, area, theme)
        for curve in graph.curves:
            _paint_markers(painter, curve, place, theme)

    title = f"{graph.y.title} against {graph.x.title}"
    return page.filled(Picture(width, height, paint, title, graph.description, tuple(notes)))


def _x_tick_labels(
    axis: GraphAxis, span: tuple[float, float], width: float, size: int
) -> list[tuple[float, list[str]]]:
    """Return (value, lines of its label) for each tick on the x axis.

    Long names are wrapped, and a tick is dropped if its label would overlap the previous one.
    """
    ticks, kept, end = axis_ticks(axis, span, width / 55), [], -math.inf
    for at, words in ticks:
        share = width / len(ticks) - 6
        is_long_name = len(words) > 5 and words[0].isalpha() and text_width(words, size) > share
        lines = drawing.wrapped(words, share, size, 3) if is_long_name else [words]
        x, half = (at - span[0]) / np.ptp(span) * width, max(text_width(w, size) for w in lines) / 2
        if x - half >= end + 4:
            kept.append((at, lines))
            end = x + half
    return kept


def _paint_axes(painter: QPainter, area: QRectF, xs: Any, ys: Any, theme: Theme) -> None:
    left, top, right, bottom = area.left(), area.top(), area.right(), area.bottom()
    painter.setPen(pen(faded(theme.border, 0.7), 0.6))
    drawing.lines(painter, left, ys, right, ys)
    painter.setPen(pen(theme.muted, 0.8))
    painter.drawPolyline(drawing.polygon([left, left, right], [top, bottom, bottom]))
    drawing.lines(painter, xs, bottom, xs, bottom + 3)
    drawing.lines(painter, left - 3, ys, left, ys)


def _pen(curve: Curve, theme: Theme) -> QPen:
    ink = theme.text if theme.grey else getattr(theme, curve.ink)
    if curve.kind == "guide":
        return pen(faded(ink, 0.7), 1, DOTTED if theme.grey else DASHED)
    if curve.kind == "limit":
        return pen(ink, 1, DASHED)
    return drawing.series_pen(ink, 1.3, curve.rank, theme)


def _paint_curve(
    painter: QPainter, curve: Curve, place: Callable[..., Any], area: QRectF, theme: Theme
) -> None:
    line, (x, y) = _pen(curve, theme), place(curve.x, curve.y)
    shade, floor = faded(line.color().name(), 0.25), area.bottom()
    painter.setPen(NO_PEN)
    painter.setBrush(shade)
    for spot in dict.fromkeys(zip(*np.round(place(*curve.samples), 1).tolist(), strict=True)):
        painter.drawEllipse(QPointF(*spot), 1.5, 1.5)
    if curve.kind == "steps" and len(x):
        # Of the steps within a fraction of a pixel, the highest stands for all.
        starts = np.flatnonzero(np.diff(np.round(x * 4), prepend=-1))
        x = np.append(np.repeat(x[starts], 2)[1:], x[-1])
        y = np.repeat(np.minimum.reduceat(y, starts), 2)
        painter.drawPolygon(drawing.polygon([x[0], *x, x[-1]], [floor, *y, floor]))
    painter.setPen(line)
    if curve.kind == "bars":
        half = 0.35 * (place(1, 0)[0] - place(0, 0)[0])
        drawing.rectangles(painter, x - half, y, 2 * half, floor - y)
    elif curve.kind == "limit":
        drawing.lines(painter, area.left(), y, area.right(), y)
    elif curve.kind not in ("points", "rings"):
        painter.drawPolyline(drawing.polygon(x, y))


def _paint_markers(
    painter: QPainter, curve: Curve, place: Callable[..., Any], theme: Theme
) -> None:
    x, y = place(curve.x, curve.y)
    if curve.errors:
        low, high = (place(curve.x, ends)[1] for ends in heights_of(curve)[:2])
        painter.setPen(pen(_pen(curve, theme).color(), 0.8))
        drawing.lines(painter, x, low, x, high)
        for end in (low, high):
            drawing.lines(painter, x - 2.2, end, x + 2.2, end)
    if curve.kind in _WITH_SYMBOLS:
        for spot in zip(x.tolist(), y.tolist(), strict=True):
            _paint_symbol(painter, QPointF(*spot), curve, theme)


def _paint_symbol(painter: QPainter, at: QPointF, curve: Curve, theme: Theme) -> None:
    ink, size = _pen(curve, theme).color(), 5.5 if curve.symbol in "os" else 7
    painter.setPen(pen(ink, 0.9))
    painter.setBrush(QColor(theme.canvas) if theme.grey and curve.rank % 2 else ink)
    if curve.kind == "rings":
        size = 12
        painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawPath(QTransform(size, 0, 0, size, at.x(), at.y()).map(Symbols[curve.symbol]))


def _legend_entries(graph: Graph, theme: Theme, width: float) -> list[Entry]:
    def sample(painter: QPainter, at: QPointF, curve: Curve) -> None:
        if curve.kind not in ("points", "rings"):
            painter.setPen(_pen(curve, theme))
            painter.drawLine(at - QPointF(13, 0), at + QPointF(13, 0))
        if curve.kind in _WITH_SYMBOLS:
            _paint_symbol(painter, at, curve, theme)

    return [
        (partial(sample, curve=curve), 26, drawing.elided(curve.name, width - 42, theme.size(11)))
        for curve in graph.curves
        if curve.name
    ]
