"""Competing for a color with counters (Algorithm 3)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from sinrviz.protocols.coloring.messages import COLOR_LANE, Counter, Message
from sinrviz.protocols.coloring.state import State

if TYPE_CHECKING:
    from sinrviz.protocols.coloring.node import Coloring


def free_zero(now: int, rivals: Iterable[int], margin: int) -> int:
    """χ, as a slot: the highest counter ≤ 0 that is more than ζ from every rival's."""
    zero = now
    for rival in sorted(rivals):
        if abs(zero - rival) <= margin:
            zero = rival + margin + 1
    return zero


class Compete(State):
    """Listen for κ_s, then count up; whoever passes κ_s first wins. Color 0 is leadership."""

    def __init__(self, node: Coloring, color: int) -> None:
        super().__init__(node)
        self.name = "compete" if color else "compete0"
        self.color = color
        self.margin: int = self.known.slow_window if color else self.known.leader_window
        #: The slots at which the rivals' counters, and this node's own, are zero.
        self.rivals: dict[str, int] = {}
        self.zero: int | None = None

    def begin(self) -> None:
        self.node.fall_silent()
        self.node.watch("competing for", self.color)
        self.after(self.known.slow_window, self._count)

    def reconsider(self) -> None:
        if self.neighbours.dominators():
            self.node.wait("it learned of an uncolored dominator")
        else:
            self.node.yield_if_beaten(self.color)

    def receive(self, sender: str, message: Message) -> None:
        if not isinstance(message, Counter) or message.color != self.color:
            return
        self.rivals[sender] = message.zero
        if self.zero is not None and abs(self.zero - message.zero) <= self.margin:
            counter = self.node.now - self._count()
            text = f"reset its counter to {counter:,}: node {sender}'s counter was within ζ"
            self.node.note("reset", text.replace(" to -", " to −", 1))

    def _count(self) -> int:
        node = self.node
        self.zero = free_zero(node.now, self.rivals.values(), self.margin)
        node.watch("counter zero", self.zero)
        counter = Counter(node.life, self.color, self.zero)
        node.send(
            counter,
            self.known.slow_probability,
            lane=COLOR_LANE,
            to_state=self.name,
            gist=node.uncolored,
        )
        self.after(self.zero + self.known.slow_window + 1 - node.now, lambda: node.win(self.color))
        return self.zero

    def leave(self) -> None:
        super().leave()
        self.node.watch("competing for", None)
        if self.zero is not None:
            self.node.watch("counter zero", None)
