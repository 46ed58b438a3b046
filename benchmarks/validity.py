"""How often each algorithm succeeds on random networks: `python -m benchmarks.validity`."""

from __future__ import annotations

import argparse
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product

import numpy as np

from sinrviz import Network, generate, random_schedule, simulate, verdict
from sinrviz.engine import Settings
from sinrviz.engine.settings import PAPER_ALGORITHMS
from sinrviz.network import GENERATORS, POWER_DISTRIBUTIONS
from sinrviz.protocols import ALGORITHMS
from sinrviz.protocols.horizon import typical_slots

#: For each condition: whether nodes wake and sleep, and what it changes in the radio model.
CONDITIONS: dict[str, tuple[bool, dict[str, str]]] = {
    "awake": (False, {}),
    "restless": (True, {}),
    "unaligned": (False, {"clocks": "unaligned"}),
    "fading": (False, {"fading": "rayleigh"}),
}


def random_network(number: int, most_nodes: int = 60, most_ratio: float = 16) -> Network:
    """Any generator and power distribution, 2 to 60 nodes, Γ from 1 to 16, degree 2 to 10."""
    rng = np.random.default_rng(number)
    return generate(
        str(rng.choice(list(GENERATORS))),
        int(rng.integers(2, most_nodes + 1)),
        degree=rng.uniform(2, 10),
        range_ratio=most_ratio ** rng.random(),
        powers=str(rng.choice(list(POWER_DISTRIBUTIONS))),
        seed=number,
    )


def with_varying_powers(network: Network, seed: int) -> Network:
    """A third of the nodes each keep their power, follow a pattern, and pick among levels."""
    rng = np.random.default_rng(seed)
    nodes = list(network.nodes)
    for i, node in enumerate(nodes):
        powers = [0.0, *rng.uniform(network.power.min(), node.power, 2).tolist(), node.power]
        if i % 3 == 1:
            steps = zip(powers, rng.integers(1, 9, 4).tolist(), strict=True)
            nodes[i] = replace(node, pattern=tuple(steps))
        elif i % 3 == 2:
            nodes[i] = replace(node, levels=tuple(powers))
    return network.with_nodes(nodes)


def outcome(network: Network, settings: Settings, restless: bool) -> str:
    """Run once; if restless, with wakes and sleeps spread over the length of a calm run."""
    if settings.algorithm == "variable-power":
        network = with_varying_powers(network, settings.seed)
    if restless:
        horizon = typical_slots(network, ALGORITHMS[settings.algorithm], settings)
        network = random_schedule(network, horizon, seed=settings.seed)
    run = simulate(network, settings.algorithm, constants=settings.constants, seed=settings.seed)
    if run.status != "finished":
        return run.status
    return "valid" if verdict(run).valid else "invalid"


def outcome_under(condition: str, network: Network, settings: Settings) -> str:
    restless, model = CONDITIONS[condition]
    return outcome(replace(network, model=network.model.overridden(model)), settings, restless)


def _one(job: tuple[str, str, str, int]) -> str:
    algorithm, constants, condition, number = job
    return outcome_under(condition, random_network(number), Settings(algorithm, constants, number))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=int, default=200)
    parser.add_argument("--algorithms", nargs="+", default=PAPER_ALGORITHMS)
    parser.add_argument("--constants", nargs="+", default=["practical", "paper"])
    parser.add_argument("--conditions", nargs="+", choices=CONDITIONS, default=list(CONDITIONS))
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.workers) as pool:
        for condition, constants, algorithm in product(
            arguments.conditions, arguments.constants, arguments.algorithms
        ):
            started = time.monotonic()
            jobs = [(algorithm, constants, condition, i) for i in range(arguments.networks)]
            outcomes = list(pool.map(_one, jobs))
            others = [i for i, result in enumerate(outcomes) if result != "valid"]
            print(
                f"{algorithm:15}{constants:10}{condition:10}",
                dict(Counter(outcomes)),
                f"networks {others}" if others else "",
                f"({time.monotonic() - started:.0f} s)",
                flush=True,
            )


if __name__ == "__main__":
    main()
