"""The baselines: what a researcher would write in NumPy."""

from __future__ import annotations

import numpy as np

from benchmarks.figures import seconds
from sinrviz import Network
from sinrviz.network.radio import Floats


def slot_loop_rate(network: Network, probability: float, slots: int = 30_000) -> float:
    """The slots a second of a vectorised loop with a precomputed gain matrix and no protocol."""
    model, n = network.model, network.n
    distance = np.hypot(network.x[:, None] - network.x, network.y[:, None] - network.y)
    np.fill_diagonal(distance, np.inf)
    gain = network.power[:, None] / distance**model.alpha.actual
    linked = distance <= network.broadcast_range[:, None]
    beta, noise, rng = model.beta.actual, model.noise.actual, np.random.default_rng(0)

    def loop() -> int:
        receptions = 0
        for _ in range(slots):
            senders = (rng.random(n) < probability).nonzero()[0]
            if len(senders):
                signal = gain[senders]
                decoded = (signal >= beta * (signal.sum(0) - signal + noise)) & linked[senders]
                decoded[:, senders] = False
                receptions += np.count_nonzero(decoded)
        return receptions

    return slots / seconds(loop)


def heat_map_loop(network: Network, xs: Floats, ys: Floats) -> Floats:
    """The best SINR on a grid, by a plain loop over the senders."""
    x, y = np.meshgrid(xs, ys)
    total, best = np.zeros_like(x), np.zeros_like(x)
    for node in network.nodes:
        arriving = node.power / np.hypot(x - node.x, y - node.y) ** network.model.alpha.actual
        total += arriving
        best = np.maximum(best, arriving)
    return best / (total - best + network.model.noise.actual)
