"""The list of keys and mouse gestures."""

from __future__ import annotations

from collections.abc import Iterable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from sinrviz.gui.dialogs.base import FormDialog, Standard
from sinrviz.gui.kit import widgets

_GESTURES = (
    ("Add a node", "Click with the Add tool, or double-click"),
    ("Move nodes", "Drag one"),
    ("Change a power", "Drag a rim"),
    ("Make a link one-way", "With the Link tool, drag from its sender to its receiver"),
    ("Make it two-way, or remove it", "With the Link tool, Shift+drag, or Ctrl+drag"),
    ("Change an annotation", "Double-click it. Shift+Enter begins a new line"),
    ("Scale the selection's power by 1 dB", "Shift+wheel"),
    ("Move a node or change its power in mid-run", "Switch on What if, and drag"),
    ("Go to a what-if, or remove it", "Click its mark on the timeline, or right-click it"),
    ("Draw a wall", "With the Wall tool, drag, or click its corners and double-click the last"),
    ("Draw a room", "With the Wall tool, Shift+drag"),
    ("Add a corner to a wall", "Double-click it"),
    ("Let a node send, or fall silent", "With the Slot tool, click it"),
    ("Try a link in one slot", "With the Slot tool, drag its sender onto its receiver"),
    ("See why two nodes are linked, or are not", "Click one, and Shift+click the other"),
    ("Select several", "Drag a box, or Shift+click"),
    ("Zoom the canvas or the timeline", "Wheel, Ctrl+wheel or pinch"),
    (
        "Pan the canvas or the timeline",
        "Drag with the right or middle button, or scroll with two fingers",
    ),
    ("Scroll the rows", "Wheel over their ids"),
)


class ShortcutsDialog(FormDialog):
    def __init__(self, parent: QWidget, actions: Iterable[QAction]) -> None:
        super().__init__(parent, "Keys and gestures", "Close")
        self.buttons.button(Standard.Cancel).hide()
        native = QKeySequence.SequenceFormat.NativeText
        keys = [
            (
                action.data().rstrip("…"),
                "  or  ".join(k.toString(native) for k in action.shortcuts()),
            )
            for action in actions
            if action.shortcuts()
        ]
        self.table = widgets.Table("to", "use")
        self.table.fill([*_GESTURES, *keys])
        widgets.column(self, self.table, self.buttons)
        self.resize(620, 600)

    def apply(self) -> bool:
        return True
