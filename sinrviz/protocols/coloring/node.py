"""One node of the coloring: it keeps the beliefs, and decides which state follows which."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import count
from typing import ClassVar

from sinrviz.engine import Constant, Goal, Known, Protocol
from sinrviz.engine.authoring.pseudocode import Line
from sinrviz.protocols.coloring.competing import Compete
from sinrviz.protocols.coloring.constants import COLORING
from sinrviz.protocols.coloring.holding import Announce, Claim
from sinrviz.protocols.coloring.looks import BELIEFS, LOOKS
from sinrviz.protocols.coloring.messages import COLOR_LANE, KeepAlive, Message
from sinrviz.protocols.coloring.neighbours import Neighbours
from sinrviz.protocols.coloring.pseudocode import PSEUDOCODE
from sinrviz.protocols.coloring.state import State, listed
from sinrviz.protocols.coloring.waiting import Learn, Request, Wait
from sinrviz.protocols.goals.colors import ProperColoring


class Coloring(Protocol):
    """Color the nodes so that no link, in either direction, joins two of one color."""

    title = "Coloring"
    goal: ClassVar[Goal] = ProperColoring()
    looks = (*LOOKS, *BELIEFS)
    pseudocode: ClassVar[tuple[Line, ...]] = PSEUDOCODE
    lanes = 2
    constants: ClassVar[tuple[Constant, ...]] = COLORING
    states: ClassVar[Mapping[str, str]] = {
        "learn": "finds out by handshakes which of its links are two-way",
        "listen": "listens until it knows the colors around it",
        "wait": "waits until every node that dominates it is colored",
        "compete0": "competes to become a leader",
        "request": "asks a leader for a color",
        "compete": "competes for the color that it was given, or a later one",
        "announce": "tells its out-neighbours the color that it won",
        "colored": "repeats its color; a leader also serves requests",
    }
    transitions: ClassVar[tuple[tuple[str, str], ...]] = (
        ("learn", "listen"),
        ("listen", "wait"),
        ("wait", "compete0"),
        ("wait", "request"),
        ("compete0", "request"),
        ("compete0", "announce"),
        ("request", "compete"),
        ("compete", "announce"),
        ("announce", "colored"),
    )
    #: Whether it has given up a color since it woke.
    had_color = False

    @classmethod
    def silence_after(cls, known: Known) -> int | None:
        return int(known.silence_timeout) if known.keep_alive else None

    @classmethod
    def settles_after(cls, known: Known) -> int:
        return int(known.settle_time)

    @classmethod
    def shortest_run(cls, known: Known) -> int:
        return int(known.learn_time + known.quiet_period + 3 * known.slow_window)

    @property
    def uncolored(self) -> object:
        """The gist of a counter, a request or a keep-alive.

        It is the handshake's, that the node is there, unless there is a color to be forgotten or
        its hello, which asks for a reply, is still on the air.
        """
        greeting = self.now - self.life < self.known.slow_window
        return KeepAlive(self.life) if self.had_color or greeting else self.life

    def on_wake(self) -> None:
        self.life = self.now
        self.neighbours = Neighbours(self, self.life)
        #: As a leader, the color given to each requester; kept in case it asks again.
        self.assigned: dict[str, int] = {}
        self.current = State(self)
        self.go(Learn(self), "woke up")

    def on_receive(self, sender: str, message: Message) -> None:
        state = self.current
        if self.neighbours.hear(sender, message):
            state.reconsider()
        if state is self.current:
            state.receive(sender, message)

    def on_silence(self, sender: str) -> None:
        self.note("drop", f"dropped node {sender}: it has been unheard for too long")
        self.neighbours.drop(sender)
        self.current.reconsider()

    def on_schedule_begins(self) -> None:
        if not self.is_sending(COLOR_LANE):
            self.fall_silent()

    def go(self, state: State, why: str) -> None:
        self.current.leave()
        self.current = state
        self.enter(state.name, why)
        state.begin()
        state.reconsider()

    def fall_silent(self) -> None:
        """Send nothing on the coloring lane but, where they are on, keep-alives."""
        if self.known.keep_alive:
            alive = KeepAlive(self.life)
            self.send(alive, self.known.slow_probability, lane=COLOR_LANE, gist=self.uncolored)
        else:
            self.stop_sending(COLOR_LANE)

    def wait(self, why: str) -> None:
        self.had_color |= self.color is not None
        self.color = None
        dominators = self.neighbours.dominators()
        self.go(
            Wait(self), f"{why}; it is dominated by {listed(dominators)}" if dominators else why
        )

    def proceed(self, last_dominators: list[str]) -> None:
        """Leave Wait, undominated."""
        why = self.why_undominated(last_dominators)
        leader = self.neighbours.two_way_leader()
        if leader is None:
            self.compete(0, f"{why}, and it has no two-way link to a leader")
        else:
            self.go(Request(self, leader), f"{why}, and node {leader} is a leader that hears it")

    def why_undominated(self, last_dominators: list[str]) -> str:
        if not last_dominators:
            return "no uncolored node dominates it"
        last = last_dominators[0]
        if last in self.neighbours.colors:
            return f"its last dominator, node {last}, took color {self.neighbours.colors[last]}"
        if last in self.neighbours.outgoing:
            return f"node {last} turned out to hear it"
        return f"its last dominator, node {last}, fell silent"

    def compete(self, color: int, why: str) -> None:
        self.go(Compete(self, color), why)

    def yield_if_beaten(self, color: int) -> None:
        """Leave Compete if another node has won."""
        if color == 0:
            if (leader := self.neighbours.two_way_leader()) is not None:
                self.go(Request(self, leader), f"node {leader} became a leader first")
        elif holders := self.neighbours.holders(color):
            taken = set(self.neighbours.colors.values())
            free = next(later for later in count(color + 1) if later not in taken)
            also = f", and those up to {free - 1} are taken too" if free > color + 1 else ""
            self.compete(free, f"node {holders[0]} has color {color}{also}, so it tries {free}")

    def win(self, color: int) -> None:
        """The counter has passed κ_s."""
        leader = color == 0
        if leader:
            taken = set(self.neighbours.colors.values())
            color = next(free for free in count() if free not in taken)
        prize = f"it leads with color {color}" if leader else f"it takes color {color}"
        self.go(Announce(self, Claim(color, leader)), f"its counter passed κ_s, so {prize}")
