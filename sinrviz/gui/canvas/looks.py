"""How a node looks: the fill is the color, the ring the state, and a crown marks a leader."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from sinrviz.engine.run import ASLEEP, NO_COLOR
from sinrviz.gui.canvas.scene import LETTERED, Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import pen
from sinrviz.gui.kit.theme import Theme, faded, ink_on
from sinrviz.gui.model.story import Story
from sinrviz.network.radio import Ints

#: A ring with less contrast to the canvas gets an outline.
_CLEAR = 2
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


def halo(theme: Theme) -> Look:
    """What lies under a selected node."""
    return Look(faded(theme.accent, 0.3).name(QColor.NameFormat.HexArgb), theme.accent)


def look_of_node(scene: Scene, node: int) -> Look:
    moment = scene.moment
    assert moment
    state, color, leader = moment.states[node], int(moment.colors[node]), moment.leaders[node]
    return look_of(scene, state, color, bool(leader), node in moment.out_of_reach)


def look_of(scene: Scene, state: int, color: int, leader: bool, barred: bool = False) -> Look:
    theme, moment = scene.theme, scene.moment
    if moment is None:
        if scene.outdated and color != NO_COLOR:
            return Look(_paled(scene.outdated.story.fill(color, theme.field), theme), theme.muted)
        return Look(theme.field, theme.text if theme.dark else theme.muted)
    look = moment.story.looks[state]
    if state == ASLEEP:
        return Look(theme.canvas, theme.muted, look.letters, asleep=True)
    working = moment.run.states[state] not in moment.run.algorithm.final_states
    if barred:
        return Look(theme.field, look.color, leader=leader, barred=True)
    if color == NO_COLOR:
        return Look(theme.field, look.color, look.letters, leader, working=True)
    done = replace(colored(moment.story, color, theme), leader=leader)
    return replace(done, ring=look.color, working=True) if working else done


def colored(story: Story, color: int, theme: Theme) -> Look:
    """A node that is done, and has this color."""
    ring = theme.muted if story.color_look(color).hollow else theme.text
    return Look(story.fill(color, theme.field), ring, story.letters(color))


def grouped_looks(scene: Scene) -> list[tuple[Look, Ints]]:
    """The visible nodes, grouped by how they look."""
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


def _paled(color: str, theme: Theme) -> str:
    parts = zip(QColor(color).getRgb(), QColor(theme.field).getRgb(), strict=True)  # type: ignore[call-overload]
    return QColor(*(round(0.3 * own + 0.7 * ground) for own, ground in parts)).name()


class Mark(NamedTuple):
    """A part of a node's picture, in pixels from its centre."""

    outline: QPainterPath
    rim: QPen
    fill: QColor


@lru_cache(maxsize=2048)
def marks(look: Look, radius: float, theme: Theme) -> list[Mark]:
    """All of a node but its letters, from the bottom up."""
    disc, fill = QPainterPath(), QColor(look.fill)
    disc.addEllipse(QPointF(), radius, radius)
    width = max(radius * 0.26, 1.4) if look.working else min(radius * 0.2, 1.3)
    ring = pen(look.ring, width, drawing.DOTTED if look.asleep else drawing.SOLID)
    parts = [Mark(disc, ring, fill)]
    if look.working and look.fill != theme.field:
        # A ring may have the hue of the fill, so a gap parts them.
        core, size = QPainterPath(), radius - width / 2 - max(radius * 0.12, 0.5)
        core.addEllipse(QPointF(), size, size)
        parts = [Mark(disc, ring, QColor(theme.field)), Mark(core, pen(look.fill, 0.1), fill)]
    if look.working and contrast(look.ring, theme.canvas) < _CLEAR:
        outline = pen(theme.muted, width + min(radius * 0.2, 1.4))
        parts[:1] = Mark(disc, outline, QColor(theme.field)), Mark(disc, ring, faded(look.ring, 0))
    if look.barred:
        bar, reach = QPainterPath(), radius + 1
        bar.moveTo(-reach, reach)
        bar.lineTo(reach, -reach)
        parts.append(Mark(bar, pen(theme.text, max(radius * 0.17, 1.2)), faded(theme.text, 0)))
    if look.leader:
        parts.append(crown(-radius - 1, max(radius * 0.5, 2), theme))
    return parts


def contrast(first: str, second: str) -> float:
    """From 1 to 21, by the formula of the WCAG."""

    def light(color: str) -> float:
        parts = np.array(QColor(color).getRgbF()[:3])  # type: ignore[index]
        linear = np.where(parts <= 0.04045, parts / 12.92, ((parts + 0.055) / 1.055) ** 2.4)
        return float(linear @ [0.2126, 0.7152, 0.0722]) + 0.05

    ratio = light(first) / light(second)
    return max(ratio, 1 / ratio)


def crown(foot: float, size: float, theme: Theme) -> Mark:
    outline = QPainterPath()
    outline.addPolygon(drawing.polygon(size * _CROWN_X, foot + size * _CROWN_Y))
    outline.closeSubpath()
    rim = pen(theme.canvas if theme.dark else "#6b4e00", min(size / 6, 0.9))
    return Mark(outline, rim, QColor("#f5c518"))


def paint_mark(painter: QPainter, at: QPointF, mark: Mark) -> None:
    painter.setPen(mark.rim)
    painter.setBrush(mark.fill)
    painter.drawPath(mark.outline.translated(at))


def paint_letters(
    painter: QPainter, x: Any, y: Any, radius: float, look: Look, theme: Theme
) -> None:
    """The letters of the nodes at these places, if they fit."""
    if look.letters and radius >= LETTERED:
        fitting = 10 * (2 * radius - 3) / drawing.text_width(look.letters, 10, True)
        size = int(min(radius * 0.95, fitting))
        ink = theme.muted if look.asleep else ink_on(look.fill)
        if size >= 6:
            drawing.text(painter, x, y, look.letters, ink, size, bold=True)


def paint_node(painter: QPainter, at: QPointF, radius: float, look: Look, theme: Theme) -> None:
    for mark in marks(look, radius, theme):
        paint_mark(painter, at, mark)
    paint_letters(painter, at.x(), at.y(), radius, look, theme)
