"""The panel that lists a run's events in a table.

The rows are kept in compact arrays, and only the visible ones are formatted as text.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit

from sinrviz.files.log_rows import EVENTS, LOST, TX, Log, Rows
from sinrviz.files.log_words import EVENT_TITLES, LogWords, SearchedLog
from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.dialogs.log_export import EVENT_TIPS, REPEATS_TIP
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.progress import JobProgress
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.kit.theme import faded
from sinrviz.gui.model.log_filters import LogFilters
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.model.viewing import Viewing
from sinrviz.gui.panels.base import Panel
from sinrviz.gui.panels.node_table import Index, Role

MOST_ROWS = 3_000_000
_HEADINGS = ("slot", "node", "what happened")


def gather(log: Log, task: Task) -> tuple[Rows, bool]:
    """Return the rows of an event log, and whether they were cut off at the size limit."""
    parts, count, task.stage = [], 0, "Gathering the rows"
    for rows, done in log.pieces():
        task.progress(done)
        parts.append(rows)
        count += len(parts[-1])
        if count > MOST_ROWS:
            break
    return Rows.joined(parts).take(slice(MOST_ROWS)), count > MOST_ROWS


class LogModel(QAbstractTableModel):
    def __init__(self, parent: Panel) -> None:
        super().__init__(parent)
        self.story: Story | None = None
        self.rows = Rows.from_cells([])
        #: The rows of the playhead's slot or, if it has none, the last one before it.
        self.marked, self.tint = range(0), QColor()

    def load(self, story: Story | None, rows: Rows) -> None:
        self.beginResetModel()
        self.story, self.rows, self.marked = story, rows, range(0)
        if story:
            self._words = LogWords(story.run)
        self.endResetModel()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(_HEADINGS)

    def headerData(self, section: int, way: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        wanted = role == Role.DisplayRole and way == Qt.Orientation.Horizontal
        return _HEADINGS[section] if wanted else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        if role == Role.BackgroundRole:
            return self.tint if row in self.marked else None
        if role != Role.DisplayRole or not self.story:
            return None
        if column == 0:
            return f"{self.rows.slot[row]:,}"
        ids = self.story.run.network.ids
        return ids[self.rows.node[row]] if column == 1 else self._words.sentence(self.rows, row)


class LogPanel(Panel):
    def __init__(self, viewing: Viewing) -> None:
        super().__init__(viewing, viewing.shown.story_changed, viewing.selection.changed)
        self.events = {
            event: with_properties(QCheckBox(EVENT_TITLES[event]), toolTip=EVENT_TIPS[event])
            for event in EVENTS
        }
        self.only_selection = QCheckBox("selection only")
        self.from_playhead = QCheckBox("from this slot on")
        self.repeats = with_properties(QCheckBox("repeats"), toolTip=REPEATS_TIP)
        self.search = QLineEdit(
            placeholderText="Filter by an id or by words", clearButtonEnabled=True
        )
        self.count = widgets.Text(tone="muted")
        self.model, self.job = LogModel(self), Job(self)
        self.progress = JobProgress(self.job, cancel=self._cancel)
        self.view = widgets.TableView()
        self.view.setModel(self.model)
        widgets.style_table(self.view)
        self.view.setSelectionMode(self.view.SelectionMode.SingleSelection)
        self.view.setColumnWidth(1, 48)
        self.view.setWordWrap(True)
        # Only the visible rows are resized to fit their text.
        for signal in (
            self.view.verticalScrollBar().valueChanged,
            self.view.verticalScrollBar().rangeChanged,
            self.view.horizontalHeader().sectionResized,
        ):
            signal.connect(lambda *_: self._fit_visible_rows())
        boxes = QGridLayout()
        for place, box in enumerate([*self.events.values(), self.repeats]):
            boxes.addWidget(box, *divmod(place, 3))
        limits = widgets.row(self.only_selection, self.from_playhead, None)
        widgets.column(self, boxes, limits, self.search, self.view, self.count, self.progress)
        self._query: tuple[Any, ...] = ()
        self._start = 0
        for event in ("change", "state", "note"):
            self.events[event].setChecked(True)
        self.from_playhead.toggled.connect(self._set_start)
        for box in (*self.events.values(), self.repeats, self.only_selection, self.from_playhead):
            box.toggled.connect(self.schedule)
        self.search.textChanged.connect(self.schedule)
        self.view.selectionModel().currentRowChanged.connect(self._seek)
        self.view.clicked.connect(self._seek)
        viewing.shown.playback.moved.connect(self._playhead_moved)

    def refresh(self) -> None:
        viewing, story = self.viewing, self.viewing.shown.story
        filters = viewing.log_filters = LogFilters(
            tuple(event for event, box in self.events.items() if box.isChecked()),
            self._start,
            self.only_selection.isChecked(),
            self.repeats.isChecked(),
            self.search.text().strip(),
        )
        chosen = [viewing.network.ids[v] for v in viewing.selection.nodes]
        nodes = chosen if filters.only_selection else None
        query = story, filters, nodes
        if query == self._query:
            self._follow_playhead()
            return
        self._query = query
        if (
            story is None
            or not self.model.story
            or story.run.network is not self.model.story.run.network
        ):
            self.model.load(None, Rows.from_cells([]))
        if story is None:
            self.job.cancel()
            self.count.say("Run an algorithm to get a log.")
            return
        log = SearchedLog(
            filters.text, story.run, filters.events, filters.start, None, nodes, filters.repeats
        )
        self.count.say("")
        self.job.start(lambda task: gather(log, task), lambda found: self._show(story, *found))

    def _show(self, story: Story, rows: Rows, cut: bool) -> None:
        self.model.load(story, rows)
        self.view.setColumnWidth(0, self.fontMetrics().horizontalAdvance(f"{story.run.end:,}") + 16)
        advice = " are shown of more: filter, or start from this slot" if cut else ""
        none = "No rows. Tick more kinds of event, or change the filter."
        self.count.say(f"{len(rows):,} rows{advice}. Click one to go there." if len(rows) else none)
        self.view.updateGeometries()
        self._follow_playhead()
        self._fit_visible_rows()

    def _cancel(self, job: Job) -> None:
        job.cancel()
        self.model.load(None, Rows.from_cells([]))
        self.count.say("That was cancelled. Change a filter to gather the rows again.")

    def _set_start(self, on: bool) -> None:
        self._start = self.viewing.shown.playback.slot if on else 0

    def _fit_visible_rows(self) -> None:
        self._fit_rows(self.view.rowAt(0), 1)

    def _fit_rows(self, row: int, step: int, screens: float = 1.0) -> None:
        room = screens * self.view.viewport().height()
        while room > 0 and 0 <= row < len(self.model.rows):
            height = self.view.sizeHintForRow(row) + 4
            if height != self.view.rowHeight(row):
                self.view.setRowHeight(row, height)
            row, room = row + step, room - height

    def _playhead_moved(self) -> None:
        if self.viewing.shown.playback.playing:
            self.schedule()
        else:
            self._follow_playhead()

    def _follow_playhead(self) -> None:
        if not self.isVisible():
            return
        model, current = self.model, self.view.currentIndex()
        slot = self.viewing.shown.playback.slot
        first, stop = np.searchsorted(model.rows.slot, [slot, slot + 1]).tolist()
        marked = range(max(min(first, stop - 1), 0), stop)
        moved = marked != model.marked
        model.marked, model.tint = marked, faded(self.viewing.theme.accent, 0.22)
        self.view.viewport().update()
        if moved and not (current.isValid() and model.rows.slot[current.row()] == slot):
            self._fit_rows(marked.start, -1, 0.5)
            self.view.scrollTo(model.index(marked.start, 0), self.view.ScrollHint.PositionAtCenter)

    def _seek(self, index: QModelIndex) -> None:
        viewing, rows, row = self.viewing, self.model.rows, index.row()
        if not index.isValid() or self.model.story is not viewing.shown.story:
            return
        viewing.shown.playback.pause()
        viewing.shown.playback.seek(int(rows.slot[row]))
        if not self.only_selection.isChecked():
            viewing.selection.choose([rows.node[row]])
        if rows.event[row] >= TX:
            viewing.shown.playback.landed.emit(
                "loss" if rows.event[row] == LOST else "slot", int(rows.node[row])
            )
