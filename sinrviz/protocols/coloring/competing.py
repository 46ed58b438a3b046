"""The state in which nodes compete for a color: the first to count to a limit wins.

This is Algorithm 3 in Fuchs and Wagner's paper on distributed node coloring.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from sinrviz.protocols.coloring.messages import COLOR_LANE, Counter, Message
from sinrviz.protocols.coloring.state import NEW_DOMINATOR, State

if TYPE_CHECKING:
    from sinrviz.protocols.coloring.machine import Machine


def free_zero(now: int, rivals: Iterable[int], margin: int) -> int:
    """Return the first slot from `now` on that is not too close to any of the slots in `rivals`.

    "Too close" means at most `margin` slots apart. Nodes compete for a color by counting slots up
    to a limit, and they use this to avoid starting their counts at nearly the same time.
    """
    # Fuchs and Wagner's paper writes χ for this rule and ζ for `margin`.
    zero = now
    for rival in sorted(rivals):
        if abs(zero - rival) <= margin:
            zero = rival + margin + 1
    return zero


class Compete(State):
    """The state in which a node competes with its neighbours for a color.

    The node listens for a while, then counts slots, and wins when its count passes a fixed limit.
    The winner of color 0 becomes a leader, which assigns colors to its neighbours.
    """

    def __init__(self, machine: Machine, color: int) -> None:
        super().__init__(machine)
        self.name = "compete" if color else "compete0"
        self.color = color
        self.margin: int = self.known.slow_window if color else self.known.leader_window
        #: The slots at which the rivals' counters, and this node's own, are zero.
        self.rivals: dict[str, int] = {}
        self.zero: int | None = None

    def begin(self) -> None:
        self.machine.fall_silent()
        self.node.watch("competing for", self.color)
        self.after(self.known.slow_window, self._count)

    def reconsider(self) -> None:
        if self.machine.awaited():
            self.machine.wait(NEW_DOMINATOR, "dominated")
        else:
            self.machine.yield_if_beaten(self.color)

    def receive(self, sender: str, message: Message) -> None:
        if not isinstance(message, Counter) or message.color != self.color:
            return
        self.rivals[sender] = message.zero
        if self.zero is not None and abs(self.zero - message.zero) <= self.margin:
            lag = self._count() - self.node.now
            why = f"node {sender}'s counter was too close to its own (within ζ), and both might win"
            self.node.note("reset", f"reset its counter to {f'−{lag:,}' if lag else 0}, as {why}")

    def _count(self) -> int:
        node = self.node
        self.zero = free_zero(node.now, self.rivals.values(), self.margin)
        node.watch("counter zero", self.zero)
        counter = Counter(self.machine.life, self.color, self.zero)
        node.send(
            counter,
            self.known.slow_probability,
            lane=COLOR_LANE,
            to_state=self.name,
            gist=self.machine.uncolored_gist(),
        )
        self.after(
            self.zero + self.known.slow_window + 1 - node.now, lambda: self.machine.win(self.color)
        )
        return self.zero

    def leave(self) -> None:
        super().leave()
        self.node.watch("competing for", None)
        if self.zero is not None:
            self.node.watch("counter zero", None)
