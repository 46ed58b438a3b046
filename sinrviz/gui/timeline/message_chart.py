"""A sequence diagram of a run: a vertical line per node, and an arrow per message.

Time runs downward, with one row for each message and for each slot in which states change.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from sinrviz.analysis.messages import MOST_NODES, MOST_SPANS_EACH, Message, describe_message
from sinrviz.engine.record.run import ASLEEP
from sinrviz.engine.record.tables import Cause
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import Theme, faded, ink_on
from sinrviz.gui.kit.wording import short_ids, shortened
from sinrviz.gui.model.runs.story import Story


class Row(NamedTuple):
    """One row of the sequence diagram: either a message, or the state changes of one slot.

    In the second case, `message` is None and `changes` holds indices into `run.changes`.
    """

    slot: int
    message: Message | None
    changes: tuple[int, ...] = ()


class MessageChart:
    """A sequence diagram of the messages and state changes of the selected nodes.

    Both the window and exported figures draw it.
    """

    def __init__(self, story: Story, selected: Sequence[int]) -> None:
        self.story, self.selected = story, tuple(selected)
        self.nodes = self.selected[:MOST_NODES]
        changes, by_slot = story.run.changes, dict[int, dict[int, int]]()
        for node in self.nodes:
            for row in changes.rows_of(node)[:MOST_SPANS_EACH].tolist():
                by_slot.setdefault(int(changes.slot[row]), {})[node] = row
        rows = [Row(message.slot, message) for message in story.messages(self.nodes)]
        rows += [Row(slot, None, tuple(own.values())) for slot, own in by_slot.items()]

        def order(row: Row) -> tuple[int, int]:
            """Return a key that sorts the diagram's rows by slot, with causes before effects."""
            is_effect = any(changes.cause[change] == Cause.MESSAGE for change in row.changes)
            # A slot's state changes share a row. If any is due to a message, the row goes last.
            return row.slot, 1 if row.message else 2 if is_effect else 0

        self.rows = sorted(rows, key=order)
        self._slots = [row.slot for row in self.rows]

    @property
    def notes(self) -> list[str]:
        """Sentences that tell the user which nodes or messages the chart has to omit."""
        notes, spans = [], self.story.run.spans
        if len(self.selected) > MOST_NODES:
            notes.append(f"Only {MOST_NODES} of the {len(self.selected):,} nodes are shown.")
        if any(len(spans.rows_of(node)) > MOST_SPANS_EACH for node in self.nodes):
            notes.append(f"Only each node's first {MOST_SPANS_EACH:,} messages are shown.")
        return notes

    def rows_between(self, start: int, stop: int) -> range:
        """Return the indices of the chart's rows from slot `start` up to, but excluding, `stop`."""
        return range(bisect_left(self._slots, start), bisect_left(self._slots, stop))

    def rows_up_to(self, slot: int) -> int:
        """Return how many of the chart's rows belong to `slot` or to an earlier slot."""
        return bisect_right(self._slots, slot)

    def describe(self, row: Row) -> str:
        """Return the full text for one row of the sequence diagram.

        A row shows either one message, or the state changes in one slot.
        """
        if row.message:
            return f"Slot {row.slot:,}: {describe_message(self.story.run, row.message)}"
        sentences = map(self.story.change_sentence, row.changes)
        return "\n".join(f"Slot {row.slot:,}: node {sentence}" for sentence in sentences)

    def paint(
        self, painter: QPainter, theme: Theme, width: float, rows: range, slot: int | None
    ) -> None:
        """Paint a header of node names, the given `rows`, and the playhead at `slot`, if any."""
        size, pitch, run = theme.size(11), row_height(theme), self.story.run
        left = drawing.text_width(f"{run.end:,}", size) + 12
        column = (width - left) / len(self.nodes)
        x = {node: left + (place + 0.5) * column for place, node in enumerate(self.nodes)}
        drawing.text(painter, left - 8, pitch / 2, "slot", theme.muted, size, drawing.RIGHT)
        for node in self.nodes:
            name = short_ids(run.network.ids, max(int(column / size), 4))[node]
            name = drawing.elided(f"node {name}" if column > 8 * size else name, column - 6, size)
            drawing.text(painter, x[node], pitch / 2, name, theme.text, size, bold=True)
        for place, row in enumerate(self.rows[rows.start : rows.stop], 1):
            area = QRectF(left, place * pitch, width - left, pitch)
            if row.slot == slot:
                painter.fillRect(area.adjusted(-left, 0, 0, 0), faded(theme.accent, 0.16))
            label = f"{row.slot:,}"
            drawing.text(
                painter, left - 8, area.center().y(), label, theme.muted, size, drawing.RIGHT
            )
            self._paint_lifelines(painter, theme, area, x, row)
            if row.message:
                _paint_message(painter, theme, area, x, row.message)
        if slot is not None and rows.start <= (past := self.rows_up_to(slot)) <= rows.stop:
            y = (past - rows.start + 1) * pitch
            painter.setPen(drawing.pen(theme.accent, 2))
            drawing.lines(painter, 0, y, width, y)

    def _paint_lifelines(
        self, painter: QPainter, theme: Theme, area: QRectF, x: dict[int, float], row: Row
    ) -> None:
        """Draw the nodes' vertical lines through one row of the message sequence chart.

        Each line is colored by its node's state, and a new state is labelled. `x` maps each node to
        its line's position.
        """
        changes, size = self.story.run.changes, theme.size(11)
        latest = changes.latest(row.slot, np.array(self.nodes)).tolist()
        for node, change in zip(self.nodes, latest, strict=True):
            is_here = row.message and change >= 0 and changes.slot[change] == row.slot
            if is_here and changes.cause[change] == Cause.MESSAGE:
                # A change that a message causes has its own row, below that message.
                change = int(changes.latest(row.slot - 1, np.array([node]))[0])
            look = self.story.looks[changes.state[change] if change >= 0 else ASLEEP]
            color = theme.tone(look.color)
            painter.fillRect(QRectF(x[node] - 2, area.top(), 4, area.height()), QColor(color))
            if change in row.changes:
                room = area.width() / len(self.nodes) - 12
                fits = drawing.text_width(look.title, size) <= room
                words = look.title if fits else look.letters
                half = drawing.text_width(words, size) / 2 + 5
                box = QRectF(x[node] - half, area.center().y() - 0.8 * size, 2 * half, 1.6 * size)
                painter.setPen(drawing.NO_PEN)
                painter.setBrush(QColor(color))
                painter.drawRoundedRect(box, 4, 4)
                drawing.text(painter, x[node], area.center().y(), words, ink_on(color), size)


