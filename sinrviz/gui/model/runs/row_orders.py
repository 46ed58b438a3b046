"""The ways to sort the timeline, which has one row for each node."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sinrviz.engine import Goal, Run
from sinrviz.engine.record.run import NO_COLOR
from sinrviz.gui.model.runs.findings import Deliveries
from sinrviz.network.radio import Ints

ROW_ORDERS = {
    "network": "As in the network",
    "power": "By power, strongest first",
    "color": "By final color",
    "finish": "By finishing time",
}


@dataclass(frozen=True, eq=False)
class RowOrder:
    #: The node of each row, and the row of each node.
    nodes: Ints
    rows: Ints


def row_order(key: str, run: Run, goal: Goal, deliveries: Deliveries | None) -> RowOrder:
    """Return the order in which the timeline lists the nodes.

    `key` says what to sort by: "power", "color" or "finish". Any other key keeps the network's
    order. `goal` and `deliveries` are used to work out when each node finished.
    """
    nodes = np.arange(run.network.n)
    if key == "power":
        nodes = np.argsort(-run.network.power, kind="stable")
    elif key == "color":
        colors = run.colors_at(run.last_slot)
        nodes = np.lexsort((colors, colors == NO_COLOR))
    elif key == "finish":
        slots = _finishing_slots(run, goal, deliveries)
        nodes = np.lexsort((slots, slots < 0))
    return RowOrder(nodes, np.argsort(nodes))


def _finishing_slots(run: Run, goal: Goal, deliveries: Deliveries | None) -> Ints:
    """Return the slot in which each node finished its part in the algorithm, or −1 if it did not.

    For a broadcast that has ended, `deliveries` is given, and says when each node finished.
    Otherwise a node finished when it last entered one of the algorithm's final states, such as
    "done".
    """
    if deliveries is None:
        return Goal.done_at(goal, run)
    slots = np.full(run.network.n, -1)
    np.maximum.at(slots, deliveries.done_node, deliveries.done_slot)
    return slots
