"""The coloring algorithm's states in which a node waits: Learn, Listen, Wait and Request."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sinrviz.phrases import counted, join_ids
from sinrviz.protocols.coloring.messages import (
    COLOR_LANE,
    Assignment,
    ColorRequest,
    Message,
)
from sinrviz.protocols.coloring.neighbours import id_order
from sinrviz.protocols.coloring.state import NEW_DOMINATOR, State

if TYPE_CHECKING:
    from sinrviz.protocols.coloring.machine import Machine


class Learn(State):
    name = "learn"

    def begin(self) -> None:
        self.machine.fall_silent()
        self.after(self.known.learn_time, self._finish)

    def _finish(self) -> None:
        heard, answered = self.neighbours.incoming, self.neighbours.outgoing
        found = f"it has heard {counted(len(heard), 'node')}" if heard else "it has heard nobody"
        if silent := sorted(heard.keys() - answered, key=id_order):
            found += f", but {join_ids(silent)} never answered, and so cannot hear it"
        elif heard:
            found += (
                ", and each answered, so each hears it too"
                if len(heard) > 1
                else ", which hears it too"
            )
        self.machine.go(Listen(self.machine), f"the handshake is over: {found}")


class Listen(State):
    name = "listen"

    def begin(self) -> None:
        why = "it has listened long enough to know the colors around it"
        self.after(self.known.quiet_period, lambda: self.machine.wait(why, "listened"))


class Wait(State):
    """The state in which a node waits until all of its *dominators* have a color.

    Node w dominates node v if v hears w, but w cannot hear v. See Algorithm 1 in Fuchs and Wagner's
    paper.
    """

    name = "wait"

    def begin(self) -> None:
        self.machine.fall_silent()
        self._dominators: list[str] = []

    def reconsider(self) -> None:
        dominators = self.machine.awaited()
        if not dominators:
            self.machine.proceed(self._dominators)
        elif dominators != self._dominators:
            self._dominators = dominators
            self.node.watch("waiting for", dominators)

    def leave(self) -> None:
        if self._dominators:
            self.node.watch("waiting for", None)


class Request(State):
    name = "request"

    def __init__(self, machine: Machine, leader: str) -> None:
        super().__init__(machine)
        self.leader = leader

    def begin(self) -> None:
        node, known = self.node, self.known
        node.watch("waiting for", [self.leader])
        request = ColorRequest(self.machine.life, self.leader, attempt=node.now)
        node.send(
            request,
            known.slow_probability,
            lane=COLOR_LANE,
            to=self.leader,
            gist=self.machine.uncolored_gist(),
        )
        self.after(known.slow_window, self._await_answer)

    def _await_answer(self) -> None:
        self.machine.fall_silent()
        self.after(max(self.known.request_timeout - self.known.slow_window, 1), self._give_up)

    def _give_up(self) -> None:
        # A leader that is still there is heard again at once; one that sleeps is not asked again.
        self.neighbours.forget_color(self.leader)
        self.node.hear_afresh()
        self.node.note("time-out", f"got no color from leader {self.leader} in time")
        self.machine.wait(f"its request to leader {self.leader} timed out", "timed out")

    def reconsider(self) -> None:
        if self.leader not in self.neighbours.leaders:
            self.machine.wait(f"its leader {self.leader} is gone", "leader gone")
        elif self.machine.awaited():
            self.machine.wait(NEW_DOMINATOR, "dominated")

    def receive(self, sender: str, message: Message) -> None:
        if isinstance(message, Assignment) and sender == self.leader and message.to == self.node.id:
            self.machine.compete(
                message.assigned, f"leader {sender} offered it color {message.assigned}"
            )

    def leave(self) -> None:
        super().leave()
        self.node.watch("waiting for", None)
