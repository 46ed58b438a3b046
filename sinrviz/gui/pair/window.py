"""The window that compares runs side by side."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QApplication, QCheckBox, QDialog, QTabWidget, QToolButton, QWidget

from sinrviz.errors import InputError
from sinrviz.gui.actions.registry import Action, Registry
from sinrviz.gui.actions.stepping import StepActions, steppable_notes, time_actions
from sinrviz.gui.background.jobs import Job
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.kit.sizing import magnify, max_window_size
from sinrviz.gui.kit.wording import read_slot, tooltip
from sinrviz.gui.model.runs.playback import SPEEDS, UNITS, result_slot
from sinrviz.gui.model.runs.recent import KeptRun
from sinrviz.gui.model.viewing import Viewing
from sinrviz.gui.pair.differences import Differences, First
from sinrviz.gui.pair.figure import PairDialog
from sinrviz.gui.pair.playheads import Playheads
from sinrviz.gui.pair.side import Inspect, Side
from sinrviz.gui.pair.table import FigureTable
from sinrviz.gui.pair.views import Views
from sinrviz.validation import slot_count

#: The main window's actions whose keys work here too.
_SHARED_ACTIONS = ("larger", "smaller")
_NO_DIFFERENCE = (
    "In both runs the same nodes enter the same states in the same slots.",
    "Every node takes the same colors in both runs.",
)


class PairWindow(QDialog):
    """A window that lists several runs in a table, and shows any two of them side by side."""

    def __init__(
        self, parent: QWidget, main: Viewing, runs: Sequence[KeptRun], inspect: Inspect
    ) -> None:
        # One at a time, as it keeps its runs in memory even when the list lets them go.
        for earlier in parent.findChildren(PairWindow):
            earlier.close()
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Runs side by side")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setProperty("magnified", True)
        self._main = main
        self.sides = [Side(main, runs, first, inspect) for first in (0, 1)]
        self.views, self.playheads = Views(self, self.sides), Playheads(self, self.sides)
        self.differences = Differences(self, self.sides)
        self.sentence, self.figures, page = widgets.Line(), FigureTable(runs), QWidget()
        both = widgets.row(*self.sides)
        for place in (0, 1):
            both.setStretch(place, 1)
        self._add_actions(page, runs)
        parts = both, self.sentence, widgets.row(*self._transport())
        widgets.column(page, *parts, margin=6).setStretch(0, 1)
        self.tabs = QTabWidget()
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tabs.addTab(page, "Side by side")
        self.tabs.addTab(self.figures, "Figures")
        self.tabs.setCornerWidget(options := self._options())
        self.tabs.currentChanged.connect(lambda tab: options.setEnabled(tab == 0))
        widgets.column(self, self.tabs, margin=0)
        self.addActions([own for own in parent.actions() if own.objectName() in _SHARED_ACTIONS])
        for side, other in zip(self.sides, reversed(self.sides), strict=True):
            side.choice.currentIndexChanged.connect(self._pair_changed)
            side.splitter.splitterMoved.connect(partial(_match_heights, side, other))
            side.viewing.said.connect(self._say)
            side.viewing.file_job.refused.connect(side.viewing.complain)
        self.playheads.moved.connect(self._refresh)
        self.playheads.nothing_found.connect(self._say)
        main.display_changed.connect(self._magnify)
        self._magnify()
        QApplication.instance().focusChanged.connect(self._focus_changed)  # type: ignore[union-attr]
        self.resize(parent.size().boundedTo(max_window_size(self)))
        self._pair_changed()
        self.playheads.seek(max(result_slot(side.kept.story.run) for side in self.sides))
        self.sides[0].canvas.setFocus()

    def _add_actions(self, page: QWidget, runs: Sequence[KeptRun]) -> None:
        """Create the window's actions. Stepping and zooming use the main window's shortcuts."""
        heads = self.playheads
        steps = StepActions(heads, lambda: True, heads.step)
        actions = [
            *steps.actions(self._type_slot),
            *time_actions(lambda: heads.active.timeline.axis, lambda: True),
            Action(
                "difference",
                "First difference",
                self.go_to_first,
                ("D",),
                tip="Go to where the runs first differ",
            ),
            Action(
                "color-difference",
                "…in colors",
                partial(self.go_to_first, True),
                ("Shift+D",),
                tip="Go to where a node first takes a color that it never has in the other run",
            ),
            Action(
                "figure", "Export…", self.choose_figure, ("Ctrl+E",), tip="Save both as one figure"
            ),
            Action("fit", "Fit", self._fit, ("F",), tip="Show the whole networks and runs"),
            Action("inspector", "Inspectors", lambda: self.inspectors.toggle(), ("Ctrl+I",)),
            Action("escape", "Deselect", self._escape, ("Esc",)),
            Action("close", "Close", self.close, ("Ctrl+W",)),
        ]
        self.action = Registry(page, self.sides[0].viewing, actions, heads.moved)
        self.addAction(self.action["close"])
        notes = {
            look.name: look
            for kept in runs
            for look in steppable_notes(kept.story.declared, kept.story.note_kinds)
        }
        self.action.add(steps.for_notes(list(notes.values()), self.action.keys_taken))

    def _button(self, key: str) -> QWidget:
        action = self.action[key]
        if not self.action.declared[key].icon:
            return with_properties(
                widgets.button(action.text(), action.trigger), toolTip=action.toolTip()
            )
        button = with_properties(QToolButton(), iconSize=widgets.ICON)
        button.setDefaultAction(action)
        return button

    def _transport(self) -> list[widgets.Part]:
        self.unit = widgets.choice(UNITS, "What one step, or an arrow key, goes by")
        self.speed = widgets.choice({speed: speed for speed in SPEEDS}, "How fast it plays")
        widgets.pick(self.speed, self.sides[0].playback.speed)
        for box in (self.unit, self.speed):
            box.currentIndexChanged.connect(self._set_pace)
        self.slot = widgets.Field(self._seek_typed, "Type a slot and press Enter (Ctrl+J)")
        self.slot.setFixedWidth(100)
        widgets.SelectOnClick(self.slot)
        steps = map(self._button, ("back", "play", "forward"))
        others = map(self._button, ("difference", "color-difference", "figure"))
        return [*steps, "by", self.unit, self.speed, "slot", self.slot, None, *others]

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
            "Link playheads", "Otherwise the keys move the side last clicked", self._link_playheads
        )
        self.timelines = option("Timelines", "Here and in the figure", self._show_timelines)
        tip = "Tell what the selected node does on each side, and why (Ctrl+I)"
        self.inspectors = option("Inspectors", tip, self._show_inspectors, False)
        fit = self._button("fit")
        corner = QWidget()
        options = widgets.row(
            self.link_views, self.link_playheads, self.timelines, self.inspectors, fit
        )
        options.setSpacing(12)
        widgets.column(corner, options, margin=2)
        return corner

    def go_to_first(self, in_colors: bool = False) -> None:
        def show_difference(first: First | None) -> None:
            if first is None:
                self._say(_NO_DIFFERENCE[in_colors])
                return
            slot, id_, sentence = first
            self.playheads.seek(slot, both=True)
            for side in self.sides:
                if (node := side.kept.network.index.get(id_)) is not None:
                    side.viewing.selection.choose([node])
                    side.playback.landed.emit("state", node)
            self._say(sentence)

        self.playheads.pause()
        self._say("Looking for the first difference…")
        self.differences.find_first(in_colors, show_difference)

    def choose_figure(self) -> None:
        self.playheads.pause()
        PairDialog(self, self.sides).open()

    def hideEvent(self, event: QHideEvent) -> None:
        self.playheads.pause()

    def done(self, result: int) -> None:
        for job in self.findChildren(Job):
            job.cancel()
        super().done(result)

    def _pair_changed(self) -> None:
        self.playheads.pause()
        self.differences.cancel()
        self._show_runs()
        self.link_views.setChecked(self.views.can_share_view())
        self.views.fit()
        self.playheads.seek(min(side.shown.slot for side in self.playheads.controlled_sides))

    def _show_runs(self) -> None:
        left, right = (side.kept.story for side in self.sides)
        for side, story in zip(self.sides, left.beside(right, self.playheads.linked), strict=True):
            side.display(story)

    def _link_playheads(self, linked: bool) -> None:
        """Make the two runs' playheads move together on a shared time axis, or separately."""
        self.playheads.link(linked)
        self._show_runs()

    def _refresh(self) -> None:
        heads = self.playheads
        for side in self.sides:
            side.update_slot_label(not heads.linked and side is heads.active)
        self.slot.display(f"{heads.slot:,}")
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
            if slot > self.playheads.slot:
                self._say(f"There is no slot after {self.playheads.slot:,}.")

    def _type_slot(self) -> None:
        self.slot.setFocus()
        self.slot.selectAll()

    def _escape(self) -> None:
        self.playheads.pause()
        self.differences.cancel()
        self.sides[0].viewing.selection.clear()
        self._refresh()

    def _fit(self) -> None:
        self.views.fit()
        for side in self.sides:
            side.timeline.axis.show_all()

    def _set_pace(self) -> None:
        self.playheads.unit = self.unit.currentData()
        for side in self.sides:
            side.playback.unit = self.playheads.unit
            side.playback.speed = self.speed.currentData()

    def _show_timelines(self, shown: bool) -> None:
        for side in self.sides:
            side.timeline.setVisible(shown)

    def _show_inspectors(self, shown: bool) -> None:
        for side in self.sides:
            side.inspector.setVisible(shown)

    def _magnify(self) -> None:
        magnify(self.sentence, self._main.display.magnification)
        self.views.refit()

    def _focus_changed(self, old: QWidget | None, new: QWidget | None) -> None:
        for side in self.sides:
            if new and side is not self.playheads.active and side.isAncestorOf(new):
                self.playheads.activate(side)


def _match_heights(side: Side, other: Side, *_: int) -> None:
    other.splitter.setSizes(side.splitter.sizes())
