"""Which parts of the main window are shown, and how large, in normal and presentation mode."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace

import numpy as np
from PySide6.QtCore import QByteArray, QObject, Qt, Signal
from PySide6.QtWidgets import QMainWindow, QSplitter, QWidget

from sinrviz.gui.canvas.widget import Canvas
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.sizing import Scrolled, magnify
from sinrviz.gui.model.preferences import Preferences
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.side import PAGES, SidePanel
from sinrviz.gui.timeline.panel import Timeline

MAGNIFICATIONS = (1.0, 1.25, 1.5, 2.0, 2.5)
#: The panel that has a button while presenting.
LECTURE_PAGE = "algorithm"
_PANEL_WIDTH, _INSPECTOR_WIDTH = 360, 300
#: In a window narrower than this, a panel and the inspector would leave too little of the canvas.
_ROOM_FOR_BOTH = 1100
_PLOT_HEIGHT, _MESSAGES_HEIGHT, _LEAST_CANVAS = 80, 340, 350
#: The most of the window's width that a panel, or the inspector, takes as its text grows.
_MOST_PANEL, _MOST_INSPECTOR = 0.45, 0.35


@dataclass(frozen=True)
class Choices:
    panel: str = ""
    timeline: bool = True
    inspector: bool = True
    magnification: float = 1.0

    def save(self, saved: Preferences, prefix: str) -> None:
        for key, value in asdict(self).items():
            saved.setValue(prefix + key, value)

    def restored(self, saved: Preferences, prefix: str) -> Choices:
        """Return the window layout that is stored in `saved` under keys that start with `prefix`.

        The side panel is open only if `saved` names a page for it to show. Any other setting that
        is missing or invalid is taken from `self`.
        """
        text = {key: str(saved.value(prefix + key)).lower() for key in asdict(self)}
        switch = {"true": True, "false": False}
        sizes = {form.format(size): size for size in MAGNIFICATIONS for form in ("{}", "{:g}")}
        return Choices(
            text["panel"] if text["panel"] in PAGES else "",
            switch.get(text["timeline"], self.timeline),
            switch.get(text["inspector"], self.inspector),
            sizes.get(text["magnification"], self.magnification),
        )


class Layout(QObject):
    """Arranges the main window's widgets. Full-screen presentations have their own arrangement."""

    changed = Signal()

    def __init__(
        self,
        window: QMainWindow,
        workspace: Workspace,
        above: tuple[QWidget, ...],
        canvas: Canvas,
        timeline: Timeline,
        inspector: QWidget,
        side: SidePanel,
        side_tabs: QWidget,
    ) -> None:
        """Arrange the widgets in splitters. `above` lists the bars to place above the canvas."""
        super().__init__(window)
        self._window, self._workspace, self._canvas = window, workspace, canvas
        self._timeline, self._side = timeline, side
        self.presenting = False
        self.choices = Choices()
        self._other_mode_choices = Choices(timeline=False, inspector=False, magnification=1.5)
        #: The geometry and the splitters' states to go back to after presenting.
        self._states_before_presenting: dict[str, QByteArray] = {}
        #: The timeline and its bar open with a network's first run, and stay through its edits.
        self.has_run = False
        self._added_heights: dict[str, int] = {}
        self._texts = (*above, inspector, timeline.sentence)

        stage, centre = QWidget(), QWidget()
        widgets.column(stage, *above, canvas, margin=0, spacing=0).setStretchFactor(canvas, 1)
        self._inspector, self._rows = Scrolled(inspector), Scrolled(timeline)
        self._inspector.setMinimumWidth(inspector.minimumWidth())
        across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        self._across = _split(across, stage, self._inspector, (1, 0), [900, _INSPECTOR_WIDTH])
        self._down = _split(down, self._across, self._rows, (2, 1), [440, 190])
        self._outer = _split(across, side_tabs, self._down, (0, 1), [_PANEL_WIDTH, 900])
        self._splitters = {
            "split/across": self._across,
            "split/down": self._down,
            "split/outer": self._outer,
        }
        timeline.column.removeWidget(timeline.sentence)
        self._column = widgets.column(centre, self._outer, timeline.sentence, margin=0, spacing=0)
        self._column.setStretch(0, 1)
        window.setCentralWidget(centre)
        side.opened.connect(self._panel_opened)
        workspace.shown.story_changed.connect(self._story_changed)
        workspace.settings_changed.connect(self.arrange)
        workspace.display_changed.connect(self._show_sentence)
        workspace.document.replaced.connect(self._document_replaced)
        timeline.messages_toggled.connect(self._make_room_for_messages)

    @property
    def shows_inspector(self) -> bool:
        return self.choices.inspector and not self._too_narrow_for_both()

    def _too_narrow_for_both(self) -> bool:
        room = _ROOM_FOR_BOTH * self.choices.magnification
        return bool(self.choices.panel) and self._window.width() < room

    def arrange(self) -> None:
        self._inspector.setVisible(self.shows_inspector)
        self._rows.setVisible(
            (self.choices.timeline or self._workspace.display.messages) and self.has_run
        )
        sentence = self._timeline.sentence
        self._show_sentence()
        # A visible timeline already says that the run is out of date.
        needs_no_hint = self.choices.timeline or self._workspace.live
        sentence.placeholder = (
            "" if needs_no_hint else "The last run is out of date. Run again (F5)."
        )
        sentence.update()
        self.changed.emit()

    def _show_sentence(self) -> None:
        """Show or hide the line of text that describes what happens in the current slot."""
        by_hand = self._workspace.display.tool == "slot" and not self.shows_inspector
        self._timeline.sentence.setVisible(self.has_run or by_hand)

    def toggle_inspector(self) -> None:
        shown = not self.shows_inspector
        self.choices = replace(self.choices, inspector=shown)
        if shown and self._too_narrow_for_both():
            self._side.open(None)
        self.arrange()

    def toggle_timeline(self) -> None:
        self.choices = replace(self.choices, timeline=not self.choices.timeline)
        if self.choices.timeline and not self.has_run:
            self._workspace.say("The timeline opens when there is a run.")
        self._arrange_keeping_nodes_visible()

    def show_plot(self, key: str, shown: bool) -> None:
        """Show or hide the timeline's plot named `key`, and grow or shrink the timeline to suit.

        The extra height comes from the canvas, as far as the canvas can spare it.
        """
        self._timeline.show_plot(key, shown)
        if shown and not self.choices.timeline:
            self.toggle_timeline()
        if not self._rows.isVisible():
            return
        above, below = self._down.sizes()
        if shown:
            lacking = self._timeline.view.minimumHeight() - below
            self._added_heights[key] = more = max(
                min(_PLOT_HEIGHT, above - _LEAST_CANVAS), lacking, 0
            )
        else:
            more = -self._added_heights.pop(key, 0)
        self._down.setSizes([max(above - more, 1), below + more])

    def _make_room_for_messages(self) -> None:
        """Make the timeline taller when its chart of messages opens, and shorter when it closes.

        The extra height comes from the canvas, as far as the canvas can spare it.
        """
        all_were_visible = self._all_nodes_visible()
        self._arrange_keeping_nodes_visible()
        above, below = self._down.sizes()
        if self._workspace.display.messages:
            wanted = round(_MESSAGES_HEIGHT * self.choices.magnification) - below
            self._added_heights["messages"] = more = max(min(wanted, above - _LEAST_CANVAS), 0)
        else:
            more = -self._added_heights.pop("messages", 0)
        self._down.setSizes([max(above - more, 1), below + more])
        if all_were_visible and not self._all_nodes_visible():
            self._canvas.fit()

    def enlarge(self, steps: int) -> None:
        before = self.choices.magnification
        place = min(max(MAGNIFICATIONS.index(before) + steps, 0), len(MAGNIFICATIONS) - 1)
        self.choices = replace(self.choices, magnification=MAGNIFICATIONS[place])
        self._apply()
        self._fit_panel_widths(self._window.width())
        self._workspace.say(f"Text and nodes at {self.choices.magnification:.0%}")

    def toggle_presenting(self) -> None:
        window, all_were_visible = self._window, self._all_nodes_visible()
        if not self.presenting:
            self._states_before_presenting = self._states()
            if self.choices.panel == LECTURE_PAGE:
                self._other_mode_choices = replace(self._other_mode_choices, panel=LECTURE_PAGE)
        self.presenting = not self.presenting
        self.choices, self._other_mode_choices = self._other_mode_choices, self.choices
        self._apply()
        state, full = window.windowState(), Qt.WindowState.WindowFullScreen
        window.setWindowState(state | full if self.presenting else state & ~full)
        if self.presenting:
            self._fit_panel_widths(window.screen().size().width())
        else:
            for key, splitter in self._splitters.items():
                splitter.restoreState(self._states_before_presenting[key])
        if all_were_visible:
            self._canvas.fit()
        self._canvas.setFocus()

    def restore(self, saved: Preferences) -> None:
        self.choices = self.choices.restored(saved, "")
        self._other_mode_choices = self._other_mode_choices.restored(saved, "presenting/")
        for key, splitter in self._splitters.items():
            if isinstance(state := saved.value(key), QByteArray):
                splitter.restoreState(state)
        self._apply()

    def remember(self, saved: Preferences) -> None:
        self.choices.save(saved, "presenting/" if self.presenting else "")
        self._other_mode_choices.save(saved, "" if self.presenting else "presenting/")
        for key, state in (
            self._states_before_presenting if self.presenting else self._states()
        ).items():
            saved.setValue(key, state)

    def _states(self) -> dict[str, QByteArray]:
        states = {key: splitter.saveState() for key, splitter in self._splitters.items()}
        return {**states, "geometry": self._window.saveGeometry()}

    def _apply(self) -> None:
        size = self.choices.magnification
        self._workspace.show(magnification=size, presenting=self.presenting)
        for widget in self._texts:
            magnify(widget, size)
        self._timeline.sentence.set_lines(2 if size > 1 else 1)
        self._side.open(self.choices.panel or None)

    def _fit_panel_widths(self, room: int) -> None:
        """Scale the widths of the side panel and the inspector with the text size.

        Each is limited to a fraction of `room`, the window's width in pixels.
        """
        size = self.choices.magnification
        panel = round(min(_PANEL_WIDTH * size, _MOST_PANEL * room))
        inspector = round(min(_INSPECTOR_WIDTH * size, _MOST_INSPECTOR * room))
        self._outer.setSizes([panel, 1])
        self._across.setSizes([1, inspector])

    def _panel_opened(self) -> None:
        self.choices = replace(self.choices, panel=self._side.current or "")
        self.arrange()

    def _story_changed(self) -> None:
        if self._workspace.shown.story and not self.has_run:
            self.has_run = True
            self._arrange_keeping_nodes_visible()

    def _document_replaced(self) -> None:
        self.has_run = self.has_run and self._workspace.live
        self.arrange()

    def _arrange_keeping_nodes_visible(self) -> None:
        """Update the layout, and zoom the canvas to fit if that has pushed any node out of view.

        The canvas is left alone if some nodes were out of view already, or during a mouse drag.
        """
        all_were_visible = self._all_nodes_visible()
        self.arrange()
        for layout in filter(None, (self._window.layout(), self._column)):
            layout.activate()
        self._down.refresh()
        if all_were_visible and not self._all_nodes_visible() and not self._canvas.gesture:
            self._canvas.fit()

    def _all_nodes_visible(self) -> bool:
        still, canvas = self._workspace.shown.still, self._canvas
        texts = np.reshape([(text.x, text.y) for text in still.annotations], (-1, 2)).T
        x, y = canvas.view.to_pixels(*np.hstack([[still.x, still.y], texts]))
        return bool(((x >= 0) & (x <= canvas.width()) & (y >= 0) & (y <= canvas.height())).all())


def _split(
    way: Qt.Orientation, first: QWidget, second: QWidget, growth: tuple[int, int], sizes: list[int]
) -> QSplitter:
    splitter = QSplitter(way, handleWidth=1, childrenCollapsible=False)
    for place, widget in enumerate((first, second)):
        splitter.addWidget(widget)
        splitter.setStretchFactor(place, growth[place])
    splitter.setSizes(sizes)
    return splitter
