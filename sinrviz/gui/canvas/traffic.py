"""Painting one slot's traffic: who sends, who decodes, who loses, and to whom."""

from __future__ import annotations

from typing import Any

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from sinrviz.engine.tables import DROPPED
from sinrviz.gui.canvas.regions import circles
from sinrviz.gui.canvas.scene import Scene, once_per_scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import DASHED, DOTTED, pen
from sinrviz.gui.kit.theme import Theme, faded
from sinrviz.gui.model.display import TdmaView
from sinrviz.network.radio import Floats, Ints

_CROWD = 150
#: What can become of a message at one receiver, as the legend says it.
DECODED, LOST, WITHHELD, BEYOND = "decoded", "lost", "dropped on purpose", "out of range"


def paint_traffic(painter: QPainter, scene: Scene) -> None:
    _senders(painter, scene, *senders(scene))
    for node in overlapping(scene).tolist():
        overlap(painter, QPointF(*scene.ends(node, node)[:2]), scene.radius, scene.theme)
    found = outcomes(scene)
    for outcome, pairs in found.items():
        ends, radius = scene.ends(*pairs), scene.radius
        paint_outcome(painter, outcome, ends, scene.theme, radius, plain=is_plain(scene, found))


def senders(scene: Scene) -> tuple[Ints, Floats]:
    """The nodes that send, and how far each reaches."""
    if scene.moment and not scene.display.tdma:
        return scene.moment.channel.sent.node, scene.moment.channel.sent.reach
    nodes = np.array(scene.display.tdma.senders if scene.display.tdma else (), np.int64)
    return nodes, scene.network.broadcast_range[nodes]


def waving(scene: Scene) -> Ints:
    """The senders that have waves around them. In a crowd, their ranges alone are drawn."""
    nodes = senders(scene)[0]
    return scene.seen(nodes if scene.radius > 4 or len(nodes) < 10 else ())


def overlapping(scene: Scene) -> Ints:
    if not scene.moment or scene.display.tdma or scene.radius <= 4:
        return np.arange(0)
    return scene.seen(scene.moment.overlapping)


@once_per_scene
def outcomes(scene: Scene) -> dict[str, Ints]:
    """For each outcome that is in view, a row of senders and a row of receivers."""
    found = {}
    if scene.display.tdma:
        found = _of_tdma(scene, scene.display.tdma)
    elif scene.moment and len((slot := scene.moment.channel).sent):
        heard = slot.receptions
        pairs, dropped = np.array([heard.sender, heard.node]), heard.outcome == DROPPED
        kinds = {DECODED: heard.decoded, LOST: ~heard.decoded & ~dropped, WITHHELD: dropped}
        found = {outcome: pairs[:, own] for outcome, own in kinds.items()}
        if scene.radius > 5 and len(slot.sent) < 20:
            found[BEYOND] = _rows(slot.out_of_range)
    found = {outcome: pairs[:, scene.in_view(*pairs)] for outcome, pairs in found.items()}
    return {outcome: pairs for outcome, pairs in found.items() if pairs.size}


def is_plain(scene: Scene, found: dict[str, Ints]) -> bool:
    """Whether the screen gets thin lines, which are quicker to draw."""
    count = sum(pairs.shape[1] for pairs in found.values())
    return scene.on_screen and (count > _CROWD or scene.radius < 4)


def paint_outcome(
    painter: QPainter,
    outcome: str,
    ends: Any,
    theme: Theme,
    radius: float,
    gap: float | None = None,
    plain: bool = False,
) -> None:
    """Messages between nodes of this radius. The legend and the explanation draw by this too."""
    weight = min(max(radius / 11, 0.45), 0.8 if theme.text_size else 1)
    gap = radius + 1.5 if gap is None else gap
    ink = ink_of(outcome, theme)
    if outcome == BEYOND:
        drawing.arrows(painter, ends, ink, 1.2, gap, DOTTED)
    elif plain and outcome != WITHHELD:
        painter.setPen(pen(ink))
        drawing.lines(painter, *ends)
        if outcome == LOST:
            drawing.crosses(painter, ends[2], ends[3], 3 if gap == 0 else gap)
    elif outcome == DECODED:
        drawing.arrows(painter, ends, ink, 3 * weight, gap)
    else:
        _losses(painter, ends, theme, weight, gap, outcome)