def row_height(theme: Theme) -> float:
    return 2 * theme.size(11) + 3


def _paint_message(
    painter: QPainter, theme: Theme, area: QRectF, x: dict[int, float], message: Message
) -> None:
    """Draw a message in a sequence diagram, as a labelled arrow from sender to receiver.

    `x` maps each node to its horizontal position. A message that never arrives is a dashed line
    that ends in a cross.
    """
    size, start, end = theme.size(11), x[message.sender], x[message.receiver]
    y, color = area.bottom() - 0.5 * size, theme.bad if message.failure else theme.text
    words = f"“{shortened(message.text, 120)}”"
    if message.times > 1:
        words += f" sent {'≈' if message.is_estimate else ''}{message.times:,}×"
    if message.failure:
        words += f", never arrives: {shortened(message.failure, 120)}"
        end += 0.15 * (start - end)
        painter.setPen(drawing.pen(color, 1.2, drawing.DASHED))
        drawing.lines(painter, start, y, end, y)
        painter.setPen(drawing.pen(color, 1.6))
        drawing.crosses(painter, end, y, 3.5)
    else:
        drawing.arrows(painter, (start, y, end, y), color, 1.2, gap=2)
    words = drawing.elided(words, area.width() - 8, size)
    half, y = drawing.text_width(words, size) / 2 + 2, y - 0.85 * size
    middle = min(max((start + end) / 2, area.left() + half), area.right() - half)
    painter.fillRect(
        QRectF(middle - half, y - 0.6 * size, 2 * half, 1.2 * size), faded(theme.canvas, 0.85)
    )
    drawing.text(painter, middle, y, words, color, size)
