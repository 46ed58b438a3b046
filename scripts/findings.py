"""Measure and print the tables of docs/findings.md: `python scripts/findings.py`."""

from __future__ import annotations

import platform
from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from sinrviz import load_network
from sinrviz.analysis.sweeps import Margin, Point, Row, Series, Sweep, summarise, tighten
from sinrviz.analysis.sweeps.growth import GROWTH
from sinrviz.analysis.sweeps.rows import measured
from sinrviz.analysis.sweeps.statistics import mean_interval
from sinrviz.cli.output import progress_bar
from sinrviz.engine import Settings
from sinrviz.engine.tally import usable_cores
from sinrviz.files.sweep_file import run_sweep

ALGORITHMS = ("broadcast", "slow-start", "mis", "coloring")
TIGHTENED_SAMPLE = "mixed-powers"


@dataclass(frozen=True)
class Experiment:
    """A sweep of one generator setting, which moves the measured column `figure`."""

    symbol: str
    figure: str
    generator: str
    fixed: dict[str, Any]
    vary: dict[str, Sequence[Any]]


EXPERIMENTS = (
    Experiment(
        "Δ", "max_degree", "uniform", {"n": 60}, {"algorithm": ALGORITHMS, "degree": (3, 6, 12, 24)}
    ),
    Experiment(
        "Γ",
        "range_ratio",
        "uniform",
        {"n": 60},
        {"algorithm": ALGORITHMS, "range_ratio": (1, 2, 4, 8)},
    ),
    Experiment(
        "ℓ",
        "longest_chain",
        "chain",
        {"n": 33, "powers": "steps"},
        {"algorithm": ("mis", "coloring"), "chain_length": (4, 8, 16, 32)},
    ),
)


def growth_table(experiment: Experiment, seeds: int, folder: Path | None) -> Iterator[str]:
    vary = {"constants": ("paper", "practical"), **experiment.vary}
    sweep = Sweep(experiment.generator, Settings(overrides=experiment.fixed), seeds, vary)
    with progress_bar(experiment.symbol) as progress:
        path = folder / f"{experiment.figure}.csv" if folder else None
        rows = run_sweep(sweep, path, progress=progress)
    curves = summarise(rows, experiment.figure, "slots")
    first, last = curves[0].points[0], curves[0].points[-1]
    yield f"## Runtime against {experiment.symbol}\n"
    yield f"From {_networks(first)} to {_networks(last)} (means)."
    yield f"{sum(row['valid'] for row in rows)} of {len(rows)} runs were valid.\n"
    ends = (f"slots at {experiment.symbol} = {point.x:.3g}" for point in (first, last))
    yield from _head("constants", "algorithm", *ends, "exponent", "bound's exponent")
    for curve in curves:
        yield _line(
            *curve.key.values(),
            _slots(curve.points[0]),
            _slots(curve.points[-1]),
            *_exponents(curve, experiment.figure),
        )


def _exponents(curve: Series, figure: str) -> tuple[str, str]:
    """One slope for each seed: a seed's networks are alike, and only seeds are independent."""
    by_seed: dict[int, list[Row]] = {}
    for point in curve.points:
        for row in point.rows:
            by_seed.setdefault(row["seed"], []).append(row)
    bound = GROWTH[curve.key["algorithm"]]
    found, proven = [], []
    for rows in by_seed.values():
        x = np.log([measured(row, figure) for row in rows])
        found.append(np.polyfit(x, np.log([row["slots"] for row in rows]), 1)[0])
        proven.append(np.polyfit(x, np.log([bound.at(row) for row in rows]), 1)[0])
    mean, _, high = mean_interval(found)
    return f"{mean:.2f} ± {high - mean:.2f}", f"{fmean(proven):.2f}"


def _networks(point: Point) -> str:
    figures = {"Δ": "max_degree", "Γ": "range_ratio", "ℓ": "longest_chain"}
    return ", ".join(
        f"{symbol} = {fmean(measured(row, name) for row in point.rows):.3g}"
        for symbol, name in figures.items()
    )


def _slots(point: Point) -> str:
    mean = f"{point.y:.2e}".replace("e+0", "e").replace("e+", "e")
    return f"{mean} ± {(point.high - point.y) / point.y:.0%}"


def tightness_table(seeds: int) -> Iterator[str]:
    network = load_network(TIGHTENED_SAMPLE)
    yield "## How tight are the constants?\n"
    yield (
        f"`{TIGHTENED_SAMPLE}`: n = {network.n}, Δ = {network.max_degree}, "
        f"Γ = {network.range_ratio:.3g}, ℓ = {network.longest_chain}, γ = {network.gamma:.3g}.\n"
    )
    yield from _head(
        "algorithm", "largest γ", "times the paper's", "least `window_factor`", "times shorter"
    )
    for algorithm in ALGORITHMS:
        with progress_bar(algorithm) as progress:
            result = tighten(network, Settings(algorithm, "paper"), seeds=seeds, progress=progress)
        yield _line(algorithm, *_margin(result.gamma), *_margin(result.window))


def _margin(margin: Margin) -> tuple[str, str]:
    if margin.factor is None:
        return "none", ""
    limit = f"; {margin.limit}" if margin.limit else ""
    return f"{margin.value:g}", f"{float(f'{margin.factor:.3g}'):,g} ({margin.interval}{limit})"


def _head(*titles: str) -> tuple[str, str]:
    return _line(*titles), "|" + "---|" * len(titles)


def _line(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=8, help="for each runtime (default: 8)")
    parser.add_argument(
        "--tighten-seeds", type=int, default=100, help="for each constant tried (default: 100)"
    )
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="save the sweeps' rows here")
    arguments = parser.parse_args()
    if arguments.keep:
        arguments.keep.mkdir(parents=True, exist_ok=True)
    print(f"{platform.system()}, {usable_cores()} cores, Python {platform.python_version()}")
    tables = [growth_table(each, arguments.seeds, arguments.keep) for each in EXPERIMENTS]
    for table in (*tables, tightness_table(arguments.tighten_seeds)):
        print("", *table, sep="\n", flush=True)


if __name__ == "__main__":
    main()
