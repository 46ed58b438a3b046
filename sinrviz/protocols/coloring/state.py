"""What the states of the coloring have in common."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from sinrviz.engine import Timer
from sinrviz.protocols.coloring.messages import Message

if TYPE_CHECKING:
    from sinrviz.protocols.coloring.node import Coloring


class State:
    """A state has at most one timer, which ends with it."""

    name: str

    def __init__(self, node: Coloring) -> None:
        self.node, self.known, self.neighbours = node, node.known, node.neighbours
        self._timer: Timer | None = None

    def begin(self) -> None:
        """Start sending and timing."""

    def reconsider(self) -> None:
        """Act on what the node believes. Called on entry, and whenever a belief changes."""

    def receive(self, sender: str, message: Message) -> None:
        """Act on a message, in a way that a repeat of it changes nothing."""

    def leave(self) -> None:
        if self._timer:
            self._timer.cancel()

    def after(self, slots: int, action: Callable[[], object]) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = self.node.after(slots, action)


def listed(ids: list[str]) -> str:
    """'node 3', 'nodes 3 and 7', or the first few of many."""
    if len(ids) == 1:
        return f"node {ids[0]}"
    if len(ids) > 4:
        return f"nodes {', '.join(ids[:3])} and {len(ids) - 3} more"
    return f"nodes {', '.join(ids[:-1])} and {ids[-1]}"
