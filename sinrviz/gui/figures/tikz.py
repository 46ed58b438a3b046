"""The network as TikZ, with named styles to restyle it by."""

from __future__ import annotations

from collections.abc import Iterator

from sinrviz.engine.run import NO_COLOR
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.trails import trails
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.figures.pictures import scene_provenance
from sinrviz.gui.kit.drawing import round_step
from sinrviz.gui.kit.theme import PRINT, ink_on
from sinrviz.gui.kit.wording import metres, shortened

_WIDTH_POINTS = 340
_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "#$%&_{}"}
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",
    }
)


def tex_text(text: str) -> str:
    return shortened(text, 200).translate(_ESCAPES)


def tikz_of(scene: Scene) -> str:
    """A `tikzpicture` 12 cm wide at most. It needs the tikz package and no library."""
    return "\n".join(_lines(scene)) + "\n"


def _lines(scene: Scene) -> Iterator[str]:
    network, moment = scene.network, scene.moment
    view = Viewport.fitting(scene.whole, _WIDTH_POINTS, _WIDTH_POINTS, scene.shows("broadcasting"))
    xs, ys = view.to_pixels(network.x, network.y)
    places = [f"({x:.2f},{_WIDTH_POINTS - y:.2f})" for x, y in zip(xs, ys, strict=True)]
    colors = moment.colors.tolist() if moment else [NO_COLOR] * network.n
    roomy = network.n <= 60
    yield "% " + shortened(scene_provenance(scene), 2000)
    yield r"\begin{tikzpicture}[x=1pt, y=1pt,"
    yield r"  station/.style={circle, draw, fill=white, inner sep=0.5pt, font=\tiny,"
    yield rf"    minimum size={12 if roomy else 4}pt}}, leader/.style={{very thick}},"
    yield r"  every label/.style={font=\scriptsize, inner sep=1pt, text=black},"
    yield r"  reach/.style={draw=sinrRange!40, very thin}, two way/.style={gray},"
    if ways := list(trails(scene)):
        yield r"  travelled/.style={violet, thick}, ahead/.style={violet, dashed},"
    yield r"  one way/.style={-latex, thick, sinrOneWay}]"
    named = {"Range": PRINT.region, "OneWay": PRINT.one_way}
    if moment:
        named |= {
            f"Color{color}": moment.story.fill(color) for color in sorted(set(colors) - {NO_COLOR})
        }
    for name, value in named.items():
        yield rf"  \definecolor{{sinr{name}}}{{HTML}}{{{value[1:].upper()}}}"
    if scene.shows("broadcasting"):
        for place, reach in zip(places, network.broadcast_range * view.scale, strict=True):
            yield rf"  \draw[reach] {place} circle[radius={min(reach, 5000):.2f}pt];"
    for way in ways:
        for style, part in zip(("travelled", "ahead"), way, strict=True):
            points = zip(*view.to_pixels(*part), strict=True)
            steps = "\n    -- ".join(f"({x:.2f},{_WIDTH_POINTS - y:.2f})" for x, y in points)
            yield rf"  \draw[{style}] {steps};"
    for v, (place, color) in enumerate(zip(places, colors, strict=True)):
        style = "station"
        if moment and color != NO_COLOR:
            ink = "white" if ink_on(moment.story.fill(color)) == "#ffffff" else "black"
            style += f", fill=sinrColor{color}, text={ink}" + ", leader" * bool(moment.leaders[v])
        if scene.shows("labels") and roomy:
            style += f", label={{above right:{{{tex_text(network.ids[v])}}}}}"
        number = color if roomy and color != NO_COLOR else ""
        yield rf"  \node[{style}] (n{v}) at {place} {{{number}}};"
    for layer, pairs in (("two-way", network.two_way), ("one-way", network.one_way)):
        if scene.shows(layer):
            for v, w in zip(pairs.sender, pairs.receiver, strict=True):
                yield rf"  \draw[{layer.replace('-', ' ')}] (n{v}) -- (n{w});"
    if scene.shows("legend"):
        length = round_step(30 / view.scale)
        yield r"  \begin{scope}[shift={(current bounding box.south west)}, yshift=-12pt,"
        yield r"    font=\scriptsize]"
        yield r"    \draw[two way] (0,0) -- (16,0) node[right, black] {two-way};"
        yield r"    \draw[one way] (60,0) -- (76,0) node[right, black] {one-way};"
        end = 124 + length * view.scale
        yield rf"    \draw[|-|] (124,0) -- ({end:.2f},0) node[right] {{{metres(length)}}};"
        yield r"  \end{scope}"
    yield r"\end{tikzpicture}"
