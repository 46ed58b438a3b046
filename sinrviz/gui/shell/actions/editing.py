"""Editing the network."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QApplication, QWidget

from sinrviz.files.importers import Imported
from sinrviz.files.network_file import network_to_text
from sinrviz.gui.canvas.widget import Canvas
from sinrviz.gui.dialogs.network_tools import ScheduleDialog, SpreadDialog
from sinrviz.gui.dialogs.power_plan import PowerPlanDialog
from sinrviz.gui.model import edits
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.shell.actions.files import FileActions
from sinrviz.gui.shell.actions.registry import Action
from sinrviz.network import Network, Node
from sinrviz.network.node import ALWAYS
from sinrviz.network.what_if import sleep_at, wake_at

#: Each tool's title, key, icon and use.
TOOLS = {
    "select": ("Select", "V", "cursor-default-outline", "drag nodes and rims, or a box"),
    "add": ("Add", "A", "plus-circle-outline", "click to add a node"),
    "power": ("Power", "P", "access-point", "drag outwards from a node, or turn the wheel"),
    "erase": ("Erase", "E", "eraser", "click a node to delete it"),
    "ruler": ("Ruler", "M", "ruler", "drag to measure"),
}
NUDGES = {"Left": (-1, 0), "Right": (1, 0), "Up": (0, 1), "Down": (0, -1)}
_NUDGE_PIXELS = 4


class EditActions:
    def __init__(
        self,
        window: QWidget,
        workspace: Workspace,
        canvas: Canvas,
        files: FileActions,
        unpin: Callable[[], object],
    ) -> None:
        """`unpin` lets go of the reception that the inspector explains."""
        self.window, self.workspace = window, workspace
        self.canvas, self.files, self._unpin = canvas, files, unpin
        self.document, self.selection = self.workspace.document, self.workspace.selection

    def actions(self) -> list[Action]:
        window, workspace, history = self.window, self.workspace, self.document.history

        def chosen() -> object:
            return self.selection.nodes

        def at_playhead() -> object:
            return workspace.shown.story and self.selection.nodes

        def any_nodes() -> object:
            return workspace.network.n

        def using(tool: str) -> object:
            return workspace.display.tool == tool

        return [
            Action("undo", "Undo", history.undo, ("Ctrl+Z",), "undo", history.canUndo),
            Action(
                "redo", "Redo", history.redo, ("Ctrl+Shift+Z", "Ctrl+Y"), "redo", history.canRedo
            ),
            Action("cut", "Cut", self.cut, ("Ctrl+X",), enabled=chosen),
            Action("copy", "Copy", self.copy, ("Ctrl+C",), enabled=chosen),
            Action("paste", "Paste", self.paste, ("Ctrl+V",)),
            Action("delete", "Delete", self.delete, ("Del", "Backspace"), enabled=chosen),
            Action("select-all", "Select all", self.select_all, ("Ctrl+A",)),
            Action("escape", "Cancel or deselect", self.escape, ("Esc",)),
            *(
                Action(
                    f"nudge-{key}",
                    f"Nudge {key.lower()}",
                    partial(self.nudge, *way),
                    (f"Shift+{key}",),
                    enabled=chosen,
                )
                for key, way in NUDGES.items()
            ),
            *(
                Action(
                    tool,
                    f"{title} tool",
                    partial(workspace.show, tool=tool),
                    (key,),
                    icon,
                    checked=partial(using, tool),
                    tip=f"{title}: {use}",
                )
                for tool, (title, key, icon, use) in TOOLS.items()
            ),
            Action(
                "snap",
                "Snap to grid",
                lambda: workspace.show(snap=not workspace.display.snap),
                ("G",),
                "grid",
                checked=lambda: workspace.display.snap,
            ),
            Action(
                "vary",
                "Vary the power…",
                lambda: PowerPlanDialog(window, workspace).open(),
                enabled=chosen,
            ),
            Action(
                "spread",
                "Spread the powers…",
                lambda: SpreadDialog(window, workspace).open(),
                enabled=any_nodes,
            ),
            Action(
                "schedule",
                "Random wake and sleep…",
                lambda: ScheduleDialog(window, workspace).open(),
                enabled=any_nodes,
            ),
            Action(
                "no-schedule",
                "Keep all nodes awake",
                self.clear_schedule,
                enabled=lambda: workspace.network.has_schedule,
            ),
            Action(
                "wake",
                "Wake at the playhead",
                partial(self.reschedule, "Wake", wake_at),
                ("W",),
                enabled=at_playhead,
            ),
            Action(
                "sleep",
                "Sleep at the playhead",
                partial(self.reschedule, "Sleep", sleep_at),
                ("S",),
                enabled=at_playhead,
            ),
        ]

    def select_all(self) -> None:
        self.selection.choose(range(self.workspace.network.n))

    def escape(self) -> None:
        workspace = self.workspace
        if self.canvas.abandon():
            return
        if workspace.loader.busy:
            workspace.loader.cancel()
        elif workspace.runner.busy:
            workspace.runner.stop()
        elif workspace.shown.playback.search.busy:
            workspace.shown.playback.search.cancel()
        else:
            self.selection.clear()
            self._unpin()

    def delete(self) -> None:
        self.document.edit("Delete", edits.without(self.document.committed, self.selection.nodes))
        self.selection.clear()

    def copy(self) -> None:
        network = self.workspace.network
        nodes = [network.nodes[node] for node in self.selection.nodes]
        QApplication.clipboard().setText(network_to_text(Network(nodes, network.model)))

    def cut(self) -> None:
        self.copy()
        self.delete()

    def paste(self) -> None:
        self.receive(QApplication.clipboard().mimeData())

    def receive(self, data: QMimeData | None) -> None:
        """A file is opened. Text is imported, and its nodes join the network."""
        files = [url.toLocalFile() for url in data.urls() if url.isLocalFile()] if data else []
        if files:
            self.files.open_file(Path(files[0]))
        elif data and data.text().strip():
            self.files.import_text(data.text(), self._insert)
        else:
            self.workspace.say("There are no nodes, table or file to paste.")

    def _insert(self, imported: Imported) -> None:
        network, canvas, new = self.document.committed, self.canvas, imported.network
        count = network.n
        with self.workspace.complaining():
            spots = {(node.x, node.y) for node in network.nodes}
            step = canvas.view.grid_step
            # A copy must not hide under its original.
            for _ in range(50):
                if not new.n or imported.format != "sinrviz" or (new.x[0], new.y[0]) not in spots:
                    break
                new = edits.moved(new, range(new.n), step, -step)
            self.document.edit("Paste", edits.with_copies(network, new.nodes) if count else new)
            self.selection.choose(range(count, count + new.n))
            if len(set(self.selection.nodes) - set(canvas.scene().visible.tolist())):
                canvas.fit()

    def nudge(self, dx: int, dy: int) -> None:
        view, nodes = self.canvas.view, self.selection.nodes
        step = view.grid_step if self.workspace.display.snap else _NUDGE_PIXELS * view.precision
        network = edits.moved(self.document.committed, nodes, dx * step, dy * step)
        self.document.edit("Nudge", network, ("nudge", nodes))

    def clear_schedule(self) -> None:
        network = self.document.committed
        awake = edits.changed(network, range(network.n), lambda node: replace(node, awake=ALWAYS))
        self.document.edit("Keep all awake", awake)

    def reschedule(self, title: str, change: Callable[[Node, int], Node]) -> None:
        """Change the selection's schedule, and run again with the playhead where it is."""
        workspace, slot = self.workspace, self.workspace.shown.playback.slot
        network = edits.changed(workspace.network, self.selection.nodes, lambda v: change(v, slot))
        if network == workspace.network:
            workspace.say(f"Already {'awake' if change is wake_at else 'asleep'} in this slot.")
            return
        workspace.shown.playback.hold()
        self.document.edit(title, network)
        workspace.rerun()
