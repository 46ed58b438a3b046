"""The display style of each node state, with defaults for what the protocol does not declare."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sinrviz.engine.authoring.looks import Looks, StateLook

_ASLEEP = StateLook("asleep", "#8b95a5", "z", 0.0, "falls asleep")
#: The hues and heights that go, in turn, to states that declare none.
_SPARE = (
    ("#8fc3e8", 0.62),
    ("#cf5a2e", 0.92),
    ("#e69f00", 0.42),
    ("#cc79a7", 0.74),
    ("#2f6fd0", 0.32),
    ("#e8d765", 0.84),
    ("#8b95a5", 0.2),
)


@dataclass(frozen=True)
class ShownState:
    """The title, color and wording with which the GUI shows one state that a node can be in."""

    title: str
    color: str
    letters: str
    height: float
    verb: str
    waits: str
    awaited: str


def state_looks(declared: Looks, states: Sequence[str]) -> list[ShownState]:
    """Return a display style for each of `states`.

    `declared` has the styles that the protocol asks for. A state without a color there gets a spare
    color, if possible one that no other state uses.
    """
    looks = [_ASLEEP, *(declared.states.get(name, StateLook(name)) for name in states[1:])]
    taken = {look.color for look in looks[1:]}
    spare = [pair for pair in _SPARE if pair[0] not in taken] or _SPARE
    return [
        _fill_defaults(look, name, *spare[(rank - 1) % len(spare)])
        for rank, (look, name) in enumerate(zip(looks, states, strict=True))
    ]


def _fill_defaults(look: StateLook, name: str, color: str, height: float) -> ShownState:
    return ShownState(
        look.title or name,
        look.color or color,
        look.letters or name[:2].capitalize(),
        height if look.height is None else look.height,
        look.verb or f"enters “{name}”",
        look.waits,
        look.awaited,
    )
