"""How a node is drawn.

The fill is the color that the algorithm gave it, the ring shows its state, and leaders get a crown.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from sinrviz.engine.record.run import ASLEEP, NO_COLOR
from sinrviz.gui.canvas.scene import MIN_RADIUS_FOR_LETTERS, Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import pen
from sinrviz.gui.kit.theme import Theme, faded, ink_on
from sinrviz.gui.model.runs.story import Story
from sinrviz.network.radio import Ints

#: A ring with less contrast to the canvas gets an outline.
CLEAR = 2
CROWN_FILL, CROWN_RIM = "#f5c518", "#6b4e00"
_CROWN_X = np.array([-1, -1.15, -0.5, 0, 0.5, 1.15, 1])
_CROWN_Y = np.array([0, -1.15, -0.6, -1.4, -0.6, -1.15, 0])


@dataclass(frozen=True)
class Look:
    fill: str
    ring: str
    letters: str = ""
    leader: bool = False
    asleep: bool = False
    #: Whether the ring is thick, as it is while the node is still at work.
    working: bool = False
    #: Whether it is struck through, as a node is that no message can reach.
    barred: bool = False
    #: In the grey theme, the index of the ring's dash pattern, which shows the state.
    dashes: int = 0


def halo(theme: Theme) -> Look:
    """Return the style of the halo under a selected node."""
    return Look(faded(theme.accent, 0.3).name(QColor.NameFormat.HexArgb), theme.accent)


def look_of_node(scene: Scene, node: int) -> Look:
    if not (moment := scene.moment):
        return look_of(scene, 0, NO_COLOR, False)
    state, color, leader = moment.states[node], int(moment.colors[node]), moment.leaders[node]
    return look_of(scene, state, color, bool(leader), node in moment.out_of_reach)


def look_of(scene: Scene, state: int, color: int, leader: bool, barred: bool = False) -> Look:
    theme, moment = scene.theme, scene.moment
    if moment is None:
        if scene.outdated and color != NO_COLOR:
            return Look(
                theme.tone(
                    _blend_with_background(scene.outdated.story.fill(color, theme.field), theme)
                ),
                theme.muted,
            )
        return Look(theme.field, theme.text if theme.dark else theme.muted)
    look = moment.story.looks[state]
    if state == ASLEEP:
        return Look(theme.canvas, theme.muted, look.letters, asleep=True)
    working = moment.run.states[state] not in moment.run.algorithm.final_states
    ring = theme.link if theme.grey else look.color
    if barred:
        return Look(theme.field, ring, leader=leader, barred=True)
    if color == NO_COLOR:
        return Look(theme.field, ring, look.letters, leader, working=True)
    done = replace(colored(moment.story, color, theme), leader=leader)
    if working and theme.grey:
        return replace(done, ring=theme.text, working=True, dashes=1 + int(state) % 5)
    return replace(done, ring=ring, working=True) if working else done


def colored(story: Story, color: int, theme: Theme) -> Look:
    """Return the drawing style of a node that has finished the protocol with this `color`."""
    ring = theme.muted if story.color_look(color).hollow else theme.text
    return Look(story.fill_for_theme(theme, color), ring, story.letters(color))


def grouped_looks(scene: Scene) -> list[tuple[Look, Ints]]:
    """Return (drawing style, node indices) for each group of visible nodes that look alike."""
    nodes, moment = scene.visible, scene.moment or scene.outdated
    if moment is None or not len(nodes):
        return [(look_of(scene, 0, NO_COLOR, False), nodes)]
    colors, rank = np.unique(moment.colors[nodes], return_inverse=True)
    states = len(moment.run.states)
    kinds = len(colors), states, 2, 2
    barred = np.isin(nodes, moment.out_of_reach)
    keys = np.ravel_multi_index((rank, moment.states[nodes], moment.leaders[nodes], barred), kinds)
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    distinct = np.column_stack(np.unravel_index(distinct, kinds))
    return [
        (look_of(scene, state, int(colors[rank]), bool(leader), bool(bar)), group)
        for (rank, state, leader, bar), group in zip(
            distinct.tolist(), np.split(nodes[order], starts[1:]), strict=True
        )
    ]


def _blend_with_background(color: str, theme: Theme) -> str:
    parts = zip(QColor(color).getRgb(), QColor(theme.field).getRgb(), strict=True)  # type: ignore[call-overload]
    return QColor(*(round(0.3 * own + 0.7 * ground) for own, ground in parts)).name()


class Part(NamedTuple):
    """One shape in the drawing of a node, with coordinates in pixels from the node's centre."""

    outline: QPainterPath
    rim: QPen
    fill: QColor


