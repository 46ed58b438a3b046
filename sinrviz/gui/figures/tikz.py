"""The canvas as TikZ, with named styles to restyle it by. It needs the package and no library."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from PySide6.QtGui import QColor

from sinrviz.gui.canvas import labels, links, looks, traffic
from sinrviz.gui.canvas.legend import footer_height, scale_length, shown_entries
from sinrviz.gui.canvas.legend_entries import entries_of, node_keys
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.trails import trails
from sinrviz.gui.figures.page import DPI, UNITS, Page
from sinrviz.gui.figures.pictures import scene_provenance
from sinrviz.gui.figures.tex_text import beyond_pdflatex, tex_text
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.wording import metres, shortened

#: With more nodes and links, each kind is drawn in long paths, which take far less of TeX's memory.
_MOST_NAMED = 1500
_BATCH = 40
#: pdfLaTeX's memory holds so many points of paths, with room for a document.
_MOST_POINTS = 100_000
#: TeX knows no length of more than 16,383 points.
_FARTHEST = 5000
_OUTCOMES = {
    traffic.DECODED: "decoded",
    traffic.LOST: "lost",
    traffic.WITHHELD: "dropped",
    traffic.BEYOND: "beyond",
}
#: The style of the line that stands in the legend beside these words.
_LINES = _OUTCOMES | {
    "two-way": "two way",
    "one-way": "one way",
    "delivered": "delivered",
    "delivered to this end": "delivered",
    "clash": "clash",
    "way so far": "travelled",
    "way ahead": "ahead",
}
_RINGS = {"range": "reach", "sender's range": "sender reach", "sends": "sends"}


def usual_page(scene: Scene) -> Page:
    """For a figure with no size of text: 12 cm wide, and as high as suits the network."""
    x, y = (np.ptp(values) if scene.network.n else 0 for values in (scene.whole.x, scene.whole.y))
    height = 3 + 9 * min(max(y / x if x else 1, 0.2), 1)
    return Page(12 * UNITS["cm"], height * UNITS["cm"], font_size=7)


class Tikz:
    """`scene` is laid out in the page's room. Making one writes `text`, and `notes` on it."""

    def __init__(self, scene: Scene, page: Page) -> None:
        self._scene, self._unit = scene, page.zoom * 72 / DPI
        count = len(scene.visible) + sum(map(len, scene.links_in_view.values()))
        self._named = count <= _MOST_NAMED
        #: Whether a link delivers one way only, so that it is drawn as an arrow.
        self._flooded = bool(scene.moment and not scene.moment.story.broadcasts)
        self._colors: dict[str, str] = {}
        self._points = 0
        self._samples = self._legend_samples()
        body = [*self._ranges(), *self._links(), *self._traffic(), *self._nodes(), *self._labels()]
        size = self._at(scene.view.width, 0)
        body = [
            rf"\useasboundingbox (0,0) rectangle {size};",
            r"\begin{scope}",
            rf"\clip {self._at(0, scene.view.height - footer_height(scene))} rectangle {size};",
            *body,
            r"\end{scope}",
            *self._legend(),
        ]
        if scene.theme.canvas != "#ffffff":
            body.insert(1, rf"\fill[{self._color(scene.theme.canvas)}] (0,0) rectangle {size};")
        styles = self._styles()
        lines = [
            r"\begin{tikzpicture}[x=1bp, y=1bp, line cap=butt,",
            *(f"  {name}/.style={{{style}}}," for name, style in styles.items()),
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
        left_out = [entry[2] for entry in entries_of(scene) if entry[2] not in self._samples]
        left_out += ["the floor plan"] * bool(scene.shows("floor-plan") and scene.whole.floor_plan)
        left_out += ["the heat map"] * scene.shows("heat") + ["the grid"] * scene.shows("grid")
        left_out += ["the explanation of a loss"] * bool(scene.display.explained)
        if left_out := [words for words in left_out if words]:
            yield f"TikZ leaves out: {', '.join(left_out)}. A PDF has all of that."
        if unknown := beyond_pdflatex(tex):
            yield f"pdfLaTeX cannot set {' '.join(unknown[:8])}: use LuaLaTeX or XeLaTeX."
        if self._points > _MOST_POINTS:
            yield "This is too much for pdfLaTeX's memory: use LuaLaTeX, fewer layers, or a PDF."

    def _styles(self) -> dict[str, str]:
        scene, theme, color = self._scene, self._scene.theme, self._color
        weight = links.weight_of(scene)

        def line(ink: str, width: float, more: str = "") -> str:
            return f"draw={color(ink)}, line width={self._length(width)}" + (more and f", {more}")

        faint, band = "opacity=0.38" if not theme.grey else "opacity=0.2", 0.75 * scene.radius
        ticks = f"dash pattern=on {self._length(1.6)} off {self._length(2)}"
        gold, rim = theme.tone(looks.CROWN_FILL), theme.tone(looks.CROWN_RIM)
        return {
            "every node": f"inner sep=0pt, text={color(theme.text)}, {self._font(theme.text_size)}",
            "station": f"circle, minimum size={self._length(2 * scene.radius)}",
            "leader": "",
            "crown": f"fill={color(gold)}, {line(rim, 0.6)}",
            "reach": line(theme.region, 0.6, "opacity=0.4"),
            "two way": line(theme.link, 1.4 * weight),
            "one way": line(theme.one_way, 1.7 * weight, "-latex"),
            "delivered": line(
                theme.good, (5 if self._flooded else 9) * weight, faint + ", -latex" * self._flooded
            ),
            "clash": line(theme.bad, max(band, 4), ticks if theme.grey else "opacity=0.55"),
            "travelled": line(theme.highlight, 2),
            "ahead": line(theme.highlight, 1.2, "dashed"),
            "sends": line(theme.accent, 1, f"double, double distance={self._length(1.5)}"),
            "sender reach": line(
                theme.accent, 0.8, f"fill={color(theme.accent)}, fill opacity=0.09"
            ),
            "decoded": line(theme.good, 3 * weight, "-latex"),
            "lost": line(theme.bad, 2.4 * weight, "densely dashed"),
            "halo": line(theme.canvas, 5.5 * weight, "line cap=round"),
            "dropped": line(theme.text, 2.4 * weight, "densely dashed, -|"),
            "beyond": line(theme.muted, 1, "densely dotted, -latex"),
        }

    def _color(self, value: str) -> str:
        theme, value = self._scene.theme, QColor(value).name()
        own = {theme.region: "sinrRange", theme.one_way: "sinrOneWay"}
        return self._colors.setdefault(value, own.get(value, f"sinr{value[1:].upper()}"))

    def _length(self, pixels: float) -> str:
        return f"{pixels * self._unit:.2f}bp"

    def _font(self, pixels: float, bold: bool = False) -> str:
        points = f"{round(pixels * self._unit, 1):g}"
        return rf"font=\fontsize{{{points}}}{{{points}}}\selectfont" + r"\bfseries" * bold

    def _at(self, x: float, y: float) -> str:
        self._points += 1
        x, y = x * self._unit, (self._scene.view.height - y) * self._unit
        return (
            f"({min(max(x, -_FARTHEST), _FARTHEST):.2f},{min(max(y, -_FARTHEST), _FARTHEST):.2f})"
        )

    def _circle(self, x: float, y: float, radius: float) -> str:
        self._points += 12
        return f"{self._at(x, y)} circle[radius={self._length(radius)}]"

    def _through(self, x: Any, y: Any) -> str:
        return " -- ".join(map(self._at, x, y))

    def _paths(self, style: str, parts: Iterable[str], batch: int = _BATCH) -> Iterator[str]:
        parts = list(parts)
        for first in range(0, len(parts), batch):
            yield rf"\path[{style}] {' '.join(parts[first : first + batch])};"

    def _lines(self, style: str, ends: Any, batch: int = _BATCH) -> Iterator[str]:
        rows = np.column_stack(ends).tolist()
        return self._paths(style, (self._through(row[::2], row[1::2]) for row in rows), batch)

    def _discs(self, style: str, nodes: Any, metres: Any) -> Iterator[str]:
        x, y = self._scene.ends(nodes, nodes)[:2]
        discs = np.column_stack([x, y, metres * self._scene.view.scale])
        near = (np.abs(discs) * self._unit < _FARTHEST / 2).all(axis=1)
        return self._paths(style, (self._circle(*disc) for disc in discs[near].tolist()))

    def _ranges(self) -> Iterator[str]:
        scene = self._scene
        if scene.shows("broadcasting"):
            yield from self._discs(
                "reach", np.arange(scene.network.n), scene.network.broadcast_range
            )
        yield from self._discs("sender reach", *traffic.senders(scene))

    def _links(self) -> Iterator[str]:
        scene = self._scene
        if self._flooded:
            yield from self._arrows("delivered", links.delivered_ends(scene), scene.theme.good)
        else:
            yield from self._lines("delivered", links.delivered_ends(scene))
        if clashing := links.clashes(scene):
            yield from self._lines("clash", scene.ends(clashing.sender, clashing.receiver))
        for way in trails(scene):
            for style, part in zip(("travelled", "ahead"), way, strict=True):
                yield rf"\draw[{style}] {self._through(*scene.view.to_pixels(*part))};"
        pairs = scene.links_in_view
        if self._named:
            ends = [nodes for kind in pairs.values() for nodes in (kind.sender, kind.receiver)]
            for v in np.unique(np.concatenate([scene.visible, *ends])).tolist():
                yield rf"\node[station] (n{v}) at {self._at(*scene.ends(v, v)[:2])} {{}};"
            for v, w in zip(pairs["two-way"].sender, pairs["two-way"].receiver, strict=True):
                yield rf"\draw[two way] (n{v}) -- (n{w});"
            kind, tips = pairs["one-way"], links.clear_of_crowns(scene)[3]
            for v, w, tip in zip(kind.sender, kind.receiver, tips, strict=True):
                short = scene.pixels[1][w] - tip
                more = f", shorten >={self._length(short)}" if short > 0.1 else ""
                yield rf"\draw[one way{more}] (n{v}) -- (n{w});"
        else:
            two_way, one_way = (scene.ends(kind.sender, kind.receiver) for kind in pairs.values())
            yield from self._lines("two way", two_way)
            yield from self._arrows("one way", one_way, scene.theme.one_way)

    def _arrows(self, style: str, ends: Any, ink: str) -> Iterator[str]:
        """TikZ gives a path one tip, at a high price in memory. So many get triangles."""
        x1, y1, x2, y2 = ends = self._shortened(ends, self._scene.radius + 0.5)
        if self._named:
            yield from self._lines(style, ends, 1)
            return
        yield from self._lines(f"{style}, -", ends)
        length = np.maximum(np.hypot(x2 - x1, y2 - y1), 1e-9)
        dx, dy = ((b - a) * np.minimum(4 / length, 0.6) for a, b in ((x1, x2), (y1, y2)))
        xs = np.column_stack([x2, x2 - dx - 0.4 * dy, x2 - dx + 0.4 * dy]).tolist()
        ys = np.column_stack([y2, y2 - dy + 0.4 * dx, y2 - dy - 0.4 * dx]).tolist()
        yield from self._paths(f"fill={self._color(ink)}", map(self._through, xs, ys))

    @staticmethod
    def _shortened(ends: Any, gap: float, most: float = 0.4) -> tuple[Any, Any, Any, Any]:
        x1, y1, x2, y2 = ends
        part = np.minimum(gap / np.maximum(np.hypot(x2 - x1, y2 - y1), 1e-9), most)
        dx, dy = (x2 - x1) * part, (y2 - y1) * part
        return x1 + dx, y1 + dy, x2 - dx, y2 - dy

    def _traffic(self) -> Iterator[str]:
        scene = self._scene
        x, y = scene.pixels
        waves = (self._circle(x[v], y[v], 1.38 * scene.radius) for v in traffic.waving(scene))
        yield from self._paths("sends", waves)
        for outcome, pairs in traffic.outcomes(scene).items():
            ends = scene.ends(*pairs)
            if outcome in (traffic.DECODED, traffic.BEYOND):
                ink = traffic.ink_of(outcome, scene.theme)
                yield from self._arrows(_OUTCOMES[outcome], ends, ink)
                continue
            ends, lost = self._shortened(ends, scene.radius + 7, 0.5), outcome == traffic.LOST
            yield from self._lines(_OUTCOMES[outcome], ends, _BATCH if lost else 1)
            if lost:
                crosses = list(map(self._cross, *ends[2:]))
                yield from self._paths("halo", crosses)
                yield from self._paths("lost, solid", crosses)

    def _cross(self, x: float, y: float) -> str:
        size = 4.5 * links.weight_of(self._scene)
        return " ".join(self._through((x - size, x + size), (y - d, y + d)) for d in (size, -size))

    def _crown(self, x: float, foot: float, size: float) -> str:
        return self._through(*looks.crown_corners(x, foot, size)) + " -- cycle"

    def _dress(self, look: looks.Look, radius: float) -> str:
        theme, fill = self._scene.theme, f"fill={self._color(look.fill)}"
        width = looks.ring_width(look, radius, theme)
        if look.working and look.fill != theme.field and not theme.grey:
            # A ring may have the hue of the fill, so lines part them.
            rims = f"draw={self._color(theme.muted)}, line width={self._length(0.2 * width)}"
            band = f"double={self._color(look.ring)}, double distance={self._length(width)}"
            return f"{fill}, {rims}, {band}"
        pattern = looks.ring_pen(look, width, theme).dashPattern()
        steps = [f"{('on', 'off')[i % 2]} {self._length(d * width)}" for i, d in enumerate(pattern)]
        dashes = f", dash pattern={' '.join(steps)}" if steps else ""
        return f"{fill}, draw={self._color(look.ring)}, line width={self._length(width)}{dashes}"

    def _words(self, x: float, y: float, words: str, style: str = "") -> str:
        self._points += 30
        return rf"\node[{style}] at {self._at(x, y)} {{{tex_text(words)}}};"

    def _bar(self, x: float, y: float, reach: float) -> str:
        return self._through((x - reach, x + reach), (y + reach, y - reach))

    def _nodes(self) -> Iterator[str]:
        scene, theme, radius = self._scene, self._scene.theme, self._scene.radius
        for look, nodes in looks.grouped_looks(scene):
            places = np.column_stack(scene.ends(nodes, nodes)[:2]).tolist()
            style = f"station, {self._dress(look, radius)}" + ", leader" * look.leader
            yield from self._paths(style, (self._circle(x, y, radius) for x, y in places))
            if look.barred:
                bars = (self._bar(x, y, radius) for x, y in places)
                yield from self._paths(f"draw={self._color(theme.text)}", bars)
            if look.leader:
                size = looks.crown_size(radius, theme)
                crowns = (self._crown(x, y - radius - 1, size) for x, y in places)
                yield from self._paths("crown", crowns)
            if face := looks.lettering(look, radius, theme):
                style = f"text={self._color(looks.letter_ink(look, theme))}, {self._font(*face)}"
                yield from (self._words(x, y, look.letters, style) for x, y in places)

    def _labels(self) -> Iterator[str]:
        for label in labels.placed_labels(self._scene):
            yield self._words(label.box.center().x(), label.box.center().y(), label.words)
        plate = f"draw, fill={self._color(self._scene.theme.canvas)}, inner sep=1.5pt"
        for words, x, y in labels.tags(self._scene):
            yield self._words(x, y, words, plate)

    def _legend_samples(self) -> dict[str, Callable[[float, float, float], str]]:
        """By the words of an entry, what draws its sample around x and y, in a width."""
        scene, theme = self._scene, self._scene.theme

        def line(style: str) -> Callable[[float, float, float], str]:
            return lambda x, y, width: (
                rf"\draw[{style}] {self._through((x - width / 2, x + width / 2), (y, y))};"
                + rf"\path[lost, solid] {self._cross(x + 3, y)};" * (style == "lost")
            )

        def ring(style: str) -> Callable[[float, float, float], str]:
            return lambda x, y, width: rf"\path[{style}] {self._circle(x, y, 4.5)};"

        def node(look: looks.Look) -> Callable[[float, float, float], str]:
            def sample(x: float, y: float, width: float) -> str:
                size = f"minimum width={self._length(width)}, minimum height={self._length(11)}"
                ink = f"text={self._color(looks.letter_ink(look, theme))}"
                style = f"{self._dress(look, 5.5)}, rounded corners={self._length(5)}, {size}"
                bar = rf"\draw {self._bar(x, y, 6)};" * look.barred
                return self._words(x, y, look.letters, f"{style}, {ink}") + bar

            return sample

        samples = {words: line(style) for words, style in _LINES.items()}
        samples |= {words: ring(style) for words, style in _RINGS.items()}
        samples |= {words: node(look) for look, words in node_keys(scene) if look}
        for words in (words for look, words in node_keys(scene) if not look):
            samples[words] = lambda x, y, width: rf"\path[crown] {self._crown(x, y + 4, 5)};"
        return samples | {metres(scale_length(scene)): line("|-|")}

    def _legend(self) -> Iterator[str]:
        scene, size = self._scene, self._scene.theme.text_size
        if not scene.shows("legend"):
            return
        entries = [entry for entry in shown_entries(scene) if entry[2] in self._samples]
        top, height = scene.view.height - footer_height(scene), drawing.row_height(scene.theme)
        for number, row in enumerate(drawing.legend_rows(entries, scene.view.width - 4, size)):
            y = top + (number + 0.5) * height
            for x, (_, width, words) in row:
                yield self._samples[words](2 + x + width / 2, y, width)
                yield self._words(x + width + 5, y + 0.35 * size, words, "anchor=base west")
