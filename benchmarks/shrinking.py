"""How long it takes to shrink a failed run, against that run itself."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.figures import Figure, seconds
from sinrviz import generate, shrink, simulate


def measure() -> Iterator[Figure]:
    network = generate(n=1_000, range_ratio=2)
    run = simulate(network, "uniform-coloring")
    running = seconds(lambda: simulate(network, "uniform-coloring"))
    shrinking = seconds(lambda: shrink(run))
    title = f"Shrinking a stalled run of 1,000 nodes to {shrink(run).network.n}, against the run"
    yield Figure(title, shrinking, running, "s", at_most=20)
