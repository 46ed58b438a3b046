"""The chart of messages as a picture of any size."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from sinrviz.errors import InputError
from sinrviz.gui.figures.metadata import provenance
from sinrviz.gui.figures.page import Picture
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.timeline.message_chart import MessageChart, row_height


def messages_picture(
    story: Story,
    nodes: Sequence[int],
    theme: Theme,
    size: tuple[float, float],
    slots: tuple[int, int],
    playhead: int | None,
) -> Picture:
    """Draw the messages of a stretch of slots. If not all fit, keep those near the playhead."""
    if len(nodes) < 2:
        raise InputError("a figure of the messages needs two or more selected nodes")
    chart, (width, height), run = MessageChart(story, nodes), size, story.run
    rows, notes = chart.rows_between(*slots), chart.notes
    if len(rows) > (fitting := max(int(height / row_height(theme)) - 1, 1)):
        first = 0 if playhead is None else chart.rows_up_to(playhead) - rows.start - fitting // 2
        rows = rows[min(max(first, 0), len(rows) - fitting) :][:fitting]
        notes.append(
            f"Only slots {chart.rows[rows[0]].slot:,} to {chart.rows[rows[-1]].slot:,} fit: "
            "choose other slots, or a higher figure."
        )

    def paint(painter: QPainter) -> None:
        painter.fillRect(QRectF(0, 0, width, height), QColor(theme.canvas))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        chart.paint(painter, theme, width, rows, playhead)

    title = f"{run.network.name or 'network'}: messages"
    about = provenance(run.network, run, playhead)
    return Picture(width, height, paint, title, about, tuple(notes))
