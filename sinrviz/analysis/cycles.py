"""Finding nodes that wait for each other for ever, because their one-way links form a cycle."""

from __future__ import annotations

import numpy as np

from sinrviz.engine import Run
from sinrviz.network import Network
from sinrviz.network.chains import find_cycle


def waiting_cycle(run: Run, slot: int, node: int | None = None) -> list[int] | None:
    """Return a cycle of nodes that are deadlocked in `slot`, or None if there is none.

    Each node in the list waits for the one before it. If `node` is given, only a cycle that blocks
    `node` is returned. A cycle blocks its own members, and every node that waits for a blocked
    node.
    """
    network = run.network.at(slot)
    if not network.cycle:
        return None
    links = network.one_way
    waits = np.zeros(len(links), bool)
    seen = set(links.receiver.tolist()) if node is None else {node}
    waiting = list(seen)
    for receiver in waiting:
        awaited = run.values_at(receiver, slot).get("waiting for")
        for row in np.flatnonzero(links.receiver == receiver):
            sender = int(links.sender[row])
            waits[row] = isinstance(awaited, list) and network.ids[sender] in awaited
            if waits[row] and sender not in seen:
                seen.add(sender)
                waiting.append(sender)
    return find_cycle(links.where(waits))


def cycle_path(network: Network, cycle: list[int]) -> str:
    return " → ".join(network.ids[node] for node in [*cycle, cycle[0]])


def describe_cycle(network: Network, cycle: list[int]) -> str:
    return (
        f"the one-way links {cycle_path(network, cycle)} form a cycle, so each of these nodes "
        "waits for the one before it for ever"
    )
