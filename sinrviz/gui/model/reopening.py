"""Going back to a kept run, as a step that can be undone."""

from __future__ import annotations

import weakref
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QUndoCommand

from sinrviz.engine import Settings
from sinrviz.gui.model.display import layers_for
from sinrviz.gui.model.recent import KeptRun
from sinrviz.gui.model.story import Story
from sinrviz.network import Network
from sinrviz.protocols import ALGORITHMS

if TYPE_CHECKING:
    from sinrviz.gui.model.workspace import Workspace


def reopen(workspace: Workspace, kept: KeptRun) -> None:
    """A run of another document leaves this one's file behind, so Save cannot overwrite it."""
    document = workspace.document
    document.end_preview()
    same = kept.network == document.committed
    at_home = same or kept.origin is workspace.origin
    path, origin = (document.path, workspace.origin) if at_home else (None, kept.origin or object())
    kept.passing = False
    after = _Place(kept.network, kept.settings, kept.story, path, origin)
    if same and workspace.settings.overrides in ({}, kept.settings.overrides):
        after.restore(workspace)
        return
    shown = workspace.shown.story
    story = shown if workspace.recent.of(shown) and not workspace.computing else None
    before = _Place(document.committed, workspace.settings, story, document.path, workspace.origin)
    document.history.push(_Reopening(workspace, before, after))
    workspace.say(f"This is {kept.name}. Undo brings back what was here.")


class _Place:
    """It holds its run weakly: the undo history must not keep what the list has let go."""

    def __init__(
        self,
        network: Network,
        settings: Settings,
        story: Story | None,
        path: Path | None,
        origin: object,
    ) -> None:
        self._parts, self._settings = network.parts, settings
        self._path, self._origin = path, origin
        self._story = weakref.ref(story) if story else lambda: None

    def restore(self, workspace: Workspace) -> None:
        story, elsewhere = self._story(), self._origin is not workspace.origin
        network = story.run.network if story else Network(*self._parts)
        if self._settings.algorithm not in ALGORITHMS:
            # Live would run a user's code, and opening runs none.
            workspace.set_live(False)
        if elsewhere:
            workspace.origin, workspace.document.path = self._origin, self._path
            workspace.show(layers=layers_for(network, workspace.display.layers))
        workspace.restore(network, self._settings, story)
        if elsewhere:
            workspace.moved_on.emit()


class _Reopening(QUndoCommand):
    def __init__(self, workspace: Workspace, before: _Place, after: _Place) -> None:
        super().__init__("Reopen run")
        self._workspace, self._before, self._after = workspace, before, after

    def redo(self) -> None:
        self._after.restore(self._workspace)

    def undo(self) -> None:
        self._before.restore(self._workspace)