@lru_cache(maxsize=2048)
def parts_of(look: Look, radius: float, theme: Theme) -> list[Part]:
    """Return the shapes that make up a node's drawing, in painting order, without its text."""
    disc, fill = QPainterPath(), QColor(look.fill)
    disc.addEllipse(QPointF(), radius, radius)
    width = ring_width(look, radius, theme)
    ring = ring_pen(look, width, theme)
    parts = [Part(disc, ring, fill)]
    if look.working and look.fill != theme.field and not theme.grey:
        # A ring may have the hue of the fill, so a gap parts them.
        core, size = QPainterPath(), radius - width / 2 - max(radius * 0.12, 0.5)
        core.addEllipse(QPointF(), size, size)
        parts = [Part(disc, ring, QColor(theme.field)), Part(core, pen(look.fill, 0.1), fill)]
    if look.working and contrast(look.ring, theme.canvas) < CLEAR:
        outline = pen(theme.muted, width + min(radius * 0.2, 1.4))
        parts[:1] = Part(disc, outline, QColor(theme.field)), Part(disc, ring, faded(look.ring, 0))
    if look.barred:
        bar, reach = QPainterPath(), radius + 1
        bar.moveTo(-reach, reach)
        bar.lineTo(reach, -reach)
        parts.append(Part(bar, pen(theme.text, max(radius * 0.17, 1.2)), faded(theme.text, 0)))
    if look.leader:
        parts.append(crown(-radius - 1, crown_size(radius, theme), theme))
    return parts


def ring_width(look: Look, radius: float, theme: Theme) -> float:
    width = max(radius * 0.26, 1.4) if look.working else min(radius * 0.2, 1.3)
    return min(width, 2) if theme.text_size else width


def ring_pen(look: Look, width: float, theme: Theme) -> QPen:
    if look.asleep:
        return pen(look.ring, width, drawing.DOTTED)
    line = drawing.series_pen(look.ring, width, look.dashes, theme)
    if look.dashes:
        line.setDashPattern([length / 2 for length in line.dashPattern()])
    return line


def contrast(first: str, second: str) -> float:
    """Return the WCAG contrast ratio of two colors, from 1 to 21."""

    def light(color: str) -> float:
        parts = np.array(QColor(color).getRgbF()[:3])  # type: ignore[index]
        linear = np.where(parts <= 0.04045, parts / 12.92, ((parts + 0.055) / 1.055) ** 2.4)
        return float(linear @ [0.2126, 0.7152, 0.0722]) + 0.05

    ratio = light(first) / light(second)
    return max(ratio, 1 / ratio)


def crown_size(radius: float, theme: Theme) -> float:
    return max(radius * (0.4 if theme.text_size else 0.5), 2)


def crown_corners(x: float, foot: float, size: float) -> tuple[Any, Any]:
    return x + size * _CROWN_X, foot + size * _CROWN_Y


def crown(foot: float, size: float, theme: Theme) -> Part:
    outline = QPainterPath()
    outline.addPolygon(drawing.polygon(*crown_corners(0, foot, size)))
    outline.closeSubpath()
    rim = pen(theme.canvas if theme.dark else theme.tone(CROWN_RIM), min(size / 6, 0.9))
    return Part(outline, rim, QColor(theme.tone(CROWN_FILL)))


def paint_part(painter: QPainter, at: QPointF, part: Part) -> None:
    painter.setPen(part.rim)
    painter.setBrush(part.fill)
    painter.drawPath(part.outline.translated(at))


def letter_font(look: Look, radius: float, theme: Theme) -> tuple[int, bool] | None:
    """Return (font size, is bold) for the text inside a node, or None if no text is drawn."""
    if not look.letters or radius < MIN_RADIUS_FOR_LETTERS:
        return None
    for bold in (True, False):
        fitting = (
            10
            * (2 * radius - (3.8 if theme.text_size else 3))
            / drawing.text_width(look.letters, 10, bold)
        )
        size = int(min(theme.text_size or radius * 0.95, fitting))
        # In print, drop the bold before reducing the size.
        if size >= theme.text_size:
            break
    return (size, bold) if size >= 6 else None


def letter_ink(look: Look, theme: Theme) -> str:
    return theme.muted if look.asleep else ink_on(look.fill)


def paint_letters(
    painter: QPainter, x: Any, y: Any, radius: float, look: Look, theme: Theme
) -> None:
    """Draw `look.letters` inside each of the nodes at (x, y), if the text fits their `radius`."""
    if face := letter_font(look, radius, theme):
        drawing.text(painter, x, y, look.letters, letter_ink(look, theme), face[0], bold=face[1])


def paint_node(painter: QPainter, at: QPointF, radius: float, look: Look, theme: Theme) -> None:
    for part in parts_of(look, radius, theme):
        paint_part(painter, at, part)
    paint_letters(painter, at.x(), at.y(), radius, look, theme)
