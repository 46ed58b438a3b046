"""Applying a what-if (a mid-run intervention) to a node: move, new power, wake or sleep."""

from __future__ import annotations

from dataclasses import replace

from sinrviz.network.changes import Change, Course, WhatIf, as_dict
from sinrviz.network.node import Node


def with_what_if_applied(node: Node, what_if: WhatIf) -> Node:
    if what_if.do == "change":
        return changed_at(node, Change(what_if.slot, what_if.x, what_if.y, what_if.power))
    return (wake_at if what_if.do == "wake" else sleep_at)(node, what_if.slot)


def changed_at(node: Node, change: Change) -> Node:
    """Return a copy of the node with `change` added to its scheduled moves and power changes."""
    changes = {own.slot: own for own in node.changes}
    changes[change.slot] = changes.get(change.slot, change)._replace(**as_dict(change))
    return replace(node, changes=Course(changes[slot] for slot in sorted(changes)))


def sleep_at(node: Node, slot: int) -> Node:
    """Return a copy of the node that sleeps from `slot` until its next scheduled wake-up."""
    awake = [
        (wake, slot if wake <= slot and (sleep is None or slot < sleep) else sleep)
        for wake, sleep in node.awake
    ]
    return replace(node, awake=tuple(pair for pair in awake if pair[0] != pair[1]))


def wake_at(node: Node, slot: int) -> Node:
    """Return the node with its schedule of awake periods changed so that it is awake in `slot`.

    If the node would be asleep in `slot`, its next awake period is extended back to `slot`. If
    there is no next period, the node stays awake from `slot` on.
    """
    if node.is_awake(slot):
        return node
    past = [pair for pair in node.awake if pair[0] < slot]
    future = [pair for pair in node.awake if pair[0] > slot]
    return replace(node, awake=(*past, (slot, future[0][1] if future else None), *future[1:]))
