"""Strongly connected components of the link graph."""

import numpy as np

from sinrviz.network.network import Network
from sinrviz.network.radio import Ints


def strong_components(network: Network) -> Ints:
    """Return, for each node, the index of its strongly connected component.

    This is Kosaraju's algorithm.
    """
    forward: list[list[int]] = [[] for _ in network.nodes]
    backward: list[list[int]] = [[] for _ in network.nodes]
    links = network.links
    for v, w in zip(links.sender.tolist(), links.receiver.tolist(), strict=True):
        forward[v].append(w)
        backward[w].append(v)

    component = [-1] * network.n
    count = 0
    for root in reversed(_finishing_order(forward)):
        if component[root] >= 0:
            continue
        component[root] = count
        stack = [root]
        while stack:
            for v in backward[stack.pop()]:
                if component[v] < 0:
                    component[v] = count
                    stack.append(v)
        count += 1
    return np.array(component, dtype=np.int64)


def _finishing_order(forward: list[list[int]]) -> list[int]:
    unvisited = [iter(targets) for targets in forward]
    seen = [False] * len(forward)
    order = []
    for root in range(len(forward)):
        stack = [] if seen[root] else [root]
        seen[root] = True
        while stack:
            child = next((w for w in unvisited[stack[-1]] if not seen[w]), None)
            if child is None:
                order.append(stack.pop())
            else:
                seen[child] = True
                stack.append(child)
    return order
