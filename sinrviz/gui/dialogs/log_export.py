"""The dialog that exports a run's log to a file.

The user chooses the slots, nodes and events to include. The dialog estimates the file's size.
"""

from __future__ import annotations

from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QWidget

from sinrviz.engine import Run
from sinrviz.errors import InputError
from sinrviz.files.log_file import HUGE_BYTES, LOG_FORMATS, LogSize, estimate_size, save_log
from sinrviz.files.log_rows import EVENTS, Log
from sinrviz.files.log_words import SearchedLog
from sinrviz.gui.background.jobs import Job
from sinrviz.gui.dialogs.base import FormDialog, choose_file, tell, whole
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.model.log_filters import LogFilters
from sinrviz.gui.model.workspace import Workspace

EVENT_TIPS = {
    "change": "Changes of a node's position or power",
    "state": "Changes of state",
    "note": "The other events that the algorithm notes",
    "value": "Changes of watched values",
    "tx": "Transmissions",
    "rx": "Decoded receptions",
    "lost": "Lost receptions",
}


REPEATS_TIP = "Every repeat of a message that is sent over and over, and not only its first"
_FORMATS = {"csv": "CSV", "jsonl": "JSONL", "text": "Text"}


class LogDialog(FormDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, run: Run) -> None:
        super().__init__(parent, "Export the log", "Save…")
        self._workspace, self._run = workspace, run
        self._selected = [run.network.ids[node] for node in workspace.selection.nodes]
        self.format = self.add_choice("Format", _FORMATS)
        filters = workspace.log_filters or LogFilters()
        self.start = self.add_text("From slot", f"{filters.start:,}")
        self.stop = self.add_text("Up to slot", f"{run.end:,}", "This slot itself is left out")
        choices: dict[object, str] = {False: "all"}
        if self._selected:
            choices[True] = f"the {len(self._selected):,} selected"
        self.nodes = self.add_choice("Nodes", choices)
        self.nodes.setCurrentIndex(int(filters.only_selection and bool(self._selected)))
        self.search = self.add_text("Containing", filters.text, "An id, or words of the sentence")
        self.events = {
            event: with_properties(QCheckBox(EVENT_TIPS[event]), checked=event in filters.events)
            for event in EVENTS
        }
        for event, box in self.events.items():
            box.toggled.connect(self.changed)
            self.form.addRow("Events" if event == EVENTS[0] else "", box)
        self.repeats = with_properties(
            QCheckBox("Repeats of a message"), toolTip=REPEATS_TIP, checked=filters.repeats
        )
        self.repeats.toggled.connect(self.changed)
        self.form.addRow("", self.repeats)
        self.job = Job(self)
        self.finished.connect(self.job.cancel)
        widgets.column(self, self.form, self.message, self.buttons)

    def log(self) -> Log:
        events = [event for event, box in self.events.items() if box.isChecked()]
        if not events:
            raise InputError("choose at least one kind of event")
        nodes = self._selected if self.nodes.currentData() else None
        text, slots = self.search.text().strip(), (whole(self.start), whole(self.stop))
        return SearchedLog(text, self._run, events, *slots, nodes, self.repeats.isChecked())

    def review(self) -> None:
        self.job.cancel()
        log, kind = self.log(), self.format.currentData()
        self.message.say("Estimating the size…")
        self.job.start(
            lambda task: estimate_size(log, kind),
            lambda size: self.message.say(
                f"The log will be {size}.", "bad" if size.bytes >= HUGE_BYTES else ""
            ),
        )

    def apply(self) -> bool:
        log, kind, workspace = self.log(), self.format.currentData(), self._workspace

        def save(path: Path) -> None:
            format_ = None if path.suffix.lower() in LOG_FORMATS.values() else kind
            self.accept()
            workspace.write_file(path, lambda task: save_log(log, path, format_, task.progress))

        def choose() -> None:
            choose_file(
                self,
                "Save the log",
                [(_FORMATS[kind], LOG_FORMATS[kind])],
                save,
                f"{workspace.document.stem}-log",
            )

        def confirm_size(size: LogSize) -> None:
            if size.bytes < HUGE_BYTES:
                choose()
            else:
                tell(
                    self,
                    "A huge log",
                    f"This log will be {size}.",
                    {"Write it": choose, "Cancel": None},
                )

        self.job.start(lambda task: estimate_size(log, kind), confirm_size)
        return False
