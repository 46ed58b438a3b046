"""Applying a what-if to a node: a change of position or power, a waking or a sleep."""

from __future__ import annotations

from dataclasses import replace

from sinrviz.network.changes import Change, Course, WhatIf, as_dict
from sinrviz.network.node import Node


def with_what_if_applied(node: Node, what_if: WhatIf) -> Node:
    if what_if.do == "change":
        return changed_at(node, Change(what_if.slot, what_if.x, what_if.y, what_if.power))
    return (wake_at if what_if.do == "wake" else sleep_at)(node, what_if.slot)


def changed_at(node: Node, change: Change) -> Node:
    """Return the node with one more change of position or power. Its later changes still happen."""
    changes = {own.slot: own for own in node.changes}
    changes[change.slot] = changes.get(change.slot, change)._replace(**as_dict(change))
    return replace(node, changes=Course(changes[slot] for slot in sorted(changes)))


def sleep_at(node: Node, slot: int) -> Node:
    """Return the node, asleep from `slot` until the next time that it was to wake."""
    awake = [
        (wake, slot if wake <= slot and (sleep is None or slot < sleep) else sleep)
        for wake, sleep in node.awake
    ]
    return replace(node, awake=tuple(pair for pair in awake if pair[0] != pair[1]))


def wake_at(node: Node, slot: int) -> Node:
    """Return the node, with its next waking brought forward to `slot`, or awake for good from
    there.
    """
    if node.is_awake(slot):
        return node
    past = [pair for pair in node.awake if pair[0] < slot]
    future = [pair for pair in node.awake if pair[0] > slot]
    return replace(node, awake=(*past, (slot, future[0][1] if future else None), *future[1:]))
