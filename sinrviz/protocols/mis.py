"""An algorithm that chooses a maximal independent set (MIS) of the nodes.

It is Fuchs and Wagner's coloring algorithm with just two colors: one for the members of the set,
and one for all other nodes.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from msgspec.structs import replace

from sinrviz.engine.authoring.looks import Looks
from sinrviz.engine.authoring.pseudocode import Enters, Heading, Line, Notes
from sinrviz.protocols.coloring import Coloring
from sinrviz.protocols.coloring import pseudocode as lines
from sinrviz.protocols.coloring.constants import SHARED
from sinrviz.protocols.coloring.holding import Announce, Claim, Colored
from sinrviz.protocols.coloring.machine import Machine
from sinrviz.protocols.coloring.messages import COLOR_LANE, Taken
from sinrviz.protocols.coloring.protocol import ColoringBase
from sinrviz.protocols.coloring.state import State
from sinrviz.protocols.goals.colors import COVERED, MEMBER, MaximalIndependentSet

_USUAL = Looks(Coloring.looks).states


class Covered(State):
    """The state of a node that stays out of the independent set because it hears a node in it."""

    name = "colored"

    def begin(self) -> None:
        node = self.node
        node.color = COVERED
        taken = Taken(self.machine.life, COVERED, False)
        node.send(taken, self.known.slow_probability, lane=COLOR_LANE, gist=taken)

    def reconsider(self) -> None:
        if not self.neighbours.holders(MEMBER):
            self.machine.wait("it no longer hears any member", "no member")


class MisMachine(Machine):
    """One node's state machine for choosing a maximal independent set of the nodes.

    Neighbours compete, and the winner joins the set. A node that hears from a member stays out.
    """

    def proceed(self, last_awaited: list[str]) -> None:
        why = self.why_not_waiting(last_awaited)
        if members := self.neighbours.holders(MEMBER):
            self.go(Covered(self), f"{why}, and it hears the member {members[0]}")
        else:
            self.compete(MEMBER, f"{why}, and it hears no member")

    def yield_if_beaten(self, color: int) -> None:
        if members := self.neighbours.holders(MEMBER):
            self.go(Covered(self), f"node {members[0]} became a member first")

    def win(self, color: int) -> None:
        self.go(Announce(self, Claim(MEMBER, True)), f"{self.why_it_won()}, so it is a member")


class IndependentSet(ColoringBase):
    """Fuchs and Wagner's distributed algorithm for choosing a maximal independent set of nodes.

    No two members of the set are linked, and each non-member hears a member. Members take color 0,
    and non-members take color 1.

    A subclass may change `handshake` (whether nodes check that their links are two-way) or
    `waits_for` (which neighbours must decide on their membership before this node does). The
    authors' proofs do not cover such changes.
    """

    title, _built_in_name = "Maximal independent set", "mis"
    goal = MaximalIndependentSet()
    constants = SHARED
    _machine_class = MisMachine
    looks = (
        *Coloring.looks,
        replace(
            _USUAL["compete0"], letters="C", verb="competes to become a member", title="competing"
        ),
        replace(_USUAL["announce"], verb="announces that it is a member"),
        replace(_USUAL["colored"], verb="has decided", title="decided"),
    )
    states: ClassVar[Mapping[str, str]] = {
        **{name: Coloring.states[name] for name in ("learn", "listen", "wait")},
        "compete0": "competes to become a member",
        "announce": "tells its neighbours that it is a member",
        Colored.name: "repeats its color: 0 for a member, 1 for a node that hears one",
    }
    transitions = (
        ("learn", "listen"),
        ("listen", "wait"),
        ("wait", "compete0"),
        ("wait", "colored"),
        ("compete0", "announce"),
        ("compete0", "colored"),
        ("announce", "colored"),
    )
    pseudocode = (
        *lines.LEARN,
        *lines.LISTEN,
        *lines.DOMINATED,
        Line("if a member is heard, go to Covered", Enters("colored", left="wait")),
        Line("else go to Compete", Enters("compete0")),
        Heading("Compete (ζ is κ_l)"),
        *lines.COUNT,
        Line("if a member is heard, go to Covered", Enters("colored", left="compete0")),
        Line("once the counter passes κ_s, go to Member", Enters("announce")),
        Heading("Member"),
        Line(
            "announce it with p_l for κ_l slots, then with p_s for κ_s more",
            at=("announce",),
            departs=lines.FAST_LEADERS,
        ),
        Line(
            "then repeat it with p_s for ever",
            Enters("colored", left="announce"),
            at=("colored",),
            needs_value="leader",
        ),
        Heading("Covered"),
        Line("say so with p_s for ever", at=("colored",), shows=("known colors",)),
        Line(
            "if no member is heard any more, go to Wait",
            Enters("wait", reason="no member"),
            departs="Its member may fall asleep or resign.",
        ),
        *lines.HANDSHAKE,
        Line("if a member hears another, note a clash", Notes("clash")),
        *lines.UPKEEP[1:],
    )
