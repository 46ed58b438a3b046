"""Updating an algorithm's parameters when the user renames or deletes a node.

This concerns the parameters that name a node, such as the source of a flood.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from sinrviz.engine import Constant, Known
from sinrviz.engine.authoring.constants import merged
from sinrviz.gui.kit.wording import shortened

if TYPE_CHECKING:
    from sinrviz.gui.model.workspace import Workspace


class NodeConstants(QObject):
    """Keeps algorithm parameters that name a node, such as a flood's source, in step with edits.

    If the chosen node is renamed, the parameter gets the new id. If the node is deleted, the
    parameter goes back to its default, until the node is restored.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._ids = workspace, workspace.network.ids
        self._dropped_choices: dict[str, str] = {}
        workspace.document.history.indexChanged.connect(self._sync_with_ids)
        workspace.document_switched.connect(self._reset)

    @property
    def declared(self) -> list[Constant]:
        protocol = self._workspace.protocols.get(self._workspace.settings.algorithm)
        return [c for c in merged(protocol.constants) if c.kind == "node"] if protocol else []

    def node_of(self, constant: Constant) -> str | None:
        """Return the node id that the algorithm parameter `constant` is set to, such as "3".

        Return None if the network has no such node. Before a run, a parameter that is left at its
        default may have no value yet, which also gives None.
        """
        workspace, story = self._workspace, self._workspace.shown.story
        known = story.run.constants if story else workspace.settings.overrides
        value = known.get(constant.name, constant.default)
        if callable(value):
            with suppress(Exception):
                value = value(Known({"first_node": workspace.network.ids[0]}))
        return str(value) if str(value) in workspace.network.index else None

    def choose(self, name: str, id_: str) -> None:
        settings = self._workspace.settings
        self._dropped_choices.pop(name, None)
        self._workspace.configure(replace(settings, overrides={**settings.overrides, name: id_}))

    def _reset(self) -> None:
        self._ids, self._dropped_choices = self._workspace.network.ids, {}

    def _sync_with_ids(self) -> None:
        workspace = self._workspace
        before, now = self._ids, workspace.document.committed.ids
        if before == now:
            return
        self._ids, overrides = now, dict(workspace.settings.overrides)
        for name in (constant.name for constant in self.declared):
            if name not in overrides:
                if self._dropped_choices.get(name) in now:
                    overrides[name] = self._dropped_choices.pop(name)
            elif (old := str(overrides[name])) in before and old not in now:
                if len(now) == len(before) and now[before.index(old)] not in before:
                    overrides[name] = now[before.index(old)]
                else:
                    self._dropped_choices[name] = str(overrides.pop(name))
                    workspace.say(
                        f"Node {shortened(old)} is gone, so {name} has its default again."
                    )
        if overrides != workspace.settings.overrides:
            workspace.configure(replace(workspace.settings, overrides=overrides))
