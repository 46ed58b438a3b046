"""The coloring for equal powers that the paper sets out to mend, as a reconstruction.

It is the paper's machine without the handshake. See docs/models.md.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from sinrviz.engine import Known
from sinrviz.engine.authoring.constants import patience
from sinrviz.engine.authoring.pseudocode import Enters, Heading, Line, Watches
from sinrviz.protocols.coloring import Coloring
from sinrviz.protocols.coloring import pseudocode as lines
from sinrviz.protocols.coloring.constants import COLORING
from sinrviz.protocols.coloring.messages import HandshakeMessage, Message
from sinrviz.protocols.coloring.neighbours import Neighbours
from sinrviz.protocols.coloring.state import State
from sinrviz.protocols.coloring.waiting import Listen, Request


def _time_for_one_node(k: Known) -> float:
    """A generous bound on the slots from one node's being colored to the next one's."""
    window = max(k.slow_window, k.leader_window)
    return float(2 * k.quiet_period + k.request_timeout + (4 * k.max_degree + 12) * window)


class TrustedNeighbours(Neighbours):
    """Whoever is heard is believed to hear this node too. So nobody seems to dominate it."""

    def hear(self, sender: str, message: Message) -> bool:
        if sender not in self.outgoing:
            self.outgoing.add(sender)
            self.node.watch("Out", True, key=sender)
        return super().hear(sender, message)

    def _enqueue(self, message: HandshakeMessage) -> None:
        """There is no handshake."""


class UniformColoring(Coloring):
    """Color the nodes, taking every link for a two-way link."""

    title = "Uniform-power coloring"
    constants = (
        *(constant for constant in COLORING if constant.name not in ("learn_time", "patience")),
        patience(lambda k: 4 * _time_for_one_node(k)),
    )
    states: ClassVar[Mapping[str, str]] = {
        **{name: meaning for name, meaning in Coloring.states.items() if name != "learn"},
        "wait": "chooses at once between asking a leader and competing to be one",
    }
    transitions = tuple(arrow for arrow in Coloring.transitions if "learn" not in arrow)
    pseudocode = (
        Heading("Start"),
        Line(
            "on waking, go to Listen, with no handshake",
            Enters("listen"),
            departs="This is a reconstruction: Fuchs and Wagner's coloring without its handshake.",
        ),
        *lines.LISTEN,
        Heading("Wait"),
        Line("do not wait, as nobody seems to dominate", at=("wait",)),
        *lines.CHOOSE,
        *lines.REQUEST,
        *lines.COMPETE,
        *lines.HOLD,
        Heading("At any time"),
        Line(
            "put each node that is heard into Out, trusting that it hears this one",
            Watches("Out", "puts node {key} into Out"),
        ),
        *lines.UPKEEP,
    )

    @classmethod
    def shortest_run(cls, known: Known) -> int:
        return int(known.quiet_period + 3 * known.slow_window)

    def on_wake(self) -> None:
        self.life = self.now
        self.neighbours = TrustedNeighbours(self, self.life)
        self.assigned = {}
        self.current = State(self)
        self.fall_silent()
        self.go(Listen(self), "woke up")

    def proceed(self, last_dominators: list[str]) -> None:
        leader = self.neighbours.two_way_leader()
        if leader is None:
            self.compete(0, "it knows of no leader")
        else:
            self.go(
                Request(self, leader), f"it hears leader {leader}, and assumes that it is heard"
            )
