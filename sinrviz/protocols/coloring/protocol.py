"""The node-coloring protocol, with methods that a user can override to vary its rules."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import count
from typing import Any, ClassVar

from sinrviz.engine import Constant, Goal, Known, Protocol
from sinrviz.engine.authoring.pseudocode import Line
from sinrviz.engine.authoring.typos import is_built_in
from sinrviz.protocols.coloring import constants, pseudocode
from sinrviz.protocols.coloring.looks import BELIEFS, LOOKS
from sinrviz.protocols.coloring.machine import Machine
from sinrviz.protocols.coloring.messages import COLOR_LANE, Message
from sinrviz.protocols.goals.colors import ColoringGoal


class ColoringBase(Protocol):
    """The base class of the protocols for coloring and for a maximal independent set.

    It passes each event to a state machine, `Machine`, which does the work.
    """

    #: With False there is no handshake, and whoever is heard is taken for a two-way neighbour.
    handshake: ClassVar[bool] = True
    looks = (*LOOKS, *BELIEFS)
    lanes = 2
    _machine_class: ClassVar[type[Machine]] = Machine

    def __init_subclass__(cls, **options: Any) -> None:
        """Complete the class attributes of a new subclass.

        The parameters (`constants`) and display styles (`looks`) of a user's subclass are merged
        with the inherited ones. The title defaults to the class name.

        A subclass may set `handshake = False` to skip the phase in which nodes find their two-way
        links. That phase is then removed from its states, constants and pseudocode.
        """
        super().__init_subclass__(**options)
        own, parent = vars(cls), super(cls, cls)
        if not is_built_in(cls):
            cls.title = own.get("title", cls.__name__)
            for name in own.keys() & {"constants", "looks"}:
                if isinstance(own[name], tuple | list):
                    setattr(cls, name, (*getattr(parent, name), *own[name]))
        if not isinstance(cls.handshake, bool):
            raise TypeError(f"handshake must be True or False, not {cls.handshake!r}")
        if not cls.handshake and "learn" in cls.states:
            cls.constants = constants.without_handshake(cls.constants)
            cls.pseudocode = pseudocode.without_handshake(cls.pseudocode)
            cls.transitions = tuple(arrow for arrow in cls.transitions if "learn" not in arrow)
            states = {**cls.states, "wait": "moves on at once, as it knows of nobody to wait for"}
            cls.states = {name: meaning for name, meaning in states.items() if name != "learn"}

    def waits_for(self, dominators: list[str]) -> list[str]:
        """Return those of `dominators` that must get a color before this node may compete for one.

        `dominators` holds the ids of the uncolored nodes with a one-way link to this node: it hears
        them, but they do not hear it. The list is never empty. By default, all of it is returned.
        """
        return dominators

    @classmethod
    def silence_after(cls, known: Known) -> int | None:
        return int(known.silence_timeout) if known.keep_alive else None

    @classmethod
    def settles_after(cls, known: Known) -> int:
        return int(known.settle_time)

    @classmethod
    def shortest_run(cls, known: Known) -> int:
        learning = known.learn_time if cls.handshake else 0
        return int(learning + known.quiet_period + 3 * known.slow_window)

    def on_wake(self) -> None:
        self._machine = self._machine_class(self)
        self._machine.start()

    def on_receive(self, sender: str, message: Message) -> None:
        machine = self._machine
        state = machine.current
        if machine.neighbours.hear(sender, message):
            state.reconsider()
        if state is machine.current:
            state.receive(sender, message)

    def on_silence(self, sender: str) -> None:
        self.note("drop", f"dropped node {sender}: it has been unheard for too long")
        self._machine.neighbours.drop(sender)
        self._machine.current.reconsider()

    def on_schedule_begins(self) -> None:
        if not self.is_sending(COLOR_LANE):
            self._machine.fall_silent()


class Coloring(ColoringBase):
    """Fuchs and Wagner's distributed algorithm that gives linked nodes different colors.

    This holds even if the link is one-way. Some nodes become leaders, and offer colors to the
    others, which then compete for them. To try a variant, which the authors' proofs do not cover,
    override any of these in a subclass:

    - `handshake`: whether a node first finds out which neighbours can hear it.
    - `waits_for`: which neighbours must get a color before this node does.
    - `leader_color`: the color that a leader takes.
    - `offer`: the color that a leader offers to a neighbour.
    - `next_color`: the color to try after losing one to a neighbour.

    Example:
        class Compact(sinrviz.Coloring):
            def offer(self, requester, rank):
                return rank  # Offer color 1 to the first node that asks, 2 to the second...
    """

    title, _built_in_name = "Coloring", "coloring"
    goal: ClassVar[Goal] = ColoringGoal()
    pseudocode: ClassVar[tuple[Line, ...]] = pseudocode.PSEUDOCODE
    constants: ClassVar[tuple[Constant, ...]] = constants.COLORING
    states: ClassVar[Mapping[str, str]] = {
        "learn": "greets its neighbours, to find out which of them can hear it",
        "listen": "listens until it knows the colors around it",
        "wait": "waits until every node that reaches it, but cannot hear it, has a color",
        "compete0": "competes to become a leader, which hands out colors",
        "request": "asks a leader for a color",
        "compete": "competes for the color that it was offered, or a later one",
        "announce": "tells its neighbours the color that it won",
        "colored": "repeats its color; a leader also hands out colors",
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

    def leader_color(self, taken: set[int]) -> int:
        """Return this node's own color once it has become a leader (a node that assigns colors).

        `taken` holds the colors that this node has heard from its neighbours. By default, the
        result is the smallest color not among them.
        """
        return next(color for color in count() if color not in taken)

    def offer(self, requester: str, rank: int) -> int:
        """Return the color, 1 or more, that this node offers to a neighbour that asks for one.

        Only leaders, the nodes elected to hand out colors, are asked. By default, offers are spaced
        well apart, so that a neighbour that finds its color taken can try the colors just above it.
        The default offer is `rank` · ⌈38Γ²⌉, where Γ is the longest radio range divided by the
        shortest.

        Args:
            requester: The id of the neighbour that asks.
            rank: 1 for the first neighbour to ask, 2 for the second, and so on.
        """
        return int(rank * self.known.color_spacing)

    def next_color(self, lost: int, taken: set[int]) -> int:
        """Return the next color to try, now that a neighbour has won the color `lost`.

        The result must be at least 1. `taken` holds the colors that this node has heard from its
        neighbours. The default is the smallest color above `lost` that is not among them.
        """
        return next(color for color in count(lost + 1) if color not in taken)
