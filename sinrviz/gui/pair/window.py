"""The window in which runs are held against each other."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QCheckBox, QDialog, QTabWidget, QWidget

from sinrviz.errors import InputError
from sinrviz.gui.background.jobs import Job
from sinrviz.gui.dialogs.base import choose_file
from sinrviz.gui.figures.writers import save_picture
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.sizing import magnify, room_for
from sinrviz.gui.kit.wording import read_slot, tooltip
from sinrviz.gui.model.playback import SPEEDS, UNITS
from sinrviz.gui.model.recent import KeptRun
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.pair.differences import Differences, First
from sinrviz.gui.pair.figure import half_of, pair_picture
from sinrviz.gui.pair.playheads import Playheads
from sinrviz.gui.pair.side import Inspect, Side
from sinrviz.gui.pair.table import FigureTable
from sinrviz.gui.pair.views import Views
from sinrviz.limits import MAX_SLOT
from sinrviz.validation import slot_count

_FORMATS = [("PNG", ".png"), ("SVG", ".svg"), ("PDF", ".pdf")]
#: The main window's keys: forwards, backwards, the kind of event, and if it heeds the selection.
_STEPS = (
    (".", ",", "slot", False),
    ("Alt+Right", "Alt+Left", "transmission", False),
    ("Ctrl+Right", "Ctrl+Left", "state", False),
    ("N", "Shift+N", "state", True),
    ("L", "Shift+L", "loss", True),
)
#: The main window's actions whose keys work here too.
_BORROWED = ("larger", "smaller")


class PairWindow(QDialog):
    """Any two of `runs` side by side, and all of them in a table."""

    def __init__(
        self, parent: QWidget, workspace: Workspace, runs: Sequence[KeptRun], inspect: Inspect
    ) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Runs side by side")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setProperty("magnified", True)
        self._workspace, self._runs = workspace, runs
        self.sides = [Side(workspace, runs, first, inspect) for first in (0, 1)]
        self.views, self.playheads = Views(self, self.sides), Playheads(self, self.sides)
        self.differences = Differences(self, self.sides)
        self.sentence, self.figures, page = widgets.Line(), FigureTable(runs), QWidget()
        both = widgets.row(*self.sides)
        for place in (0, 1):
            both.setStretch(place, 1)
        parts = both, self.sentence, widgets.row(*self._transport(page))
        widgets.column(page, *parts, margin=6).setStretch(0, 1)
        self.tabs = QTabWidget()
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tabs.addTab(page, "Side by side")
        self.tabs.addTab(self.figures, "Figures")
        self.tabs.setCornerWidget(options := self._options())
        self.tabs.currentChanged.connect(lambda tab: options.setEnabled(tab == 0))
        widgets.column(self, self.tabs, margin=0)
        self._add_keys(page)
        self.addActions([own for own in parent.actions() if own.objectName() in _BORROWED])
        for side, other in zip(self.sides, reversed(self.sides), strict=True):
            side.changed.connect(self._pair_changed)
            side.splitter.splitterMoved.connect(partial(_match_heights, side, other))
            side.workspace.said.connect(self._say)
            side.workspace.file_job.refused.connect(side.workspace.complain)
        self.playheads.moved.connect(self._refresh)
        self.playheads.nothing_found.connect(self._say)
        workspace.theme_changed.connect(self._dress)
        workspace.display_changed.connect(self._magnify)
        self._magnify()
        QApplication.instance().focusChanged.connect(self._focus_changed)  # type: ignore[union-attr]
        self.resize(parent.size().boundedTo(room_for(self)))
        self._pair_changed()
        self.playheads.seek(MAX_SLOT)
        self.sides[0].canvas.setFocus()

    def _transport(self, page: QWidget) -> list[widgets.Part]:
        heads = self.playheads

        def button(title: str, act: Callable[[], object], key: str, tip: str) -> QWidget:
            QShortcut(QKeySequence(key), page).activated.connect(act)
            return widgets.button(title, act, f"{tip} ({key})")

        self.unit = widgets.choice(UNITS, "What one step, or an arrow key, goes by")
        self.speed = widgets.choice({speed: speed for speed in SPEEDS}, "How fast it plays")
        widgets.pick(self.speed, self.sides[0].playback.speed)
        for box in (self.unit, self.speed):
            box.currentIndexChanged.connect(self._set_pace)
        self.slot = widgets.Field(self._seek_typed, "Type a slot and press Enter (Ctrl+J)")
        self.slot.setFixedWidth(100)
        self.play = widgets.button("Play", heads.toggle, "Play or pause (Space)")
        self.first = button(
            "First difference", self.go_to_first, "D", "Go to where the runs first differ"
        )
        self.export = button("Export…", self.choose_figure, "Ctrl+E", "Save both as one figure")
        back = button(
            "Back", lambda: heads.step(self.unit.currentData(), True), "Left", "Step back"
        )
        on = button("Step", lambda: heads.step(self.unit.currentData(), False), "Right", "Step on")
        steps = back, self.play, on, "by", self.unit, self.speed, "slot", self.slot
        return [*steps, None, self.first, self.export]

    def _options(self) -> QWidget:
        def option(
            title: str, tip: str, act: Callable[[bool], object], on: bool = True
        ) -> QCheckBox:
            box = QCheckBox(title)
            box.setToolTip(tooltip(tip))
            box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            box.setChecked(on)
            box.toggled.connect(act)
            return box

        self.link_views = option("Link views", "Pan and zoom both canvases", self.views.link)
        self.link_playheads = option(
            "Link playheads", "Otherwise the keys move the side last clicked", self.playheads.link
        )
        self.timelines = option("Timelines", "Here and in the figure", self._show_timelines)
        tip = "Tell what the selected node does on each side, and why (Ctrl+I)"
        self.inspectors = option("Inspectors", tip, self._show_inspectors, False)
        fit = widgets.button("Fit", self._fit, "Show the whole networks and runs (F)")
        corner = QWidget()
        options = widgets.row(
            self.link_views, self.link_playheads, self.timelines, self.inspectors, fit
        )
        options.setSpacing(12)
        widgets.column(corner, options, margin=2)
        return corner

    def _add_keys(self, page: QWidget) -> None:
        heads = self.playheads
        keys: dict[str, Callable[[], object]] = {
            "Space": heads.toggle,
            "Home": partial(heads.seek, 0),
            "End": partial(heads.seek, MAX_SLOT),
            "F": self._fit,
            "Ctrl+J": self._type_slot,
            "Ctrl+I": self.inspectors.toggle,
            "Esc": self._escape,
        }
        for forwards, backwards, kind, of_selection in _STEPS:
            keys[forwards] = partial(heads.step, kind, False, of_selection)
            keys[backwards] = partial(heads.step, kind, True, of_selection)
        for key, act in keys.items():
            QShortcut(QKeySequence(key), page).activated.connect(act)
        QShortcut(QKeySequence("Ctrl+W"), self).activated.connect(self.close)

    def go_to_first(self) -> None:
        def arrived(first: First | None) -> None:
            if first is None:
                self._say("In both runs the same nodes enter the same states in the same slots.")
                return
            slot, id_, sentence = first
            self.playheads.seek(slot, both=True)
            for side in self.sides:
                if (node := side.kept.network.index.get(id_)) is not None:
                    side.workspace.selection.choose([node])
                    side.playback.landed.emit("state", node)
            self._say(sentence)

        self.playheads.pause()
        self._say("Looking for the first difference…")
        self.differences.find_first(arrived)

    def choose_figure(self) -> None:
        self.playheads.pause()

        def save(path: Path) -> None:
            workspace, halves = self.sides[0].workspace, [half_of(side) for side in self.sides]
            if path.suffix.lower() in (suffix for _, suffix in _FORMATS):
                workspace.write_file(path, lambda task: save_picture(pair_picture(halves), path))
            else:
                workspace.complain(f"{path.name}: the name must end in .png, .svg or .pdf")

        stem = f"{self.sides[0].kept.network.name or 'runs'}-pair"
        choose_file(self, "Export the pair", _FORMATS, save, stem)

    def hideEvent(self, event: QHideEvent) -> None:
        self.playheads.pause()

    def done(self, result: int) -> None:
        for job in self.findChildren(Job):
            job.cancel()
        self._workspace.recent.measure(*self._runs)
        super().done(result)

    def _pair_changed(self) -> None:
        self.playheads.pause()
        self.differences.cancel()
        self.link_views.setChecked(self.views.suit_each_other())
        self.views.fit()
        self.playheads.seek(min(side.shown.slot for side in self.playheads.driven))

    def _refresh(self) -> None:
        heads = self.playheads
        for side in self.sides:
            side.tell_slot(not heads.linked and side is heads.active)
        self.slot.display(f"{heads.slot:,}")
        self.play.setText("Pause" if heads.playing else "Play")
        self._say(self.differences.mark())

    def _say(self, text: str, complaint: bool = False) -> None:
        self.sentence.say(text, "bad" if complaint else "heading")

    def _seek_typed(self, text: str) -> None:
        try:
            slot = slot_count(read_slot(text, "the slot"), "the slot")
        except InputError as error:
            self._say(str(error), True)
        else:
            self.playheads.pause()
            self.playheads.seek(slot)

    def _type_slot(self) -> None:
        self.slot.setFocus()
        self.slot.selectAll()

    def _escape(self) -> None:
        self.playheads.pause()
        self.differences.cancel()
        self.sides[0].workspace.selection.clear()
        self._refresh()

    def _fit(self) -> None:
        self.views.fit()
        for side in self.sides:
            side.timeline.axis.show_all()

    def _set_pace(self) -> None:
        for side in self.sides:
            side.playback.unit = self.unit.currentData()
            side.playback.speed = self.speed.currentData()

    def _show_timelines(self, shown: bool) -> None:
        for side in self.sides:
            side.timeline.setVisible(shown)

    def _show_inspectors(self, shown: bool) -> None:
        for side in self.sides:
            side.inspector.setVisible(shown)

    def _magnify(self) -> None:
        magnify(self.sentence, self._workspace.display.magnification)
        self.views.refit()

    def _focus_changed(self, old: QWidget | None, new: QWidget | None) -> None:
        for side in self.sides:
            if new and side is not self.playheads.active and side.isAncestorOf(new):
                self.playheads.activate(side)

    def _dress(self) -> None:
        for side in self.sides:
            side.workspace.set_theme(self._workspace.theme)


def _match_heights(side: Side, other: Side, *_: int) -> None:
    other.splitter.setSizes(side.splitter.sizes())
