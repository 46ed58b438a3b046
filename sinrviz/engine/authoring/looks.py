"""How a protocol wants its states, notes and watched values to be shown. A run file keeps them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, Struct


class StateLook(Struct, frozen=True, omit_defaults=True, tag="state", tag_field="of"):
    """A state has a hue, letters on the canvas and a height in the timeline, from 0 to 1.

    What is left out is chosen for it. The three phrases each follow a node's id.
    """

    name: str
    color: Annotated[str, Meta(pattern=r"^(#[0-9a-fA-F]{6})?\Z")] = ""
    letters: Annotated[str, Meta(max_length=3)] = ""
    height: Annotated[float, Meta(ge=0, le=1)] | None = None
    #: What a node does on entering the state, such as "requests a color".
    verb: str = ""
    #: For "Why is it waiting?": what a node in this state does, and what the awaited node does.
    waits: str = "waits for"
    awaited: str = ""


class NoteLook(Struct, frozen=True, omit_defaults=True, tag="note", tag_field="of"):
    """A kind of note. With a `title` it can be stepped to, and with a `key` by that letter."""

    name: str
    title: str = ""
    key: Annotated[str, Meta(pattern=r"^[A-Z]?\Z")] = ""
    #: Its mark in the timeline. A diamond is red, for trouble.
    mark: Literal["triangle", "diamond", "square", ""] = "square"


class ValueLook(Struct, frozen=True, omit_defaults=True, tag="value", tag_field="of"):
    """What a watched value means. Numbers and counters that have a `title` are plotted.

    A `counter` rises by one in each slot, and is watched as the slot in which it is zero. The last
    three kinds are entries keyed by ids, which the inspector holds against the truth.
    """

    name: str
    title: str = ""
    kind: Literal["number", "counter", "in-neighbours", "two-way neighbours", "colors"] = "number"
    caption: str = ""
    #: The name of a constant that the plot shows as a dashed line.
    limit: str = ""


class ColorLook(NamedTuple):
    """What a color stands for, where a goal gives it a meaning. It replaces the number."""

    name: str
    letters: str = ""
    #: Whether such a node is left unfilled.
    hollow: bool = False


Look = StateLook | NoteLook | ValueLook


class Looks:
    """Declared looks by their names. A later one replaces an earlier one."""

    def __init__(self, looks: Iterable[Look]) -> None:
        looks = tuple(looks)
        self.states = {look.name: look for look in looks if isinstance(look, StateLook)}
        self.notes = {look.name: look for look in looks if isinstance(look, NoteLook)}
        self.values = {look.name: look for look in looks if isinstance(look, ValueLook)}
