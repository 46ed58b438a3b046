"""Edits that apply to a `Part`: a group of nodes, walls and annotations, such as the selection."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import groupby

import numpy as np

from sinrviz.gui.model.document import edits
from sinrviz.network import Network, Node, Wall
from sinrviz.network.annotations import Annotation
from sinrviz.network.arranging import Part, boxes_of, on_grid, tidied
from sinrviz.network.changes import Change, WhatIf
from sinrviz.network.radio import Floats


def whole(network: Network) -> Part:
    return Part(*(tuple(range(len(things))) for things in _things(network)))


def added(before: Network, after: Network) -> Part:
    """Return the indices of the nodes, walls and annotations that `after` appends to `before`."""
    pairs = zip(_things(before), _things(after), strict=True)
    return Part(*(tuple(range(len(old), len(new))) for old, new in pairs))


def _things(network: Network) -> tuple[tuple[object, ...], ...]:
    return network.nodes, network.walls, network.annotations


def extracted(network: Network, part: Part) -> Network:
    """Return the selected items (`part`) as a network of their own, for Copy or Duplicate.

    It keeps the radio model, and the moves and packet losses that the user set up for those nodes.
    """
    kept = network.with_nodes(network.nodes[node] for node in part.nodes)
    return Network(
        kept.nodes,
        kept.model,
        drops=kept.drops,
        what_if=kept.what_if,
        walls=[network.walls[wall] for wall in part.walls],
        annotations=[network.annotations[index] for index in part.annotations],
    )


def without(network: Network, part: Part) -> Network:
    network = _with_drawn(network, dict.fromkeys(part.walls), dict.fromkeys(part.annotations))
    return edits.without(network, part.nodes) if part.nodes else network


def with_annotations(network: Network, changes: Mapping[int, Annotation | None]) -> Network:
    """Return the network with its annotations changed, given {index: new annotation}.

    An index past the end appends an annotation, and the value None deletes one.
    """
    merged = dict(enumerate(network.annotations)) | dict(changes)
    return replace(network, annotations=tuple(text for text in merged.values() if text))


def _with_drawn(
    network: Network, walls: Mapping[int, Wall | None], texts: Mapping[int, Annotation | None]
) -> Network:
    """Return the network with some of its walls and annotations (`texts`) replaced.

    Each mapping gives the new item for an index, or None to delete it. If both are empty, the same
    network is returned, so that its cached links are kept.
    """
    network = edits.with_walls(network, walls) if walls else network
    return with_annotations(network, texts) if texts else network


def moved(network: Network, part: Part, dx: float, dy: float) -> Network:
    network = edits.moved(network, part.nodes, dx, dy) if part.nodes else network
    return _drawn_mapped(network, part, lambda points: points + np.array([dx, dy]))


def _drawn_mapped(network: Network, part: Part, mapping: Callable[[Floats], Floats]) -> Network:
    """Return the network with the selected walls and annotations (`part`) moved by `mapping`.

    A wall that would collapse to a single point is left as it is.
    """
    walls, texts = {}, {}
    for index in part.walls:
        wall = network.walls[index]
        points = tuple(point for point, _ in groupby(tidied(mapping(np.array(wall.points)))))
        walls[index] = replace(wall, points=points) if len(points) > 1 else wall
    for index in part.annotations:
        text = network.annotations[index]
        texts[index] = Annotation(text.text, *tidied(mapping(np.array([[text.x, text.y]])))[0])
    return _with_drawn(network, walls, texts)


def placed(network: Network, part: Part, centres: Floats, still: Network) -> Network:
    """Return a copy of `network` with the selected items (`part`) moved to new places.

    `centres` has one (x, y) for each item: first the nodes, then the walls, then the annotations.

    If a node travels during the run, its whole path is shifted. The argument `still` is a snapshot
    with the positions that the user currently sees.
    """
    old, places = boxes_of(still, part).mean(axis=1), tidied(centres)
    ways = {network.ids[v]: (old[i].tolist(), places[i]) for i, v in enumerate(part.nodes)}

    def shifted(node: Node) -> Node:
        (x, y), (to_x, to_y) = ways[node.id]
        return replace(node, x=to_x + (node.x - x), y=to_y + (node.y - y))

    shifts = iter((centres - old)[len(part.nodes) :])
    network = edits.changed(network, part.nodes, shifted)
    return _drawn_mapped(network, part, lambda points: points + next(shifts))


def snapped(network: Network, part: Part, step: float, still: Network) -> Network:
    """Return the network with the selected items (`part`) snapped to a grid of spacing `step`.

    If a node travels during the run, its whole path is shifted. `still` is the network in the
    displayed slot, and supplies the positions to snap.
    """
    nodes = Part(part.nodes)
    network = placed(network, nodes, on_grid(boxes_of(still, nodes)[:, 0], step), still)
    return _drawn_mapped(network, part, lambda points: on_grid(points, step))


def transformed(network: Network, part: Part, matrix: Floats, centre: Floats) -> Network:
    """Rotate, mirror or scale the nodes, walls and annotations in `part` about `centre`.

    Returns the new network. If a node moves during the run, its whole path is transformed.
    """

    def mapping(points: Floats) -> Floats:
        return np.asarray((points - centre) @ matrix.T + centre)

    def node_mapped(node: Node) -> Node:
        way = [(node.x, node.y)]
        for change in node.changes:
            x, y = way[-1]
            way.append((x if change.x is None else change.x, y if change.y is None else change.y))
        (x, y), *later = tidied(mapping(np.array(way)))
        changes = (
            change._replace(x=place[0], y=place[1]) if _moves(change) else change
            for change, place in zip(node.changes, later, strict=True)
        )
        return replace(node, x=x, y=y, changes=tuple(changes))

    def what_if_mapped(what_if: WhatIf) -> WhatIf:
        if what_if.node not in ids or not _moves(what_if):
            return what_if
        node = network.at(what_if.slot).nodes[network.index[what_if.node]]
        x, y = tidied(mapping(np.array([[node.x, node.y]])))[0]
        return what_if._replace(x=x, y=y)

    ids = {network.ids[node] for node in part.nodes}
    result = network.with_changes({v: node_mapped(network.nodes[v]) for v in part.nodes})
    if network.what_if:
        result = replace(result, what_if=tuple(map(what_if_mapped, network.what_if)))
    return _drawn_mapped(result, part, mapping)


def _moves(later: Change | WhatIf) -> bool:
    return later.x is not None or later.y is not None


def with_ranges_scaled(network: Network, part: Part, factor: float) -> Network:
    """Return the network with the ranges of the nodes in `part` multiplied by `factor`.

    If a node's power varies over time, all its powers are scaled in the same proportion.
    """
    powers = network.model.powers_for(network.broadcast_range[list(part.nodes)] * factor)
    new = {network.ids[node]: power for node, power in zip(part.nodes, powers, strict=True)}

    def scaled(node: Node) -> Node:
        ratio = new[node.id] / node.power
        pattern = tuple((power * ratio, slots) for power, slots in node.pattern)
        levels = tuple(level * ratio for level in node.levels)
        return replace(node, power=new[node.id], pattern=pattern, levels=levels)

    return edits.changed(network, part.nodes, scaled)
