"""Events scheduled during a run: moves, power changes, forced losses and user interventions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from sinrviz.errors import InputError
from sinrviz.network.radio import Floats, Ints
from sinrviz.phrases import shown
from sinrviz.validation import coordinate, positive, slot_count

T = TypeVar("T", bound=tuple[Any, ...])


class Change(NamedTuple):
    """A change of a node's position, power or both, which takes effect in a given slot.

    If `x`, `y` or `power` is None, the node keeps its previous value.

    Args:
        slot: The first slot in which the new values apply.
        x: The new x in metres.
        y: The new y in metres.
        power: The new power in watts.
    """

    slot: int
    x: float | None = None
    y: float | None = None
    power: float | None = None


class Drop(NamedTuple):
    """A forced loss of one packet at one receiver, whatever the SINR.

    The packet still interferes with others.

    Args:
        slot: The slot in which the packet is sent.
        sender: The id of the node that sends it.
        receiver: The id of the node that loses it.
    """

    slot: int
    sender: str
    receiver: str


class WhatIf(NamedTuple):
    """An intervention during a run: move a node, set its power, wake it, and so on.

    Earlier slots are unaffected. The algorithm keeps the parameters that it derived from the
    original network, such as the largest number of neighbours.

    Args:
        slot: The slot in which the intervention happens.
        node: The id of the affected node.
        do: "wake", "sleep", "change" (position or power) or "drop" (the node misses a packet).
        x: For a change, the new x in metres.
        y: For a change, the new y in metres.
        power: For a change, the new power in watts.
        sender: For a drop, the id of the node whose packet is lost.
    """

    slot: int
    node: str
    do: str
    x: float | None = None
    y: float | None = None
    power: float | None = None
    sender: str | None = None


class ChosenSlot(NamedTuple):
    """A single slot whose senders the user picks by hand, to see who decodes whom.

    Args:
        senders: The ids of the nodes that transmit.
        links: (sender id, receiver id) pairs, to test whether they all work in this slot.
    """

    senders: tuple[str, ...] = ()
    links: tuple[tuple[str, str], ...] = ()


class Course(tuple[Change, ...]):
    """One node's scheduled changes of position and power, already validated.

    The type marks the tuple as valid, so that it is not checked again each time the node is edited.
    """

    @cached_property
    def columns(self) -> tuple[Ints, Floats]:
        """The node's moves and power changes as two arrays: their slots, and their new values.

        The second array has rows x, y and power, and a column per change. NaN means unchanged.
        """
        slots, *values = zip(*self, strict=True)
        return np.array(slots, np.int64), np.array(values, np.float64)


def checked_course(value: object) -> Course:
    if isinstance(value, Course):
        return value
    changes: list[Change] = []
    for number, entry in enumerate(checked_list(value, "changes"), 1):
        try:
            change = _checked_change(*_record(Change, entry))
            if changes and change.slot <= changes[-1].slot:
                raise InputError(
                    f"slot {change.slot} is out of order: it must be after {changes[-1].slot}"
                )
        except InputError as error:
            raise InputError(f"entry {number} of changes: {error}") from None
        changes.append(change)
    return Course(changes)


def checked_drops(value: object, ids: Mapping[str, int]) -> tuple[Drop, ...]:
    drops = []
    for number, entry in enumerate(checked_list(value, "drops"), 1):
        try:
            slot, sender, receiver = _record(Drop, entry)
            drops.append(Drop(slot_count(slot, "slot"), *_ends(sender, receiver, "receiver", ids)))
        except InputError as error:
            raise InputError(f"entry {number} of drops: {error}") from None
    return tuple(drops)


def checked_what_ifs(value: object, ids: Mapping[str, int]) -> tuple[WhatIf, ...]:
    """Return the list of mid-run edits in `value`, such as moving a node, sorted by slot.

    Raise InputError if an edit is malformed, or names a node whose id is not a key of `ids`.
    """
    found = []
    for number, entry in enumerate(checked_list(value, "what_if"), 1):
        try:
            found.append(_checked_what_if(_record(WhatIf, entry), ids))
        except InputError as error:
            raise InputError(f"entry {number} of what_if: {error}") from None
    return tuple(sorted(found, key=lambda what_if: what_if.slot))


def checked_choice(value: object, ids: Mapping[str, int]) -> ChosenSlot:
    senders, links = _record(ChosenSlot, value)
    pairs = []
    for link in checked_list(() if links is None else links, "links"):
        if not isinstance(link, list | tuple) or len(link) != 2:
            raise InputError(f"a link must be [sender, receiver], not {shown(link)}")
        try:
            pairs.append(_ends(link[0], link[1], "receiver", ids))
        except InputError as error:
            raise InputError(f"link {shown(link[0])} → {shown(link[1])}: {error}") from None
    chosen = checked_ids(() if senders is None else senders, "senders", ids)
    return ChosenSlot(chosen, tuple(dict.fromkeys(pairs)))


def checked_ids(value: object, field: str, ids: Mapping[str, int]) -> tuple[str, ...]:
    """Check that `value` is a list of known node ids, and return those ids without repeats.

    `field` is the name to give the list in an error message, such as "senders".
    """
    return tuple(
        dict.fromkeys(_node(id_, f"{field}: id", ids) for id_ in checked_list(value, field))
    )


def checked_list(value: object, field: str) -> Sequence[Any]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        raise InputError(f"{field} must be a list, not {shown(value)}")
    return value


def as_dict(record: Change | Drop | WhatIf) -> dict[str, Any]:
    return {name: v for name, v in zip(record._fields, record, strict=True) if v is not None}


def _record(kind: type[T], entry: object) -> T:
    """Return `entry` as a named tuple of the type `kind`.

    The entry may already be such a tuple, or a dict that was read from a file.
    """
    if isinstance(entry, kind):
        return entry
    names: tuple[str, ...] = kind._fields  # type: ignore[attr-defined]
    if not isinstance(entry, dict):
        raise InputError(f"it must be an object with {', '.join(names)}, not {shown(entry)}")
    for name in entry:
        if name not in names:
            raise InputError(f"unknown field {shown(name)}; it takes {', '.join(names)}")
    return kind._make(map(entry.get, names))  # type: ignore[attr-defined]


def _checked_change(slot: object, x: object, y: object, power: object) -> Change:
    if x is None and y is None and power is None:
        raise InputError("it changes nothing; give x, y or power")
    return Change(
        slot_count(slot, "slot"),
        None if x is None else coordinate(x, "x"),
        None if y is None else coordinate(y, "y"),
        None if power is None else positive(power, "power"),
    )


def _checked_what_if(given: WhatIf, ids: Mapping[str, int]) -> WhatIf:
    slot, node = slot_count(given.slot, "slot"), _node(given.node, "node", ids)
    if given.do == "change":
        what_if = WhatIf(slot, node, "change", *_checked_change(slot, *given[3:6])[1:])
    elif given.do == "drop":
        what_if = WhatIf(slot, node, "drop", sender=_ends(given.sender, node, "node", ids)[0])
    elif given.do in ("wake", "sleep"):
        what_if = WhatIf(slot, node, given.do)
    else:
        raise InputError(f"do must be change, wake, sleep or drop, not {shown(given.do)}")
    for name in sorted(as_dict(given).keys() - as_dict(what_if).keys()):
        raise InputError(f"a {given.do} takes no {name}")
    return what_if


def _ends(sender: object, receiver: object, field: str, ids: Mapping[str, int]) -> tuple[str, str]:
    ends = _node(sender, "sender", ids), _node(receiver, field, ids)
    if ends[0] == ends[1]:
        raise InputError(f"sender and {field} are both node {shown(ends[0])}")
    return ends


def _node(id_: object, field: str, ids: Mapping[str, int]) -> str:
    if id_ is None:
        raise InputError(f"{field} is missing")
    name = str(id_) if type(id_) is int or isinstance(id_, np.integer) else id_
    if not isinstance(name, str) or name not in ids:
        raise InputError(f"{field} {shown(id_)} names no node")
    return name
