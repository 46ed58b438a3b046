"""Draw the plots and print the tables of docs/findings.md: `python scripts/findings.py`."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from sinrviz import load_network, render_sweep
from sinrviz.analysis.sweeps import Margin, Point, Row, Series, Sweep, summarise, tighten
from sinrviz.analysis.sweeps.growth import GROWTH
from sinrviz.analysis.sweeps.rows import measured
from sinrviz.analysis.sweeps.statistics import mean_interval
from sinrviz.cli.output import progress_bar
from sinrviz.engine import Settings
from sinrviz.files.sweep_file import run_sweep

ALGORITHMS = ("broadcast", "slow-start", "mis", "coloring")
COLORINGS = ("coloring", "uniform-coloring", "random-coloring")
MODELS = {"model.clocks": ("aligned", "unaligned"), "model.fading": ("none", "rayleigh")}
#: The parts, and the seeds of each.
SEEDS = {"colorings": 40, "models": 40, "shadowing": 20, "growth": 8, "tightness": 100}
PICTURES = Path(__file__).resolve().parent.parent / "docs" / "pictures"
TIGHTENED_SAMPLE = "mixed-powers"


@dataclass(frozen=True)
class Experiment:
    """A sweep of one generator setting, which moves the measured column `figure`."""

    symbol: str
    figure: str
    generator: str
    fixed: dict[str, Any]
    vary: dict[str, Sequence[Any]]
    #: The constants whose runs are plotted.
    plotted: str = "paper"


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
        "practical",
    ),
)


@dataclass(frozen=True)
class Study:
    """Where the rows and the plots go."""

    keep: Path | None
    pictures: Path

    def rows(self, name: str, sweep: Sweep) -> list[Row]:
        path = self.keep / f"{name}.csv" if self.keep else None
        with progress_bar(name) as progress:
            return run_sweep(sweep, path, progress=progress)

    def plot(self, name: str, rows: list[Row], x: str, y: str, **options: Any) -> None:
        path = self.pictures / f"findings-{name}.png"
        render_sweep(rows, path, x, y, size="15x9cm", font_size=9, dpi=120, **options)

    def colorings(self, seeds: int) -> Iterator[str]:
        vary = {"algorithm": COLORINGS, "range_ratio": (1, 1.2, 1.5, 2, 4)}
        rows = self.rows("colorings", Sweep("uniform", Settings(), seeds, vary))
        self.plot("colorings-valid", rows, "range_ratio", "valid")
        self.plot("colorings-slots", rows, "range_ratio", "reached_at", growth=False)
        yield from _head("algorithm", "Γ", "valid", "stalled", "goal reached", "colors")
        for algorithm, ratio in product(*vary.values()):
            own = _those(rows, algorithm=algorithm, range_ratio=ratio)
            valid = _those(own, valid=True)
            counts = len(valid), len(_those(own, status="stalled"))
            means = (_mean([row[key] for row in valid]) for key in ("reached_at", "colors"))
            yield _line(algorithm, f"{ratio:g}", *map(str, counts), *means)

    def models(self, seeds: int) -> Iterator[str]:
        vary = {"algorithm": ALGORITHMS, **MODELS}
        rows = self.rows("models", Sweep("uniform", Settings(), seeds, vary, stats=True))
        self.plot("models-delivery", rows, "algorithm", "delivery_ratio")
        yield f"{len(_those(rows, valid=True))} of {len(rows)} runs were valid.\n"
        yield from _head("algorithm", "plain", "with fading", "unaligned", "both")
        for algorithm in ALGORITHMS:
            plain, *others = (
                np.array([row["reached_at"] for row in _under(rows, algorithm, model)])
                for model in product(*MODELS.values())
            )
            yield _line(algorithm, _mean(plain), *(_times(other / plain) for other in others))
        vary = {**MODELS, "window_factor": (2, 2.5, 3, 3.5, 4, 5, 6, 8)}
        rows = self.rows("windows", Sweep("uniform", Settings("coloring"), seeds, vary))
        self.plot("models-window", rows, "window_factor", "valid")

    def shadowing(self, seeds: int) -> Iterator[str]:
        """Each seed has its own places and powers, which stay the same for every σ."""
        key = "model.shadowing_db"
        vary = {"constants": ("practical", "paper"), key: (0, 2, 4, 6, 8, 10)}
        rows = self.rows("shadowing", Sweep("uniform", Settings(overrides={"n": 100}), seeds, vary))
        plotted = [
            {k: v for k, v in r.items() if k != "constants"}
            for r in _those(rows, constants="practical")
        ]
        self.plot("shadowing", plotted, key, "reached_at", log_y=False)
        yield from _head("constants", "σ (dB)", "valid", "Δ", "ℓ", "colors", "times the slots")
        for constants, sigma in product(*vary.values()):
            own, plain = (_those(rows, constants=constants, **{key: s}) for s in (sigma, 0))
            pairs = [(a, b) for a, b in zip(own, plain, strict=True) if a["valid"] and b["valid"]]
            times = _times([a["reached_at"] / b["reached_at"] for a, b in pairs])
            means = (_mean([r[k] for r in own]) for k in ("max_degree", "longest_chain", "colors"))
            yield _line(constants, str(sigma), str(len(_those(own, valid=True))), *means, times)

    def growth(self, seeds: int) -> Iterator[str]:
        table = [*_head("figure", "algorithm", "the bound", "`paper`", "`practical`")]
        for each in EXPERIMENTS:
            vary = {"constants": ("paper", "practical"), **each.vary}
            sweep = Sweep(each.generator, Settings(overrides=each.fixed), seeds, vary)
            rows = self.rows(each.figure, sweep)
            plotted = [dict(row) for row in rows if row["constants"] == each.plotted]
            for row in plotted:
                del row["constants"]
            self.plot(each.figure, plotted, each.figure, "slots")
            curves = {tuple(c.key.values()): c for c in summarise(rows, each.figure, "slots")}
            points = curves["paper", "coloring"].points
            yield f"{each.symbol}: from {_networks(points[0])} to {_networks(points[-1])}."
            yield f"{len(_those(rows, valid=True))} of {len(rows)} runs were valid.\n"
            for algorithm in each.vary["algorithm"]:
                paper, bound = _exponents(curves["paper", algorithm], each.figure)
                practical, _ = _exponents(curves["practical", algorithm], each.figure)
                table.append(_line(each.symbol, algorithm, bound, paper, practical))
        yield from table


def _those(rows: list[Row], **wanted: Any) -> list[Row]:
    return [row for row in rows if all(row[key] == value for key, value in wanted.items())]


def _under(rows: list[Row], algorithm: str, model: tuple[str, ...]) -> list[Row]:
    chosen = _those(rows, algorithm=algorithm, **dict(zip(MODELS, model, strict=True)))
    return sorted(chosen, key=lambda row: row["seed"])


def _mean(values: Any) -> str:
    return f"{float(f'{fmean(values):.3g}'):,g}" if len(values) else ""


def _times(ratios: Any) -> str:
    """The geometric mean, so that a ratio and its inverse cancel."""
    mean, low, high = np.exp(mean_interval(np.log(ratios).tolist()))
    return f"{mean:.2f} ({low:.2f} to {high:.2f})"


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


def tightness_table(seeds: int) -> Iterator[str]:
    network = load_network(TIGHTENED_SAMPLE)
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
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(SEEDS)} (default: all)")
    parser.add_argument("--seeds", type=int, help="for each setting, in place of each part's own")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="save the sweeps' rows here")
    parser.add_argument("--pictures", type=Path, default=PICTURES, metavar="FOLDER")
    arguments = parser.parse_args()
    if not set(arguments.parts) <= set(SEEDS):
        parser.error(f"the parts are {', '.join(SEEDS)}")
    for folder in filter(None, (arguments.keep, arguments.pictures)):
        folder.mkdir(parents=True, exist_ok=True)
    study = Study(arguments.keep, arguments.pictures)
    for part in arguments.parts or SEEDS:
        measure = tightness_table if part == "tightness" else getattr(study, part)
        print(f"\n## {part}\n", *measure(arguments.seeds or SEEDS[part]), sep="\n", flush=True)


if __name__ == "__main__":
    main()
