"""The strip above the canvas that shows warnings about the run or its protocol."""

from __future__ import annotations

import os
from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from sinrviz.engine import Run
from sinrviz.gui.dialogs.base import tell
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.workspace import Workspace
from sinrviz.protocols.loading import file_and_class
from sinrviz.protocols.randomness import unseeded_in_file


def _remarks(run: Run) -> list[str]:
    """Return the caveats about a run that are shown above the canvas."""
    remarks = [remark for remark in run.remarks if remark != run.keep_alive_remark]
    if run.shrunk:
        remarks.append("its nodes keep the whole network's constants, so that the timing stays")
    if (
        run.settings.overrides.get("keep_alive") is False
        and run.network.with_what_ifs_applied.has_schedule
    ):
        remarks.append("keep-alives are off, so no node notices that another falls silent")
    return remarks


class Notice(QWidget):
    """A strip of warnings above the canvas. Each stays visible until its cause is gone."""

    def __init__(self, workspace: Workspace, load_protocol: Callable[[], object]) -> None:
        super().__init__()
        self._workspace = workspace
        self.replay_mismatch, self.protocol = widgets.Text(tone="bad"), widgets.Text()
        self.load = widgets.button("", load_protocol)
        offer = widgets.row(self.protocol, self.load)
        offer.setStretch(0, 1)
        self.fault = widgets.Text(tone="bad")
        self.traceback = widgets.button("Traceback…", self._show_traceback)
        fault = widgets.row(self.fault, self.traceback)
        fault.setStretch(0, 1)
        self.remarks = widgets.Text(tone="muted")
        widgets.column(self, self.remarks, self.replay_mismatch, offer, fault).setContentsMargins(
            10, 0, 10, 6
        )
        for text in (self.remarks, self.replay_mismatch, self.protocol, self.fault):
            # A long path must not widen the window.
            text.setMinimumWidth(1)
        self.load.hide()
        self.hide()
        workspace.settings_changed.connect(self._show_protocol)
        for signal in (workspace.shown.story_changed, workspace.network_changed):
            signal.connect(self._show_run_warnings)
        workspace.runner.changed.connect(self._update_visibility)

    def _show_traceback(self) -> None:
        traceback = self._workspace.runner.traceback
        last = "\n".join(traceback.splitlines()[-12:])
        tell(self, "The protocol did not run", last[-1500:], details=traceback)

    def _show_run_warnings(self) -> None:
        # The canvas must not move under the pointer, so the strip waits for the end of a drag.
        if self._workspace.document.previewing:
            return
        story = self._workspace.shown.story
        remarks = "; ".join(_remarks(story.run)) if story else ""
        self.remarks.say(remarks and f"About this run: {remarks}.")
        mismatch = story.replay_mismatch if story else ""
        self.replay_mismatch.say(mismatch and f"⚠ Take care: {mismatch}.")
        self._update_visibility()

    def _show_protocol(self) -> None:
        algorithm = self._workspace.settings.algorithm
        file, name = file_and_class(algorithm)
        loaded = algorithm in self._workspace.protocols
        self.load.setVisible(not loaded)
        if loaded:
            warning = unseeded_in_file(file) if file else ""
            self.protocol.say(warning and f"⚠ {warning}.", "bad")
        else:
            file_exists = file and os.path.isfile(file)
            text = (
                f"The protocol {shortened(name or os.path.basename(algorithm), 40)} is not loaded."
            )
            if file_exists:
                text += f" Loading runs {file}, so load it only if you trust that file."
            elif file:
                text += f" Its file was {shortened(str(file), 200)}, which is not there."
            self.protocol.say(text, "")
            self.load.setText("Load it" if file_exists else "Find its file…")
        self._update_visibility()

    def _update_visibility(self) -> None:
        error = self._workspace.runner.traceback.strip().rpartition("\n")[2]
        self.fault.say(
            error and f"⚠ The protocol did not run as it is now. {shortened(error, 160)}"
        )
        self.traceback.setVisible(bool(error))
        texts = self.remarks, self.replay_mismatch, self.protocol, self.fault
        for text in texts:
            text.setVisible(bool(text.text()))
        self.setVisible(any(text.text() for text in texts))
