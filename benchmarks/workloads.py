"""One piece of the engine's work, timed in this process: `python workloads.py NAME REPEATS`.

It imports nothing but sinrviz, so it can be run against another commit too.
"""

from __future__ import annotations

import hashlib
import json
import re
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import sinrviz
from sinrviz.engine.warm_up import warm_up

BUSY_PROBABILITY, BUSY_SLOTS = 0.005, 400_000


class Workload(NamedTuple):
    title: str
    network: Callable[[], sinrviz.Network]
    work: Callable[[sinrviz.Network], sinrviz.Run]


def _network(n: int, degree: float, **model: Any) -> sinrviz.Network:
    return sinrviz.generate(n=n, degree=degree, model=sinrviz.RadioModel(**model))


def _moving(changes: int) -> sinrviz.Network:
    """Each of 100 nodes moves in every hundredth slot, until there are so many changes."""
    return sinrviz.random_waypoints(_network(100, 8), changes / 100, seconds_per_slot=0.01)


def _colored(
    network: sinrviz.Network, constants: str = "paper", algorithm: Any = "coloring"
) -> sinrviz.Run:
    run = sinrviz.simulate(network, algorithm, constants=constants)
    if not sinrviz.verdict(run).valid:
        raise SystemExit(f"the coloring of {network.n} nodes is not valid")
    return run


def _judged(network: sinrviz.Network) -> sinrviz.Run:
    run = sinrviz.simulate(network, "random-coloring")
    sinrviz.verdict(run)
    return run


def _counted(network: sinrviz.Network) -> sinrviz.Run:
    overrides = {"probability": BUSY_PROBABILITY, "duration": BUSY_SLOTS}
    run = sinrviz.simulate(network, "broadcast", overrides=overrides)
    sinrviz.verdict(run)
    run.replay.count()
    return run


WORKLOADS = {
    **{
        f"busy-{alpha}": Workload(
            f"Busy channel, α = {alpha}", partial(_network, 1000, 30, alpha=alpha), _counted
        )
        for alpha in (4, 3.7)
    },
    **{
        f"paper-{n}": Workload(
            f"`paper` coloring, {n:,} nodes", partial(_network, n, 8 if n < 100 else 10), _colored
        )
        for n in (50, 1000, 10_000, 100_000)
    },
    "dense": Workload(
        "`practical` coloring, 1,000 nodes, mean degree 50",
        partial(_network, 1000, 50),
        partial(_colored, constants="practical"),
    ),
    "schedule": Workload(
        "`paper` coloring, 1,000 nodes that wake and sleep within 10¹⁰ slots",
        lambda: sinrviz.random_schedule(_network(1000, 10), 10**10),
        _colored,
    ),
    "unaligned": Workload(
        "Unaligned slots", partial(_network, 1000, 10, clocks="unaligned"), _colored
    ),
    "fading": Workload("Fading", partial(_network, 1000, 10, fading="rayleigh"), _colored),
    **{
        f"changes-{count}": Workload(f"{count:,} changes", partial(_moving, count), _judged)
        for count in (10_000, 100_000)
    },
}


def _variant(network: sinrviz.Network) -> sinrviz.Run:
    class Same(sinrviz.Coloring):
        def offer(self, requester: str, rank: int) -> int:
            return rank * self.known.color_spacing

    return _colored(network, algorithm=Same)


#: Those that version 0.3.0 cannot run.
NEW_WORKLOADS = {
    "variant": Workload("A variant of the coloring", WORKLOADS["paper-1000"].network, _variant),
    **{
        f"busy-{rule}": Workload(
            f"Busy channel, interference = {rule}",
            partial(_network, 1000, 30, interference=rule),
            _counted,
        )
        for rule in ("collisions", "none")
    },
}


def peak_bytes() -> float:
    """Return the most memory that this process has used so far."""
    if sys.platform == "linux":
        # getrusage would report the parent's peak, which Linux keeps across exec.
        return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024
    if sys.platform == "win32":
        return float("nan")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def main(name: str, repeats: str) -> None:
    warm_up()
    workload, times = (WORKLOADS | NEW_WORKLOADS)[name], []
    for _ in range(int(repeats)):
        # A network remembers its links, so each repeat has its own.
        network = workload.network()
        started = time.perf_counter()
        run = workload.work(network)
        times.append(time.perf_counter() - started)
    # The sentences may differ between two commits.
    states = [(row["slot"], row["node"], row["state"]) for row in sinrviz.Log(run)]
    result = {
        "seconds": statistics.median(times),
        "megabytes": peak_bytes() / 1e6,
        "slots": run.slots,
        "probability": run.constants.get("slow_probability", BUSY_PROBABILITY),
        "states": hashlib.sha256(repr(states).encode()).hexdigest(),
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main(*sys.argv[1:])
