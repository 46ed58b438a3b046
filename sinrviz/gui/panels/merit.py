"""The Result panel's performance statistics, for the whole run and for each node."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QAbstractTableModel, QObject, Qt
from PySide6.QtWidgets import QWidget

from sinrviz.analysis.merit import CAUSES
from sinrviz.analysis.merit_text import LOSS_TITLES, TITLES, figure_rows, format_value
from sinrviz.engine.record.run import NO_COLOR
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.charts import new_plot, reset_plot
from sinrviz.gui.kit.theme import Theme, faded
from sinrviz.gui.kit.wording import shortened, tooltip
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.panels.node_table import Index, Role
from sinrviz.network.radio import Floats, Ints

_MOST_BARS = 24
#: The heading and the tooltip of each column of the nodes' table.
_COLUMNS = {
    "node": ("node", "Click a heading to sort by it, and a row to go to that node"),
    "color": ("color", "Its color at the end"),
    "time": ("done after", "The slots from its last waking until it was done"),
    "transmissions": ("sent", "Its transmissions"),
    "energy": ("energy", "The sum of its power over its transmissions, in watt-slots"),
    "delivery_ratio": ("ratio", "The part of the messages to it that it decoded"),
    "receptions": ("decoded", "The messages that it decoded, repeats included"),
    **{cause: (LOSS_TITLES[cause], f"Messages to it: {LOSS_TITLES[cause]}") for cause in CAUSES},
}


def run_rows(story: Story) -> list[tuple[str, ...]]:
    """Return the rows of the table of a run's performance statistics, as text.

    A background job counts the transmissions and their energy. Until it ends, estimates are shown.
    """
    outline, merit = story.found.get("outline"), story.found.get("merit")
    if outline is None:
        return []
    figures = merit.as_dict() if merit else {"colors_used": outline.colors_used, **outline.figures}
    figures["reached_at"] = "not reached" if outline.reached_at is None else outline.reached_at
    rows = figure_rows([figures])
    if merit is None:
        costs = {"transmissions": outline.expected_transmissions, "energy": outline.expected_energy}
        rows += [
            (f"expected {TITLES[key]}", f"≈ {format_value(value)}") for key, value in costs.items()
        ]
    return rows


def time_bins(times: Ints) -> tuple[Ints, Ints]:
    """Return the counts and bin edges of a histogram of `times`, which are in slots.

    All bins have the same width, a whole number of slots.
    """
    low, span = int(times.min()), int(np.ptp(times)) + 1
    width = -(-span // min(_MOST_BARS, 2 * int(np.sqrt(len(times))) + 1))
    counts = np.bincount((times - low) // width)
    return counts, low + width * np.arange(len(counts) + 1)


class RunFigures(QWidget):
    """A table of a run's statistics, above a histogram of how long nodes took to finish."""

    def __init__(self) -> None:
        super().__init__()
        self.table = widgets.Table("figure", "value")
        self.table.horizontalHeader().hide()
        self.table.wrap()
        self.plot = new_plot(100)
        self.plot.setMaximumHeight(190)
        self.plot.setMouseEnabled(False, False)
        self.bars: Any = None
        layout = widgets.column(self, self.table, self.plot, margin=0)
        layout.setStretch(0, 2)
        layout.setStretch(1, 1)

    def display(self, story: Story, theme: Theme) -> None:
        self.table.fill(run_rows(story))
        outline = story.found.get("outline")
        times = outline.time_to_done if outline else np.arange(0)
        done = times[times >= 0]
        self.plot.setVisible(len(done) > 0)
        if not len(done):
            return
        left_out = f" ({len(times) - len(done):,} not done)" if len(done) < len(times) else ""
        reset_plot(self.plot, theme, f"slots from waking until done{left_out}", "nodes")
        counts, edges = time_bins(done)
        self.bars = pg.BarGraphItem(
            x0=edges[:-1],
            x1=edges[1:],
            height=counts,
            brush=faded(theme.accent, 0.75),
            pen=theme.canvas,
        )
        self.plot.addItem(self.bars)
        # Room for the labels of the two ends.
        self.plot.setXRange(edges[0], edges[-1], padding=0.16)
        for side, ends in (
            ("left", (0, counts.max())),
            ("bottom", edges[[0, len(edges) // 2, -1]]),
        ):
            self.plot.getAxis(side).setTicks([[(end, format_value(int(end))) for end in set(ends)]])


class NodeFigures(QAbstractTableModel):
    """A table model of a run's statistics, with a row for each node.

    A column appears once its statistic has been computed. A missing value is NaN.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.ids: tuple[str, ...] = ()
        self.columns: dict[str, Floats] = {}
        self._without_neighbours: set[int] = set()
        #: The node in each row.
        self.order: Ints = np.arange(0)
        self._sorted_by = "node", Qt.SortOrder.AscendingOrder

    def load(self, story: Story) -> None:
        self.beginResetModel()
        run, found = story.run, story.found
        self.ids, columns = run.network.ids, {"node": np.arange(run.network.n, dtype=float)}
        if ((colors := run.colors_at(run.last_slot)) != NO_COLOR).any():
            columns["color"] = np.where(colors == NO_COLOR, np.nan, colors)
        if outline := found.get("outline"):
            columns["time"] = np.where(outline.time_to_done < 0, np.nan, outline.time_to_done)
        if merit := found.get("merit"):
            nodes = merit.nodes.values()
            for key in ("transmissions", "energy", "delivery_ratio", "receptions"):
                columns[key] = np.array([getattr(node, key) for node in nodes], float)
            for cause in filter(merit.losses.get, CAUSES):
                columns[cause] = np.array([node.losses[cause] for node in nodes], float)
        self.columns, self._without_neighbours = columns, story.without_neighbours
        self._sort_rows()
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if 0 <= column < len(self.columns):
            self.beginResetModel()
            self._sorted_by = list(self.columns)[column], order
            self._sort_rows()
            self.endResetModel()

    @property
    def sorting(self) -> tuple[int, Qt.SortOrder]:
        """The index of the column that the user chose to sort by, and the sort order.

        The choice carries over to later runs. If a run has no such column, the index is −1.
        """
        key, order = self._sorted_by
        return list(self.columns).index(key) if key in self.columns else -1, order

    def _sort_rows(self) -> None:
        key, order = self._sorted_by
        values = self.columns.get(key, self.columns["node"])
        rising = order == Qt.SortOrder.AscendingOrder
        self.order = np.argsort(values if rising else -values, kind="stable")

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.order)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.columns)

    def headerData(self, section: int, way: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if way != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        heading, tip = _COLUMNS[list(self.columns)[section]]
        if role == Role.ToolTipRole:
            return tooltip(tip)
        return heading if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        key, node = list(self.columns)[index.column()], self.order[index.row()]
        if key == "node":
            return shortened(self.ids[node], 16)
        if key == "time" and node in self._without_neighbours:
            return "no neighbours"
        value = float(self.columns[key][node])
        if key == "time" and np.isnan(value):
            return "not done"
        return format_value(None if np.isnan(value) else value)
