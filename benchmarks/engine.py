"""The engine and the network against their baselines."""

from __future__ import annotations

import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import tracemalloc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from benchmarks import listening, workloads
from benchmarks.baseline import slot_loop_rate
from benchmarks.figures import Figure, seconds
from benchmarks.workloads import NEW_WORKLOADS, WORKLOADS
from sinrviz import Network, generate, simulate
from sinrviz.engine.warm_up import warm_up
from sinrviz.files.run_file import run_to_bytes

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "70bd98e"


class Timed(NamedTuple):
    seconds: float
    megabytes: float
    slots: int
    probability: float
    #: A digest of the run's changes of state.
    states: str


def timed(name: str, repeats: int = 3, checkout: Path = ROOT) -> Timed:
    """Each workload has a fresh process, so that the peak memory is its own."""
    output = subprocess.check_output(
        [sys.executable, workloads.__file__, name, str(repeats)],
        env=os.environ | {"PYTHONPATH": str(checkout)},
    )
    return Timed(**json.loads(output))


def _against_loop(name: str, result: Timed, at_least: float | None = None) -> Figure:
    workload = WORKLOADS[name]
    baseline = slot_loop_rate(workload.network(), result.probability)
    what = f"{workload.title}: {result.slots:.2g} slots in {result.seconds:.2g} s"
    return Figure(what, result.slots / result.seconds, baseline, "slots/s", at_least)


def against_the_loop() -> Iterator[Figure]:
    targets = {"busy-4": 35, "busy-3.7": 20, "paper-50": 20_000, "paper-1000": 30_000}
    for name in (*targets, "dense", "schedule"):
        yield _against_loop(name, timed(name), targets.get(name))


def other_models() -> Iterator[Figure]:
    for name, at_most in (("unaligned", 2), ("fading", 3)):
        times = timed(name).seconds, timed("paper-1000").seconds
        what = f"{WORKLOADS[name].title}, against the plain coloring of 1,000 nodes"
        yield Figure(what, *times, "s", at_most=at_most)
    times = timed("changes-100000").seconds, timed("changes-10000").seconds
    yield Figure("A run with 100,000 changes against 10,000", *times, "s", at_most=15)


def _taking_turns(*names: str, turns: int = 11, checkouts: Sequence[Path] = ()) -> list[Timed]:
    """Time some workloads in turn, and return the fastest run of each.

    Whatever else the machine does only adds time, and here it would hide differences of a tenth.
    """
    places = checkouts or [ROOT] * len(names)
    rounds = [[*map(timed, names, [1] * len(names), places)] for _ in range(turns)]
    return [min(results) for results in zip(*rounds, strict=True)]


def causes_variants_and_graph_models() -> Iterator[Figure]:
    with checked_out(RELEASE) as release:
        now, before = _taking_turns("paper-1000", "paper-1000", checkouts=[ROOT, release])
    what = "`paper` coloring of 1,000 nodes with its causes, against version 0.3.0 without"
    yield Figure(what, now.seconds, before.seconds, "s", at_most=1.05)
    yield Figure("Its peak memory", now.megabytes, before.megabytes, "MB", at_most=1.15)
    for name, plain, at_most in (
        ("variant", "paper-1000", 1.2),
        ("busy-collisions", "busy-4", 1),
        ("busy-none", "busy-4", 1),
    ):
        times = (result.seconds for result in _taking_turns(name, plain))
        what = f"{NEW_WORKLOADS[name].title}, against: {WORKLOADS[plain].title}"
        yield Figure(what, *times, "s", at_most=at_most)


def large_networks() -> Iterator[Figure]:
    before = timed("paper-1000")
    for n, megabytes in ((10_000, 600), (100_000, 6000)):
        result, what = timed(f"paper-{n}", 1), WORKLOADS[f"paper-{n}"].title
        yield Figure(f"{what} against {n // 10:,}", result.seconds, before.seconds, "s", at_most=20)
        yield Figure(
            "Its peak memory, against its limit", result.megabytes, megabytes, "MB", None, 1
        )
        before = result


@contextmanager
def checked_out(commit: str) -> Iterator[Path]:
    """Yield a temporary folder with the package and its resources as they were at a commit."""
    archive = subprocess.check_output(["git", "archive", commit, "sinrviz", "resources"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
            tar.extractall(folder, filter="data")
        yield Path(folder)


def against(commit: str, turns: int = 7) -> Iterator[Figure]:
    """How many times as long another commit takes. The two take turns, and must run alike."""
    with checked_out(commit) as folder:
        for name in (name for name in WORKLOADS if name != "paper-100000"):
            pairs = [(timed(name, 1, folder), timed(name, 1)) for _ in range(turns)]
            if len({result.states for pair in pairs for result in pair}) > 1:
                raise SystemExit(f"{WORKLOADS[name].title}: the run differs from that of {commit}")
            times = (min(pair[side].seconds for pair in pairs) for side in (0, 1))
            yield Figure(f"{WORKLOADS[name].title}: {commit} against this", *times, "s")


def each_slot_and_sensing(turns: int = 5) -> Iterator[Figure]:
    def rate(name: str, checkout: Path = ROOT) -> float:
        environment = os.environ | {"PYTHONPATH": str(checkout)}
        return float(
            subprocess.check_output([sys.executable, listening.__file__, name], env=environment)
        )

    with checked_out(RELEASE) as release:
        # The two of a pair run one after the other, so the machine's drift mostly cancels out.
        pairs = [(rate("EachSlot", release), rate("EachSlot")) for _ in range(21)]
    before, each_slot = sorted(pairs, key=lambda pair: pair[1] / pair[0])[len(pairs) // 2]
    rates = [tuple(map(rate, ("Repeats", "Sensing", "Both"))) for _ in range(turns)]
    repeats, sensing, both = map(statistics.median, zip(*rates, strict=True))
    what = "Busy channel through `on_slot`, against version 0.3.0"
    yield Figure(what, each_slot, before, "slots/s", at_least=1.2)
    what = "Busy channel with every node sensing 100 slots at a time, against `hears_repeats`"
    yield Figure(what, 1e6 / sensing, 1e6 / repeats, "µs/slot", at_most=2)
    yield Figure("With both, against `hears_repeats` alone", 1e6 / both, 1e6 / repeats, "µs/slot")

    def peak(n: int) -> float:
        network = generate(n=n, degree=8)
        listening.run(listening.Watchful, network, 1)
        tracemalloc.start()
        listening.run(listening.Watchful, network, 1000)
        size = tracemalloc.get_traced_memory()[1] / 1e3
        tracemalloc.stop()
        return size

    what = "Peak memory of 5,000 transmissions among nodes that act and sense in each slot"
    yield Figure(f"{what}, 100 nodes against 10", peak(100), peak(10), "kB", at_most=1.5)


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
    for group in (
        against_the_loop,
        other_models,
        causes_variants_and_graph_models,
        each_slot_and_sensing,
        links,
        long_runs,
    ):
        yield from group()
