"""Finding the longest path, or a cycle, in the graph formed by a network's one-way links."""

from __future__ import annotations

from array import array

import numpy as np

from sinrviz.network.pairs import Pairs
from sinrviz.network.radio import Floats, Ints


def longest_path(links: Pairs, rank: Floats | Ints) -> list[int]:
    """Return the nodes along one longest path in an acyclic graph of directed `links`.

    `rank` has a number for each node, which must be higher at every link's sender than at its
    receiver.
    """
    if not len(links):
        return []
    order = np.argsort(-rank[links.sender], kind="stable")
    # Plain arrays, as lists of Python numbers this long would not fit in the cache.
    depth, before = array("i", [0]) * links.n, array("i", [-1]) * links.n
    for v, w in zip(links.sender[order].data, links.receiver[order].data, strict=True):
        if depth[v] >= depth[w]:
            depth[w], before[w] = depth[v] + 1, v
    path = [int(np.argmax(depth))]
    while before[path[-1]] >= 0:
        path.append(before[path[-1]])
    return path[::-1]


def ranks(links: Pairs) -> Ints:
    """Rank the nodes in topological order, so that a link's sender ranks above its receiver.

    Ranks are 1 or more. A node that is on a cycle, or reachable from one, has no such rank and gets
    0.
    """
    rank = np.zeros(links.n, np.int64)
    waiting = np.bincount(links.receiver, minlength=links.n)
    free = np.flatnonzero(waiting == 0).tolist()
    for place, node in enumerate(free):
        rank[node], behind = links.n - place, links.receivers_of(node)
        waiting[behind] -= 1
        free += behind[waiting[behind] == 0].tolist()
    return rank


def find_cycle(links: Pairs) -> list[int] | None:
    """Return the nodes of one cycle of links, starting at its lowest index, or None if acyclic."""
    stuck = ranks(links) == 0
    if not stuck.any():
        return None
    # Every stuck node has a stuck sender, so a walk backwards comes round.
    inner = links.where(stuck[links.sender])
    before = np.full(links.n, links.n)
    np.minimum.at(before, inner.receiver, inner.sender)
    steps: dict[int, int] = {}
    node = int(np.argmax(stuck))
    while node not in steps:
        steps[node], node = len(steps), int(before[node])
    cycle = list(steps)[steps[node] :][::-1]
    first = cycle.index(min(cycle))
    return cycle[first:] + cycle[:first]
