"""The edits that users make to a network, as functions that return a new network."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, TypeVar

import numpy as np

from sinrviz.errors import InputError
from sinrviz.gui.kit import wording
from sinrviz.network import DEFAULT_POWER, Network, Node, RadioModel, Wall, from_dbm, to_dbm
from sinrviz.network.changes import Change, WhatIf
from sinrviz.phrases import shown

ScheduledChange = TypeVar("ScheduledChange", Change, WhatIf)


def changed(network: Network, nodes: Iterable[int], change: Callable[[Node], Node]) -> Network:
    """Return the network with the function `change` applied to each of these nodes.

    If a node moves, the positions scheduled for it in later slots shift by the same amount. If its
    power changes, its later powers are scaled by the same factor.
    """
    pairs = {v: (network.nodes[v], change(network.nodes[v])) for v in nodes}
    moves = {
        new.id: (old, new)
        for old, new in pairs.values()
        if _position_and_power(old) != _position_and_power(new)
    }
    network = network.with_changes(
        {
            v: replace(new, changes=tuple(_follow_node(own, old, new) for own in new.changes))
            if new.changes and new.id in moves
            else new
            for v, (old, new) in pairs.items()
        }
    )
    what_ifs = tuple(
        _follow_node(w, *moves[w.node]) if w.node in moves else w for w in network.what_if
    )
    return network if what_ifs == network.what_if else replace(network, what_if=what_ifs)


def _position_and_power(node: Node) -> tuple[float, float, float]:
    return node.x, node.y, node.power


def _follow_node(later: ScheduledChange, old: Node, new: Node) -> ScheduledChange:
    return later._replace(
        x=None if later.x is None else _add_rounded(later.x, new.x - old.x),
        y=None if later.y is None else _add_rounded(later.y, new.y - old.y),
        power=None if later.power is None else later.power * (new.power / old.power),
    )


def _add_rounded(value: float, by: float) -> float:
    # Fifteen digits, so that 0.1 + 0.2 is saved as 0.3.
    return float(f"{value + by:.15g}") if by else value


def moved(network: Network, nodes: Iterable[int], dx: float, dy: float) -> Network:
    return changed(
        network, nodes, lambda v: replace(v, x=_add_rounded(v.x, dx), y=_add_rounded(v.y, dy))
    )


def with_powers(network: Network, powers: Sequence[float]) -> Network:
    index = network.index
    return changed(network, range(network.n), lambda v: replace(v, power=powers[index[v.id]]))


def scaled(network: Network, nodes: Iterable[int], factor: float) -> Network:
    return changed(network, nodes, lambda node: replace(node, power=node.power * factor))


def without(network: Network, nodes: Iterable[int]) -> Network:
    gone = set(nodes)
    return network.with_nodes(node for v, node in enumerate(network.nodes) if v not in gone)


def with_new_node(network: Network, x: float, y: float) -> Network:
    """Return the network with a new node at (x, y). The new node gets the median power."""
    power = float(np.sort(network.power)[(network.n - 1) // 2]) if network.n else DEFAULT_POWER
    return with_copies(network, Network([Node("1", x, y, power)], network.model))


def free_ids(*networks: Network) -> Iterator[str]:
    """Yield "1", "2", "3" and so on, skipping those that are node ids in these networks."""
    taken = {id_ for network in networks for id_ in network.ids}
    return (str(number) for number in count(1) if str(number) not in taken)


def with_copies(network: Network, copies: Network) -> Network:
    """Return `network` with the nodes of the network `copies` added.

    Events scheduled for those nodes, such as a forced packet loss, are copied too. A node whose id
    is already taken gets the lowest free number as its id.
    """
    free = free_ids(network, copies)
    clashing = (pair for pair in enumerate(copies.nodes) if pair[1].id in network.index)
    if renamed := {v: replace(node, id=next(free)) for v, node in clashing}:
        copies = copies.with_changes(renamed)
    return replace(
        network,
        nodes=network.nodes + copies.nodes,
        drops=network.drops + copies.drops,
        what_if=network.what_if + copies.what_if,
    )


def with_pasted(network: Network, new: Network) -> Network:
    """Return the network with the nodes, walls and annotations of `new` added.

    If the network is entirely blank, it also takes the rest of `new`, such as its radio model.
    """
    drawn = network.nodes, network.walls, network.floor_plan, network.annotations, network.bookmarks
    if not any(drawn) and network.model == RadioModel():
        name, description = network.name or new.name, network.description or new.description
        return replace(new, name=name, description=description)
    if new.gain.is_measured:
        raise InputError("Measured links cannot join a drawing. Paste them after File ▸ New.")
    # A wall that is there already would weaken each signal twice.
    own = set(network.walls)
    walls = (*network.walls, *(wall for wall in new.walls if wall not in own))
    if not network.n:
        network = replace(network, gains=None, origin=network.origin or new.origin)
    texts = (text for text in new.annotations if text not in network.annotations)
    annotations = (*network.annotations, *texts)
    return replace(with_copies(network, new), walls=walls, annotations=annotations)


def with_walls(network: Network, walls: Mapping[int, Wall | None]) -> Network:
    """Return the network with some walls replaced. `walls` gives the new wall by index.

    An index past the end appends a wall, and the value None deletes one.
    """
    merged = dict(enumerate(network.walls)) | dict(walls)
    return replace(network, walls=tuple(wall for wall in merged.values() if wall))


def power_to_answer(network: Network, sender: int, receiver: int) -> float:
    """Return the least transmit power with which `receiver` can send a reply back to `sender`.

    The result is infinite if the network uses measured gains, and the gain from `receiver` to
    `sender` was not measured.
    """
    distance = float(network.gain.distances(receiver, sender))
    return network.model.power_for_range(distance) if distance < np.inf else distance


def field_text(network: Network, index: int, field: str) -> str:
    """Format one of a node's editable fields for the inspector and the table."""
    node = network.nodes[index]
    if field == "id":
        return node.id
    if field == "awake":
        return wording.schedule_text(node.awake)
    if field == "data":
        return json.dumps(node.data, ensure_ascii=False) if node.data else ""
    if field == "phase":
        return "" if node.phase is None else f"{node.phase:.10g}"
    if field in ("x", "y"):
        value = getattr(node, field)
        return f"{value:.2f}" if abs(value) >= 1000 else f"{value:.5g}"
    if field == "dbm":
        return f"{round(to_dbm(node.power), 2) + 0:g}"
    return f"{node.power if field == 'power' else network.broadcast_range[index]:.4g}"


