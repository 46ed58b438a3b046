"""The state that the canvas, the timeline and the node inspector share and display."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal

from sinrviz.analysis.messages import Message
from sinrviz.errors import InputError
from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.kit.theme import LIGHT, Theme
from sinrviz.gui.model.display import Display
from sinrviz.gui.model.log_filters import LogFilters
from sinrviz.gui.model.runs.cause_trail import CauseTrail
from sinrviz.gui.model.runs.shown import RunView
from sinrviz.gui.model.runs.story import Story, is_conversation
from sinrviz.gui.model.selection import Selection
from sinrviz.network import Network

if TYPE_CHECKING:
    from sinrviz.gui.model.document.editor import Editor


class Viewing(QObject):
    """A displayed run, with its selection, display options and theme.

    This class is used directly for each of two runs that are being compared. The main window uses
    the subclass `Workspace`, which can also edit the network and start runs.
    """

    network_changed = Signal()
    #: Emitted when another document replaces the current one.
    document_switched = Signal()
    #: Emitted when computing a run starts or ends.
    run_changed = Signal()
    display_changed = Signal()
    theme_changed = Signal()
    #: A message for the user, and whether it is an error.
    said = Signal(str, bool)
    #: The playhead has gone to the slot of this `Message`, for its sake.
    message_shown = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.shown = RunView(self)
        self.selection = Selection(self, self.shown)
        self.display = Display()
        #: Whether the canvas hides the run, for a bookmark without a slot.
        self.drawing_only = False
        self.theme: Theme = LIGHT
        #: The background job that opens and exports files.
        self.file_job = Job(self)
        self.trail = CauseTrail(self)
        #: The filters of the Log panel, once it has been open, for an export to start from.
        self.log_filters: LogFilters | None = None
        playback = self.shown.playback
        playback.selected = lambda: self.selection.nodes
        playback.nothing_found.connect(self.say)
        playback.moved.connect(lambda: self.show(explained=None))
        playback.landed.connect(self._landed)

    @property
    def network(self) -> Network:
        return self.shown.network

    @property
    def editor(self) -> Editor | None:
        """The network's editor, or None if this view is read-only."""
        return None

    @property
    def live(self) -> bool:
        return False

    @property
    def computing(self) -> bool:
        return False

    @property
    def last_story(self) -> Story | None:
        """The latest run and its display data, or None if there is no run.

        The run is returned even if it is out of date.
        """
        return self.shown.story

    def show(self, **changes: Any) -> None:
        """Set the display options named by the keywords, which are fields of `Display`."""
        display = replace(self.display, **changes)
        if display != self.display:
            self.display = display
            self.display_changed.emit()

    def run(self) -> None:
        """Refuse the user's request to start a simulation. Only the main window can start one."""
        self.complain("A run cannot be made here. Open it from the Runs panel.")

    def show_message(self, message: Message) -> None:
        """Show a message sent in the playhead's slot: draw its packet and describe it in words."""
        self.show(explained=(message.sender, message.receiver))
        self.message_shown.emit(message)

    def _landed(self, kind: str, node: int) -> None:
        story, slot, nodes = self.shown.story, self.shown.slot, self.selection.nodes
        if story and (kind == "message" or (kind == "event" and is_conversation(nodes))):
            message = story.next_message(slot - 1, False, nodes)
            if message and message.slot == slot:
                self.show_message(message)

    def set_drawing_only(self, on: bool) -> None:
        if on != self.drawing_only:
            self.drawing_only = on
            self.display_changed.emit()

    def go_to_bookmark(self, index: int) -> None:
        """Move the playhead to the slot of bookmark number `index`.

        The main window overrides this to restore the bookmark's other view settings too.
        """
        self.shown.playback.seek(self.network.bookmarks[index].slot or 0)

    def set_layer(self, layer: str, on: bool) -> None:
        layers = self.display.layers
        self.show(layers=layers | {layer} if on else layers - {layer})

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.theme_changed.emit()

    def write_file(self, path: Path, write: Callable[[Task], list[str] | None]) -> None:
        """Call `write` in the background, then tell the user that `path` was saved.

        Any notes that `write` returns are added to that message.
        """

        def work(task: Task) -> str:
            task.stage = f"Writing {path.name}"
            notes = write(task)
            return f"Saved {path}" + (f". {' '.join(notes)}" if notes else "")

        self.file_job.start(work, self.say)

    def say(self, text: str) -> None:
        self.said.emit(text, False)

    def complain(self, text: str) -> None:
        self.said.emit(text, True)

    @contextmanager
    def reporting_input_errors(self) -> Iterator[None]:
        """Catch an InputError in the block, and show its message to the user."""
        try:
            yield
        except InputError as error:
            self.complain(str(error))
