"""The bar that moves the playhead."""

from __future__ import annotations

from PySide6.QtWidgets import QLabel, QLineEdit, QToolBar, QToolButton

from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import having
from sinrviz.gui.kit.wording import read_slot
from sinrviz.gui.model.playback import SPEEDS, STORY_SECONDS, UNITS
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.shell.actions.registry import Actions
from sinrviz.validation import slot_count

JUMPS = ("node-state", "loss", "reset", "clash", "resign")


class Transport(QToolBar):
    def __init__(self, workspace: Workspace, actions: Actions, plots: list[str]) -> None:
        super().__init__()
        self.workspace, playback = workspace, workspace.shown.playback
        self.setIconSize(widgets.ICON)
        self.unit = widgets.choice(UNITS, "What one step, or an arrow key, goes by")
        self.unit.activated.connect(lambda _: setattr(playback, "unit", self.unit.currentData()))
        speeds = {speed: speed for speed in SPEEDS}
        self.speed = widgets.choice(speeds, f"At 1×, a whole run plays in {STORY_SECONDS} seconds")
        self.speed.setCurrentText(playback.speed)
        self.speed.activated.connect(lambda _: setattr(playback, "speed", self.speed.currentData()))
        self.slot = having(QLineEdit(), toolTip="The playhead's slot: type one and press Enter")
        self.slot.setFixedWidth(120)
        self.slot.returnPressed.connect(self._seek_typed)
        self.slot.editingFinished.connect(self._show_slot)

        self.addActions(actions.listed("first", "back", "play", "forward", "last"))
        self.addWidget(QLabel(" by "))
        self.addWidget(self.unit)
        self.addWidget(self.speed)
        self.addWidget(QLabel(" slot "))
        self.addWidget(self.slot)
        keys = [f"{way}-{kind}" for kind in JUMPS for way in ("next", "previous")]
        self._menu_button("Go to", "Run to the next or previous event", actions, keys)
        self.addWidget(widgets.spacer())
        self._menu_button("Plots", "Plots along the timeline", actions, plots)
        self.addActions(actions.listed("event-time", "all-rows", "single-slots", "whole-run"))
        playback.moved.connect(self._show_slot)
        workspace.shown.story_changed.connect(self._story_changed)
        self._show_slot()

    def _menu_button(self, title: str, tip: str, actions: Actions, keys: list[str]) -> None:
        button = having(QToolButton(), text=f"{title} ▾", toolTip=tip)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        button.addActions(actions.listed(*keys))
        self.addWidget(button)

    def _story_changed(self) -> None:
        if not self.slot.isModified():
            self._show_slot()

    def _show_slot(self) -> None:
        there = self.workspace.shown.story is not None
        self.slot.setEnabled(there)
        self.slot.setText(f"{self.workspace.shown.playback.slot:,}" if there else "")

    def _seek_typed(self) -> None:
        with self.workspace.complaining():
            slot = slot_count(read_slot(self.slot.text(), "the slot"), "the slot")
            self.workspace.shown.playback.pause()
            self.workspace.shown.playback.seek(slot)
            if slot > self.workspace.shown.playback.slot:
                self.workspace.say(f"The run ends at slot {self.workspace.shown.playback.slot:,}.")
            self.slot.clearFocus()
