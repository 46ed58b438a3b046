"""Exporting the picture of a network as TikZ code for LaTeX.

The code uses named styles, so that it is easy to restyle. It needs no TikZ libraries.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

import numpy as np
from PySide6.QtGui import QColor, QPen

from sinrviz.gui.canvas import labels, links, looks, marks, painting
from sinrviz.gui.canvas.captions import placed_captions
from sinrviz.gui.canvas.legend import footer_height, placed_keys
from sinrviz.gui.canvas.legend_entries import SAMPLE_RADIUS, SAMPLE_WEIGHT, SHRINK, Key, Sample
from sinrviz.gui.canvas.listed import OVER_LINKS, UNDER_LINKS
from sinrviz.gui.canvas.marks import Area, Around, Drawn, Lines, Mark
from sinrviz.gui.canvas.measures import free_texts
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.figures.metadata import scene_provenance
from sinrviz.gui.figures.page import DPI, UNITS, Page
from sinrviz.gui.figures.tex_text import beyond_pdflatex, tex_text
from sinrviz.gui.kit.drawing import pen
from sinrviz.gui.kit.wording import shortened

#: With more nodes and links, each kind is drawn in long paths, which take far less of TeX's memory.
_MOST_NAMED = 1500
_BATCH = 40
#: pdfLaTeX's memory holds so many points of paths, with room for a document.
_MOST_POINTS = 100_000
#: TeX knows no length of more than 16,383 points.
_FARTHEST = 5000


def usual_page(scene: Scene) -> Page:
    """Return the default page for TikZ: 12 cm wide, and as high as suits the network."""
    x, y = (np.ptp(values) if scene.network.n else 0 for values in (scene.whole.x, scene.whole.y))
    height = 3 + 9 * min(max(y / x if x else 1, 0.2), 1)
    return Page(12 * UNITS["cm"], height * UNITS["cm"], font_size=7)


class Tikz:
    """A drawing of the network as TikZ. `self.text` is the code, and `self.notes` has any warnings.

    `scene` describes what to draw. The caller must already have sized it to fit on `page`.
    """

    def __init__(self, scene: Scene, page: Page) -> None:
        self._scene, self._unit = scene, page.zoom * 72 / DPI
        parts = len(scene.visible) + sum(map(len, scene.links_in_view.values()))
        self._uses_named_nodes = parts <= _MOST_NAMED
        self._colors: dict[str, str] = {}
        self._points = 0
        self._styles = self._node_styles()
        body = [
            *self._items(item for layer in UNDER_LINKS for item in layer(scene)),
            *self._links(),
            *self._items(item for layer in OVER_LINKS for item in layer(scene)),
            *self._nodes(),
            *self._labels(),
        ]
        size = self._point(scene.view.width, 0)
        body = [
            rf"\useasboundingbox (0,0) rectangle {size};",
            r"\begin{scope}",
            rf"\clip {self._point(0, scene.view.height - footer_height(scene))} rectangle {size};",
            *body,
            r"\end{scope}",
            *self._legend(),
        ]
        if scene.theme.canvas != "#ffffff":
            body.insert(1, rf"\fill[{self._color(scene.theme.canvas)}] (0,0) rectangle {size};")
        lines = [
            r"\begin{tikzpicture}[x=1bp, y=1bp, line cap=butt,",
            *(f"  {name}/.style={{{style}}}," for name, style in self._styles.items()),
            "  ]",
            *(
                rf"  \definecolor{{{n}}}{{HTML}}{{{v[1:].upper()}}}"
                for v, n in self._colors.items()
            ),
            *(f"  {line}" for line in body),
            r"\end{tikzpicture}%",
        ]
        self.notes = list(self._notes("\n".join(lines)))
        remarks = [
            f"% {shortened(words, 2000)}" for words in (scene_provenance(scene), *self.notes)
        ]
        self.text = "\n".join([*remarks, *lines, ""])

    def _notes(self, tex: str) -> Iterator[str]:
        scene = self._scene
        painted = {
            "the floor plan": scene.shows("floor-plan") and scene.whole.floor_plan,
            "the heat map": scene.shows("heat"),
            "the rings": scene.display.rings,
            "the explanation of a loss": scene.display.explained,
        }
        if left_out := [words for words, is_shown in painted.items() if is_shown]:
            yield f"TikZ leaves out: {', '.join(left_out)}. A PDF has all of that."
        if unknown := beyond_pdflatex(tex):
            yield f"pdfLaTeX cannot set {' '.join(unknown[:8])}: use LuaLaTeX or XeLaTeX."
        if self._points > _MOST_POINTS:
            yield "This is too much for pdfLaTeX's memory: use LuaLaTeX, fewer layers, or a PDF."

    def _node_styles(self) -> dict[str, str]:
        scene, theme, color = self._scene, self._scene.theme, self._color
        crown = looks.crown(0, looks.crown_size(scene.radius, theme), theme)
        return {
            "every node": f"inner sep=0pt, text={color(theme.text)}, {self._font(theme.text_size)}",
            "station": f"circle, minimum size={self._length(2 * scene.radius)}",
            "leader": "",
            "crown": f"fill={color(crown.fill.name())}, {self._stroke(crown.rim)}",
            "halo": f"{self._stroke(pen(theme.canvas, 5.5 * scene.weight))}, line cap=round",
        }

    def _style(self, mark: Mark, in_legend: bool = False) -> str:
        """Return the name of a TikZ style with `mark`'s line and fill. Define the style if new.

        With `in_legend`, the result also sets the legend's line width, as in "name, line
        width=1pt".
        """
        theme, weight = self._scene.theme, self._scene.weight
        options = [self._stroke(mark.pen(theme, weight))]
        if mark.fill:
            # Apart from the stroke, as Ghostscript would give that the fill's opacity.
            fill = f"fill={self._color(mark.brush(theme).name())}, fill opacity={mark.fill:g}"
            options += [f"preaction={{{fill}}}"]
        if mark.shape == "arrow":
            options.append("-latex")
        if mark.shape == "broad arrow":
            ink = mark.pen(theme).color()
            options = [f"fill={self._color(ink.name())}, fill opacity={ink.alphaF():.2f}"]
        text = ", ".join(options)
        # Marks of one name may differ, as components do in their fills.
        names = (f"{mark.name} {number}" if number > 1 else mark.name for number in count(1))
        style = next(name for name in names if self._styles.setdefault(name, text) == text)
        if in_legend:
            width = mark.pen(theme, SAMPLE_WEIGHT).widthF() * SHRINK
            style += f", line width={self._length(width)}"
        return style

    def _stroke(self, line: QPen) -> str:
        width, ink = line.widthF(), line.color()
        steps = [
            f"{('on', 'off')[i % 2]} {self._length(length * width)}"
            for i, length in enumerate(line.dashPattern())
        ]
        options = [f"draw={self._color(ink.name())}", f"line width={self._length(width)}"]
        if ink.alpha() < 255:
            options.append(f"draw opacity={ink.alphaF():.2f}")
        if steps:
            options.append(f"dash pattern={' '.join(steps)}")
        return ", ".join(options)

    def _color(self, value: str) -> str:
        theme, value = self._scene.theme, QColor(value).name()
        own = {theme.region: "sinrRange", theme.one_way: "sinrOneWay"}
        return self._colors.setdefault(value, own.get(value, f"sinr{value[1:].upper()}"))

    def _length(self, pixels: float) -> str:
        return f"{pixels * self._unit:.2f}bp"

    def _font(self, pixels: float, bold: bool = False) -> str:
        points = f"{round(pixels * self._unit, 1):g}"
        weight = r"\bfseries" if bold else ""
        return rf"font=\fontsize{{{points}}}{{{points}}}\selectfont{weight}"

    def _point(self, x: float, y: float) -> str:
        self._points += 1
        x, y = x * self._unit, (self._scene.view.height - y) * self._unit
        return (
            f"({min(max(x, -_FARTHEST), _FARTHEST):.2f},{min(max(y, -_FARTHEST), _FARTHEST):.2f})"
        )

    def _circle(self, x: float, y: float, radius: float) -> str:
        self._points += 12
        return f"{self._point(x, y)} circle[radius={self._length(radius)}]"

    def _polyline(self, x: Any, y: Any) -> str:
        return " -- ".join(map(self._point, x, y))

    def _paths(self, style: str, parts: Iterable[str], batch: int = _BATCH) -> Iterator[str]:
        parts = list(parts)
        for first in range(0, len(parts), batch):
            yield rf"\path[{style}] {' '.join(parts[first : first + batch])};"

    def _lines(self, style: str, ends: Any, batch: int = _BATCH) -> Iterator[str]:
        rows = np.column_stack(ends).tolist()
        return self._paths(style, (self._polyline(row[::2], row[1::2]) for row in rows), batch)

    def _items(self, items: Iterable[Drawn]) -> Iterator[str]:
        scene = self._scene
        for item in items:
            style = self._style(item.mark)
            if isinstance(item, Lines):
                # One-way links between named nodes are written with the links.
                if not (item.mark == marks.ONE_WAY and self._uses_named_nodes):
                    yield from self._marked_lines(item.mark, style, item.ends, scene.radius + 0.5)
            elif isinstance(item, Around):
                x, y = scene.ends(item.nodes, item.nodes)[:2]
                yield from self._around(item.mark, style, x, y, scene.radius)
            elif isinstance(item, Area):
                parts = [self._polyline(*part) for part in painting.outlines(scene, item.shape)]
                yield r"\begin{scope}[even odd rule]"
                yield from self._paths(style, parts, len(parts) + 1)
                yield r"\end{scope}"
            else:
                small, large = painting.split_discs_by_size(scene, item)
                yield from self._items(large)
                yield from self._paths(style, (self._circle(*disc) for disc in small.tolist()))

    def _marked_lines(self, mark: Mark, style: str, ends: Any, gap: float) -> Iterator[str]:
        scene, ends = self._scene, tuple(map(np.atleast_1d, ends))
        if mark.shape == "arrow":
            yield from self._arrows(style, self._shortened(ends, gap), mark.color(scene.theme))
        elif mark.shape == "broad arrow":
            width = mark.pen(scene.theme, scene.weight * (1 if gap else SHRINK)).widthF()
            yield from self._paths(
                style, map(self._polyline, *painting.broad_arrows(ends, width, gap))
            )
        else:
            yield from self._lines(style, ends)
            if mark.shape != "line":
                symbols = painting.loss_symbols(mark, ends, scene.weight, gap)
                yield from self._lines("halo", symbols)
                yield from self._lines(f"{style}, solid", symbols)

    def _around(self, mark: Mark, style: str, x: Any, y: Any, radius: float) -> Iterator[str]:
        places = np.column_stack([x, y]).tolist()
        if mark.shape in ("square", "diamond"):
            across, down = painting.corners(mark, radius)
            parts = [f"{self._polyline(x + across, y + down)} -- cycle" for x, y in places]
        else:
            radii = painting.ring_radii(mark, radius, self._scene.theme)
            parts = [self._circle(x, y, size) for x, y in places for size in radii]
        return self._paths(style, parts)

    def _links(self) -> Iterator[str]:
        scene, pairs = self._scene, self._scene.links_in_view
        two_way, one_way = pairs["two-way"], pairs["one-way"]
        plain, arrow = self._style(marks.TWO_WAY), self._style(marks.ONE_WAY)
        if not self._uses_named_nodes:
            yield from self._lines(plain, scene.ends(two_way.sender, two_way.receiver))
            return
        ends = [nodes for kind in pairs.values() for nodes in (kind.sender, kind.receiver)]
        for v in np.unique(np.concatenate([scene.visible, *ends])).tolist():
            yield rf"\node[station] (n{v}) at {self._point(*scene.ends(v, v)[:2])} {{}};"
        for v, w in zip(two_way.sender, two_way.receiver, strict=True):
            yield rf"\draw[{plain}] (n{v}) -- (n{w});"
        tips = links.one_way_link_ends(scene)[3]
        for v, w, tip in zip(one_way.sender, one_way.receiver, tips, strict=True):
            short = scene.pixels[1][w] - tip
            more = f", shorten >={self._length(short)}" if short > 0.1 else ""
            yield rf"\draw[{arrow}{more}] (n{v}) -- (n{w});"

    def _arrows(self, style: str, ends: Any, ink: str) -> Iterator[str]:
        """Yield the TikZ commands for arrows, given as `ends` = (x1, y1, x2, y2).

        In a large figure, the heads are plain triangles of color `ink`, which saves TeX's memory.
        """
        x1, y1, x2, y2 = ends
        if self._uses_named_nodes:
            yield from self._lines(style, ends, 1)
            return
        yield from self._lines(f"{style}, -", ends)
        length = np.maximum(np.hypot(x2 - x1, y2 - y1), 1e-9)
        dx, dy = ((b - a) * np.minimum(4 / length, 0.6) for a, b in ((x1, x2), (y1, y2)))
        xs = np.column_stack([x2, x2 - dx - 0.4 * dy, x2 - dx + 0.4 * dy]).tolist()
        ys = np.column_stack([y2, y2 - dy + 0.4 * dx, y2 - dy - 0.4 * dx]).tolist()
        yield from self._paths(f"fill={self._color(ink)}", map(self._polyline, xs, ys))

    @staticmethod
    def _shortened(ends: Any, gap: float) -> tuple[Any, Any, Any, Any]:
        x1, y1, x2, y2 = ends
        part = np.minimum(gap / np.maximum(np.hypot(x2 - x1, y2 - y1), 1e-9), 0.4)
        dx, dy = (x2 - x1) * part, (y2 - y1) * part
        return x1 + dx, y1 + dy, x2 - dx, y2 - dy

    def _crown(self, x: float, foot: float, size: float) -> str:
        return self._polyline(*looks.crown_corners(x, foot, size)) + " -- cycle"

    def _node_style(self, look: looks.Look, radius: float) -> str:
        theme, fill = self._scene.theme, f"fill={self._color(look.fill)}"
        if (opacity := QColor(look.fill).alphaF()) < 1:
            fill += f", fill opacity={opacity:.2f}"
        width = looks.ring_width(look, radius, theme)
        if look.working and look.fill != theme.field and not theme.grey:
            # A ring may have the hue of the fill, so lines part them.
            rims = f"draw={self._color(theme.muted)}, line width={self._length(0.2 * width)}"
            band = f"double={self._color(look.ring)}, double distance={self._length(width)}"
            return f"{fill}, {rims}, {band}"
        return f"{fill}, {self._stroke(looks.ring_pen(look, width, theme))}"

    def _text_node(self, x: float, y: float, words: str, style: str = "") -> str:
        self._points += 30
        return rf"\node[{style}] at {self._point(x, y)} {{{tex_text(words)}}};"

    def _bar(self, x: float, y: float, reach: float) -> str:
        return self._polyline((x - reach, x + reach), (y + reach, y - reach))

    def _nodes(self) -> Iterator[str]:
        scene, theme, radius = self._scene, self._scene.theme, self._scene.radius
        halos = (self._circle(*scene.ends(v, v)[:2], radius + 4.5) for v in scene.selected)
        yield from self._paths(self._node_style(looks.halo(theme), radius), halos)
        for look, nodes in looks.grouped_looks(scene):
            places = np.column_stack(scene.ends(nodes, nodes)[:2]).tolist()
            style = f"station, {self._node_style(look, radius)}"
            style += ", leader" if look.leader else ""
            yield from self._paths(style, (self._circle(x, y, radius) for x, y in places))
            if look.barred:
                bars = (self._bar(x, y, radius) for x, y in places)
                yield from self._paths(f"draw={self._color(theme.text)}", bars)
            if look.leader:
                size = looks.crown_size(radius, theme)
                crowns = (self._crown(x, y - radius - 1, size) for x, y in places)
                yield from self._paths("crown", crowns)
            if face := looks.letter_font(look, radius, theme):
                style = f"text={self._color(looks.letter_ink(look, theme))}, {self._font(*face)}"
                yield from (self._text_node(x, y, look.letters, style) for x, y in places)

    def _labels(self) -> Iterator[str]:
        for text in free_texts(self._scene):
            fill = f"fill={self._color(self._scene.theme.canvas)}, inner sep=0.7pt"
            style = f"{fill}, text={self._color(text.color)}"
            yield from (self._text_node(*row, style) for row in text.placed_rows() if row[2])
        for label in labels.placed_labels(self._scene):
            if rim := label.rim:
                box, theme = label.box.adjusted(-2, -2, 2, 2), self._scene.theme
                ink = f"draw={self._color(theme.text)}"
                yield from self._lines(ink, (rim.x(), rim.y(), box.center().x(), box.center().y()))
                left, right = (
                    self._point(box.left(), box.top()),
                    self._point(box.right(), box.bottom()),
                )
                yield rf"\path[{ink}, fill={self._color(theme.canvas)}] {left} rectangle {right};"
            yield from (self._text_node(*row) for row in label.text(self._scene).placed_rows())
        plate = f"draw, fill={self._color(self._scene.theme.canvas)}, inner sep=1.5pt"
        for node, words, color, box in reversed(labels.tags(self._scene)):
            (x, y), ink = self._scene.ends(node, node)[:2], self._color(color)
            yield from self._lines(f"draw={ink}", (x, y + self._scene.radius, x, box.center().y()))
            yield self._text_node(
                box.center().x(), box.center().y(), words, f"{ink}, {plate}, text={ink}"
            )
        for words, x, y in placed_captions(self._scene):
            yield self._text_node(x, y, words, "anchor=west")

    def _sample(self, key: Key, x: float, y: float) -> Iterator[str]:
        """Yield the commands that draw the symbol of a legend entry, centred on (x, y)."""
        subject, width, theme = key.subject, key.entry[1], self._scene.theme
        ends = x - width / 2, y, x + width / 2, y
        if isinstance(subject, Sample):
            mark, style = subject.mark, self._style(subject.mark, in_legend=True)
            if subject.kind == "line":
                yield from self._marked_lines(mark, style, ends, 0)
            elif subject.kind == "around":
                yield from self._around(mark, style, x, y, SAMPLE_RADIUS * SHRINK)
            else:
                yield rf"\path[{style}, draw opacity=1] {self._circle(x, y, 7 * SHRINK)};"
        elif isinstance(subject, looks.Look):
            size = f"minimum width={self._length(width)}, minimum height={self._length(11)}"
            ink = f"text={self._color(looks.letter_ink(subject, theme))}"
            style = f"{self._node_style(subject, 5.5)}, rounded corners={self._length(5)}, {size}"
            yield self._text_node(x, y, subject.letters, f"{style}, {ink}")
            if subject.barred:
                yield rf"\draw {self._bar(x, y, 6)};"
        elif subject == "crown":
            yield rf"\path[crown] {self._crown(x, y + 4, 5)};"
        elif subject == "scale":
            yield from self._lines("draw, |-|", ends)

    def _legend(self) -> Iterator[str]:
        scene = self._scene
        for x, y, key in placed_keys(scene) if scene.shows("legend") else ():
            width, base = key.entry[1], y + 0.35 * scene.theme.text_size
            yield from self._sample(key, x + width / 2, y)
            yield self._text_node(x + width + 3, base, key.words, "anchor=base west")
