"""The strip of text under an exported figure, with the slot number and the caption."""

from __future__ import annotations

from dataclasses import dataclass, replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from sinrviz.gui.figures.page import DPI, USUAL_POINTS, Page, Picture
from sinrviz.gui.figures.tex_text import beyond_pdflatex, tex_text
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import Theme

_LEADING = 1.4
#: The most of a figure's height that the strip may take.
_MOST_SHARE = 0.45


@dataclass(frozen=True)
class Caption:
    """A heading and lines of text, laid out as a strip to go under a figure.

    `height` is the strip's height, in the same pixels as the figure's layout.
    """

    heading: str
    rows: tuple[str, ...]
    height: float
    theme: Theme
    notes: tuple[str, ...] = ()

    @classmethod
    def fitted(cls, heading: str, text: str, width: float, height: float, theme: Theme) -> Caption:
        """Return a caption whose text is wrapped to fit a figure of this width and height.

        If both `heading` and `text` are empty, the caption's height is 0.
        """
        size, across = theme.size(14), width - 2 * _margin(theme)
        most = max(int(_MOST_SHARE * height / (_LEADING * size)) - bool(heading), 1)
        rows = drawing.wrapped(text, across, size, most)
        is_cut = " ".join(rows) != " ".join(text.split())
        count = len(rows) + bool(heading)
        notes = ("The caption is cut short, as it finds no room at this size.",) if is_cut else ()
        return cls(heading, tuple(rows), count and (count + 0.6) * _LEADING * size, theme, notes)

    def under(self, picture: Picture) -> Picture:
        """Return the picture with this caption added below it."""
        if not self.height:
            return picture
        theme, size, left = self.theme, self.theme.size(14), _margin(self.theme)
        lines = [(self.heading, True)] if self.heading else []
        lines += [(row, False) for row in self.rows]

        def paint(painter: QPainter) -> None:
            painter.save()
            painter.setClipRect(QRectF(0, 0, picture.width, picture.height))
            picture.paint(painter)
            painter.restore()
            strip = QRectF(0, picture.height, picture.width, self.height)
            painter.fillRect(strip, QColor(theme.canvas))
            for number, (words, bold) in enumerate(lines):
                y = picture.height + (number + 0.8) * _LEADING * size
                drawing.text(painter, left, y, words, theme.text, size, drawing.LEFT, bold)

        height, notes = picture.height + self.height, picture.notes + self.notes
        return replace(picture, height=height, paint=paint, notes=notes)

    def under_tex(self, picture: str, page: Page) -> str:
        """Return LaTeX for a box that holds the TikZ code `picture`, with this caption below it."""
        if not self.height:
            return picture
        lines = [rf"\textbf{{{tex_text(self.heading)}}}"] if self.heading else []
        # `tex_text` shortens a long text, so it is given a word at a time.
        lines.append(" ".join(map(tex_text, " ".join(self.rows).split())))
        size = page.font_size or USUAL_POINTS
        head = (
            rf"\hbox{{\parbox{{{page.width * 72 / DPI:.2f}bp}}{{\raggedright\sffamily"
            rf"\fontsize{{{size:g}}}{{{size * 1.25:g}}}\selectfont\strut"
        )
        words = "\\par\n".join(lines)
        return f"\\vbox{{\\hbox{{%\n{picture}}}{head}\n{words}}}}}}}%\n"

    def tex_notes(self) -> list[str]:
        unknown = " ".join(beyond_pdflatex(" ".join(map(tex_text, self.rows)))[:8])
        note = f"pdfLaTeX cannot set {unknown} in the caption: use LuaLaTeX or XeLaTeX."
        return [*self.notes, note] if unknown else list(self.notes)


def _margin(theme: Theme) -> float:
    return 2 if theme.text_size else 10
