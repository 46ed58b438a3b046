"""The messages that nodes exchange in the coloring protocol.

Each message carries `life`, a number that the sender picks on waking. A new number tells the
neighbours that the sender has restarted.

The messages are msgspec `Struct`s, which are like dataclasses but far quicker to create.
"""

from __future__ import annotations

from msgspec import Struct

HANDSHAKE_LANE, COLOR_LANE = 0, 1


class Hello(Struct, frozen=True):
    life: int

    def __str__(self) -> str:
        return "hello"


class Reply(Struct, frozen=True):
    life: int
    to: str

    def __str__(self) -> str:
        return f"reply to {self.to}"


class Ack(Struct, frozen=True):
    life: int
    to: str

    def __str__(self) -> str:
        return f"ack to {self.to}"


class KeepAlive(Struct, frozen=True):
    life: int

    def __str__(self) -> str:
        return "keep-alive"


class Counter(Struct, frozen=True):
    """The message by which a node competes for `color` (M_A in Fuchs and Wagner's paper).

    Competitors count slots, and the first to reach a limit wins. The field `zero` is the slot from
    which the sender counts.
    """

    life: int
    color: int
    zero: int

    def __str__(self) -> str:
        wish = f"color {self.color}" if self.color else "to lead"
        return f"I want {wish}; my count is 0 in slot {self.zero:,}"


class ColorRequest(Struct, frozen=True):
    """The message that asks the leader node `to` for a color (Fuchs and Wagner's M_R).

    `attempt` lets the leader tell a new request from a repeat of an old one.
    """

    life: int
    to: str
    attempt: int

    def __str__(self) -> str:
        return f"leader {self.to}, give me a color"


class Taken(Struct, frozen=True):
    """The message that says which color the sender holds (M_C in Fuchs and Wagner's paper)."""

    life: int
    color: int
    leader: bool

    def __str__(self) -> str:
        return f"I lead, with color {self.color}" if self.leader else f"I have color {self.color}"


class Assignment(Taken, frozen=True):
    """The message in which a local leader offers the color `assigned` to its neighbour `to`.

    It also carries the leader's own color. Fuchs and Wagner's paper calls it M_S.
    """

    to: str
    assigned: int

    def __str__(self) -> str:
        return f"I offer color {self.assigned} to node {self.to}"


HandshakeMessage = Hello | Reply | Ack
Message = HandshakeMessage | KeepAlive | Counter | ColorRequest | Taken
