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
from sinrviz.gui.actions.registry import Action
from sinrviz.gui.canvas.widget import Canvas
from sinrviz.gui.dialogs.floor_plan import open_floor_plan
from sinrviz.gui.dialogs.import_walls import choose_walls
from sinrviz.gui.dialogs.network_tools import ScheduleDialog, SpreadDialog
from sinrviz.gui.dialogs.power_plan import PowerPlanDialog
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.document import edits, what_ifs
from sinrviz.gui.model.document.editor import BUILDING_TOOLS
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.shell.actions.files import FileActions
from sinrviz.gui.shell.layout import Layout
from sinrviz.network import Network, RadioModel
from sinrviz.network.node import ALWAYS

NUDGES = {"Left": (-1, 0), "Right": (1, 0), "Up": (0, 1), "Down": (0, -1)}
_NUDGE_PIXELS = 4
_NOTHING_TO_DROP = "Select a link, and go to a slot in which a message is decoded over it."


class EditActions:
    def __init__(
        self,
        window: QWidget,
        workspace: Workspace,
        canvas: Canvas,
        files: FileActions,
        unpin: Callable[[], object],
        layout: Layout,
    ) -> None:
        """`unpin` lets go of the reception that the inspector explains."""
        self.window, self.workspace = window, workspace
        self.canvas, self.files, self._unpin = canvas, files, unpin
        self.document, self.selection = self.workspace.document, self.workspace.selection
        self._layout = layout
        self.editor = workspace.editor

    def actions(self) -> list[Action]:
        window, workspace, history = self.window, self.workspace, self.document.history

        def chosen() -> object:
            return self.selection.nodes

        def chosen_or_walls() -> object:
            return self.selection.nodes or self.selection.walls

        def at_playhead() -> object:
            return workspace.shown.story and self.selection.nodes

        def keeps_alive() -> bool:
            story = workspace.shown.story
            return story is not None and story.run.keep_alives_from is not None

        def any_nodes() -> object:
            return workspace.network.n

        def drop_title() -> str:
            ways, ids = self.editor.droppable, workspace.network.ids
            whose = " → ".join(shortened(ids[v], 12) for v in ways[0]) if ways else "a reception"
            return f"What if {whose} is dropped?"

        return [
            Action(
                "undo",
                "Undo",
                self.editor.undo,
                ("Ctrl+Z",),
                "undo",
                history.canUndo,
                label=lambda: f"Undo {history.undoText().lower()}".strip(),
            ),
            Action(
                "redo",
                "Redo",
                partial(self.editor.undo, redo=True),
                ("Ctrl+Shift+Z", "Ctrl+Y"),
                "redo",
                history.canRedo,
                label=lambda: f"Redo {history.redoText().lower()}".strip(),
            ),
            Action("cut", "Cut", self.cut, ("Ctrl+X",), enabled=chosen),
            Action("copy", "Copy", self.copy, ("Ctrl+C",), enabled=chosen),
            Action("paste", "Paste", self.paste, ("Ctrl+V",)),
            Action(
                "delete",
                "Delete",
                self.editor.delete_selection,
                ("Del", "Backspace"),
                enabled=chosen_or_walls,
            ),
            Action("select-all", "Select all", self.select_all, ("Ctrl+A",)),
            Action("escape", "Cancel or deselect", self.escape, ("Esc",)),
            *(
                Action(
                    f"nudge-{key}",
                    f"Nudge {key.lower()}",
                    partial(self.nudge, *way),
                    (f"Shift+{key}",),
                    enabled=chosen_or_walls,
                )
                for key, way in NUDGES.items()
            ),
            Action(
                "vary",
                "Vary the power…",
                partial(self._open_from_the_start, PowerPlanDialog),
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
                partial(self._open_from_the_start, ScheduleDialog),
                enabled=any_nodes,
            ),
            Action(
                "no-schedule",
                "Keep all nodes awake",
                self.clear_schedule,
                enabled=lambda: workspace.network.with_what_ifs_applied.has_schedule,
            ),
            Action("import-walls", "Import walls…", lambda: choose_walls(window, workspace)),
            Action("floor-plan", "Floor plan…", lambda: open_floor_plan(window, workspace)),
            Action(
                "what-if",
                "What if",
                self.toggle_what_if,
                ("I",),
                "source-branch",
                enabled=lambda: workspace.shown.story,
                checked=lambda: workspace.display.what_if,
                tip="What if: move nodes and change powers from the playhead on, and keep the past",
            ),
            Action(
                "no-what-ifs",
                "Remove all what-ifs",
                lambda: self.editor.remove(workspace.network.what_if),
                enabled=lambda: workspace.network.what_if,
            ),
            Action(
                "drop",
                "Drop the reception",
                lambda: self.editor.drop(*self.editor.droppable[0]),
                why_not=lambda: "" if self.editor.droppable else _NOTHING_TO_DROP,
                tip="Run again from this slot, with the reception over this link lost",
                label=drop_title,
            ),
            Action(
                "keep-alives",
                "Keep-alives from the playhead",
                lambda: self.editor.set_keep_alives(not keeps_alive()),
                enabled=lambda: (
                    (story := workspace.shown.story) and "keep_alive_from" in story.run.constants
                ),
                checked=keeps_alive,
                tip="All nodes send keep-alives, so that they notice a neighbour that falls silent",
            ),
            Action(
                "wake",
                "Wake at the playhead",
                partial(self.editor.switch, True),
                ("W",),
                enabled=at_playhead,
            ),
            Action(
                "sleep",
                "Sleep at the playhead",
                partial(self.editor.switch, False),
                ("S",),
                enabled=at_playhead,
            ),
        ]

    def _open_from_the_start(self, dialog: type[PowerPlanDialog | ScheduleDialog]) -> None:
        self.editor.refuse_in_mid_run("This applies from slot 0, and cannot be done")
        dialog(self.window, self.workspace).open()

    def select_all(self) -> None:
        self.selection.choose(range(self.workspace.network.n))

    def escape(self) -> None:
        workspace = self.workspace
        if self.canvas.abandon():
            return
        if job := next((job for job in workspace.jobs if job.busy), None):
            job.stop()
        elif self._layout.presenting:
            self._layout.toggle_presenting()
        elif workspace.display.what_if and not (
            self.selection.nodes or self.selection.link or self.selection.walls
        ):
            self.toggle_what_if()
        else:
            self.selection.clear()
            self._unpin()

    def toggle_what_if(self) -> None:
        display = self.workspace.display
        tool = "select" if display.tool in BUILDING_TOOLS else display.tool
        self.workspace.show(what_if=not display.what_if, tool=tool)

    def copy(self) -> None:
        network = self.workspace.network
        part = network.with_nodes(network.nodes[node] for node in self.selection.nodes)
        copies = Network(part.nodes, part.model, drops=part.drops, what_if=part.what_if)
        QApplication.clipboard().setText(network_to_text(copies))

    def cut(self) -> None:
        self.copy()
        self.editor.delete_selection()

    def paste(self) -> None:
        self.receive(QApplication.clipboard().mimeData())

    def receive(self, data: QMimeData | None) -> None:
        """A file is opened. Text is imported, and its nodes and walls join the network."""
        files = [url.toLocalFile() for url in data.urls() if url.isLocalFile()] if data else []
        if files:
            self.files.open_file(Path(files[0]))
        elif data and data.text().strip():
            self.files.import_text(data.text(), self._insert)
        else:
            self.workspace.say("There are no nodes, table or file to paste.")

    def _insert(self, imported: Imported) -> None:
        network, canvas, new = self.document.committed, self.canvas, imported.network
        with self.workspace.complaining():
            spots = {(node.x, node.y) for node in network.nodes}
            step = canvas.view.grid_step
            # A copy must not hide under its original.
            for _ in range(50):
                if not new.n or imported.format != "sinrviz" or (new.x[0], new.y[0]) not in spots:
                    break
                new = edits.moved(new, range(new.n), step, -step)
                new = edits.walls_moved(new, range(len(new.walls)), step, -step)
            self.editor.paste(new)
            if parts := _left_out(imported, self.document.committed):
                self.workspace.say(f"Pasted without its {' and its '.join(parts)}.")
            if len(set(self.selection.nodes) - set(canvas.scene().visible.tolist())):
                canvas.fit()

    def nudge(self, dx: int, dy: int) -> None:
        view, nodes = self.canvas.view, self.selection.nodes
        step = view.grid_step if self.workspace.display.snap else _NUDGE_PIXELS * view.precision
        if walls := self.selection.walls:
            moved = edits.walls_moved(self.editor.committed, walls, dx * step, dy * step)
            self.editor.edit("Nudge", moved, ("nudge walls", walls))
            return
        self.editor.reshape(
            "Nudge",
            nodes,
            lambda network: edits.moved(network, nodes, dx * step, dy * step),
            ("nudge", nodes),
        )

    def clear_schedule(self) -> None:
        network = self.document.committed
        awake = edits.changed(network, range(network.n), lambda node: replace(node, awake=ALWAYS))
        switches = (what_if for what_if in awake.what_if if what_if.do in ("wake", "sleep"))
        self.editor.edit("Keep all awake", what_ifs.without(awake, switches))


def _left_out(imported: Imported, joined: Network) -> list[str]:
    """Name the parts of a pasted network that the drawing has not taken over."""
    new = imported.network
    states_a_model = imported.format == "sinrviz" or new.model != RadioModel()
    lost = {
        "radio model": states_a_model and new.model != joined.model,
        "floor plan": new.floor_plan not in (None, joined.floor_plan),
        "tried slot": new.chosen_slot not in (None, joined.chosen_slot),
    }
    return [part for part, is_lost in lost.items() if is_lost]
