"""The messages of the coloring.

Each carries `life`, a number that the sender picks on waking, so that its neighbours can tell that
it has started afresh.
"""

from __future__ import annotations

from dataclasses import dataclass

HANDSHAKE_LANE, COLOR_LANE = 0, 1


@dataclass(frozen=True, slots=True)
class Hello:
    life: int

    def __str__(self) -> str:
        return "hello"


@dataclass(frozen=True, slots=True)
class Reply:
    life: int
    to: str

    def __str__(self) -> str:
        return f"reply to {self.to}"


@dataclass(frozen=True, slots=True)
class Ack:
    life: int
    to: str

    def __str__(self) -> str:
        return f"ack to {self.to}"


@dataclass(frozen=True, slots=True)
class KeepAlive:
    life: int

    def __str__(self) -> str:
        return "keep-alive"


@dataclass(frozen=True, slots=True)
class Counter:
    """M_A. The counter rises by one each slot, so the slot at which it is zero stands for it."""

    life: int
    color: int
    zero: int

    def __str__(self) -> str:
        return f"counter for color {self.color}, zero at slot {self.zero:,}"


@dataclass(frozen=True, slots=True)
class ColorRequest:
    """M_R. `attempt` tells a new request from a repeat of one that was served."""

    life: int
    to: str
    attempt: int

    def __str__(self) -> str:
        return f"request to {self.to}"


@dataclass(frozen=True, slots=True)
class Taken:
    """M_C: the sender holds this color."""

    life: int
    color: int
    leader: bool

    def __str__(self) -> str:
        return f"{'leader ' if self.leader else ''}color {self.color}"


@dataclass(frozen=True, slots=True)
class Assignment(Taken):
    """M_S. It carries the leader's own color too, and so stands in for its beacon."""

    to: str
    assigned: int

    def __str__(self) -> str:
        return f"color {self.assigned} for {self.to}"


HandshakeMessage = Hello | Reply | Ack
Message = HandshakeMessage | KeepAlive | Counter | ColorRequest | Taken
