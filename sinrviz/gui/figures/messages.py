"""Drawing the sequence chart of the messages between selected nodes, for export."""

from __future__ import annotations

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from sinrviz.errors import InputError
from sinrviz.gui.figures.metadata import provenance
from sinrviz.gui.figures.page import Picture
from sinrviz.gui.timeline.chart import Chart
from sinrviz.gui.timeline.message_chart import MessageChart, row_height


def messages_picture(timeline: Chart, playhead: int | None) -> Picture:
    """Return a sequence chart of the messages between the selected nodes.

    The selection, the range of slots and the size come from `timeline`. If not all messages fit,
    those nearest the playhead are kept.
    """
    nodes, run, theme = timeline.selected, timeline.story.run, timeline.theme
    if len(nodes) < 2:
        raise InputError("a figure of the messages needs two or more selected nodes")
    chart, width, height = MessageChart(timeline.story, nodes), timeline.view.width, timeline.height
    rows, notes = chart.rows_between(*timeline.view.slots), chart.notes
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
