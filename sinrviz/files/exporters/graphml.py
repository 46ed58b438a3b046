"""A directed GraphML graph with an edge for each link."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping

from sinrviz.errors import InputError
from sinrviz.files.escaping import xml_characters, xml_text
from sinrviz.files.exporters.fields import node_fields
from sinrviz.files.network_file import FIRST_EXTRAS, network_head
from sinrviz.network import Network

_KEYS = [
    ("graph", "sinrviz", "string"),
    *(("node", name, "double") for name in ("x", "y", "power", "broadcast_range")),
    ("node", "color", "long"),
    *(("node", name, "string") for name in FIRST_EXTRAS),
    ("edge", "two_way", "boolean"),
]


def write_graphml(network: Network, colors: Mapping[str, int], notes: list[str]) -> Iterator[str]:
    ids = [xml_text(id_) for id_ in network.ids]
    if len(set(ids)) < len(ids):
        raise InputError("two ids differ only in control characters, which XML cannot hold")
    if any(xml_characters(id_) != id_ for id_ in network.ids):
        notes.append("XML cannot hold control characters, so ids spell them out, as in \\u0001.")

    keys = list(_KEYS)
    if any(node.phase is not None for node in network.nodes):
        keys.append(("node", "phase", "double"))
    if network.has_changes:
        keys.append(("node", "changes", "string"))
        notes.append("The edges are the links before any change.")
    head = network_head(network)
    for event in (*head.get("drops", ()), *head.get("what_if", ())):
        # These must name the nodes as the file spells them.
        for end in event.keys() & {"node", "sender", "receiver"}:
            event[end] = xml_characters(event[end])

    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for owner, name, kind in keys:
        yield f'<key id="{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>\n'
    yield '<graph edgedefault="directed">\n'
    yield _data("sinrviz", xml_text(json.dumps(head))) + "\n"
    for id_, fields in zip(ids, node_fields(network, colors), strict=True):
        data = "".join(_data(name, value) for name, value in fields.items() if name != "id")
        yield f'<node id="{id_}">{data}</node>\n'
    links = network.links
    marks = _data("two_way", "false"), _data("two_way", "true")
    for v, w, both in zip(links.sender, links.receiver, network.is_two_way.tolist(), strict=True):
        yield f'<edge source="{ids[v]}" target="{ids[w]}">{marks[both]}</edge>\n'
    yield "</graph>\n</graphml>\n"


def _data(key: str, value: object) -> str:
    return f'<data key="{key}">{value}</data>'
