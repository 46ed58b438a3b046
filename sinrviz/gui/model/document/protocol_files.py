"""Opening a user's protocol file in an editor, and rerunning the protocol after each save."""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, QProcess, Qt, QTimer

from sinrviz.gui.model.workspace import Workspace
from sinrviz.protocols.importing import sources_of
from sinrviz.protocols.loading import file_and_class

_EDITORS = ("gnome-text-editor", "gedit", "kate", "kwrite", "mousepad", "xed", "pluma", "code")


def loaded_file(workspace: Workspace) -> Path | None:
    """Return the source file of the selected protocol, or None for a built-in protocol.

    Also return None if the file has not been loaded. That can happen after opening a saved run.
    """
    algorithm = workspace.settings.algorithm
    return file_and_class(algorithm)[0] if algorithm in workspace.protocols else None


def open_in_editor(path: Path) -> bool:
    """Open a file in a text editor, and return whether one started.

    The system's default way to "open" a .py file is not used, as that may run it.
    """
    return any(_start([*command, str(path)]) for command in _editor_commands())


def _editor_commands() -> Iterator[list[str]]:
    if chosen := os.environ.get("SINRVIZ_EDITOR", "").strip():
        with suppress(ValueError):
            whole = os.path.isfile(chosen)
            yield [chosen] if whole else shlex.split(chosen, posix=sys.platform != "win32")
    elif sys.platform == "win32":
        yield ["notepad.exe"]
    elif sys.platform == "darwin":
        yield ["open", "-t"]
    else:
        with suppress(OSError, subprocess.SubprocessError):
            query = ["xdg-mime", "query", "default", "text/plain"]
            if entry := subprocess.check_output(query, text=True, timeout=2).strip():
                yield ["gtk-launch", entry]
        yield from ([editor] for editor in _EDITORS)


def _start(command: list[str]) -> bool:
    program = shutil.which(command[0].strip('"'))
    return bool(program and QProcess.startDetached(program, command[1:])[0])


class SaveWatcher(QObject):
    """Reruns a user's protocol when one of its source files is saved.

    It polls the files by name. That works on any kind of disk, and also when an editor saves by
    replacing the file.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._file: Path | None = None
        self._files: list[Path] = []
        self._stamps_at_run = self._stamps_at_poll = self._file_stamps()
        #: The protocols that there were before the last save.
        self._protocols_before_save: set[str] | None = None
        self._timer = QTimer(self, interval=200)
        self._timer.timeout.connect(self._poll)
        workspace.settings_changed.connect(self._watch_chosen_file)
        workspace.runner.changed.connect(self._run_changed)
        # Queued, so that the failed job's new list of protocols arrives first.
        workspace.runner.refused.connect(
            self._choose_renamed_protocol, Qt.ConnectionType.QueuedConnection
        )

    def _file_stamps(self) -> dict[Path, tuple[int, int, int]]:
        stamps = {}
        for file in self._files:
            with suppress(OSError):
                status = file.stat()
                stamps[file] = status.st_mtime_ns, status.st_size, status.st_ino
        return stamps

    def _watch_chosen_file(self) -> None:
        if (file := loaded_file(self._workspace)) != self._file:
            self._file, self._workspace.runner.traceback = file, ""
            self._snapshot_files()
            if file:
                self._timer.start()
            else:
                self._timer.stop()

    def _run_changed(self) -> None:
        # Every run reads the files afresh, so earlier saves need no run of their own.
        if self._file and self._workspace.runner.busy:
            self._protocols_before_save = None
            self._snapshot_files()

    def _snapshot_files(self) -> None:
        self._files = [self._file, *sources_of(self._file)] if self._file else []
        self._stamps_at_run = self._stamps_at_poll = self._file_stamps()

    def _poll(self) -> None:
        before, self._stamps_at_poll = self._stamps_at_poll, self._file_stamps()
        # An editor may write in pieces, or take the file away for a moment.
        if (
            self._stamps_at_run != self._stamps_at_poll == before
            and self._file in self._stamps_at_poll
        ):
            self._stamps_at_run = self._stamps_at_poll
            self._workspace.say("")
            self._workspace.runs.rerun()
            self._protocols_before_save = set(self._workspace.protocols)

    def _choose_renamed_protocol(self) -> None:
        workspace, before, self._protocols_before_save = (
            self._workspace,
            self._protocols_before_save,
            None,
        )
        if before is not None and not workspace.runner.traceback:
            new = [name for name in workspace.protocols if name not in before]
            if new and file_and_class(new[-1])[0] == self._file:
                workspace.say("")
                workspace.choose_algorithm(new[-1])
                workspace.runs.rerun()
