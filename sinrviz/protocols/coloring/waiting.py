"""The states in which a node waits: Learn, Listen, Wait and Request."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sinrviz.protocols.coloring.messages import (
    COLOR_LANE,
    Assignment,
    ColorRequest,
    Message,
)
from sinrviz.protocols.coloring.state import State

if TYPE_CHECKING:
    from sinrviz.protocols.coloring.node import Coloring


class Learn(State):
    name = "learn"

    def begin(self) -> None:
        self.node.fall_silent()
        self.after(self.known.learn_time, self._finish)

    def _finish(self) -> None:
        heard, answered = len(self.neighbours.incoming), len(self.neighbours.outgoing)
        self.node.go(Listen(self.node), f"the handshake is over: {heard} in In, {answered} in Out")


class Listen(State):
    name = "listen"

    def begin(self) -> None:
        self.after(self.known.quiet_period, lambda: self.node.wait("the listening phase is over"))


class Wait(State):
    """The main loop of Algorithm 1."""

    name = "wait"

    def begin(self) -> None:
        self.node.fall_silent()
        self._dominators: list[str] = []

    def reconsider(self) -> None:
        dominators = self.neighbours.dominators()
        if not dominators:
            self.node.proceed(self._dominators)
        elif dominators != self._dominators:
            self._dominators = dominators
            self.node.watch("waiting for", dominators)

    def leave(self) -> None:
        if self._dominators:
            self.node.watch("waiting for", None)


class Request(State):
    name = "request"

    def __init__(self, node: Coloring, leader: str) -> None:
        super().__init__(node)
        self.leader = leader

    def begin(self) -> None:
        node, known = self.node, self.known
        node.watch("waiting for", [self.leader])
        request = ColorRequest(node.life, self.leader, attempt=node.now)
        node.send(
            request, known.slow_probability, lane=COLOR_LANE, to=self.leader, gist=node.uncolored
        )
        self.after(known.slow_window, self._await_answer)

    def _await_answer(self) -> None:
        self.node.fall_silent()
        self.after(max(self.known.request_timeout - self.known.slow_window, 1), self._give_up)

    def _give_up(self) -> None:
        # A leader that is still there is heard again at once; one that sleeps is not asked again.
        self.neighbours.forget_color(self.leader)
        self.node.hear_afresh()
        self.node.note("time-out", f"got no color from leader {self.leader} in time")
        self.node.wait(f"its request to leader {self.leader} timed out")

    def reconsider(self) -> None:
        if self.leader not in self.neighbours.leaders:
            self.node.wait(f"its leader {self.leader} is gone")
        elif self.neighbours.dominators():
            self.node.wait("it learned of an uncolored dominator")

    def receive(self, sender: str, message: Message) -> None:
        if isinstance(message, Assignment) and sender == self.leader and message.to == self.node.id:
            self.node.compete(message.assigned, f"leader {sender} assigned it {message.assigned}")

    def leave(self) -> None:
        super().leave()
        self.node.watch("waiting for", None)
