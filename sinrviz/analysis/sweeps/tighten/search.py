"""Finding how far an algorithm's constants can be pushed before the algorithm fails.

One search raises the nodes' sending probabilities. Another shortens the time for which nodes repeat
a message.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from sinrviz.analysis.sweeps.job import SweepJob
from sinrviz.analysis.sweeps.pools import Pool, open_pool
from sinrviz.analysis.sweeps.portable import PortableProtocol
from sinrviz.analysis.sweeps.statistics import runs_to_show
from sinrviz.analysis.sweeps.sweep import MAX_RUNS
from sinrviz.analysis.sweeps.tighten.edge import Axis, find_edge, most_runs
from sinrviz.analysis.sweeps.tighten.tightness import Tightness, Trial
from sinrviz.calls import warn
from sinrviz.engine import Protocol, Settings
from sinrviz.engine.authoring.constants import COMMON, merged, resolve
from sinrviz.engine.running.simulation import constants_for
from sinrviz.errors import InputError
from sinrviz.network import Network
from sinrviz.protocols import find_protocol
from sinrviz.validation import finite, slot_count

DEFAULT_SEEDS = 100
#: γ/Δ at which the search ends if no probability has stopped it. Slow start's cap needs 16.
_LARGEST_SHARE = 64


def tighten(
    network: Network,
    settings: Settings,
    *,
    rate: float = 0.95,
    seeds: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Tightness:
    """Find the largest `gamma` and the smallest `window_factor` at which enough runs succeed.

    Both are constants of the algorithm. `gamma` scales the nodes' sending probabilities.
    `window_factor` scales the number of slots for which a node repeats a message. The search varies
    one constant at a time.

    The result prints as a report. Its attribute `gamma` holds the limit found for `gamma`, and its
    attribute `window` holds the limit found for `window_factor`.

    Args:
        network: The network.
        settings: The algorithm and the constants to start from.
        rate: The share of the runs that must succeed.
        seeds: How many runs to make for each value tried. The default is 100, and is raised if 100
            runs are too few to establish `rate` with statistical confidence.
        workers: How many processes to use. The default is one for each core.
        scheduler: The address of a Dask cluster to use instead of local processes.
        progress: Called now and then with the share that is done. It may raise to cancel.
    """
    if not 0 < (rate := finite(rate, "rate")) < 1:
        raise InputError(f"rate must be above 0 and below 1, not {rate:g}")
    if seeds is None:
        seeds = max(DEFAULT_SEEDS, runs_to_show(rate))
    seeds = slot_count(seeds, "seeds", least=1)
    if 2 * most_runs(seeds) > MAX_RUNS:
        raise InputError(f"{seeds:,} seeds make more runs than the limit of {MAX_RUNS:,}")
    if not network.n:
        raise InputError("the network has no nodes")
    if settings.seed:
        warn("tighten does not use the seed of its settings: it runs the seeds from 0 on")
    axes = _axes(network, find_protocol(settings.algorithm), settings)
    protocol = PortableProtocol.of(settings.algorithm)
    report = progress or (lambda _: None)
    with open_pool(workers, scheduler) as pool:
        bench = _TrialRunner(
            SweepJob(network, settings, protocol), pool, report, 2 * most_runs(seeds)
        )
        gamma, window = (
            find_edge(axis, rate, seeds, partial(bench.measure, axis.constant)) for axis in axes
        )
    report(1.0)
    return Tightness(settings, rate, seeds, gamma, window, min(bench.crashes, default=None))


@dataclass
class _TrialRunner:
    """Tries out values of an algorithm's parameter, and counts how many runs succeed with each."""

    job: SweepJob
    pool: Pool
    progress: Callable[[float], None]
    total: int

    def __post_init__(self) -> None:
        self.done = 0
        self.crashes: set[str] = set()

    def measure(self, constant: str, values: Sequence[float], seeds: range) -> list[Trial]:
        jobs = (
            (
                value,
                replace(
                    self.job, settings=_with_override(self.job.settings, constant, value, seed)
                ),
            )
            for seed in seeds
            for value in values
        )
        successes: Counter[float] = Counter()
        for value, outcome in self.pool.outcomes(jobs, self._heartbeat):
            successes[value] += outcome["valid"]
            self.done += 1
            if outcome["status"] == "failed":
                self.crashes.add(outcome["reason"])
        return [Trial(value, successes[value], len(seeds)) for value in values]

    def _heartbeat(self) -> None:
        self.progress(self.done / self.total)


def _with_override(settings: Settings, constant: str, value: float, seed: int = 0) -> Settings:
    return replace(settings, seed=seed, overrides={**settings.overrides, constant: value})


def _axes(network: Network, protocol: type[Protocol], settings: Settings) -> tuple[Axis, Axis]:
    def allows(constant: str, value: float) -> bool:
        try:
            constants_for(network, protocol, _with_override(settings, constant, value))
        except InputError:
            return False
        return True

    in_force = constants_for(network, protocol, settings)
    # Only these, as a window of the protocol's own may be past every limit under the paper's γ.
    common = [c for c in COMMON if c.name in ("n", "c", "gamma", "window_factor")]
    given = {key: in_force[key] for key in ("n", "c") if key in settings.overrides}
    paper = resolve(common, network, Settings(settings.algorithm, "paper", 0, given))
    gamma, window = in_force["gamma"], in_force["window_factor"]

    allows_gamma = partial(allows, "gamma")
    end = max(float(_LARGEST_SHARE * in_force["max_degree"]), 2 * gamma)
    largest = _nearest_allowed(gamma, end, allows_gamma)
    gamma_limit = "the search ends" if largest == end else "a probability reaches 1"
    # It must be strictly below the largest, as the search takes its direction from the two.
    smallest = _nearest_allowed(gamma, min(gamma / 2, paper["gamma"]), allows_gamma)

    allows_window = partial(allows, "window_factor")
    chances = [in_force[c.name] for c in merged(protocol.constants) if c.kind == "probability"]
    shortest = min(window, *chances, gamma / in_force["max_degree"])
    longest = _nearest_allowed(window, max(2 * window, paper["window_factor"]), allows_window)
    window_limit = "every window is a single slot"
    return (
        Axis("gamma", paper["gamma"], smallest, largest, gamma_limit, allows_gamma),
        Axis(
            "window_factor", paper["window_factor"], longest, shortest, window_limit, allows_window
        ),
    )


def _nearest_allowed(allowed: float, wanted: float, allows: Callable[[float], bool]) -> float:
    """Return the value nearest to `wanted` for which `allows(value)` is true.

    `allowed` must be a value that passes this test. The search bisects between it and `wanted`.
    """
    if allows(wanted):
        return wanted
    for _ in range(50):
        middle = math.sqrt(allowed * wanted)
        allowed, wanted = (middle, wanted) if allows(middle) else (allowed, middle)
    rounded = float(f"{allowed:.9g}")
    return rounded if allows(rounded) else allowed
