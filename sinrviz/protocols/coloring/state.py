"""The base class of the states that a node goes through in the coloring protocol."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from sinrviz.engine import Timer
from sinrviz.protocols.coloring.messages import Message

if TYPE_CHECKING:
    from sinrviz.protocols.coloring.machine import Machine

NEW_DOMINATOR = "it heard of a neighbour with no color yet"


class State:
    """One state of a node in the coloring protocol.

    A state has at most one timer, which is cancelled when the node leaves the state.
    """

    name: str

    def __init__(self, machine: Machine) -> None:
        self.machine, self.node = machine, machine.node
        self.known, self.neighbours = machine.known, machine.neighbours
        self._timer: Timer | None = None

    def begin(self) -> None:
        """Called when the node enters this state, for example to start asking for a color."""

    def reconsider(self) -> None:
        """Move the node on to another state, if it should no longer be in this one.

        This is called on entering the state, and whenever the node learns something about its
        neighbours.
        """

    def receive(self, sender: str, message: Message) -> None:
        """Handle a received message. Receiving the same message again must have no effect."""

    def leave(self) -> None:
        if self._timer:
            self._timer.cancel()

    def after(self, slots: int, action: Callable[[], object]) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = self.node.after(slots, action)
