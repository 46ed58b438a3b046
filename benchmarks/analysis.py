"""How the time of the checks and of TDMA grows with the network."""

from __future__ import annotations

import statistics
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks.figures import Figure, seconds
from sinrviz import Run, generate, load_run, save_run, simulate
from sinrviz.analysis.bounds import check
from sinrviz.analysis.tdma import tdma


def _time(work: Callable[[Run], object], path: Path) -> float:
    # A run remembers what was worked out for it, so each repeat opens it afresh.
    return statistics.median(seconds(partial(work, load_run(path)), repeats=1) for _ in range(3))


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        paths = {n: Path(folder, f"{n}.sinrun") for n in (1_000, 10_000)}
        for n, path in paths.items():
            save_run(simulate(generate(n=n, degree=10), "coloring", constants="paper"), path)
        for what, work in (("TDMA", tdma), ("Checks", check)):
            small, large = (_time(work, path) for path in paths.values())
            yield Figure(f"{what}, 10,000 nodes against 1,000", large, small, "s", at_most=15)
