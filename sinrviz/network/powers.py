"""Choosing node powers for a random network: how long the ranges are, and how they vary."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

import numpy as np

from sinrviz.errors import InputError
from sinrviz.network.changes import Change, WhatIf
from sinrviz.network.network import Network
from sinrviz.network.node import Node
from sinrviz.network.radio import Floats
from sinrviz.phrases import shown
from sinrviz.validation import finite, slot_count

Event = TypeVar("Event", Change, WhatIf)

POWER_DISTRIBUTIONS = {
    "uniform": "ranges drawn evenly between the smallest and the largest",
    "log-uniform": "powers drawn evenly in dBm",
    "steps": "ranges in equal ratios, each used once",
    "two-level": "half of the nodes weak, half strong",
    "hubs": "one node in ten strong, the rest weak",
    "equal": "one power for all",
}


def random_source(seed: int) -> np.random.Generator:
    return np.random.default_rng(slot_count(seed, "seed"))


def relative_ranges(
    n: int, range_ratio: float, distribution: str, rng: np.random.Generator
) -> Floats:
    """Return random ranges for `n` nodes, as multiples of the shortest range.

    `distribution` is a name such as "uniform". The values span exactly 1 to `range_ratio`, unless
    `distribution` is "equal" or `n` is 1. Then they are all 1.
    """
    if distribution not in POWER_DISTRIBUTIONS:
        choices = ", ".join(POWER_DISTRIBUTIONS)
        raise InputError(f"unknown power distribution {shown(distribution)}; choose from {choices}")
    if finite(range_ratio, "range_ratio") < 1:
        raise InputError(f"range_ratio must be at least 1, not {range_ratio:g}")
    if distribution == "equal" or n < 2:
        return np.ones(n)
    if distribution == "uniform":
        ranges = rng.uniform(1, range_ratio, n)
    elif distribution == "log-uniform":
        ranges = range_ratio ** rng.random(n)
    elif distribution == "steps":
        ranges = np.geomspace(1, range_ratio, n)
    else:
        strong = n // (2 if distribution == "two-level" else 10)
        ranges = np.where(np.arange(n) >= n - strong, float(range_ratio), 1.0)
    ranges[0], ranges[-1] = 1, range_ratio
    return rng.permutation(ranges)


def scale_for_degree(x: Floats, y: Floats, ranges: Floats, degree: float) -> float:
    """Return what to multiply `ranges` by, so that nodes average `degree` outgoing links.

    Links between nodes at the same position are not counted. For a large network, the factor is
    estimated from a sample of nodes. If all nodes have the same position, it is 1.
    """
    n = len(x)
    senders = np.linspace(0, n - 1, min(n, 200)).astype(np.int64)
    wanted = max(round(degree * len(senders)), 1)
    nearest = [np.empty(0)]
    for v in senders:
        ratio = np.hypot(x - x[v], y - y[v]) / ranges[v]
        ratio = ratio[ratio > 0]
        nearest.append(np.partition(ratio, wanted)[: wanted + 1] if len(ratio) > wanted else ratio)
    ratios = np.sort(np.concatenate(nearest))
    if not len(ratios):
        return 1.0
    last = ratios[min(wanted, len(ratios)) - 1]
    # Stop short of the next distance, so that no link hangs on rounding, as it would in a grid.
    beyond = ratios[ratios > last * (1 + 1e-9)]
    return float(min((last + beyond[0]) / 2, last * 1.05) if len(beyond) else last * 1.05)


def spread_powers(
    network: Network, range_ratio: float, distribution: str = "uniform", seed: int = 0
) -> Network:
    """Return the network with random powers. The mean area that a node covers stays the same.

    Power changes that are scheduled for later in a run are scaled too. For example, if a node's
    initial power doubles, so do its later powers.

    Args:
        network: The network, whose positions are kept.
        range_ratio: The largest range divided by the smallest (Γ).
        distribution: How the ranges are spread. `sinrviz generate --help` lists the choices.
        seed: The same seed gives the same powers.
    """
    ranges = relative_ranges(network.n, range_ratio, distribution, random_source(seed))
    if network.n:
        ranges *= np.sqrt(np.mean(network.broadcast_range**2) / np.mean(ranges**2))
    powers = dict(zip(network.ids, network.model.powers_for(ranges), strict=True))

    def scaled(event: Event, node: Node) -> Event:
        if event.power is None:
            return event
        return event._replace(power=powers[node.id] * (event.power / node.power))

    nodes = [
        replace(node, power=powers[node.id], changes=tuple(scaled(c, node) for c in node.changes))
        if any(change.power for change in node.changes)
        else replace(node, power=powers[node.id])
        for node in network.nodes
    ]
    what_ifs = [scaled(w, network.nodes[network.index[w.node]]) for w in network.what_if]
    return replace(network, nodes=tuple(nodes), what_if=tuple(what_ifs))
