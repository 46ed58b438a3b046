"""What walls, shadowing and measured gains add to the time of the paper's coloring."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.figures import Figure, seconds
from sinrviz import Network, RadioModel, Run, Wall, generate, random_waypoints, simulate, verdict
from sinrviz.network.measured import Gains


def _colored(network: Network) -> None:
    # A network remembers its links and its table of gains, so each repeat makes it afresh.
    run = simulate(Network(*network.parts), "coloring", constants="paper")
    assert verdict(run).valid


def _with_walls(network: Network, count: int = 200) -> Network:
    """Add segments in any direction, each a twentieth to a fifth of the field's side."""
    rng, side = np.random.default_rng(0), network.x.max()
    starts = side * (rng.random(count) + 1j * rng.random(count))
    ends = starts + side * rng.uniform(0.05, 0.2, count) * np.exp(2j * np.pi * rng.random(count))
    lines = np.c_[starts.real, starts.imag, ends.real, ends.imag].reshape(-1, 2, 2)
    return replace(network, walls=[Wall(line, 5) for line in lines])


def _with_gains(network: Network) -> Network:
    """Those of the open plane, listed for every one of the 999,000 pairs."""
    sender, receiver = np.nonzero(~np.eye(network.n, dtype=bool))
    db = 10 * np.log10(network.arriving(sender, 1.0, receiver))
    return replace(network, gains=Gains(network.ids, sender, receiver, db))


def measure() -> Iterator[Figure]:
    network = generate(n=1_000, degree=10)
    _colored(generate(n=5))
    baseline = seconds(partial(_colored, network))
    for what, other in (
        ("200 wall segments", _with_walls(network)),
        ("shadowing of 6 dB", replace(network, model=RadioModel(shadowing_db=6))),
        ("measured gains", _with_gains(network)),
    ):
        title = f"`paper` coloring of 1,000 nodes with {what}, against the open plane"
        yield Figure(title, seconds(partial(_colored, other)), baseline, "s", at_most=3)
    yield _moving_among_walls()


def _moving_among_walls() -> Figure:
    network = _with_walls(random_waypoints(generate(n=400, degree=10), 10), 400)
    # The verdict of a run is remembered, so each repeat needs a run of its own.
    runs: list[Run] = []
    running = seconds(lambda: runs.append(simulate(Network(*network.parts), "broadcast")))
    judging = seconds(lambda: verdict(runs.pop()))
    title = "verdict of a broadcast of 400 moving nodes among 400 wall segments, against its run"
    return Figure(title, judging, running, "s", at_most=3)
