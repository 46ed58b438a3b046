"""Painting why one reception went as it did: its signal against its strongest interferers."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from sinrviz.engine.slot import Budget, Slot
from sinrviz.engine.tables import BUSY, DROPPED, FADING
from sinrviz.gui.canvas import traffic
from sinrviz.gui.canvas.looks import look_of_node, paint_node
from sinrviz.gui.canvas.scene import Scene, once_per_scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import Theme, faded
from sinrviz.gui.kit.wording import shortened, watts
from sinrviz.gui.model import reasons

INTERFERERS_SHOWN = 4
#: An interferer below this share of all interference and noise gets no arrow and no line.
_NEGLIGIBLE = 0.01
_LINE = 16


class Explained(NamedTuple):
    sender: int
    receiver: int
    outcome: str
    interferers: list[int]


@once_per_scene
def explained(scene: Scene) -> Explained | None:
    moment = scene.moment
    if not moment or not scene.display.explained:
        return None
    sender, receiver = scene.display.explained
    if sender not in moment.channel.sent.node:
        return None
    budget = moment.channel.budget(sender, receiver)
    interferers = [node for node, _ in _interferers(budget, receiver)[0]]
    return Explained(sender, receiver, _outcome(moment.channel, sender, receiver), interferers)


def _interferers(budget: Budget, receiver: int) -> tuple[list[Any], list[Any]]:
    """Pairs of a node and its power: the strongest, with any others that matter, and the rest."""
    others = [item for item in budget.interferers if item[0] != receiver]
    least = _NEGLIGIBLE * (budget.noise + sum(power for _, power in others))
    count = max(sum(power >= least for _, power in others[:INTERFERERS_SHOWN]), 1)
    return others[:count], others[count:]


def _outcome(slot: Slot, sender: int, receiver: int) -> str:
    if code := slot.budget(sender, receiver).outcome:
        return traffic.WITHHELD if code == DROPPED else traffic.LOST
    heard = slot.receptions
    in_range = ((heard.sender == sender) & (heard.node == receiver)).any()
    return traffic.DECODED if in_range else traffic.BEYOND


def paint_interference(painter: QPainter, ends: Any, theme: Theme, gap: float = 0) -> None:
    drawing.arrows(painter, ends, theme.highlight, 2.6, gap, drawing.DASHED)


def paint_explanation(painter: QPainter, scene: Scene) -> None:
    """The rest of the picture is veiled."""
    moment, theme, gap = scene.moment, scene.theme, scene.radius + 2
    if not moment or not (found := explained(scene)):
        return
    sender, receiver, outcome, interferers = found
    painter.fillRect(QRectF(0, 0, scene.view.width, scene.view.height), faded(theme.canvas, 0.6))
    ends = scene.ends(np.array(interferers, int), np.full(len(interferers), receiver))
    paint_interference(painter, ends, theme, gap)
    traffic.paint_outcome(painter, outcome, scene.ends(sender, receiver), theme, 11, gap)
    for node in (sender, receiver, *interferers):
        at = QPointF(*scene.ends(node, node)[:2])
        paint_node(painter, at, scene.radius, look_of_node(scene, node), theme)


def paint_card(painter: QPainter, scene: Scene) -> None:
    """A card in the emptiest corner gives the figures."""
    if scene.moment and (found := explained(scene)):
        lines = card_lines(scene, scene.moment.channel, found.sender, found.receiver)
        _card(painter, scene, lines, [found.sender, found.receiver, *found.interferers])


def card_lines(scene: Scene, slot: Slot, sender: int, receiver: int) -> list[tuple[str, str]]:
    """The words and the color of each line."""
    theme, model, budget = scene.theme, scene.network.model, slot.budget(sender, receiver)

    def name(node: int) -> str:
        return shortened(scene.network.ids[node], 14)

    named, rest = _interferers(budget, receiver)
    outcome = f"SINR {reasons.against_threshold(slot, budget.sinr)}"
    if budget.outcome in (BUSY, DROPPED):
        outcome = reasons.loss_reason(budget.outcome, None)
        if budget.outcome == BUSY:
            outcome += reasons.other_slot(slot, sender, budget, receiver)
    elif budget.outcome < 0:
        outcome = "it is not awake throughout the packet"
    lines = [(f"At {name(receiver)}: {outcome}", theme.bad if budget.outcome else theme.good)]
    if budget.outcome == FADING:
        lines.append((reasons.loss_reason(FADING, None), theme.bad))
    if model.unaligned:
        lines.append((reasons.worst_instant(budget, name(budget.begun_by)), theme.text))
    mean = f" (mean {watts(budget.mean_signal)})" if model.fades else ""
    signal = "faded signal" if model.fades else "signal"
    ink = traffic.ink_of(_outcome(slot, sender, receiver), theme)
    lines.append((f"{signal} from {name(sender)}: {watts(budget.signal)}{mean}", ink))
    for node, power in named:
        who = name(node) + reasons.other_slot(slot, sender, budget, node)
        lines.append((f"interference from {who}: {watts(power)}", theme.highlight))
    if rest:
        lines.append(
            (f"from {len(rest):,} more: {watts(sum(p for _, p in rest))}", theme.highlight)
        )
    lines.append((f"noise: {watts(budget.noise)}", theme.muted))
    if model.fades and budget.outcome != BUSY:
        lines.append((reasons.without_fading(slot, budget), theme.text))
    return lines


def _card(painter: QPainter, scene: Scene, lines: list[tuple[str, str]], avoid: list[int]) -> None:
    width = (
        max(
            drawing.text_width(words, scene.theme.size(11), i == 0)
            for i, (words, _) in enumerate(lines)
        )
        + 16
    )
    x, y = scene.ends(avoid, avoid)[:2]
    height = _LINE * len(lines) + 8
    corners = [QRectF(left, 8, width, height) for left in (8, scene.view.width - width - 8)]
    box = max(corners, key=lambda box: np.hypot(x - box.center().x(), y - box.center().y()).min())
    painter.setPen(drawing.pen(scene.theme.muted))
    painter.setBrush(QColor(scene.theme.canvas))
    painter.drawRoundedRect(box, 5, 5)
    for i, (words, color) in enumerate(lines):
        middle = box.top() + 4 + (i + 0.5) * _LINE
        drawing.text(
            painter,
            box.left() + 8,
            middle,
            words,
            color,
            scene.theme.size(11),
            drawing.LEFT,
            i == 0,
        )
