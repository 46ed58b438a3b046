"""Competing for a color with counters (Algorithm 3)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from sinrviz.protocols.coloring.messages import COLOR_LANE, Counter, Message
from sinrviz.protocols.coloring.state import NEW_DOMINATOR, State

if TYPE_CHECKING:
    from sinrviz.protocols.coloring.machine import Machine


def free_zero(now: int, rivals: Iterable[int], margin: int) -> int:
    """Return the first slot from `now` on that is more than `margin` from every rival's zero.

    A counter that is zero in that slot is the paper's χ: the highest value ≤ 0 that is more than ζ
    from every rival's.
    """
    zero = now
    for rival in sorted(rivals):
        if abs(zero - rival) <= margin:
            zero = rival + margin + 1
    return zero


class Compete(State):
    """The node listens, then counts up, and wins on passing κ_s. The color 0 stands for leading."""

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
