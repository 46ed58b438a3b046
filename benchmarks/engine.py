"""The engine and the network against their baselines."""

from __future__ import annotations

import sys
import time
import tracemalloc
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks.baseline import slot_loop_rate
from benchmarks.figures import Figure, seconds
from sinrviz import Network, Protocol, RadioModel, generate, simulate, verdict
from sinrviz.engine.warm_up import warm_up
from sinrviz.files.run_file import run_to_bytes

_BUSY_PROBABILITY, _BUSY_SLOTS = 0.005, 400_000


class _HearsAll(Protocol):
    """It keeps every lane hot, so that the live kernel tests every reception."""

    def on_wake(self) -> None:
        self.send("x", _BUSY_PROBABILITY)
        self.after(_BUSY_SLOTS, lambda: self.enter("done"))

    def on_silence(self, sender: str) -> None:
        """Never called, as the run is shorter than the silence."""

    @classmethod
    def silence_after(cls, known: object) -> int:
        return 2 * _BUSY_SLOTS


def busy_channel() -> Iterator[Figure]:
    def counted(network: Network) -> None:
        overrides = {"probability": _BUSY_PROBABILITY, "duration": _BUSY_SLOTS}
        run = simulate(network, "broadcast", overrides=overrides)
        verdict(run)
        run.replay.count()

    for alpha in (4, 3.7):
        network = generate(n=1000, degree=30, model=RadioModel(alpha))
        rate = _BUSY_SLOTS / seconds(lambda network=network: counted(network))
        baseline = slot_loop_rate(network, _BUSY_PROBABILITY)
        what = f"Busy channel, α = {alpha}: run, verdict and every reception counted"
        yield Figure(what, rate, baseline, "slots/s", 8 if alpha == 4 else None)
        if alpha == 4:
            live = seconds(lambda n=network: simulate(n, _HearsAll, overrides={"patience": 10**7}))
            what = "Busy channel, α = 4: every reception tested live, under a protocol"
            yield Figure(what, _BUSY_SLOTS / live, baseline, "slots/s", 8)


def _colored(n: int, degree: float, repeats: int) -> tuple[float, int, float, float]:
    """Seconds, slots, p_s, and the peak megabytes of the process, which should be a fresh one."""
    warm_up()
    network, times = generate(n=n, degree=degree), []
    for _ in range(repeats):
        started = time.perf_counter()
        run = simulate(network, constants="paper")
        if not verdict(run).valid:
            raise SystemExit(f"the coloring of {n} nodes is not valid")
        times.append(time.perf_counter() - started)
    return (
        sorted(times)[repeats // 2],
        run.slots,
        run.constants["slow_probability"],
        _peak_megabytes(),
    )


def _peak_megabytes() -> float:
    if sys.platform == "win32":
        return float("nan")
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def colorings() -> Iterator[Figure]:
    times = {}
    for n, degree, target in ((50, 8, 20_000), (1000, 10, 30_000), (10_000, 10, None)):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            times[n], slots, p, peak = pool.submit(_colored, n, degree, 3 if target else 1).result()
        if target:
            baseline = slot_loop_rate(generate(n=n, degree=degree), p)
            what = f"`paper` coloring, {n:,} nodes: {slots:.2g} slots in {times[n]:.2f} s"
            yield Figure(what, slots / times[n], baseline, "slots/s", target)
    yield Figure(
        "The same, 10,000 nodes against 1,000", times[10_000], times[1000], "s", at_most=20
    )
    yield Figure("Its peak memory, against 2 GB", peak, 2000, "MB", at_most=1)


def links() -> Iterator[Figure]:
    def figures(network: Network) -> tuple[float, ...]:
        fresh = Network(network.nodes)
        return len(fresh.links), fresh.max_degree, fresh.range_ratio, fresh.longest_chain

    small, large = (generate(n=n, degree=10) for n in (10_000, 100_000))
    times = seconds(lambda: figures(large), 5), seconds(lambda: figures(small), 15)
    yield Figure("Links, Δ, Γ and ℓ, 100,000 nodes against 10,000", *times, "s", at_most=15)


def long_runs() -> Iterator[Figure]:
    network, sizes, peaks = generate(n=200, degree=8), [], []
    simulate(network, "broadcast")
    for duration in (10**9, 10**6):
        tracemalloc.start()
        run = simulate(network, "broadcast", overrides={"duration": duration})
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e3)
        tracemalloc.stop()
        sizes.append(len(run_to_bytes(run)) / 1e3)
    yield Figure("Peak memory, 10⁹ slots against 10⁶", *peaks, "kB", at_most=1.05)
    yield Figure("Run file, 10⁹ slots against 10⁶", *sizes, "kB", at_most=1.05)


def measure() -> Iterator[Figure]:
    warm_up()
    for group in (busy_channel, colorings, links, long_runs):
        yield from group()
