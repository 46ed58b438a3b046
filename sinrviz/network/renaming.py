"""Updating a network's references to node ids, when nodes are renamed or deleted."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sinrviz.network.changes import ChosenSlot
from sinrviz.network.node import Node

if TYPE_CHECKING:
    from sinrviz.network.network import Network


def renamed(network: Network, nodes: tuple[Node, ...], names: Mapping[Any, str]) -> Network:
    """Return `network` with its nodes replaced by `nodes`, and references to their ids updated.

    `names` maps old ids to new ones. The references are in things such as scheduled events and
    measured gains. References to nodes that are missing from `nodes` are removed, except in saved
    views.
    """
    ids = {None, *(node.id for node in nodes)}

    def records(old: tuple[Any, ...], *fields: str) -> list[Any]:
        ends = ({f: names.get(getattr(r, f), getattr(r, f)) for f in fields} for r in old)
        return [r._replace(**e) for r, e in zip(old, ends, strict=True) if set(e.values()) <= ids]

    def kept(old: tuple[str, ...]) -> Any:
        return tuple(new for id_ in old if (new := names.get(id_, id_)) in ids)

    chosen = network.chosen_slot or ChosenSlot()
    links = tuple(link for link in map(kept, chosen.links) if len(link) == 2)
    changed: dict[str, Any] = {
        "drops": records(network.drops, "sender", "receiver"),
        "what_if": records(network.what_if, "sender", "node"),
        "gains": network.gains and network.gains.renamed(names, ids),
        "unplaced": kept(network.unplaced),
        "chosen_slot": ChosenSlot(kept(chosen.senders), links),
        # A bookmark keeps the id of a deleted node, and says that the node is missing.
        "bookmarks": [
            replace(mark, select=tuple(names.get(id_, id_) for id_ in mark.select))
            for mark in network.bookmarks
        ],
    }
    return replace(network, nodes=nodes, **changed)
