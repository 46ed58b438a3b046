"""Reading the nodes' positions from a second file.

A file of link measurements does not say where the nodes are, so a second file can supply that.
"""

from __future__ import annotations

from dataclasses import replace

from sinrviz.files.importers.options import AmbiguousImport, quoted
from sinrviz.files.importers.tables.identifiers import note_similar_ids
from sinrviz.network import Network
from sinrviz.phrases import counted


def with_positions(network: Network, placed: Network, name: str, notes: list[str]) -> Network:
    """Return `network` with its nodes' positions and data copied from `placed`, matched by id.

    `name` is the file that `placed` came from. Warnings for the user are appended to `notes`.
    """
    made_up = set(placed.unplaced)
    known = {node.id: node for node in placed.nodes if node.id not in made_up}
    if not known.keys() & network.index.keys():
        raise AmbiguousImport(
            f"no id in {name} is that of a measured node: it has {quoted(list(known), 3) or 'none'}"
            f", and the links have {quoted(list(network.ids), 3)}; --id-column chooses its ids"
        )
    if unused := [id_ for id_ in known if id_ not in network.index]:
        count = counted(len(unused), "node")
        notes.append(f"Left out {count} of {name} that no link names ({quoted(unused)}).")
        note_similar_ids([*unused, *(id_ for id_ in network.ids if id_ not in known)], notes)
    nodes = [
        replace(node, x=other.x, y=other.y, data={**node.data, **other.data})
        if (other := known.get(node.id))
        else node
        for node in network.nodes
    ]
    return replace(
        network,
        nodes=tuple(nodes),
        unplaced=tuple(id_ for id_ in network.ids if id_ not in known),
        origin=placed.origin,
        floor_plan=placed.floor_plan,
    )
