"""Going back to an earlier run of the open network, in a way that the user can undo."""

from __future__ import annotations

import weakref
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtGui import QUndoCommand

from sinrviz.engine import Settings
from sinrviz.gui.model.runs.story import Story
from sinrviz.network.changes import WhatIf

if TYPE_CHECKING:
    from sinrviz.gui.model.workspace import Workspace


def switch_run(workspace: Workspace, what_if: tuple[WhatIf, ...], settings: Settings) -> bool:
    """Load the setup of another run of the same network. Return whether an undo step was added.

    The setup has two parts. `settings` are that run's settings. `what_if` lists the edits that the
    user made partway through it, such as moving a node. Undo brings back the setup that was
    replaced.
    """
    document, old = workspace.document, workspace.settings
    document.end_preview()
    # Settings are worth an undo step only if the document has a file or overrides a parameter.
    replaces_settings = settings != old and bool(document.path or old.overrides)
    if replaces_settings or what_if != document.committed.what_if:
        document.history.push(_SwitchRun(workspace, what_if, settings))
        return True
    workspace.restore(document.committed, settings)
    return False


def weak_shown_story(workspace: Workspace) -> Callable[[], Story | None]:
    """Return a weak reference to the run that is on screen now, so that Undo can show it again.

    Calling the reference gives None once the run has been freed. It also gives None if the run was
    still being computed, or was not in the list of recent runs.
    """
    story = workspace.shown.story
    is_kept = workspace.recent.of(story) and not workspace.computing
    return weakref.ref(story) if story and is_kept else lambda: None


class _SwitchRun(QUndoCommand):
    """The undoable command that switches to another run of the same network.

    It remembers the settings of the run that it leaves, so that switching back restores them.
    """

    def __init__(
        self, workspace: Workspace, what_if: tuple[WhatIf, ...], settings: Settings
    ) -> None:
        super().__init__("Open run")
        self._workspace, self._what_if, self._settings = workspace, what_if, settings
        self._story: Callable[[], Story | None] = lambda: None

    def redo(self) -> None:
        workspace, network = self._workspace, self._workspace.document.committed
        what_if, settings, story = self._what_if, self._settings, self._story()
        self._what_if, self._settings = network.what_if, workspace.settings
        self._story = weak_shown_story(workspace)
        if what_if != network.what_if:
            network = replace(network, what_if=what_if)
        workspace.restore(network, settings)
        workspace.show_kept(story)

    def undo(self) -> None:
        self.redo()
