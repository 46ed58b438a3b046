"""What a network does to its nodes, and when: sleeps, new powers and wakes."""

from __future__ import annotations

from typing import Any

from sinrviz.network import Network

#: In their order within a slot. With BEGIN, a what-if brings the first sleep into a network that
#: had no schedule. LAST_CHANGE keeps the run going until its last still.
SLEEP, POWER, BEGIN, WAKE, LAST_CHANGE = range(5)


def schedule_of(network: Network) -> list[tuple[int, int, int, Any]]:
    """Rows of (slot, what, node, the power or the reason), the latest first, to be popped."""
    played = network.played
    events: list[tuple[int, int, int, Any]] = []
    asked = {(w.slot, w.node) for w in network.what_if if w.do == "sleep"}
    for index, node in enumerate(played.nodes):
        for wake, sleep in node.awake:
            events.append((wake, WAKE, index, None))
            if sleep is not None:
                why = "a what-if says so" if (sleep, node.id) in asked else "its schedule says so"
                events.append((sleep, SLEEP, index, why))
    if asked and not network.has_schedule:
        events.append((min(asked)[0], BEGIN, 0, None))
    if played.has_changes:
        motion = played.motion
        rows = motion.new_powers
        columns = (
            c.tolist() for c in (motion.slot[rows], motion.node[rows], motion.values[2, rows])
        )
        events += [(slot, POWER, node, power) for slot, node, power in zip(*columns, strict=True)]
        events.append((int(motion.starts[-1]), LAST_CHANGE, 0, None))
    return sorted(events, reverse=True)
