"""What the states of the coloring have in common."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from sinrviz.engine import Timer
from sinrviz.protocols.coloring.messages import Message

if TYPE_CHECKING:
    from sinrviz.protocols.coloring.machine import Machine

NEW_DOMINATOR = "it heard of a neighbour with no color yet"


class State:
    """One state of a node of the coloring. It has at most one timer, which ends with the state."""

    name: str

    def __init__(self, machine: Machine) -> None:
        self.machine, self.node = machine, machine.node
        self.known, self.neighbours = machine.known, machine.neighbours
        self._timer: Timer | None = None

    def begin(self) -> None:
        """Start what this state sends, and set its timer."""

    def reconsider(self) -> None:
        """Check whether to leave this state.

        It is called on entry, and whenever a belief changes.
        """

    def receive(self, sender: str, message: Message) -> None:
        """React to a message. Getting the same one again must change nothing."""

    def leave(self) -> None:
        if self._timer:
            self._timer.cancel()

    def after(self, slots: int, action: Callable[[], object]) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = self.node.after(slots, action)
