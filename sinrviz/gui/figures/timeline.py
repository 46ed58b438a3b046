"""Drawing a run's timeline and plots as an exportable picture of any size."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from PySide6.QtCore import QCoreApplication, QEvent, QRectF
from PySide6.QtGui import QColor, QPainter

from sinrviz.errors import InputError
from sinrviz.gui.figures.metadata import provenance
from sinrviz.gui.figures.page import NO_LEGEND, Picture
from sinrviz.gui.kit import drawing
from sinrviz.gui.timeline import badges, rows
from sinrviz.gui.timeline.chart import Chart
from sinrviz.gui.timeline.plots import plots_of
from sinrviz.gui.timeline.scene import RULER_HEIGHT, TimelineScene
from sinrviz.phrases import shown

#: Together, the nodes' rows are as high as this many plots.
_ROW_SHARES = 3
_LEAST_PLOT, _LOWEST_HATCHED = 42, 3
#: The most of the height that the legend may take.
_LEGEND_SHARE = 0.4


@dataclass(frozen=True)
class TimePicture(Picture):
    """A picture of the timeline. Its `chart` maps slots and nodes to pixel positions."""

    chart: Chart = field(kw_only=True)


def time_picture(
    chart: Chart, with_rows: bool, plots: Sequence[str], slot: int | None, legend: bool = True
) -> TimePicture:
    """Return a picture of a run's timeline, with the named `plots` under its time axis.

    `with_rows` adds a row for each node, which shows its states. The playhead is drawn at `slot`,
    unless that is None.
    """
    run, page = chart.story.run, QRectF(0, 0, chart.view.width, chart.height)
    count, offered = max(run.network.n, 1), plots_of(chart.story.declared)
    for key in plots:
        if key not in offered:
            raise InputError(f"unknown plot {shown(key)}; choose from {', '.join(offered)}")
    plots = list(dict.fromkeys(plots))
    level = rows.detail(replace(chart, row_height=chart.height / count)) if with_rows else None
    entries = rows.legend_entries(chart, level, True) if with_rows or "states" in plots else []
    if run.keep_alive_remark:
        entries = [*entries, (lambda painter, at: None, 0, run.keep_alive_remark)]
    theme, notes = chart.theme, []
    margin = 2 if theme.text_size else 10
    foot = drawing.legend_height(entries, page.width() - 2 * margin, theme)
    if not legend or foot > _LEGEND_SHARE * chart.height:
        entries, foot, notes = [], 0, [NO_LEGEND] if legend else []
    gap = 1 if theme.text_size else 4
    foot += 2 * gap
    room = max(chart.height - RULER_HEIGHT - foot, 10)
    share = room / max(_ROW_SHARES * with_rows + len(plots), 1)
    chart = replace(chart, height=_ROW_SHARES * share, row_height=_ROW_SHARES * share / count)
    if plots and share < _LEAST_PLOT:
        notes.append("The plots are too low to read: choose fewer, or a higher figure.")
    if with_rows and theme.grey and badges.badge_entries(chart) and not badges.numbered(chart):
        notes.append(
            "The rows are too low for the colors' numbers, and grey cannot tell them apart."
        )
    if with_rows and theme.grey and chart.row_height < _LOWEST_HATCHED:
        notes.append("The rows are too low to tell the hatched states apart.")

    def paint(painter: QPainter) -> None:
        # The timeline is made here, as only painting is sure to happen on the GUI thread.
        timeline = TimelineScene(on_screen=False)
        timeline.display(chart, with_rows, {key: offered[key] for key in plots}, share)
        timeline.display_legend(entries, page.width() - 2 * margin, gap, margin)
        timeline.display_playhead(slot)
        painter.fillRect(page, QColor(chart.theme.canvas))
        timeline.scene().render(painter, page, page)
        timeline.deleteLater()
        # A command has no event loop to do it, and what is left over can crash Qt at the exit.
        QCoreApplication.sendPostedEvents(timeline, QEvent.Type.DeferredDelete)

    title = f"{run.network.name or 'network'}: {'timeline' if with_rows else 'plots'}"
    about = provenance(run.network, run, slot)
    return TimePicture(page.width(), page.height(), paint, title, about, tuple(notes), chart=chart)
