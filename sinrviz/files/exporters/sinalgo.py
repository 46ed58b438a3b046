"""Export the nodes' positions as a file that the network simulator Sinalgo can load."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from sinrviz.files.exporters.fields import event_kinds_in, optional_parts_in
from sinrviz.network import Network, RadioModel

# Each Sinalgo looks for exactly its own line. The misspelling was mended in April 2018.
_SEPARATOR = "#####----- start of node {} -----#####"
_READ_BY = {
    "posiitons": "Sinalgo from before April 2018, such as 0.75.3, reads this file; "
    "for a later one, export as sinalgo-2018 (“Sinalgo since April 2018”).",
    "positions": "Sinalgo since April 2018 reads this file; "
    "for an earlier one, such as 0.75.3, export as sinalgo (“Sinalgo before April 2018”).",
}


def write_sinalgo(
    spelling: str, network: Network, colors: Mapping[str, int], notes: list[str]
) -> Iterator[str]:
    notes.append(_READ_BY[spelling])
    held = {
        "ids": network.ids != tuple(str(number) for number in range(1, network.n + 1)),
        "powers": network.n > 0,
        "radio model": network.model != RadioModel(),
        "wake and sleep slots": network.has_schedule,
        "power patterns and levels": any(node.varies for node in network.nodes),
        "phases": any(node.phase is not None for node in network.nodes),
        "the nodes' own data": any(node.data for node in network.nodes),
        **event_kinds_in(network),
        **optional_parts_in(network),
        "place on the Earth": network.origin is not None,
        "colors": bool(colors),
    }
    if lost := [name for name, present in held.items() if present]:
        notes.append(f"A Sinalgo file holds only positions. Left out: {', '.join(lost)}.")
    if network.n:
        note = (
            "Sinalgo moves a node that is beyond its field to the edge, so dimX must exceed "
            f"{max(network.x.max(), 0):.12g} and dimY {max(network.y.max(), 0):.12g}."
        )
        if (network.x < 0).any() or (network.y < 0).any():
            note += " Some coordinates are negative, and the field begins at 0."
        notes.append(note)
    yield f"Number of nodes: {network.n}\n{_SEPARATOR.format(spelling)}\n"
    for node in network.nodes:
        yield f"{node.x!r}, {node.y!r}, 0.0\n"
