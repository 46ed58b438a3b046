"""What the formats with free fields say about a network and its nodes."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any

from sinrviz.files.network_file import NODE_EXTRAS, network_to_dict, node_to_dict
from sinrviz.network import Network


def network_fields(network: Network) -> dict[str, Any]:
    """The network file without its nodes."""
    fields = network_to_dict(network.with_nodes(()))
    del fields["nodes"]
    return fields


def node_fields(network: Network, colors: Mapping[str, int]) -> Iterator[dict[str, Any]]:
    """Flat fields for each node. Lists are JSON text, since GIS and graph tools take no lists."""
    for node, reach in zip(network.nodes, network.broadcast_range.tolist(), strict=True):
        fields = node_to_dict(node)
        extras = {name: json.dumps(fields.pop(name)) for name in NODE_EXTRAS if name in fields}
        color = {} if colors.get(node.id) is None else {"color": int(colors[node.id])}
        yield fields | {"broadcast_range": reach} | color | extras
