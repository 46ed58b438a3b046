"""The size of a figure and of its text."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from PySide6.QtGui import QPainter

from sinrviz.errors import InputError
from sinrviz.gui.kit.theme import THEMES, Theme
from sinrviz.phrases import shown
from sinrviz.validation import parse_number, positive

DPI = 96
#: Layout pixels in each unit.
UNITS = {"cm": DPI / 2.54, "mm": DPI / 25.4, "in": DPI, "px": 1}
MOST_PIXELS = 400_000_000
#: The default font size and resolution of a figure that is sized in cm, mm or inches.
USUAL_POINTS, USUAL_DPI = 8, 300
NO_LEGEND = "The legend is left out, as it finds no room at this size."
_LONGEST_SIDE, _SHORTEST_SIDE = 32_000, 100
#: With a size in points, all text is laid out at so many pixels, and the whole is then scaled.
_TEXT_PIXELS = 10


@dataclass(frozen=True)
class Picture:
    """A figure that is ready to export: a function that paints it, its size and its metadata.

    The size is in units of 1/96 inch.
    """

    width: float
    height: float
    paint: Callable[[QPainter], None]
    title: str
    #: How to reproduce the picture, for the file's metadata.
    description: str
    #: Notes for the user, such as what did not fit.
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Page:
    """A figure's size in units of 1/96 inch. A PNG or GIF has `scale` pixels per unit."""

    width: float = 900
    height: float = 600
    scale: float = 2.0
    #: In points. With None, text has the several sizes that it has in the window.
    font_size: float | None = None

    def __post_init__(self) -> None:
        if self.font_size is not None and not 2 <= positive(self.font_size, "font size") <= 200:
            raise InputError(f"font size must be from 2 to 200 points, not {self.font_size:g}")
        if min(self.room) < _SHORTEST_SIDE:
            if self.font_size is None:
                size = f"{self.width:g} × {self.height:g}"
                raise InputError(f"a figure must be at least 100 × 100, not {size}")
            least = _SHORTEST_SIDE * self.zoom / UNITS["cm"]
            raise InputError(
                f"with {self.font_size:g} pt text, a figure must be at least {least + 0.05:.1f} cm "
                f"wide and high, not {self}"
            )
        scale = positive(self.scale, "scale")
        for width, height in ((self.width * scale, self.height * scale), self.room):
            too_large = width * height > MOST_PIXELS or max(width, height) > _LONGEST_SIDE
            if too_large or min(width, height) < 1:
                raise InputError(
                    f"{width:,.0f} × {height:,.0f} pixels are outside the limits of "
                    f"{_LONGEST_SIDE:,} on a side and {MOST_PIXELS:,} in all; lower the size or "
                    "the resolution. An SVG or a PDF stays sharp at any resolution"
                )

    def __str__(self) -> str:
        return f"{self.width / UNITS['cm']:.1f} × {self.height / UNITS['cm']:.1f} cm"

    @property
    def zoom(self) -> float:
        return 1 if self.font_size is None else self.font_size * DPI / 72 / _TEXT_PIXELS

    @property
    def room(self) -> tuple[float, float]:
        """The (width, height) in pixels at which to draw a figure before scaling it to the page.

        To get larger text, a figure is drawn smaller than the page and then enlarged as a whole.
        """
        return self.width / self.zoom, self.height / self.zoom

    def lettered(self, theme: Theme) -> Theme:
        return theme if self.font_size is None else replace(theme, text_size=_TEXT_PIXELS)

    def filled(self, picture: Picture) -> Picture:
        """Return `picture` scaled up or down to the size of the page.

        The caller must have drawn the picture with the width and height in `self.room`. After
        scaling, the text has the font size that the user asked for.
        """

        def paint(painter: QPainter) -> None:
            painter.scale(self.zoom, self.zoom)
            picture.paint(painter)

        return replace(picture, width=self.width, height=self.height, paint=paint)


def read_size(text: str) -> tuple[float, float]:
    """Parse a size such as `8.9x6cm` into a width and a height, in units of 1/96 inch."""
    unit = "|".join(UNITS)
    pattern = rf"([\d.]+)({unit})?[x×]([\d.]+)({unit})"
    found = isinstance(text, str) and re.fullmatch(pattern, "".join(text.lower().split()))
    if not found:
        raise InputError(
            f"size takes a width, height and unit, as in 8.9x6cm or 3.5x2.4in, not {shown(text)}"
        )
    width, height = (positive(parse_number(found[part], "size"), "size") for part in (1, 3))
    return width * UNITS[found[2] or found[4]], height * UNITS[found[4]]


def page_of(
    size: str | None,
    font_size: float | None = None,
    dpi: float | None = None,
    pixels: tuple[float | None, float | None] = (None, None),
    scale: float | None = None,
    animated: bool = False,
) -> Page:
    """Return the size, resolution and font size for an exported figure. None picks a default.

    Give either `size` (such as "8.9x6cm") or `pixels` (width, height). Give either `dpi` or
    `scale`, where scale 1 is 96 dpi.
    """
    if size is not None and pixels != (None, None):
        raise InputError("give either a size, or a width and a height, but not both")
    if dpi is not None and scale is not None:
        raise InputError("give either a dpi or a scale, but not both")
    on_paper = size is not None and not str(size).strip().lower().endswith("px")
    if size is None:
        width = positive(Page.width if pixels[0] is None else pixels[0], "width")
        height = positive(Page.height if pixels[1] is None else pixels[1], "height")
    else:
        width, height = read_size(size)
    if dpi is not None:
        scale = positive(dpi, "dpi") / DPI
    elif scale is None:
        scale = 1 if animated else USUAL_DPI / DPI if on_paper else Page.scale
    return Page(width, height, scale, USUAL_POINTS if font_size is None and on_paper else font_size)


def theme_of(style: str) -> Theme:
    if (theme := THEMES.get("grey" if style == "gray" else str(style))) is None:
        raise InputError(f"unknown style {shown(style)}; choose from {', '.join(THEMES)}")
    return theme
