"""The edits that users make to a network, as functions from one network to the next."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from sinrviz.gui.kit import wording
from sinrviz.network import DEFAULT_POWER, Network, Node, from_dbm, to_dbm


def changed(network: Network, nodes: Iterable[int], change: Callable[[Node], Node]) -> Network:
    return network.with_changes({v: change(network.nodes[v]) for v in nodes})


def moved(network: Network, nodes: Iterable[int], dx: float, dy: float) -> Network:
    def shifted(value: float, by: float) -> float:
        # Fifteen digits, so that 0.1 + 0.2 is saved as 0.3.
        return float(f"{value + by:.15g}") if by else value

    return changed(network, nodes, lambda v: replace(v, x=shifted(v.x, dx), y=shifted(v.y, dy)))


def scaled(network: Network, nodes: Iterable[int], factor: float) -> Network:
    return changed(network, nodes, lambda node: replace(node, power=node.power * factor))


def without(network: Network, nodes: Iterable[int]) -> Network:
    gone = set(nodes)
    return network.with_nodes(node for v, node in enumerate(network.nodes) if v not in gone)


def with_new_node(network: Network, x: float, y: float) -> Network:
    """A new node has the median power, so that it suits the network's scale."""
    power = float(np.sort(network.power)[(network.n - 1) // 2]) if network.n else DEFAULT_POWER
    return with_copies(network, [Node("1", x, y, power)])


def with_copies(network: Network, nodes: Sequence[Node]) -> Network:
    """Append nodes. One whose id is taken gets the lowest free number instead."""
    taken = {*network.ids, *(node.id for node in nodes)}
    free = (str(number) for number in count(1) if str(number) not in taken)
    fresh = (replace(node, id=next(free)) if node.id in network.index else node for node in nodes)
    return network.with_nodes([*network.nodes, *fresh])


def answering_power(network: Network, sender: int, receiver: int) -> float:
    """The least power with which the receiver of a one-way link reaches back."""
    x, y = network.x, network.y
    distance = np.hypot(x[sender] - x[receiver], y[sender] - y[receiver])
    return network.model.power_for_range(float(distance))


def field_text(network: Network, index: int, field: str) -> str:
    """One of a node's editable fields, as the inspector and the table show it."""
    node = network.nodes[index]
    if field == "id":
        return node.id
    if field == "awake":
        return wording.schedule_text(node.awake)
    if field in ("x", "y"):
        value = getattr(node, field)
        return f"{value:.2f}" if abs(value) >= 1000 else f"{value:.5g}"
    if field == "dbm":
        return f"{round(to_dbm(node.power), 2) + 0:g}"
    return f"{node.power if field == 'power' else network.broadcast_range[index]:.4g}"


def with_field(network: Network, nodes: Iterable[int], field: str, text: str) -> Network:
    """Set a field of some nodes from what the user typed."""
    value: Any
    if field == "id":
        value = text.strip()
    elif field == "awake":
        value = wording.read_schedule(text)
    elif field == "power":
        value = wording.read_power(text)
    elif field == "dbm":
        field, value = "power", from_dbm(wording.read_number(text, "dBm"))
    elif field == "range":
        field, value = "power", network.model.power_for_range(wording.read_number(text, "range"))
    else:
        value = wording.read_number(text, field)
    return changed(network, nodes, lambda node: replace(node, **{field: value}))
