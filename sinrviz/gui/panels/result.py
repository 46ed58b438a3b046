"""The verdict in full: what went wrong and where, and the run's figures of merit."""

from __future__ import annotations

from collections import Counter

from PySide6.QtCore import QModelIndex, QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QPlainTextEdit, QTabWidget

from sinrviz.analysis.verdicts import traceback_of
from sinrviz.gui.kit import widgets
from sinrviz.gui.model.story import Moment, Story
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.base import Panel
from sinrviz.gui.panels.merit import NodeFigures, RunFigures
from sinrviz.phrases import counted
from sinrviz.protocols.goals.deliveries import Broadcast

_MOST_ROWS = 2000


class ResultPanel(Panel):
    """The run is counted while this is open."""

    def __init__(self, workspace: Workspace) -> None:
        self.counting = workspace.shown.counting
        super().__init__(workspace, workspace.shown.story_changed, self.counting.changed)
        self.summary, self.settings = widgets.Text(), widgets.Text(tone="muted")
        self.problems, self.details = widgets.Table("problem"), widgets.Table()
        self.unreached = widgets.Table()
        self.figures, self.node_figures = RunFigures(), NodeFigures(self)
        self.nodes = widgets.TableView()
        self.nodes.setModel(self.node_figures)
        widgets.style_table(self.nodes)
        self.nodes.setSelectionMode(self.nodes.SelectionMode.SingleSelection)
        self.nodes.horizontalHeader().setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        self.nodes.setSortingEnabled(True)
        self.nodes.clicked.connect(self._show_node)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tabs.addTab(self.figures, "Run")
        self.tabs.addTab(self.nodes, "Each node")
        self.tabs.addTab(self.details, "")
        self.progress = widgets.Text(tone="muted")
        self.count = widgets.button("Count", self._count_or_cancel)
        counter = widgets.row(self.progress, self.count)
        counter.setStretch(0, 1)
        self.traceback = QPlainTextEdit(readOnly=True)
        parts = self.summary, self.settings, self.traceback, self.problems, self.unreached
        layout = widgets.column(self, *parts, self.tabs, counter, None)
        layout.setStretchFactor(self.traceback, 400)
        layout.setStretchFactor(self.problems, 100)
        layout.setStretchFactor(self.unreached, 100)
        layout.setStretchFactor(self.tabs, 400)
        #: For each row of these tables, the nodes to select and the slot to go to.
        self._places: dict[widgets.Table, list[tuple[list[str], int]]] = {}
        for table in (self.problems, self.unreached, self.details):
            table.cellClicked.connect(lambda row, _, own=table: self._show(*self._places[own][row]))
        self._displayed: object = None
        self._ticker = QTimer(self, interval=200, singleShot=True)
        self._ticker.timeout.connect(self.schedule)

    def showEvent(self, event: QShowEvent) -> None:
        self.counting.want("result", ("outline", "merit"))
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self.counting.want("result", ())

    def refresh(self) -> None:
        story = self.workspace.shown.story
        verdict = story.verdict if story else None
        self.problems.setVisible(bool(verdict and verdict.problems))
        self.tabs.setVisible(bool(verdict))
        faults = list(story.hooks.faults.values()) if story else []
        tracebacks = [traceback_of(story.run)] if story and verdict else []
        traceback = "\n".join(filter(None, [*tracebacks, *("\n".join(fault) for fault in faults)]))
        self.traceback.setVisible(bool(traceback))
        if traceback != self.traceback.toPlainText():
            self.traceback.setPlainText(traceback)
        self._tell_progress(story if verdict else None)
        if story is None or verdict is None:
            self.summary.say("The verdict appears here when a run is over.", "muted")
            self.settings.say("")
            self.unreached.hide()
            self._displayed = None
            return
        if self._displayed == (displayed := (story, self.workspace.theme, *story.found)):
            return
        self._displayed = displayed
        run, problems = story.run, verdict.problems[:_MOST_ROWS]
        self.summary.say(verdict.summary, "good" if verdict.valid else "bad")
        self.settings.say(f"{run.settings}; {run.settings.caveat(run.network)}.")
        self.problems.fill((problem.text,) for problem in problems)
        self._places[self.problems] = [(list(problem.nodes), run.last_slot) for problem in problems]
        self.figures.display(story, self.workspace.theme)
        self.node_figures.load(story)
        with QSignalBlocker(self.nodes.horizontalHeader()):
            self.nodes.horizontalHeader().setSortIndicator(*self.node_figures.sorting)
        self.nodes.resizeColumnsToContents()
        if story.broadcasts:
            self._list_broadcasts(story)
        else:
            self._list_colors(story)
        self._list_unreached(Moment(story, run.last_slot))
        self.tabs.setTabText(2, "Broadcasts" if story.broadcasts else "Colors")
        self.tabs.setTabVisible(2, self.details.rowCount() > 0)

    def _tell_progress(self, story: Story | None) -> None:
        open_ = story is not None and "merit" not in story.found
        self.progress.setVisible(open_)
        self.count.setVisible(open_)
        if story and story.halted:
            self.progress.say(f"Not counted: {story.halted}.")
            self.count.setText("Count")
        elif task := self.counting.task:
            self.progress.say(f"Counting every reception… {task.done:.0%}")
            self.count.setText("Cancel")
            self._ticker.start()

    def _count_or_cancel(self) -> None:
        if self.counting.busy:
            self.counting.halt()
        else:
            self.counting.resume()

    def _show_node(self, index: QModelIndex) -> None:
        story, node = self.workspace.shown.story, self.node_figures.order[index.row()]
        if story and node < story.run.network.n:
            outline = story.found.get("outline")
            slot = int(outline.done_at[node]) if outline else -1
            self._show([story.run.network.ids[node]], slot if slot >= 0 else story.run.last_slot)

    def _list_broadcasts(self, story: Story) -> None:
        ids, found = story.run.network.ids, story.broadcasts[:_MOST_ROWS]

        def told(b: Broadcast, slot: int | None) -> str:
            if not b.neighbours:
                return "no neighbours"
            return f"{slot:,}" if slot is not None else "never" if b.complete else "cut short"

        self.details.fill(
            ((ids[b.node], told(b, b.each_once), told(b, b.all_at_once)) for b in found),
            ("node", "each decoded by", "all at once in"),
        )
        self._places[self.details] = [([ids[b.node]], b.each_once or b.start) for b in found]

    def _list_unreached(self, end: Moment) -> None:
        ids = [end.run.network.ids[node] for node in end.out_of_reach[:_MOST_ROWS].tolist()]
        self.unreached.setVisible(bool(ids))
        title = f"{counted(len(end.out_of_reach), 'node')} out of the source's reach"
        self.unreached.fill(((id_,) for id_ in ids), (title,))
        self._places[self.unreached] = [([id_], end.slot) for id_ in ids]

    def _list_colors(self, story: Story) -> None:
        colors = story.run.colors
        sizes = sorted(Counter(colors.values()).items())[:_MOST_ROWS]
        classes: dict[int, list[str]] = {color: [] for color, _ in sizes}
        for id_, color in colors.items():
            classes.get(color, []).append(id_)
        self.details.fill(
            ((_named(story, color), size, ", ".join(classes[color][:50])) for color, size in sizes),
            ("color", "count", "nodes"),
        )
        self._places[self.details] = [(ids, story.run.last_slot) for ids in classes.values()]

    def _show(self, ids: list[str], slot: int) -> None:
        index = self.workspace.network.index
        self.workspace.selection.choose(index[id_] for id_ in ids if id_ in index)
        self.workspace.shown.playback.seek(slot)


def _named(story: Story, color: int) -> str | int:
    return story.color_look(color).name if color in story.goal.color_looks else color
