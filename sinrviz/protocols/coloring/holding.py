"""The coloring algorithm's two states for a node that has won a color: Announce and Colored.

Some nodes are elected as leaders. A leader in the Colored state hands out colors to the nodes that
ask for one.
"""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING

from sinrviz.protocols.coloring.messages import (
    COLOR_LANE,
    Assignment,
    ColorRequest,
    Message,
    Taken,
)
from sinrviz.protocols.coloring.neighbours import id_order
from sinrviz.protocols.coloring.state import State

if TYPE_CHECKING:
    from sinrviz.protocols.coloring.machine import Machine


class Claim:
    """The color that a node has won, with the ids of any neighbours that have the same color.

    Some nodes are leaders, which hand out colors. For a leader, this object also holds the queue of
    neighbours that have asked for a color.
    """

    def __init__(self, color: int, leader: bool) -> None:
        self.color, self.leader = color, leader
        self.clashes: set[str] = set()
        self.queue: deque[str] = deque()
        self.attempts: dict[str, int] = {}


class Holding(State):
    """The base class of the states in which a node has a color.

    If the node hears a neighbour with the same color, one of them must give it up. On a two-way
    link, the one with the larger id does. On a one-way link, the one that hears the other does.
    """

    def __init__(self, machine: Machine, claim: Claim) -> None:
        super().__init__(machine)
        self.claim = claim
        self.taken = Taken(self.machine.life, claim.color, claim.leader)

    def beacon(self, probability: float) -> None:
        self.node.send(self.taken, probability, lane=COLOR_LANE, gist=self.taken)

    def reconsider(self) -> None:
        node, claim = self.node, self.claim
        holders = self.neighbours.holders(claim.color)
        claim.clashes.intersection_update(holders)
        for other in holders:
            if other not in claim.clashes:
                claim.clashes.add(other)
                node.note("clash", f"heard its own color {claim.color} from node {other}")
            if other not in self.neighbours.outgoing:
                return self._resign(f"node {other} has it too and cannot hear it")
            if id_order(other) < id_order(node.id):
                return self._resign(f"node {other} has it too and has the smaller id")
        return None

    def _resign(self, why: str) -> None:
        node = self.node
        node.note("resign", f"gave up color {self.claim.color}, as {why}")
        node.watch("leader", None)
        node.watch("request queue", None)
        self.machine.wait(f"it gave up color {self.claim.color}, as {why}", "resigned")

    def receive(self, sender: str, message: Message) -> None:
        # Requests begin with the announcement, so a leader queues them from then on.
        claim = self.claim
        if type(message) is not ColorRequest or message.to != self.node.id or not claim.leader:
            return
        if claim.attempts.get(sender) != message.attempt:
            claim.attempts[sender] = message.attempt
            if sender not in claim.queue:
                claim.queue.append(sender)
                self.node.watch("request queue", True, key=sender)
                self.requested()

    def requested(self) -> None:
        """A hook called after a neighbour has asked this node for a color and has been queued."""


class Announce(Holding):
    """The state in which a node tells its neighbours the color that it has just won."""

    name = "announce"

    def begin(self) -> None:
        known, leader = self.known, self.claim.leader
        self.node.color = self.claim.color
        if leader:
            self.node.watch("leader", True)
        self.beacon(known.leader_probability if leader else known.slow_probability)
        self.after(known.leader_window if leader else known.slow_window, self._repeat_slowly)

    def _repeat_slowly(self) -> None:
        self.beacon(self.known.slow_probability)
        colored = Colored(self.machine, self.claim)
        why = f"it has announced color {self.claim.color}"
        self.after(self.known.slow_window, lambda: self.machine.go(colored, why))


class Colored(Holding):
    """A node's final state in the coloring algorithm, in which it keeps broadcasting its color.

    If the node was elected a local leader, it waits a while and then also offers a color to each
    neighbour that asks for one, in turn.
    """

    name = "colored"
    _free = False

    def begin(self) -> None:
        if self.claim.leader:
            self.after(self.known.quiet_period, self._become_free)

    def requested(self) -> None:
        if self._free:
            self._serve()

    def _become_free(self) -> None:
        self._free = True
        if self.claim.queue:
            self._serve()

    def _serve(self) -> None:
        node, known = self.node, self.known
        self._free = False
        requester = self.claim.queue.popleft()
        color = self.machine.offer_to(requester)
        node.watch("request queue", None, key=requester)
        node.note("assign", f"began to offer color {color} to node {requester}")
        assignment = Assignment(self.machine.life, self.claim.color, True, requester, color)
        node.send(
            assignment, known.leader_probability, lane=COLOR_LANE, to=requester, gist=self.taken
        )
        self.after(known.leader_window, self._served)

    def _served(self) -> None:
        if not self.claim.queue:
            self.beacon(self.known.slow_probability)
        self._become_free()
