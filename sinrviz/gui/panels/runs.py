"""The panel that lists recent runs, where the user can name, pin, reopen, save and compare them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QRect, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QPushButton

from sinrviz.analysis.verdicts import verdict
from sinrviz.files.loading import load_run
from sinrviz.files.run_file import SUFFIX, save_run
from sinrviz.gui.background.jobs import Task
from sinrviz.gui.background.kernels import await_gains, await_kernels
from sinrviz.gui.dialogs.base import choose_file
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.theme import Theme, faded
from sinrviz.gui.kit.wording import tooltip
from sinrviz.gui.model.runs import recent
from sinrviz.gui.model.runs.memory import megabytes
from sinrviz.gui.model.runs.recent import KeptRun
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.base import Panel
from sinrviz.gui.panels.node_story import NodeStory

_KINDS = [("sinrviz run", SUFFIX)]
_NUMBER = Qt.ItemDataRole.UserRole
#: The pixels of an entry that its tick box, its padding and the scroll bar take.
_NON_TEXT_WIDTH = 56
Check = Qt.CheckState


class RunsPanel(Panel):
    """The list of recent runs, newest first. The buttons act on the highlighted one."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.recent.changed, workspace.shown.story_changed)
        self.workspace = workspace
        self._recent, self._newest = workspace.recent, 0
        self._ticked: set[int] = set()
        self.list = QListWidget()
        self.list.setAccessibleName("Recent runs")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.setWordWrap(True)
        self.list.currentRowChanged.connect(self._update_buttons)
        self.list.itemChanged.connect(self._on_item_checked)
        self.list.itemDoubleClicked.connect(lambda _: self.open.click())
        self._run_being_renamed: KeptRun | None = None
        self.name = widgets.Field(self._rename, "The run's name, here and in figures")
        self.name.setAccessibleName("Name")
        self.compare = widgets.button(
            "Compare", lambda: self._compare(self._runs_to_compare()), "Tick the runs to compare"
        )
        self.with_parent = self._button(
            "With its parent", self._compare_with_parent, "Compare a what-if with its parent"
        )
        self.open: QPushButton = self._button(
            "Open",
            workspace.open_requested.emit,
            "Show this run, with its network and settings",
        )
        self.pin = self._button(
            "Pin", lambda kept: self._recent.pin(kept, not kept.pinned), "A pinned run stays"
        )
        self.save = self._button("Save…", self._save, "Save this run to a file")
        self.remove = self._button("Remove", self._recent.remove, "Take this run off the list")
        self.add = widgets.button("Add a file…", self._choose_file, "Add a saved run to the list")
        self.room = widgets.Text(tone="muted")
        for button in (self.open, self.pin, self.save, self.remove):
            button.setMinimumWidth(60)
        widgets.column(
            self,
            widgets.row(self.compare, self.with_parent),
            self.list,
            widgets.row(self.name, self.add),
            widgets.row(self.open, self.pin, self.save, self.remove),
            self.room,
        )

    @property
    def chosen(self) -> KeptRun | None:
        item = self.list.currentItem()
        number = item.data(_NUMBER) if item else None
        return next((kept for kept in self._recent.runs if kept.number == number), None)

    def refresh(self) -> None:
        runs, chosen = self._recent.runs[::-1], self.chosen
        if (sheet := _style_sheet(self.workspace.theme)) != self.list.styleSheet():
            self.list.setStyleSheet(sheet)
        if runs and (chosen is None or runs[0].number != self._newest):
            chosen, self._newest = runs[0], runs[0].number
        with QSignalBlocker(self.list):
            while self.list.count() > len(runs):
                self.list.takeItem(len(runs))
            for row, kept in enumerate(runs):
                if row == self.list.count():
                    self.list.addItem(QListWidgetItem())
                self._fill_item(self.list.item(row), kept)
            self.list.setCurrentRow(runs.index(chosen) if chosen else -1)
        size, most = self._recent.size, recent.MOST_BYTES
        words = f"The list holds {megabytes(size)}." if runs else "Each run will appear here."
        self.room.say(
            f"{words} Past {megabytes(most)} or {recent.MOST_RUNS} runs, the oldest that are not "
            "pinned go. Save a run to keep it after you quit.",
            "bad" if size > most else "muted",
        )
        self._update_buttons()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.schedule()

    def _fill_item(self, item: QListWidgetItem, kept: KeptRun) -> None:
        shown = kept.story is self.workspace.shown.story
        marks = {"on show": shown, "pinned": kept.pinned, "live": kept.passing}
        title = " · ".join([kept.name, *(mark for mark, there in marks.items() if there)])
        lines = [title, kept.setup, f"{kept.outcome} · {megabytes(kept.size)}"]
        if kept.parent:
            parent = self._recent.parent_of(kept)
            lines.append(f"fork of {parent.name if parent else f'run {kept.parent}, now gone'}")
        item.setText("\n".join(lines))
        # Qt's own hint forgets that the tick box narrows the text, and would cut the last line.
        room = QRect(0, 0, self.list.width() - _NON_TEXT_WIDTH, 0)
        text = self.list.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, item.text())
        item.setSizeHint(QSize(room.width(), text.height() + 14))
        item.setToolTip(tooltip("\n".join(lines)))
        item.setData(_NUMBER, kept.number)
        item.setCheckState(Check.Checked if kept.number in self._ticked else Check.Unchecked)

    def _button(self, title: str, act: Callable[[KeptRun], object], tip: str) -> QPushButton:
        def perform() -> None:
            self.name.commit()
            if kept := self.chosen:
                with self.workspace.reporting_input_errors():
                    act(kept)

        return widgets.button(title, perform, tip)

    def _update_buttons(self) -> None:
        kept, compared = self.chosen, self._runs_to_compare()
        for widget in (self.name, self.open, self.pin, self.save, self.remove):
            widget.setVisible(kept is not None)
        self.compare.setVisible(len(self._recent.runs) > 1)
        self.remove.setEnabled(kept is not None and not kept.pinned)
        self.with_parent.setVisible(self._recent.parent_of(kept) is not None)
        self.pin.setText("Unpin" if kept and kept.pinned else "Pin")
        ticked = sum(run.number in self._ticked for run in compared)
        titles = {0: "Compare the last two", 1: "Tick one more"}
        self.compare.setText(titles.get(ticked, f"Compare {ticked} ticked"))
        self.compare.setEnabled(len(compared) > 1)
        if not self.name.isModified():
            self._run_being_renamed = kept
            self.name.display(kept.name if kept else "")

    def _on_item_checked(self, item: QListWidgetItem) -> None:
        self._ticked.discard(item.data(_NUMBER))
        if item.checkState() == Check.Checked:
            self._ticked.add(item.data(_NUMBER))
        self._update_buttons()

    def _rename(self, name: str) -> None:
        """Rename the run that was highlighted when the user began to type the name.

        A newer run may have arrived and taken the highlight since then.
        """
        if self._run_being_renamed:
            self._recent.rename(self._run_being_renamed, name)

    def _runs_to_compare(self) -> list[KeptRun]:
        runs = self._recent.runs
        return [kept for kept in runs if kept.number in self._ticked] or runs[-2:]

    def _compare_with_parent(self, kept: KeptRun) -> None:
        if parent := self._recent.parent_of(kept):
            self._compare([parent, kept])

    def _compare(self, runs: Sequence[KeptRun]) -> None:
        from sinrviz.gui.pair.window import PairWindow

        self.name.commit()
        self.workspace.shown.playback.pause()
        PairWindow(self.window(), self.workspace, runs, NodeStory).show()

    def _save(self, kept: KeptRun) -> None:
        run = kept.run_to_save

        def save(path: Path) -> None:
            self.workspace.write_file(path, lambda task: save_run(run, path))

        name = kept.given_name or f"{kept.title}-{kept.algorithm}"
        choose_file(self.window(), "Save the run", _KINDS, save, name)

    def _choose_file(self) -> None:
        choose_file(self.window(), "Add a saved run", _KINDS, self._add)

    def _add(self, path: Path) -> None:
        def work(task: Task) -> Story:
            task.stage = f"Opening {path.name}"
            run = load_run(path)
            _ = run.network.in_range
            await_kernels(task)
            await_gains(task, run.network)
            return Story(run, verdict(run, task.progress))

        def on_loaded(story: Story) -> None:
            known = list(self._recent.runs)
            kept = self._recent.keep(story, story.run.settings, None)
            if kept in known:
                self.workspace.say(f"The list has that run already, as {kept.name}.")
            else:
                self._recent.rename(kept, path.stem)

        self.workspace.file_job.start(work, on_loaded)


def _style_sheet(theme: Theme) -> str:
    """Return the run list's style sheet, with separator lines and outlined checkboxes.

    The outline keeps the checkboxes visible in a dark theme.
    """
    tint = faded(theme.accent, 0.18).name(QColor.NameFormat.HexArgb)
    return f"""
        QListView::item {{ padding: 5px 2px; border-bottom: 1px solid {theme.border}; }}
        QListView::item:selected {{ background: {tint}; color: {theme.text}; }}
        QListView::indicator:unchecked {{ border: 1px solid {theme.link}; border-radius: 2px;
                                          background: {theme.field}; width: 12px; height: 12px; }}
    """
