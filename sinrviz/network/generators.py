"""Making random networks from a seed."""

from __future__ import annotations

import math

import numpy as np

from sinrviz.errors import InputError
from sinrviz.limits import MAX_NODES
from sinrviz.network.network import Network
from sinrviz.network.node import Node
from sinrviz.network.powers import random_source, relative_ranges, scale_for_degree
from sinrviz.network.radio import DEFAULT_POWER, Floats, RadioModel
from sinrviz.phrases import shown
from sinrviz.validation import positive, slot_count

GENERATORS = {
    "uniform": "nodes spread evenly at random over a square",
    "grid": "nodes on a square grid",
    "clusters": "nodes in Gaussian clusters",
    "chain": "a line of falling powers, each node dominating the next",
}


def generate(
    kind: str = "uniform",
    n: int = 30,
    *,
    degree: float = 6.0,
    range_ratio: float = 2.0,
    powers: str = "uniform",
    clusters: int | None = None,
    chain_length: int | None = None,
    seed: int = 0,
    model: RadioModel | None = None,
) -> Network:
    """Return a random network of n nodes, named 1 to n, whose weakest node sends with 1 mW.

    Args:
        kind: "uniform", "grid", "clusters" or "chain". A chain is a row of ever weaker nodes. Its
            links are one-way, as each node reaches the next, which is too weak to answer.
        n: The number of nodes.
        degree: The mean number of outgoing links to aim at. A chain ignores it.
        range_ratio: The largest transmission range divided by the smallest.
        powers: The mix of weak and strong nodes: "uniform" (random ranges), "log-uniform" (random
            powers in dBm), "steps" (ranges that grow by a fixed factor from node to node),
            "two-level" (half are strong), "hubs" (one in ten is strong) or "equal".
        clusters: The number of clusters, if `kind` is "clusters".
        chain_length: The number of one-way links of a chain, by default n − 1.
        seed: The same seed gives the same network.
        model: The radio model, by default `RadioModel()`.

    Example:
        generate("clusters", 60, degree=8, range_ratio=3)
    """
    if kind not in GENERATORS:
        raise InputError(f"unknown generator {shown(kind)}; choose from {', '.join(GENERATORS)}")
    n = slot_count(n, "n")
    if n > MAX_NODES:
        raise InputError(f"{n:,} nodes are past the limit of {MAX_NODES:,}")
    model = model or RadioModel()
    rng = random_source(seed)
    weakest = float(model.broadcast_range(DEFAULT_POWER))
    if kind == "chain":
        ranges = weakest * _falling_ranges(n, chain_length, range_ratio, powers, rng)
        x, y = _chain(ranges)
    else:
        ranges = weakest * relative_ranges(n, range_ratio, powers, rng)
        x, y = _places(kind, n, clusters, rng)
        scale = scale_for_degree(x, y, ranges, positive(degree, "degree"))
        x, y = x / scale, y / scale
    power = np.where(ranges == weakest, DEFAULT_POWER, model.powers_for(ranges))
    rows = zip(x.tolist(), y.tolist(), power.tolist(), strict=True)
    nodes = (Node(str(number), *row) for number, row in enumerate(rows, 1))
    return Network(nodes, model, name=f"{kind}-{n}")


def _places(
    kind: str, n: int, clusters: int | None, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    if kind == "grid":
        row, column = np.divmod(np.arange(n), max(math.ceil(math.sqrt(n)), 1))
        return column.astype(float), row.astype(float)
    if kind == "uniform":
        return rng.random(n), rng.random(n)
    count = max(2, round(math.sqrt(n) / 2)) if clusters is None else clusters
    count = min(slot_count(count, "clusters", least=1), max(n, 1))
    centres = rng.random((2, count))[:, np.arange(n) % count]
    x, y = centres + rng.normal(0, 0.12 / math.sqrt(count), (2, n))
    return x, y


def _falling_ranges(
    n: int, length: int | None, range_ratio: float, powers: str, rng: np.random.Generator
) -> Floats:
    falling = n if length is None else slot_count(length, "chain_length") + 1
    if falling > max(n, 1):
        raise InputError(f"a chain_length of {length} needs at least {falling} nodes, not {n}")
    ranges = np.ones(n)
    ranges[:falling] = np.sort(relative_ranges(falling, range_ratio, powers, rng))[::-1]
    return ranges


def _chain(ranges: Floats) -> tuple[Floats, Floats]:
    """Return the x and y that put nodes in a row, each within range of the one before it."""
    stronger, weaker = ranges[:-1], ranges[1:]
    # A gap halfway between two different ranges makes the link one-way.
    gaps = np.where(stronger > weaker, (stronger + weaker) / 2, 0.9 * weaker)
    return np.concatenate([[0.0], np.cumsum(gaps)])[: len(ranges)], np.zeros(len(ranges))
