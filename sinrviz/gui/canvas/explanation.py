"""The canvas overlay that explains why one packet was decoded or lost.

It compares the sender's signal with the signals of the strongest interferers.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from sinrviz.engine.record.slot import Budget, Channel
from sinrviz.engine.record.tables import (
    BUSY,
    COLLISION,
    DECODED,
    DROPPED,
    FADING,
    OUT_OF_RANGE,
    describe_loss,
)
from sinrviz.gui.canvas import marks
from sinrviz.gui.canvas.looks import look_of_node, paint_node
from sinrviz.gui.canvas.marks import Lines, Mark
from sinrviz.gui.canvas.painting import paint_lines
from sinrviz.gui.canvas.scene import Scene, once_per_scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import faded
from sinrviz.gui.kit.wording import short_ids, watts
from sinrviz.gui.model.reports import reasons

INTERFERERS_SHOWN = 4
#: An interferer below this share of all interference and noise gets no arrow and no line.
_NEGLIGIBLE = 0.01
_LINE = 16


class Explained(NamedTuple):
    sender: int
    receiver: int
    outcome: Mark
    interferers: list[int]


@once_per_scene
def explained(scene: Scene) -> Explained | None:
    slot = scene.channel
    if not slot or not scene.display.explained:
        return None
    sender, receiver = scene.display.explained
    if sender not in slot.sent.node:
        return None
    interferers = [
        node for node, _ in _split_interferers(slot.budget(sender, receiver), receiver)[0]
    ]
    return Explained(sender, receiver, _outcome(slot, sender, receiver), interferers)


def _split_interferers(budget: Budget, receiver: int) -> tuple[list[Any], list[Any]]:
    """Return the interferers strong enough to list by name, and the remaining ones.

    Both are lists of (node, power). The strongest interferer is always listed.
    """
    others = [item for item in budget.interferers if item[0] != receiver]
    least = _NEGLIGIBLE * (budget.noise + sum(power for _, power in others))
    count = max(sum(power >= least for _, power in others[:INTERFERERS_SHOWN]), 1)
    return others[:count], others[count:]


def _outcome(slot: Channel, sender: int, receiver: int) -> Mark:
    heard, code = slot.receptions, slot.budget(sender, receiver).outcome
    if code == DROPPED:
        return marks.DROPPED
    # As in the log, a packet can be lost only by a node that is within its sender's range.
    if not ((heard.sender == sender) & (heard.node == receiver)).any():
        return marks.BEYOND
    return marks.LOST if code else marks.DECODED


def signals_of(scene: Scene) -> Iterator[Lines]:
    if found := explained(scene):
        sender, receiver, outcome, interferers = found
        if interferers:
            yield Lines(marks.INTERFERES, scene.ends(interferers, [receiver] * len(interferers)))
        yield Lines(outcome, scene.ends(sender, receiver))


def paint_explanation(painter: QPainter, scene: Scene) -> None:
    """Highlight the reception that the user asked about, if any, and dim everything else.

    Its sender, receiver and main interferers are drawn on top, joined by arrows.
    """
    if not (found := explained(scene)):
        return
    theme = scene.theme
    painter.fillRect(QRectF(0, 0, scene.view.width, scene.view.height), faded(theme.canvas, 0.6))
    for mark, ends in signals_of(scene):
        paint_lines(painter, mark, ends, theme, 0.8 if theme.text_size else 1, scene.radius + 2)
    for node in (found.sender, found.receiver, *found.interferers):
        at = QPointF(*scene.ends(node, node)[:2])
        paint_node(painter, at, scene.radius, look_of_node(scene, node), theme)


def paint_card(painter: QPainter, scene: Scene) -> None:
    """Draw a box with the SINR and powers of the reception that the user asked about.

    The box goes in whichever top corner is farther from the nodes involved.
    """
    if scene.channel and (found := explained(scene)):
        lines = card_lines(scene, scene.channel, found.sender, found.receiver)
        _paint_card_box(painter, scene, lines, [found.sender, found.receiver, *found.interferers])


def card_lines(scene: Scene, slot: Channel, sender: int, receiver: int) -> list[tuple[str, str]]:
    """Return (text, color) for each line of the box that tells why a packet was decoded or lost."""
    theme, budget = scene.theme, slot.budget(sender, receiver)

    def name(node: int) -> str:
        return short_ids(scene.network.ids, 14)[node]

    strongest, rest = _split_interferers(budget, receiver)
    is_graph = scene.network.model.rule.is_graph
    outcome = "decoded" if is_graph else f"SINR {reasons.against_threshold(slot, budget.sinr)}"
    if budget.outcome in (BUSY, DROPPED, COLLISION, OUT_OF_RANGE):
        outcome = reasons.why_lost(slot, sender, receiver, budget, name)
    elif budget.outcome < 0:
        outcome = "it is not awake throughout the packet"
    lines = [(f"At {name(receiver)}: {outcome}", theme.bad if budget.outcome else theme.good)]
    if budget.outcome == FADING:
        lines.append((describe_loss(FADING, None), theme.bad))
    if is_graph and budget.outcome in (DECODED, COLLISION, OUT_OF_RANGE):
        lines.append((reasons.under_sinr(slot, budget.sinr), theme.text))
    if slot.unaligned:
        lines.append((reasons.worst_instant(budget, name(budget.begun_by)), theme.text))
    mean = f" (mean {watts(budget.mean_signal)})" if slot.fades else ""
    signal = "faded signal" if slot.fades else "signal"
    ink = _outcome(slot, sender, receiver).color(theme)
    lines.append((f"{signal} from {name(sender)}: {watts(budget.signal)}{mean}", ink))
    for node, power in strongest:
        who = name(node) + reasons.slot_suffix(slot, sender, budget, node)
        lines.append((f"interference from {who}: {watts(power)}", theme.highlight))
    if rest:
        lines.append(
            (f"from {len(rest):,} more: {watts(sum(p for _, p in rest))}", theme.highlight)
        )
    lines.append((f"noise: {watts(budget.noise)}", theme.muted))
    if slot.fades and budget.outcome != BUSY:
        lines.append((reasons.without_fading(slot, budget), theme.text))
    return lines


def _paint_card_box(
    painter: QPainter, scene: Scene, lines: list[tuple[str, str]], avoid: list[int]
) -> None:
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
