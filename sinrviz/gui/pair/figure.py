"""Exporting two compared runs side by side as one figure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QWidget

from sinrviz.errors import InputError
from sinrviz.gui.dialogs.figure import EXTENTS
from sinrviz.gui.dialogs.page import PageDialog
from sinrviz.gui.figures.export import Figure, PlainFigure
from sinrviz.gui.figures.page import Page, Picture
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.pair.side import Side

_GAP, _LEAST_SIDE, _LEADING = 12, 100, 1.4
#: Each choice of what a half shows, and the share of the height that each of its views gets.
_PARTS = {
    "both": ("canvas and timeline", {"canvas": 0.5, "timeline": 0.5}),
    "canvas": ("canvas", {"canvas": 1.0}),
    "timeline": ("timeline", {"timeline": 1.0}),
}
_PRESETS = {
    "screen": ("A screen", ("1300", "760", "px", "")),
    "columns": ("Two columns", ("18.2", "13", "cm", "8")),
    "slide": ("A slide", ("30", "17", "cm", "12")),
}


@dataclass(frozen=True)
class Half:
    """One side of a figure that compares two runs: a caption, and that run's picture."""

    title: str
    #: Whether the run is valid.
    outcome: str
    details: str
    figure: Figure


def half_of(side: Side) -> Half:
    axis, kept = side.timeline.axis, side.kept
    start, stop = view.slots if (view := axis.view()) else (0, None)
    figure = Figure(
        side.canvas.scene(), start=start, stop=stop, event_time=axis.event_time, playhead=True
    )
    return Half(
        side.choice.currentText(), kept.outcome, f"Slot {side.shown.slot:,} · {kept.setup}", figure
    )


def pair_picture(
    halves: Sequence[Half], parts: str, whole: bool, page: Page, theme: Theme
) -> Picture:
    (width, height), shares, theme = page.room, _PARTS[parts][1], page.lettered(theme)
    across, (upper, lower) = (width - _GAP) / 2, (theme.size(14), theme.size(11))
    captions = [
        [
            (drawing.elided(f"({letter}) {half.title}", across - 8, upper), upper, theme.text),
            *(
                (row, lower, theme.text)
                for row in drawing.wrapped(half.outcome, across - 8, lower, 2)
            ),
            *(
                (row, lower, theme.muted)
                for row in drawing.wrapped(half.details, across - 8, lower, 4)
            ),
        ]
        for letter, half in zip("ab", halves, strict=True)
    ]
    caption = max(sum(_LEADING * size for _, size, _ in rows) for rows in captions) + 4
    if min(across, (height - caption) * min(shares.values())) < _LEAST_SIDE:
        raise InputError("two runs find no room at this size: enlarge it, or show less of them")
    columns = [
        [
            replace(
                half.figure,
                scene=replace(half.figure.scene, theme=theme),
                view=view,
                page=page,
                whole=whole,
            ).picture_at_size(across, (height - caption) * share)
            for view, share in shares.items()
        ]
        for half in halves
    ]

    def paint(painter: QPainter) -> None:
        painter.fillRect(QRectF(0, 0, width, height), QColor(theme.canvas))
        for place, (rows, column) in enumerate(zip(captions, columns, strict=True)):
            left, top, y = place * (across + _GAP), caption, 2.0
            painter.setClipRect(QRectF(left, 0, across, height))
            for words, size, color in rows:
                middle, y = y + _LEADING * size / 2, y + _LEADING * size
                drawing.text(painter, left + 4, middle, words, color, size, drawing.LEFT)
            for picture in column:
                painter.save()
                painter.translate(left, top)
                painter.setClipRect(QRectF(0, 0, picture.width, picture.height))
                picture.paint(painter)
                painter.restore()
                top += picture.height

    title = " and ".join(half.title for half in halves)
    about = " | ".join(column[0].description for column in columns)
    notes = dict.fromkeys(note for column in columns for part in column for note in part.notes)
    return page.filled(Picture(width, height, paint, title, about, tuple(notes)))


class PairDialog(PageDialog):
    presets, group = _PRESETS, "pair-figure"

    def __init__(self, parent: QWidget, sides: Sequence[Side]) -> None:
        super().__init__(parent, sides[0].viewing, f"{sides[0].kept.network.name or 'runs'}-pair")
        self._halves = [half_of(side) for side in sides]
        self.parts = self.add_choice("Of each, the", {key: _PARTS[key][0] for key in _PARTS})
        self.parts.setCurrentIndex(int(sides[0].timeline.isHidden()))
        self.extent = self.add_choice("Showing", EXTENTS)

    def figure(self) -> PlainFigure:
        chosen = self.parts.currentData(), self.extent.currentData(), self.page(), self.theme()
        return PlainFigure(self.page(), partial(pair_picture, self._halves, *chosen))
