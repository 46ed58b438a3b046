"""The timetable of a run: when nodes sleep, get new powers, move and wake."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sinrviz.engine.settings import Settings
from sinrviz.limits import MAX_SLOT
from sinrviz.network import Network

#: The kinds of event, in their order within a slot. BEGIN warns the protocol that nodes may fall
#: asleep from now on. LAST_CHANGE keeps the run going until the last move or change of power.
SLEEP, POWER, MOVE, BEGIN, WAKE, LAST_CHANGE = range(6)


def first_slot_with_sleep(network: Network, constants: Mapping[str, Any]) -> int | None:
    """Return the slot from which the protocol must expect nodes to fall asleep, or None.

    This is the slot in which the user first puts a node to sleep, or the slot `keep_alive_from` if
    that parameter is earlier. The result is None if the network has its own wake or sleep times,
    since the protocol then expects sleep from the start.
    """
    slots = [what_if.slot for what_if in network.what_if if what_if.do == "sleep"]
    if _can_keep_alive(constants) and constants.get("keep_alive_from", MAX_SLOT) < MAX_SLOT:
        slots.append(constants["keep_alive_from"])
    return None if network.has_schedule else min(slots, default=None)


def keep_alives_begin(
    network: Network, settings: Settings, constants: Mapping[str, Any]
) -> int | None:
    """Return the slot in which "I am still awake" messages get switched on during a run.

    Return None if there is no such switch: the messages are on throughout, or off throughout.
    """
    if not _can_keep_alive(constants) or "keep_alive" in settings.overrides:
        return None
    return first_slot_with_sleep(network, constants)


def _can_keep_alive(constants: Mapping[str, Any]) -> bool:
    return "keep_alive" in constants and "silence_timeout" in constants


def schedule_of(
    network: Network, constants: Mapping[str, Any], with_moves: bool = False
) -> list[tuple[int, int, int, Any]]:
    """Return a run's timetable: when nodes wake, sleep, change power and, if asked for, move.

    An entry is (slot, kind, node, detail), such as (500, POWER, 3, 0.2) for "in slot 500, node 3
    switches to 0.2 W". The earliest entry comes last, ready for `list.pop`.
    """
    played = network.with_what_ifs_applied
    events: list[tuple[int, int, int, Any]] = []
    asked = {(w.slot, w.node) for w in network.what_if if w.do == "sleep"}
    for index, node in enumerate(played.nodes):
        for wake, sleep in node.awake:
            events.append((wake, WAKE, index, None))
            if sleep is not None:
                why = "a what-if says so" if (sleep, node.id) in asked else "its schedule says so"
                events.append((sleep, SLEEP, index, why))
    if (begin := first_slot_with_sleep(network, constants)) is not None:
        events.append((begin, BEGIN, 0, None))
    if played.has_changes:
        motion = played.motion
        rows = motion.new_powers
        columns = (
            c.tolist() for c in (motion.slot[rows], motion.node[rows], motion.values[2, rows])
        )
        events += [(slot, POWER, node, power) for slot, node, power in zip(*columns, strict=True)]
        if with_moves:
            places, rows = motion.values[:2].T, motion.by_slot
            for row in rows[(places[rows] != places[rows - 1]).any(axis=1)]:
                place = tuple(places[row].tolist())
                events.append((int(motion.slot[row]), MOVE, int(motion.node[row]), place))
        events.append((int(motion.starts[-1]), LAST_CHANGE, 0, None))
    return sorted(events, reverse=True)
