"""The actions that edit the network."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, QPointF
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
from sinrviz.gui.model.document import edits, parts, what_ifs
from sinrviz.gui.model.document.arranger import Arranger
from sinrviz.gui.model.document.editor import BUILDING_TOOLS
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.shell.actions.arranging import arrange_actions
from sinrviz.gui.shell.actions.files import FileActions
from sinrviz.gui.shell.layout import Layout
from sinrviz.network import Network, RadioModel
from sinrviz.network.arranging import boxes_of, middle
from sinrviz.network.node import ALWAYS

NUDGES = {"Left": (-1, 0), "Right": (1, 0), "Up": (0, 1), "Down": (0, -1)}
_NUDGE_PIXELS = 4
_NOTHING_TO_DROP = "Select a link, and go to a slot in which a message is decoded over it."
_HAS_SCHEDULE = "Some nodes wake late or sleep, so any keep-alives are sent from slot 0."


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
        """Set up the actions that edit the network.

        `unpin` is a callback that hides the details of the packet that the user picked. It is
        called when the user presses Esc to clear the selection.
        """
        self.window, self.workspace = window, workspace
        self.canvas, self.files, self._unpin = canvas, files, unpin
        self.document, self.selection = self.workspace.document, self.workspace.selection
        self._layout = layout
        self.editor = workspace.editor

    def actions(self) -> list[Action]:
        window, workspace, history = self.window, self.workspace, self.document.history

        def has_nodes_selected() -> object:
            return self.selection.nodes

        def anything() -> object:
            return self.selection.part.size

        def at_playhead() -> object:
            return workspace.shown.story and self.selection.nodes

        def keeps_alive() -> bool:
            story = workspace.shown.story
            return story is not None and story.run.keep_alives_from is not None

        def any_nodes() -> object:
            return workspace.network.n

        def drop_title() -> str:
            ways, ids = self.editor.droppable_receptions, workspace.network.ids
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
                label=lambda: f"Undo {history.undoText()}".strip(),
            ),
            Action(
                "redo",
                "Redo",
                partial(self.editor.undo, redo=True),
                ("Ctrl+Shift+Z", "Ctrl+Y"),
                "redo",
                history.canRedo,
                label=lambda: f"Redo {history.redoText()}".strip(),
            ),
            Action("cut", "Cut", self.cut, ("Ctrl+X",), enabled=anything),
            Action("copy", "Copy", self.copy, ("Ctrl+C",), enabled=anything),
            Action("paste", "Paste", self.paste, ("Ctrl+V",)),
            Action(
                "paste-here",
                "Paste at the pointer",
                lambda: self.paste(self.canvas.pointer),
                ("Ctrl+Shift+V",),
            ),
            Action("duplicate", "Duplicate", self.duplicate, ("Ctrl+Shift+D",), enabled=anything),
            Action("annotate", "Add an annotation", self.annotate, ("Shift+A",)),
            Action(
                "edit-annotation",
                "Edit the annotation",
                lambda: self.annotate(self.selection.annotations[0]),
                enabled=lambda: len(self.selection.annotations) == 1,
            ),
            *arrange_actions(window, workspace, self.canvas),
            Action(
                "delete",
                "Delete",
                self.editor.delete_selection,
                ("Del", "Backspace"),
                enabled=anything,
            ),
            Action("select-all", "Select all", self.select_all, ("Ctrl+A",)),
            Action(
                "select-everything",
                "Select all, with walls and annotations",
                lambda: self.selection.choose_part(parts.whole(workspace.network)),
                ("Ctrl+Shift+A",),
            ),
            Action("escape", "Cancel or deselect", self.escape, ("Esc",)),
            *(
                Action(
                    f"nudge-{key}",
                    f"Nudge {key.lower()}",
                    partial(self.nudge, *way),
                    (f"Shift+{key}",),
                    enabled=anything,
                )
                for key, way in NUDGES.items()
            ),
            Action(
                "vary",
                "Vary the power…",
                partial(self._open_unless_what_if, PowerPlanDialog),
                enabled=has_nodes_selected,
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
                partial(self._open_unless_what_if, ScheduleDialog),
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
                lambda: self.editor.drop(*self.editor.droppable_receptions[0]),
                why_not=lambda: "" if self.editor.droppable_receptions else _NOTHING_TO_DROP,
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
                why_not=lambda: _HAS_SCHEDULE if workspace.network.has_schedule else "",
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

    def _open_unless_what_if(self, dialog: type[PowerPlanDialog | ScheduleDialog]) -> None:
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
        elif workspace.display.what_if and not (self.selection.part.size or self.selection.link):
            self.toggle_what_if()
        else:
            self.selection.clear()
            self._unpin()

    def toggle_what_if(self) -> None:
        display = self.workspace.display
        tool = "select" if display.tool in BUILDING_TOOLS else display.tool
        self.workspace.show(what_if=not display.what_if, tool=tool)

    def annotate(self, index: int | None = None) -> None:
        """Open a text field to edit the annotation at `index`, or to add one at the pointer."""
        field = self.canvas.annotation_field
        if field and index is None:
            field.add(self.canvas.pointer)
        elif field and index is not None:
            field.change(index)

    def copy(self) -> None:
        copies = parts.extracted(self.workspace.network, self.selection.part)
        QApplication.clipboard().setText(network_to_text(copies))

    def cut(self) -> None:
        self.copy()
        self.editor.delete_selection()

    def duplicate(self) -> None:
        copies = parts.extracted(self.editor.committed, self.selection.part)
        self.editor.paste(self._stepped_aside(copies), "Duplicate")
        self.canvas.show_selection()

    def paste(self, at: QPointF | None = None) -> None:
        self.receive(QApplication.clipboard().mimeData(), at)

    def receive(self, data: QMimeData | None, at: QPointF | None = None) -> None:
        """Handle pasted or dropped data: open a file, or import text into the network.

        If the canvas point `at` is given, nodes imported from text are centred on that point.
        """
        files = [url.toLocalFile() for url in data.urls() if url.isLocalFile()] if data else []
        if files:
            self.files.open_file(Path(files[0]))
        elif data and data.text().strip():
            centre = None if at is None else self.canvas.view.to_metres(at.x(), at.y())
            self.files.import_text(data.text(), partial(self._insert, centre))
        else:
            self.workspace.say("There are no nodes, table or file to paste.")

    def _insert(self, centre: tuple[float, float] | None, imported: Imported) -> None:
        new, whole = imported.network, parts.whole(imported.network)
        with self.workspace.reporting_input_errors():
            if centre and whole.size:
                boxes = boxes_of(new, whole)
                # The first thing lands on the grid, and the others keep their places beside it.
                first = boxes[0, 0]
                x, y = self.canvas.snapped(*(first + centre - middle(boxes)))
                new = parts.moved(new, whole, x - first[0], y - first[1])
            elif imported.format == "sinrviz":
                new = self._stepped_aside(new)
            self.editor.paste(new)
            if lost := _parts_not_pasted(imported, self.document.committed):
                self.workspace.say(f"Pasted without its {' and its '.join(lost)}.")
            self.canvas.show_selection()

    def _stepped_aside(self, new: Network) -> Network:
        """Return the pasted items `new`, shifted down and right so as not to hide the originals."""
        network, whole = self.document.committed, parts.whole(new)
        taken = {box.tobytes() for box in boxes_of(network, parts.whole(network))}
        step = self.canvas.grid_step if self.workspace.display.snap else self.canvas.view.grid_step
        for _ in range(50):
            if not whole.size or boxes_of(new, whole)[0].tobytes() not in taken:
                break
            new = parts.moved(new, whole, step, -step)
        return new

    def nudge(self, dx: int, dy: int) -> None:
        snapping = self.workspace.display.snap
        step = self.canvas.snap_step * (1 if snapping else _NUDGE_PIXELS)
        Arranger(self.editor).nudge(dx, dy, step, snapping)

    def clear_schedule(self) -> None:
        network = self.document.committed
        awake = edits.changed(network, range(network.n), lambda node: replace(node, awake=ALWAYS))
        switches = (what_if for what_if in awake.what_if if what_if.do in ("wake", "sleep"))
        self.editor.edit("Keep all awake", what_ifs.without(awake, switches))


def _parts_not_pasted(imported: Imported, joined: Network) -> list[str]:
    """Return the names of what a paste left out, such as "radio model" or "floor plan".

    `imported` is what was pasted, and `joined` is the edited network after the paste.
    """
    new = imported.network
    states_a_model = imported.format == "sinrviz" or new.model != RadioModel()
    lost = {
        "radio model": states_a_model and new.model != joined.model,
        "floor plan": new.floor_plan not in (None, joined.floor_plan),
        "bookmarks": new.bookmarks not in ((), joined.bookmarks),
        "tried slot": new.chosen_slot not in (None, joined.chosen_slot),
    }
    return [part for part, is_lost in lost.items() if is_lost]
