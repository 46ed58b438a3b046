"""Options for how the GUI displays a protocol's states, logged events and variables."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, Struct

ValueKind = Literal["number", "counter", "link", "in-neighbours", "two-way neighbours", "colors"]


class StateLook(Struct, frozen=True, omit_defaults=True, tag="state", tag_field="of"):
    """How the GUI displays nodes that are in one state of a protocol. Only `name` is required.

    Args:
        name: The state's name, as the protocol passes it to `self.enter`.
        color: The color of the ring round a node in this state, as "#rrggbb".
        letters: Up to three letters to draw beside the node.
        height: The height of the state's bar in the timeline, from 0 to 1.
        verb: What a node does on entering the state, such as "requests a color".
        waits: The verb to use when a node in this state waits for another, as in "Node A waits for
            B". The default is "waits for".
        awaited: What that other node, B, is doing meanwhile. "is busy" gives "Node B is busy."
        title: The name to display for the state. The default is `name`.
    """

    name: str
    color: Annotated[str, Meta(pattern=r"^(#[0-9a-fA-F]{6})?\Z")] = ""
    letters: Annotated[str, Meta(max_length=3)] = ""
    height: Annotated[float, Meta(ge=0, le=1)] | None = None
    verb: str = ""
    #: For "Why is it waiting?": what a node in this state does, and what the awaited node does.
    waits: str = "waits for"
    awaited: str = ""
    title: str = ""


class NoteLook(Struct, frozen=True, omit_defaults=True, tag="note", tag_field="of"):
    """How the window displays one kind of note: an event that a protocol logs by calling `note`.

    Args:
        name: The kind of note, which is the first argument of `note`.
        title: The text of a menu item that jumps to the next such note, or "" for no item.
        key: That menu item's keyboard shortcut, as a capital letter.
        mark: The timeline's icon: "triangle", "diamond" (red, for trouble), "square" or "" (none).
    """

    name: str
    title: str = ""
    key: Annotated[str, Meta(pattern=r"^[A-Z]?\Z")] = ""
    #: Its mark in the timeline. A diamond is red, for trouble.
    mark: Literal["triangle", "diamond", "square", ""] = "square"


class ValueLook(Struct, frozen=True, omit_defaults=True, tag="value", tag_field="of"):
    """How the GUI displays a variable that a protocol records by calling `watch`.

    Args:
        name: The variable's name, as it is given to `watch`.
        title: The title of its plot. A variable is plotted only if it has a title, and its kind is
            "number" or "counter".
        kind: What the variable holds.

            - "number": A plain number.
            - "counter": A count that rises by 1 per slot. The GUI shows the current slot minus the
              recorded value. So recording `self.now` starts the count from 0.
            - "link": A node id, or a list or dict of ids. The GUI draws arrows to those nodes.
            - "in-neighbours", "two-way neighbours" or "colors": What the node believes about other
              nodes, keyed by their ids. The GUI checks these beliefs against the real network.
        caption: A line under the plot.
        limit: The name of a protocol parameter whose value the plot shows as a dashed line.
    """

    name: str
    title: str = ""
    kind: ValueKind = "number"
    caption: str = ""
    #: The name of a constant that the plot shows as a dashed line.
    limit: str = ""


class ColorLook(NamedTuple):
    """A name to show in place of a node's color number, such as "winner" instead of "color 0"."""

    name: str
    letters: str = ""
    #: Whether such a node is left unfilled.
    hollow: bool = False


Look = StateLook | NoteLook | ValueLook


class Looks:
    """A protocol's display options, in three dicts that are keyed by name.

    `states` is for the protocol's states, `notes` for its logged events, and `values` for its
    recorded variables. If options are given twice for one name, the later ones win.
    """

    def __init__(self, looks: Iterable[Look]) -> None:
        looks = tuple(looks)
        self.states = {look.name: look for look in looks if isinstance(look, StateLook)}
        self.notes = {look.name: look for look in looks if isinstance(look, NoteLook)}
        self.values = {look.name: look for look in looks if isinstance(look, ValueLook)}

    def verb(self, state: str) -> str:
        """Return a verb phrase for entering `state`, such as "falls asleep"."""
        usual = "falls asleep" if state == "asleep" else f"enters “{state}”"
        return self.states.get(state, StateLook(state)).verb or usual

    def title(self, state: str) -> str:
        """Return the display name of a state."""
        return self.states.get(state, StateLook(state)).title or state
