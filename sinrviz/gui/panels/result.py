"""The Result panel: whether a run is valid, what went wrong, and the run's statistics."""

from __future__ import annotations

from collections import Counter

from PySide6.QtCore import QModelIndex, QSignalBlocker, Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QPlainTextEdit, QTabWidget, QWidget

from sinrviz.analysis.goal_hooks import faults
from sinrviz.analysis.verdicts import traceback_of, warnings_of
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.progress import JobProgress
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.base import Panel
from sinrviz.gui.panels.merit import NodeFigures, RunFigures
from sinrviz.phrases import counted
from sinrviz.protocols.goals.deliveries import Broadcast

_MOST_ROWS = 2000


class ResultPanel(Panel):
    """The panel that shows whether a run's result is correct, with its problems and its statistics.

    The statistics are computed in the background while the panel is open.
    """

    def __init__(self, workspace: Workspace) -> None:
        self.counting = workspace.shown.counting
        changes = self.counting.changed, workspace.shrinker.changed
        super().__init__(workspace, workspace.shown.story_changed, *changes)
        self.workspace = workspace
        self.summary, self.settings = widgets.Text(), widgets.Text(tone="muted")
        tip = "Find a small part of the network that fails in the same way"
        self.shrink = widgets.button("Shrink", workspace.shrink, tip)
        head = widgets.row(self.summary, self.shrink)
        head.setStretch(0, 1)
        self.cautions = widgets.Text(tone="bad")
        self.problems, self.details = widgets.Table("problem"), widgets.Table()
        self.problems.wrap()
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
        self.why, details_tab = widgets.Text(tone="muted"), QWidget()
        widgets.column(details_tab, self.details, self.why, margin=0)
        self.tabs.addTab(details_tab, "")
        self.progress = JobProgress(self.counting, cancel=lambda job: self.counting.halt())
        self.halted = widgets.Text(tone="muted")
        self.count = widgets.button("Count", self.counting.resume)
        counter = widgets.row(self.halted, self.count)
        counter.setStretch(0, 1)
        self.traceback = QPlainTextEdit(readOnly=True)
        parts = (
            head,
            self.settings,
            self.cautions,
            self.traceback,
            self.problems,
            self.unreached,
        )
        layout = widgets.column(self, *parts, self.tabs, self.progress, counter, None)
        layout.setStretchFactor(self.traceback, 400)
        layout.setStretchFactor(self.problems, 100)
        layout.setStretchFactor(self.unreached, 100)
        layout.setStretchFactor(self.tabs, 400)
        #: For each row of these tables, the nodes to select and the slot to go to.
        self._row_targets: dict[widgets.Table, list[tuple[list[str], int]]] = {}
        for table in (self.problems, self.unreached, self.details):
            table.cellClicked.connect(
                lambda row, _, own=table: self._select_and_seek(*self._row_targets[own][row])
            )
        self._displayed: object = None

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
        self.shrink.setVisible(self.workspace.shrinker.possible)
        tracebacks = (
            [traceback_of(story.run), *(f.traceback for f in faults(story.run))]
            if story and verdict
            else []
        )
        traceback = "\n".join(dict.fromkeys(filter(None, tracebacks)))
        self.cautions.say(
            "\n".join(f"⚠ {words}" for words in warnings_of(story.run)) if story else ""
        )
        self.cautions.setVisible(bool(self.cautions.text()))
        self.traceback.setVisible(bool(traceback))
        if traceback != self.traceback.toPlainText():
            self.traceback.setPlainText(traceback)
        halted = story.halted if story else ""
        self.halted.say(f"Not counted: {halted}.")
        for widget in (self.halted, self.count):
            widget.setVisible(bool(halted))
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
        about = str(run.settings), *run.remarks, run.settings.caveat(run.network)
        self.settings.say(f"{'; '.join(about)}.")
        self.problems.fill((problem.text,) for problem in problems)
        self._row_targets[self.problems] = [
            (list(problem.nodes), run.last_slot) for problem in problems
        ]
        self.figures.display(story, self.workspace.theme)
        self.node_figures.load(story)
        with QSignalBlocker(self.nodes.horizontalHeader()):
            self.nodes.horizontalHeader().setSortIndicator(*self.node_figures.sorting)
        self.nodes.resizeColumnsToContents()
        if story.broadcasts:
            self._list_broadcasts(story)
        else:
            self._list_colors(story)
        self.why.say(story.why_these_colors)
        self._list_unreached(Moment(story, run.last_slot))
        self.tabs.setTabText(2, "Broadcasts" if story.broadcasts else "Colors")
        self.tabs.setTabVisible(2, self.details.rowCount() > 0)

    def _show_node(self, index: QModelIndex) -> None:
        story, node = self.workspace.shown.story, self.node_figures.order[index.row()]
        if story and node < story.run.network.n:
            outline = story.found.get("outline")
            slot = int(outline.done_at[node]) if outline else -1
            self._select_and_seek(
                [story.run.network.ids[node]], slot if slot >= 0 else story.run.last_slot
            )

    def _list_broadcasts(self, story: Story) -> None:
        ids, found = story.run.network.ids, story.broadcasts[:_MOST_ROWS]

        def format_slot(b: Broadcast, slot: int | None) -> str:
            if not b.neighbours:
                return "no neighbours"
            return f"{slot:,}" if slot is not None else "never" if b.complete else "cut short"

        self.details.fill(
            (
                (ids[b.node], format_slot(b, b.each_once), format_slot(b, b.all_at_once))
                for b in found
            ),
            ("node", "each decoded by", "all at once in"),
        )
        self._row_targets[self.details] = [([ids[b.node]], b.each_once or b.start) for b in found]

    def _list_unreached(self, end: Moment) -> None:
        ids = [end.run.network.ids[node] for node in end.out_of_reach[:_MOST_ROWS].tolist()]
        self.unreached.setVisible(bool(ids))
        title = f"{counted(len(end.out_of_reach), 'node')} out of the source's reach"
        self.unreached.fill(((id_,) for id_ in ids), (title,))
        self._row_targets[self.unreached] = [([id_], end.slot) for id_ in ids]

    def _list_colors(self, story: Story) -> None:
        colors = story.run.colors
        sizes = sorted(Counter(colors.values()).items())[:_MOST_ROWS]
        classes: dict[int, list[str]] = {color: [] for color, _ in sizes}
        for id_, color in colors.items():
            classes.get(color, []).append(id_)
        self.details.fill(
            (
                (_color_name(story, color), size, ", ".join(classes[color][:50]))
                for color, size in sizes
            ),
            ("color", "count", "nodes"),
        )
        self._row_targets[self.details] = [(ids, story.run.last_slot) for ids in classes.values()]

    def _select_and_seek(self, ids: list[str], slot: int) -> None:
        index = self.workspace.network.index
        self.workspace.selection.choose(index[id_] for id_ in ids if id_ in index)
        self.workspace.shown.playback.seek(slot)


def _color_name(story: Story, color: int) -> str | int:
    return story.color_look(color).name if color in story.goal.color_looks else color
