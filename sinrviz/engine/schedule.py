"""The timetable of a run: when nodes sleep, get new powers, move and wake."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sinrviz.engine.settings import Settings
from sinrviz.limits import MAX_SLOT
from sinrviz.network import Network

#: In their order within a slot. With BEGIN, the constants become those for nodes that wake and
#: sleep. LAST_CHANGE keeps the run going until its last still.
SLEEP, POWER, MOVE, BEGIN, WAKE, LAST_CHANGE = range(6)


def schedule_begins(network: Network, constants: Mapping[str, Any]) -> int | None:
    """Return the slot in which a run stops assuming that all nodes are always awake.

    The user causes this switch by intervening in mid-run, in one of two ways. One is to put a node
    to sleep. The other is to turn on keep-alives, the messages that show a node is still awake.

    Return None if there is no switch. Either the user does not intervene, or the assumption was
    never made, because the network itself has nodes that wake late or sleep.
    """
    slots = [what_if.slot for what_if in network.what_if if what_if.do == "sleep"]
    if _can_keep_alive(constants) and constants.get("keep_alive_from", MAX_SLOT) < MAX_SLOT:
        slots.append(constants["keep_alive_from"])
    return None if network.has_schedule else min(slots, default=None)


def keep_alives_begin(
    network: Network, settings: Settings, constants: Mapping[str, Any]
) -> int | None:
    """Return the slot in which nodes start sending "I am still awake" messages (keep-alives).

    They start when the user, in mid-run, turns them on or first puts a node to sleep. Return None
    if they are sent from the beginning of the run, or never.
    """
    if not _can_keep_alive(constants) or "keep_alive" in settings.overrides:
        return None
    return schedule_begins(network, constants)


def _can_keep_alive(constants: Mapping[str, Any]) -> bool:
    return "keep_alive" in constants and "silence_timeout" in constants


def schedule_of(
    network: Network, constants: Mapping[str, Any], with_moves: bool = False
) -> list[tuple[int, int, int, Any]]:
    """Return a run's planned events as (slot, kind, node, detail), latest first to suit `list.pop`.

    The kinds are WAKE, SLEEP (`detail` is a phrase for the log), POWER (the new power), MOVE (the
    new position; only with `with_moves`), BEGIN (the protocol starts to expect sleeping nodes) and
    LAST_CHANGE (keeps the run going until the last move or change of power).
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
    if (begin := schedule_begins(network, constants)) is not None:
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
