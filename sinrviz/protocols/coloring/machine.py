"""The state machine that each node runs in the distributed coloring algorithm."""

from __future__ import annotations

from numbers import Integral
from typing import Any

from sinrviz.engine.authoring.failure import BadResult
from sinrviz.engine.authoring.values import Reason
from sinrviz.phrases import join_ids, shown
from sinrviz.protocols.coloring.competing import Compete
from sinrviz.protocols.coloring.holding import Announce, Claim
from sinrviz.protocols.coloring.messages import COLOR_LANE, KeepAlive
from sinrviz.protocols.coloring.neighbours import Neighbours, TrustedNeighbours
from sinrviz.protocols.coloring.state import State
from sinrviz.protocols.coloring.waiting import Learn, Listen, Request, Wait


class Machine:
    """One node's state machine in the coloring algorithm, with what it knows of its neighbours.

    `node` is an instance of a public class such as `Coloring`. The machine calls its methods to
    make choices, such as which color to try next. Users can override those methods.
    """

    def __init__(self, node: Any) -> None:
        #: `life` is the slot of waking, by which neighbours can tell that the node started afresh.
        self.node, self.known, self.life = node, node.known, node.now
        self.neighbours = (Neighbours if node.handshake else TrustedNeighbours)(node, self.life)
        #: As a leader, the color offered to each requester. It is kept in case that asks again.
        self._offers: dict[str, int] = {}
        #: Whether the node has given up a color since it woke.
        self._had_color = False
        self.current = State(self)

    def start(self) -> None:
        if self.node.handshake:
            self.go(Learn(self), "woke up")
        else:
            self.fall_silent()
            self.go(Listen(self), "woke up")

    def go(self, state: State, why: str) -> None:
        self.current.leave()
        self.current = state
        self.node.enter(state.name, why)
        state.begin()
        state.reconsider()

    def uncolored_gist(self) -> object:
        """Return a label that marks this node's messages as saying "I am here, with no color".

        The label speeds up the simulation. A neighbour that overhears several of this node's
        messages with this label is given only the first, as the others would tell it nothing new.
        """
        greeting = self.node.now - self.life < self.known.slow_window
        # Neighbour-discovery messages have the label `self.life`. Sharing their label could hide
        # a newly woken node's hello, or the news that this node has lost its color.
        return KeepAlive(self.life) if self._had_color or greeting else self.life

    def fall_silent(self) -> None:
        """Stop sending messages about colors.

        If the `keep_alive` parameter is on, the node sends "I am still awake" in their place.
        """
        if self.known.keep_alive:
            alive, probability = KeepAlive(self.life), self.known.slow_probability
            self.node.send(alive, probability, lane=COLOR_LANE, gist=self.uncolored_gist())
        else:
            self.node.stop_sending(COLOR_LANE)

    def awaited(self) -> list[str]:
        """Return the ids of the nodes that must get a color before this node may go on.

        They are the uncolored nodes that this node hears but that cannot hear it. A protocol can
        narrow the list in its `waits_for` method.
        """
        if not (dominators := self.neighbours.dominators()):
            return dominators
        chosen = self.node.waits_for(dominators.copy())
        if chosen == dominators:
            return dominators
        if not isinstance(chosen, list | tuple | set) or any(w not in dominators for w in chosen):
            wanted = f"a list of some of the dominators {shown(dominators)}"
            raise BadResult(self.node.waits_for, wanted, chosen)
        return [w for w in dominators if w in chosen]

    def wait(self, why: str, key: str) -> None:
        """Give up the node's color, if it has one, and enter the Wait state.

        `why` is the reason as a sentence. `key` is a short name for that reason, by which the
        window finds the matching line of pseudocode.
        """
        self._had_color |= self.node.color is not None
        self.node.color = None
        if awaited := self.awaited():
            verb = "reaches" if len(awaited) == 1 else "reach"
            why += f"; it must wait for {join_ids(awaited)}, which {verb} it but cannot hear it"
        self.go(Wait(self), Reason(why, key))

    def proceed(self, last_awaited: list[str]) -> None:
        """Stop waiting for other nodes, and start trying to get a color.

        Colors are handed out by nodes called leaders. This node asks a leader if it knows of one
        that can hear it, and otherwise competes to become a leader.

        `last_awaited` lists the nodes that it had been waiting for. The log names the first of
        them.
        """
        why, leader = self.why_not_waiting(last_awaited), self.neighbours.two_way_leader()
        if leader is None:
            self.compete(0, f"{why}, and it knows of no leader that hears it")
        else:
            hears = "hears it" if self.node.handshake else "it assumes to hear it"
            self.go(Request(self, leader), f"{why}, and node {leader} is a leader that {hears}")

    def why_not_waiting(self, last_awaited: list[str]) -> str:
        if not last_awaited:
            return "it has nobody to wait for"
        last, neighbours = last_awaited[0], self.neighbours
        if last in neighbours.colors:
            return f"node {last}, the last that it waited for, took color {neighbours.colors[last]}"
        if last in neighbours.outgoing:
            return f"node {last} turned out to hear it"
        if last in neighbours.incoming:
            return f"it no longer waits for node {last}"
        return f"node {last}, the last that it waited for, fell silent"

    def compete(self, color: int, why: str) -> None:
        self.go(Compete(self, color), why)

    def yield_if_beaten(self, color: int) -> None:
        """Stop competing for `color` if a neighbour has already won it, and seek another color."""
        # The contest for 0 elects a leader. The losers ask it which color to compete for next.
        if color == 0:
            if (leader := self.neighbours.two_way_leader()) is not None:
                self.go(Request(self, leader), f"node {leader} became a leader first")
        elif holders := self.neighbours.holders(color):
            taken = set(self.neighbours.colors.values())
            free = _checked_color(self.node.next_color, (color, taken.copy()), 1, taken)
            self.compete(free, f"node {holders[0]} has color {color}, so it tries {free}")

    def win(self, color: int) -> None:
        """Take a color and start announcing it, now that this node has won a competition.

        `color` is what it competed for. The value 0 stands for the role of leader.
        """
        # Winning 0 makes the node a leader, which hands out colors and picks its own.
        if leader := color == 0:
            taken = set(self.neighbours.colors.values())
            color = _checked_color(self.node.leader_color, (taken.copy(),), 0, taken)
        prize = f"it leads with color {color}" if leader else f"it takes color {color}"
        self.go(Announce(self, Claim(color, leader)), f"{self.why_it_won()}, so {prize}")

    def why_it_won(self) -> str:
        return f"it counted past {self.known.slow_window:,} (κ_s) without being beaten"

    def offer_to(self, requester: str) -> int:
        """Return the color that this node assigns to `requester`, a neighbour that asked for one.

        A neighbour that asks again gets the same color.
        """
        if requester not in self._offers:
            arguments = requester, len(self._offers) + 1
            self._offers[requester] = _checked_color(self.node.offer, arguments, 1, set())
        return self._offers[requester]


def _checked_color(hook: Any, arguments: tuple[Any, ...], least: int, taken: set[int]) -> int:
    """Return the color that `hook(*arguments)` chooses, or raise BadResult if it is invalid.

    A valid color is a whole number that is at least `least` and is not in `taken`.
    """
    color = hook(*arguments)
    if (
        isinstance(color, bool)
        or not isinstance(color, Integral)
        or not least <= int(color) < 2**62
    ):
        raise BadResult(hook, f"a whole number from {least} up", color)
    if color in taken:
        raise BadResult(
            hook, f"a color that is not among those taken, {shown(sorted(taken))}", color
        )
    return int(color)
