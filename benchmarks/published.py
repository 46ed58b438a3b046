"""Rand4DColor against its two published claims: `python -m benchmarks.published`.

The claims are that it takes under a third of the slots of local broadcasting, and that it copes
with motion. docs/findings.md has the method and the results.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sinrviz import Network, Node, RadioModel, Run, simulate
from sinrviz.analysis.verdicts import reached_at
from sinrviz.network.changes import Change
from sinrviz.network.radio import Ints
from sinrviz.protocols.goals.colors import ColoringGoal

NODES, SIDE, STARTS_WITHIN = 1000, 1000.0, 10
#: The mean slots and their standard errors from an independent script. They are not published.
INDEPENDENT = {
    "aligned": {"broadcast": (2840, 66), "random-coloring": (868, 32)},
    "unaligned": {"broadcast": (4711, 141), "random-coloring": (1069, 40)},
}
#: In metres per slot.
SPEEDS = (0.002, 0.01, 0.05)
#: The nodes move in these slots. Conflicts are counted once they have done so for a while.
MOVES, COUNTED = range(2000, 5000, 50), range(3000, 5000, 51)


def field(seed: int, clocks: str = "aligned") -> Network:
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, SIDE, (NODES, 2)).tolist()
    starts = rng.integers(0, STARTS_WITHIN, NODES).tolist()
    nodes = (Node(str(v), *places[v], 1.0, ((starts[v], None),)) for v in range(NODES))
    model = {"alpha": 4, "beta": 10, "noise": 1e-9, "delta": 2, "clocks": clocks}
    return Network(nodes, RadioModel().overridden(model))


def run_on(network: Network, algorithm: str, seed: int, **overrides: Any) -> Run:
    """With γ = 0.15, and for Δ the largest out-degree before any motion."""
    degree = int(np.diff(network.links.offsets).max())
    overrides = {"gamma": 0.15, "max_degree": degree, **overrides}
    return simulate(network, algorithm, seed=seed, overrides=overrides)


def first_deliveries(run: Run) -> Ints:
    """For each link, the slot in which it first delivered.

    The run's own `reached_at` would leave out each link whose receiver woke after its sender.
    """
    links, replay = run.network.links, run.replay
    keys, first = links.sender * links.n + links.receiver, np.full(len(links), run.end)
    for start, stop in replay.stretches():
        sent = replay.transmissions(start, stop)
        heard = replay.receptions(sent, np.isin(sent.node, links.sender[first == run.end]))
        heard = heard.take(heard.decoded)
        np.minimum.at(first, np.searchsorted(keys, heard.sender * links.n + heard.node), heard.slot)
        if first.max() < run.end:
            return first
    raise RuntimeError(f"a link never delivered with {run.settings}")


def slots_needed(seed: int, clocks: str) -> tuple[int, int]:
    """Until every link has delivered, and until the coloring is valid."""
    network = field(seed, clocks)
    # A valid coloring of a still network stays as it is, so a short wait for clashes will do.
    colored = reached_at(run_on(network, "random-coloring", seed, settle_time=3000))
    if colored is None:
        raise RuntimeError(f"the coloring with seed {seed} is not valid")
    return int(first_deliveries(run_on(network, "broadcast", seed)).max()), colored


def moving(network: Network, speed: float, seed: int) -> Network:
    """Each node goes straight in a direction of its own, and bounces off the edges."""
    angle = np.random.default_rng([seed, 1]).uniform(0, 2 * np.pi, (network.n, 1))
    way = speed * MOVES.step * np.arange(1, len(MOVES) + 1)
    x, y = (
        (SIDE - np.abs((start[:, None] + way * part) % (2 * SIDE) - SIDE)).tolist()
        for start, part in ((network.x, np.cos(angle)), (network.y, np.sin(angle)))
    )
    return network.with_nodes(
        replace(node, changes=tuple(map(Change, MOVES, x[v], y[v])))
        for v, node in enumerate(network.nodes)
    )


def conflicts(speed: float, seed: int) -> tuple[float, float]:
    """The mean share of nodes with a neighbour of their color; and that if none ever drew again."""
    run = run_on(moving(field(seed), speed, seed), "random-coloring", seed, max_slots=MOVES.stop)

    def share(slot: int, colored_in: int) -> float:
        links = ColoringGoal().clashes(run.network.at(slot), run.colors_at(colored_in))
        return len(np.union1d(links.sender, links.receiver)) / run.network.n

    live, frozen = np.mean([(share(t, t), share(t, MOVES.start - 1)) for t in COUNTED], axis=0)
    return float(live), float(frozen)


def mean_and_error(values: Sequence[float] | Any) -> tuple[float, float]:
    return float(np.mean(values)), float(np.std(values, ddof=1) / np.sqrt(len(values)))


def print_speed(clocks: str, networks: int) -> None:
    slots = np.array([slots_needed(seed, clocks) for seed in range(networks)]).T
    for (algorithm, (other, spread)), own in zip(INDEPENDENT[clocks].items(), slots, strict=True):
        mean, error = mean_and_error(own)
        print(
            f"{clocks:10}{algorithm:16}{mean:6,.0f} ± {error:3.0f} slots; the other script has "
            f"{other:,} ± {spread}, {abs(mean - other) / np.hypot(error, spread):.1f} errors away"
        )
    ratio = slots[1].mean() / slots[0].mean()
    error = mean_and_error(slots[1] - ratio * slots[0])[1] / slots[0].mean()
    answer = (
        "too close to tell" if abs(ratio - 1 / 3) < 2 * error else "yes" if ratio < 1 / 3 else "no"
    )
    print(f"{clocks:10}ratio {ratio:.3f} ± {error:.3f}; under a third: {answer}", flush=True)


def print_motion(speed: float, networks: int) -> None:
    shares = 100 * np.array([conflicts(speed, seed) for seed in range(networks)]).T
    live, frozen = ("{:.2f} ± {:.2f}%".format(*mean_and_error(row)) for row in shares)
    print(f"{speed:5} m per slot: {live} of nodes in conflict; {frozen} with frozen colors")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=int, default=40, help="for each kind of clock")
    parser.add_argument("--moving-networks", type=int, default=3, help="for each speed")
    arguments = parser.parse_args()
    if min(arguments.networks, arguments.moving_networks) < 2:
        parser.error("a standard error needs at least 2 networks")
    for clocks in INDEPENDENT:
        print_speed(clocks, arguments.networks)
    for speed in SPEEDS:
        print_motion(speed, arguments.moving_networks)
    print(f"({time.process_time():.0f} s of processor time)")


if __name__ == "__main__":
    main()
