"""Export a network as a directed GraphML graph with an edge for each link."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sinrviz.errors import InputError
from sinrviz.files.escaping import xml_characters, xml_text
from sinrviz.files.exporters.fields import node_fields
from sinrviz.files.importers.tables.building import ID_FIELDS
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
    if colors:
        # Gephi takes a key named "color" for red, green and blue, and drops the number.
        keys.append(("node", "color_number", "long"))
    if network.has_changes:
        keys.append(("node", "changes", "string"))
        notes.append("The edges are the links before any change.")
    if any(node.data for node in network.nodes):
        keys.append(("node", "data", "string"))
    if not network.gain.is_open_plane:
        keys.append(("edge", "gain_db", "double"))
    # Events and gains must name the nodes as the file spells them.
    escaped = {id_: xml_characters(id_) for id_ in network.ids if xml_characters(id_) != id_}
    head = network_head(network)
    head |= {key: _replace_ids(head[key], escaped) for key in ID_FIELDS if escaped and key in head}

    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for owner, name, kind in keys:
        yield f'<key id="{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>\n'
    yield '<graph edgedefault="directed">\n'
    yield _data("sinrviz", json.dumps(head)) + "\n"
    for id_, fields in zip(ids, node_fields(network, colors), strict=True):
        if "color" in fields:
            fields["color_number"] = fields["color"]
        data = "".join(_data(name, value) for name, value in fields.items() if name != "id")
        yield f'<node id="{id_}">{data}</node>\n'
    links = network.links
    marks = _data("two_way", "false"), _data("two_way", "true")
    gains = [""] * len(links)
    if not network.gain.is_open_plane:
        db = 10 * np.log10(network.arriving(links.sender, 1.0, links.receiver))
        gains = [_data("gain_db", value) for value in db.round(9).tolist()]
    two_way = network.is_two_way.tolist()
    for v, w, both, gain in zip(links.sender, links.receiver, two_way, gains, strict=True):
        yield f'<edge source="{ids[v]}" target="{ids[w]}">{marks[both]}{gain}</edge>\n'
    yield "</graph>\n</graphml>\n"


def _data(key: str, value: object) -> str:
    return f'<data key="{key}">{xml_text(value) if isinstance(value, str) else value}</data>'


def _replace_ids(value: Any, ids: dict[str, str]) -> Any:
    if isinstance(value, dict):
        return {key: _replace_ids(inner, ids) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_replace_ids(inner, ids) for inner in value]
    return ids.get(value, value)