def ink_of(outcome: str, theme: Theme) -> str:
    return {DECODED: theme.good, LOST: theme.bad, WITHHELD: theme.text}.get(outcome, theme.muted)


def waves(painter: QPainter, at: QPointF, radius: float, theme: Theme) -> None:
    painter.setBrush(drawing.NO_BRUSH)
    # On paper the nodes are large for their distances, so the waves keep close.
    close = theme.text_size and radius > 6
    for step, alpha in ((1.27 if close else 1.45, 1.0), (1.5 if close else 1.9, 0.5)):
        painter.setPen(pen(faded(theme.accent, alpha), max(radius / (9 if close else 6), 1)))
        painter.drawEllipse(at, radius * step, radius * step)


def overlap(painter: QPainter, at: QPointF, radius: float, theme: Theme) -> None:
    """A sender of the slot before or after, whose packet reaches into one of this slot."""
    painter.setBrush(drawing.NO_BRUSH)
    painter.setPen(pen(theme.accent, max(radius / 6, 1), DOTTED))
    painter.drawEllipse(at, radius * 1.6, radius * 1.6)


def _losses(
    painter: QPainter, ends: Any, theme: Theme, weight: float, gap: float, outcome: str
) -> None:
    """Dashed lines that end in a cross, or in a bar where a what-if stops the message."""
    ink = ink_of(outcome, theme)
    x1, y1, x2, y2 = (np.atleast_1d(end) for end in ends)
    # The link underneath would show through the dashes.
    for line in (pen(theme.canvas, 2.2 * weight), pen(ink, 2.2 * weight, DASHED)):
        painter.setPen(line)
        drawing.lines(painter, x1, y1, x2, y2)
    length = np.maximum(np.hypot(x2 - x1, y2 - y1), 1e-9)
    dx, dy, back = (x2 - x1) / length, (y2 - y1) / length, np.minimum(gap + 8 * weight, length / 2)
    x, y = x2 - dx * back, y2 - dy * back
    for color, width, size in ((theme.canvas, 6, 5.6), (ink, 2.8, 4.6)):
        painter.setPen(pen(color, width * weight))
        if outcome == WITHHELD:
            across, down = -dy * size * weight * 1.6, dx * size * weight * 1.6
            drawing.lines(painter, x - across, y - down, x + across, y + down)
        else:
            drawing.crosses(painter, x, y, size * weight)


def _senders(painter: QPainter, scene: Scene, nodes: Any, reach: Any) -> None:
    if not len(nodes):
        return
    theme = scene.theme
    fill = None if scene.heat or len(nodes) > 12 else faded(theme.accent, 0.09)
    circles(painter, scene, nodes, reach, pen(faded(theme.accent, 0.8)), fill)
    for node in waving(scene).tolist():
        waves(painter, QPointF(*scene.ends(node, node)[:2]), scene.radius, theme)


def _of_tdma(scene: Scene, view: TdmaView) -> dict[str, Ints]:
    links = scene.network.links.where(np.isin(scene.network.links.sender, view.senders))
    if scene.moment:
        links = links.where(scene.moment.colors[links.receiver] >= 0)
    pairs = set(zip(links.sender.tolist(), links.receiver.tolist(), strict=True))
    return {DECODED: _rows(sorted(pairs - set(view.failures))), LOST: _rows(view.failures)}


def _rows(pairs: Any) -> Ints:
    return np.array(pairs, np.int64).reshape(-1, 2).T
