"""The messages of the coloring.

Each carries `life`, a number that the sender picks on waking, so that its neighbours can tell that
it has started afresh. A `Struct` is like a dataclass, but far quicker to make.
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
    """M_A. The counter rises by one each slot, so the slot at which it is zero stands for it."""

    life: int
    color: int
    zero: int

    def __str__(self) -> str:
        return f"counter for color {self.color}, zero at slot {self.zero:,}"


class ColorRequest(Struct, frozen=True):
    """M_R. `attempt` tells a new request from a repeat of one that was served."""

    life: int
    to: str
    attempt: int

    def __str__(self) -> str:
        return f"request to {self.to}"


class Taken(Struct, frozen=True):
    """M_C: the sender holds this color."""

    life: int
    color: int
    leader: bool

    def __str__(self) -> str:
        return f"{'leader ' if self.leader else ''}color {self.color}"


class Assignment(Taken, frozen=True):
    """M_S. It carries the leader's own color too, and so stands in for its beacon."""

    to: str
    assigned: int

    def __str__(self) -> str:
        return f"color {self.assigned} for {self.to}"


HandshakeMessage = Hello | Reply | Ack
Message = HandshakeMessage | KeepAlive | Counter | ColorRequest | Taken
