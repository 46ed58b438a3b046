"""The two runs as one figure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from sinrviz.gui.figures.export import Figure
from sinrviz.gui.figures.pictures import Picture
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import PRINT, Theme
from sinrviz.gui.pair.side import Side

_GAP, _CAPTION = 12, 44
_LEAST_HEIGHT, _TIMELINE_HEIGHT = 100, 220


@dataclass(frozen=True)
class Half:
    """A caption of two lines, over figures of one width."""

    title: str
    details: str
    figures: Sequence[Figure]


def half_of(side: Side) -> Half:
    """What a side shows, in the colors for print."""
    canvas, axis, kept = side.canvas, side.timeline.axis, side.kept
    scene = replace(canvas.scene(), theme=PRINT)
    size = max(canvas.width(), _LEAST_HEIGHT), max(canvas.height(), _LEAST_HEIGHT)
    figures = [Figure(scene, width=size[0], height=size[1], whole=False)]
    if not side.timeline.isHidden() and (view := axis.view()):
        (start, stop), first = view.slots, figures[0]
        timeline = replace(first, view="timeline", height=_TIMELINE_HEIGHT, playhead=True)
        figures.append(replace(timeline, start=start, stop=stop, event_time=axis.event_time))
    return Half(kept.name, f"Slot {side.shown.slot:,} · {kept.setup}", figures)


def pair_picture(halves: Sequence[Half], theme: Theme = PRINT) -> Picture:
    columns = [[figure.picture() for figure in half.figures] for half in halves]
    width = sum(column[0].width + _GAP for column in columns) - _GAP
    height = _CAPTION + max(sum(picture.height for picture in column) for column in columns)

    def paint(painter: QPainter) -> None:
        painter.fillRect(QRectF(0, 0, width, height), QColor(theme.canvas))
        left = 0
        for letter, half, column in zip("ab", halves, columns, strict=True):
            top, room = _CAPTION, column[0].width - 16
            lines = (f"({letter}) {half.title}", 14, theme.text), (half.details, 11, theme.muted)
            for y, (words, size, color) in zip((14, 33), lines, strict=True):
                words = drawing.elided(words, room, size)
                drawing.text(painter, left + 8, y, words, color, size, drawing.LEFT)
            for picture in column:
                painter.save()
                painter.translate(left, top)
                painter.setClipRect(QRectF(0, 0, picture.width, picture.height))
                picture.paint(painter)
                painter.restore()
                top += picture.height
            left += column[0].width + _GAP

    title = " and ".join(half.title for half in halves)
    return Picture(width, height, paint, title, " | ".join(c[0].description for c in columns))
