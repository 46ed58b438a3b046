"""Helpers for exporting a network.

They list each node's fields. They also tell which features a network uses, such as walls, since
some file formats cannot store those features.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any

from sinrviz.files.network_file import NODE_EXTRAS, node_to_dict
from sinrviz.network import Network


def event_kinds_in(network: Network) -> dict[str, bool]:
    """Map each kind of scripted event, such as a node's move, to whether the network has any."""
    return {
        "changes in mid-run": network.has_changes,
        "dropped receptions": bool(network.drops),
        "what-ifs": bool(network.what_if),
    }


def optional_parts_in(network: Network) -> dict[str, bool]:
    """Map each optional feature, such as walls or a floor plan, to whether the network has it."""
    return {
        "walls": bool(network.walls),
        "measured gains (links will follow from the distances instead)": network.gain.is_measured,
        "which places are made up": bool(network.unplaced),
        "the floor plan": network.floor_plan is not None,
        "annotations": bool(network.annotations),
        "bookmarks": bool(network.bookmarks),
        "the slot tried by hand": network.chosen_slot is not None,
    }


def node_fields(network: Network, colors: Mapping[str, int]) -> Iterator[dict[str, Any]]:
    """Yield each node's fields as a dict. Lists become JSON text, which any program can store."""
    for node, reach in zip(network.nodes, network.broadcast_range.tolist(), strict=True):
        fields = node_to_dict(node)
        extras = {name: fields.pop(name) for name in NODE_EXTRAS if name in fields}
        extras = {name: v if name == "phase" else json.dumps(v) for name, v in extras.items()}
        color = {} if colors.get(node.id) is None else {"color": int(colors[node.id])}
        yield fields | {"broadcast_range": reach} | color | extras