def with_field(network: Network, nodes: Sequence[int], field: str, text: str) -> Network:
    """Return a copy with `field` (e.g. "x" or "power") of `nodes` set from user input `text`."""
    try:
        field, value = _parse_field(network, field, text)
    except InputError as error:
        whose = f"node {shown(network.ids[nodes[0]])}: " if len(nodes) == 1 else ""
        raise InputError(f"{whose}{error}") from None
    return changed(network, nodes, lambda node: replace(node, **{field: value}))


def _parse_field(network: Network, field: str, text: str) -> tuple[str, Any]:
    """Parse the text typed into a node's field, and return (Node attribute name, value)."""
    if field == "id":
        return field, text.strip()
    if field == "awake":
        return field, wording.read_schedule(text)
    if field == "data":
        try:
            return field, json.loads(text.strip() or "{}")
        except (ValueError, RecursionError):
            raise InputError(
                f'data takes a JSON object such as {{"role": "sink"}}, not {shown(text)}'
            ) from None
    if field == "power":
        return field, wording.read_power(text)
    if field == "dbm":
        return "power", from_dbm(wording.read_number(text, "dBm"))
    if field == "range":
        return "power", network.model.power_for_range(wording.read_number(text, "range"))
    if field == "phase" and not text.strip():
        return field, None
    return field, wording.read_number(text, field)
