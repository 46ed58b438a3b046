"""A reconstruction of Fuchs and Prutkin's randomized coloring algorithm, Rand4DColor.

It was not checked against their original. See docs/models.md.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from sinrviz.engine import Known, Protocol
from sinrviz.engine.authoring.constants import PositiveConstant, patience
from sinrviz.engine.authoring.looks import StateLook
from sinrviz.engine.authoring.pseudocode import Enters, Heading, Line, Notes
from sinrviz.protocols.broadcast import PROBABILITY
from sinrviz.protocols.goals.colors import ColoringGoal


@dataclass(frozen=True, slots=True)
class Color:
    color: int

    def __str__(self) -> str:
        return f"color {self.color}"


class RandomColoring(Protocol):
    """Each node keeps sending a random color, and picks another if a neighbour has the same."""

    title = "Random coloring"
    goal = ColoringGoal()
    #: A draw avoids the colors heard in this very phase, however often they were heard before.
    hears_repeats = True
    looks = (
        StateLook("colored", "#49a892", "✓", 0.54, "draws a color"),
        StateLook("clashing", "#cf5a2e", "!", 0.92, "will draw again"),
    )
    states: ClassVar[Mapping[str, str]] = {
        "colored": "repeats its color, which no neighbour is known to share",
        "clashing": "has heard its own color, and draws another when the phase ends",
    }
    transitions = (("colored", "clashing"), ("clashing", "colored"))
    pseudocode = (
        Heading("Color"),
        Line(
            "on waking, draw one of 4Δ colors",
            Enters("colored", left="asleep"),
            departs="This is a reconstruction that was not checked against Fuchs and Prutkin's "
            "original, above all in the length of a phase and the rule for drawing again.",
        ),
        Line(
            "in each slot, send the color with probability p",
            at=("colored",),
            shows=("color", "palette"),
        ),
        Line("on hearing its own color, note a clash", Notes("clash"), Enters("clashing")),
        Line("  send on until the phase ends", at=("clashing",), shows=("color", "phase")),
        Line("  then draw a color not heard in that phase", Enters("colored", left="clashing")),
    )
    constants = (
        PROBABILITY,
        PositiveConstant(
            "palette", "", "the colors to draw from: 4Δ", "count", lambda k: 4 * k.max_degree
        ),
        PositiveConstant("phase", "", "the slots from one chance to draw to the next", "slots", 5),
        PositiveConstant(
            "settle_time",
            "κ",
            "the run is finished once no clash has been heard for this long: 8c log n / p",
            "slots",
            lambda k: k.window(k.probability),
        ),
        patience(lambda k: 20 * max(k.window(k.probability), k.phase)),
    )

    @classmethod
    def settles_after(cls, known: Known) -> int:
        return int(known.settle_time)

    def on_wake(self) -> None:
        #: The colors heard in the phase that ends before the slot `phase_end`.
        self.heard: set[int] = set()
        self.phase_end = self.now
        self.draw("woke up")

    def on_receive(self, sender: str, message: Color) -> None:
        # Only a phase with a clash needs a timer. The others are counted off when a message comes.
        now = self.now
        if now > self.phase_end:
            self.phase_end = now + (self.phase_end - now) % self.known.phase
            self.heard.clear()
        is_new = message.color not in self.heard
        self.heard.add(message.color)
        if is_new and message.color == self.color:
            self.note("clash", f"heard its own color {self.color} from node {sender}")
            self.enter("clashing", f"node {sender} has color {self.color} too")
            why = f"the phase in which it heard its color {self.color} is over"
            if now == self.phase_end:
                self.draw(why)
            else:
                self.after(self.phase_end - now, lambda: self.draw(why))

    def draw(self, why: str) -> None:
        palette = self.known.palette
        avoided = self.heard if len(self.heard) < palette else ()
        while (color := self.random.randrange(palette)) in avoided:
            pass
        self.color = color
        self.enter("colored", f"{why}, and it drew {color}")
        self.send(Color(color), self.known.probability)
