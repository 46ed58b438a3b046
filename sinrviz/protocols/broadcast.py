"""A protocol in which each node broadcasts to its neighbours.

The nodes know Δ, the largest number of neighbours that any node has.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from sinrviz.engine import Constant, Goal, Known, Protocol
from sinrviz.engine.authoring.constants import PositiveConstant, patience
from sinrviz.engine.authoring.looks import StateLook, ValueLook
from sinrviz.engine.authoring.pseudocode import Enters, Heading, Line, Watches
from sinrviz.protocols.goals.broadcasting import NeighboursReached

LOOKS = (
    StateLook("sending", "#8fc3e8", "S", 0.8, "starts sending"),
    StateLook("done", "#49a892", "✓", 0.4, "is done"),
)
PROBABILITY = PositiveConstant(
    "probability",
    "p",
    "the chance of sending in a slot; the paper has γ/Δ",
    "probability",
    lambda k: k.gamma / k.max_degree,
)
HEARING = (
    Heading("At any time"),
    Line("put each node that is heard into In", Watches("In", "puts node {key} into In")),
)


@dataclass(frozen=True, slots=True)
class Broadcast:
    def __str__(self) -> str:
        return "broadcast"


class LocalBroadcast(Protocol):
    """A protocol in which each node repeats one message so that all its neighbours hear it.

    The probability of sending in a slot is inversely proportional to the network's largest degree.
    """

    title = "Local broadcast"
    goal: ClassVar[Goal] = NeighboursReached()
    looks = (*LOOKS, ValueLook("In", kind="in-neighbours"))
    states: ClassVar[Mapping[str, str]] = {
        "sending": "sends its message with probability p",
        "done": "its window is over",
    }
    transitions = (("sending", "done"),)
    constants: ClassVar[tuple[Constant, ...]] = (
        PROBABILITY,
        PositiveConstant(
            "duration",
            "κ",
            "the slots for which a node sends; the paper has 8c log n / p",
            "slots",
            lambda k: k.window(k.probability),
        ),
        patience(lambda k: k.duration),
    )
    pseudocode: ClassVar[tuple[Line, ...]] = (
        Heading("Broadcast"),
        Line("on waking, begin to send", Enters("sending")),
        Line("for κ slots, send the message with probability p", at=("sending",), shows=("In",)),
        Line("then stop", Enters("done"), at=("done",), shows=("In",)),
        *HEARING,
    )
    varies_power: ClassVar[bool] = False

    def __init__(self) -> None:
        self.heard: set[str] = set()

    @classmethod
    def shortest_run(cls, known: Known) -> int:
        return int(known.duration)

    def on_wake(self) -> None:
        self.enter("sending", why="woke up")
        self.watch("probability", self.known.probability)
        self.send(Broadcast(), self.known.probability, vary_power=self.varies_power)
        self.after(self.known.duration, self.finish)

    def on_receive(self, sender: str, message: Broadcast) -> None:
        if sender not in self.heard:
            self.heard.add(sender)
            self.watch("In", True, key=sender)

    def finish(self) -> None:
        self.stop_sending()
        self.watch("probability", None)
        self.enter("done", why="its window is over")
