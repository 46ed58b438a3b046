"""The toolbar that moves the playhead."""

from __future__ import annotations

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLabel, QLineEdit, QToolBar, QToolButton

from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.kit.wording import read_slot
from sinrviz.gui.model.runs.playback import SPEEDS, STORY_SECONDS, UNITS
from sinrviz.gui.model.runs.shown import RunView
from sinrviz.gui.model.workspace import Workspace
from sinrviz.validation import slot_count


class Transport(QToolBar):
    def __init__(
        self, workspace: Workspace, run_view: RunView, actions: Mapping[str, QAction]
    ) -> None:
        super().__init__()
        self.workspace, self.run_view, self._actions = workspace, run_view, actions
        playback = run_view.playback
        self.setIconSize(widgets.ICON)
        self.unit = widgets.choice(UNITS, "What one step, or an arrow key, goes by")
        self.unit.activated.connect(lambda _: setattr(playback, "unit", self.unit.currentData()))
        speeds = {speed: speed for speed in SPEEDS}
        self.speed = widgets.choice(speeds, f"At 1×, a whole run plays in {STORY_SECONDS} seconds")
        self.speed.setCurrentText(playback.speed)
        self.speed.activated.connect(lambda _: setattr(playback, "speed", self.speed.currentData()))
        self.slot = with_properties(
            QLineEdit(), toolTip="The playhead's slot: type one, or +100 or -100, and press Enter"
        )
        widgets.SelectOnClick(self.slot)
        self.slot.setFixedWidth(120)
        self.slot.returnPressed.connect(self._seek_typed)
        self.slot.editingFinished.connect(self._show_slot)

        self.addActions(self._actions_for("first", "back", "play", "forward", "last"))
        self.addWidget(QLabel(" by "))
        self.addWidget(self.unit)
        self.addWidget(self.speed)
        self.addWidget(QLabel(" slot "))
        self.addWidget(self.slot)
        keys = [f"{way}-{kind}" for kind in ("message", "loss") for way in ("next", "previous")]
        keys = ["cause", "effect", *keys]
        #: The window adds to this menu the actions that step to the protocol's notes.
        self.go_to = self._menu_button("Go to", "Run to the next or previous event", keys)
        self.what_if = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.what_if.setDefaultAction(actions["what-if"])
        self.addWidget(self.what_if)
        self.addWidget(widgets.spacer())
        self.addAction(actions["messages"])
        self.plots = self._menu_button("Plots", "Plots along the timeline", [])
        keys = ["whole-run", "single-slots", "all-rows", "event-time"]
        self.view = self._menu_button("View", "The timeline's zoom, rows and axis", keys)
        playback.moved.connect(self._show_slot)
        run_view.story_changed.connect(self._story_changed)
        self._show_slot()

    def type_slot(self) -> None:
        self.slot.setFocus()
        self.slot.selectAll()

    def _actions_for(self, *keys: str) -> list[QAction]:
        return [self._actions[key] for key in keys]

    def _menu_button(self, title: str, tip: str, keys: list[str]) -> QToolButton:
        button = with_properties(QToolButton(), text=f"{title} ▾", toolTip=tip)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        button.addActions(self._actions_for(*keys))
        self.addWidget(button)
        return button

    def _story_changed(self) -> None:
        if not self.slot.isModified():
            self._show_slot()

    def _show_slot(self) -> None:
        has_run = self.run_view.story is not None
        self.slot.setEnabled(has_run)
        self.slot.setText(f"{self.run_view.playback.slot:,}" if has_run else "")

    def _seek_typed(self) -> None:
        with self.workspace.reporting_input_errors():
            text = self.slot.text().strip()
            sign = {"+": 1, "-": -1, "−": -1}.get(text[:1])
            slot = slot_count(read_slot(text[1:] if sign else text, "the slot"), "the slot")
            slot = self.run_view.playback.slot + sign * slot if sign else slot
            self.run_view.playback.pause()
            self.run_view.playback.seek(slot)
            if slot > self.run_view.playback.slot:
                self.workspace.say(f"The run ends at slot {self.run_view.playback.slot:,}.")
            self.slot.clearFocus()
