"""What a sweep's keys mean, what it refuses, and that a row leads back to its run."""

import subprocess
import sys
from dataclasses import asdict

import pytest

from sinrviz import InputError, generate, load_network, simulate, verdict
from sinrviz.analysis.sweeps import Sweep
from sinrviz.analysis.sweeps.job import perform
from sinrviz.engine import Settings
from sinrviz.files.sweep_file import run_sweep

NETWORK = generate(n=6, degree=3)


def row_of(sweep, cell=(), seed=0):
    return sweep.row_at((cell, seed), perform(sweep.job_at((cell, seed))))


def test_every_row_is_the_run_that_its_job_reopens():
    vary = {"algorithm": ["coloring", "broadcast"], "n": ["5", 8], "gamma": [0.25, "1"]}
    sweep = Sweep("uniform", Settings(overrides={"range_ratio": "3"}), 2, vary)
    announced, fractions = [], []
    rows = run_sweep(sweep, workers=2, progress=fractions.append, on_row=announced.append)
    assert [(r["algorithm"], r["n"], r["gamma"], r["seed"]) for r in rows] == [
        (algorithm, n, gamma, seed)
        for algorithm in ("coloring", "broadcast")
        for n in (5, 8)
        for gamma in (0.25, 1.0)
        for seed in (0, 1)
    ]
    assert len(announced) == sweep.size == 16 and all(
        dict.fromkeys(rows[0]) | row in rows for row in announced
    )
    assert fractions == sorted(fractions) and fractions[-1] == 1
    for row in rows:
        network, settings = sweep.job(row)
        assert network == generate(n=row["n"], range_ratio=3, seed=row["seed"])
        assert settings == Settings(row["algorithm"], "practical", row["seed"], settings.overrides)
        assert settings.overrides == {"gamma": row["gamma"]}
        run = simulate(network, **asdict(settings))
        assert list(row) == [*sweep.columns, "clashes", "largest_color", "resignations"]
        assert (row["slots"], row["valid"]) == (run.slots, verdict(run).valid)
        assert row["colors"] == (len(set(run.colors.values())) or None)
        assert row["max_degree"] == network.max_degree
        assert row["longest_chain"] == network.longest_chain
        assert (row["range_ratio"], row["paper_gamma"]) == (3, network.gamma)


def test_n_is_the_generators_size_and_the_prefix_reaches_the_constant():
    sweep = Sweep("uniform", Settings(), 1, {"n": [5], "constant.n": [500]})
    network, settings = sweep.job({"n": 5, "constant.n": 500, "seed": 0})
    assert (network.n, settings.overrides) == (5, {"n": 500})


def test_on_a_fixed_network_n_is_the_constant_and_the_measured_n_moves_aside():
    sweep = Sweep(NETWORK, Settings("broadcast"), 1, {"n": [500]})
    row = row_of(sweep, (500,))
    assert (row["n"], row["measured_n"]) == (500, 6)
    assert row["slots"] == simulate(NETWORK, "broadcast", overrides={"n": 500}).slots


def test_chain_length_sets_the_longest_chain_and_density_is_the_degree():
    chain = Sweep("chain", Settings("broadcast", overrides={"n": 9}), 1, {"chain_length": [2, 7]})
    assert [row_of(chain, cell)["longest_chain"] for cell in chain.cells()] == [2, 7]
    dense = Sweep("grid", Settings(), 1, {"density": [9]})
    assert dense.job({"density": "9", "seed": "4"})[0] == generate("grid", degree=9, seed=4)


@pytest.mark.parametrize(
    ("source", "seeds", "vary", "message"),
    [
        ("nowhere", 1, {}, "unknown generator"),
        (NETWORK, 0, {}, "seeds must be at least 1"),
        (NETWORK, 10**8, {}, "past the limit"),
        (NETWORK, 1, {"gama": [1]}, "no constant 'gama'"),
        (NETWORK, 1, {"gamma": []}, "at least one value"),
        (NETWORK, 1, {"gamma": "12"}, "needs a list"),
        (NETWORK, 1, {"gamma": [1, "1.0"]}, "same value twice"),
        (NETWORK, 1, {"gamma": ["nan"]}, "finite"),
        (NETWORK, 1, {"gamma": [0.5, 1000]}, "with gamma=1000.0: .* at most 1"),
        (NETWORK, 1, {"seed": [1]}, "number of seeds"),
        (NETWORK, 1, {"slots": [1]}, "constant.slots"),
        (NETWORK, 1, {"degree": [4]}, "setting of a generator"),
        (NETWORK, 1, {"constants": ["paper", "mine"]}, "paper or practical"),
        (NETWORK, 1, {"algorithm": ["mis", "sort"]}, "unknown algorithm"),
        (NETWORK, 1, {"algorithm": ["broadcast", "mis"], "duration": [9]}, "mis has no constant"),
        ("uniform", 1, {"chain_length": [3]}, "has no chain_length"),
        ("uniform", 1, {"degree": [3], "density": [4]}, "the same setting"),
        ("uniform", 1, {"range_ratio": [0.5]}, "at least 1"),
        ("uniform", 1, {"powers": ["loud"]}, "unknown power distribution"),
        ("chain", 1, {"chain_length": [3, 99]}, "needs at least 100 nodes"),
    ],
)
def test_bad_settings_are_refused_before_any_work(source, seeds, vary, message, tmp_path):
    with pytest.raises(InputError, match=message):
        sweep = Sweep(source, Settings(), seeds, vary)
        run_sweep(sweep, tmp_path / "out.csv", on_row=lambda _: pytest.fail("a run was made"))
    assert not list(tmp_path.iterdir())


def test_a_later_seed_whose_network_does_not_suit_the_settings_gives_a_refused_row():
    degrees = [generate(seed=seed).max_degree for seed in range(30)]
    gamma = min(degrees) + 0.5
    sweep = Sweep("uniform", Settings("broadcast", overrides={"gamma": gamma}), 30)
    row = row_of(sweep, seed=degrees.index(min(degrees)))
    assert (row["status"], row["valid"], row["slots"]) == ("refused", False, None)
    assert "at most 1" in row["reason"]


def test_a_row_of_another_sweep_opens_no_run():
    sweep = Sweep(NETWORK, Settings("broadcast"), 1, {"gamma": [1]})
    other = Sweep(load_network("two-cells"), Settings("broadcast"), 1, {"gamma": [1]})
    with pytest.raises(InputError, match="different sweep"):
        sweep.job(row_of(other, (1.0,)))
    with pytest.raises(InputError, match="no run with gamma=2"):
        sweep.job({"gamma": 2, "seed": 0})


def test_importing_the_commands_loads_nothing_heavy():
    program = (
        "import sys, sinrviz.cli.commands.sweep, sinrviz.cli.commands.tighten;"
        "print({'numba', 'scipy', 'dask', 'distributed', 'PySide6'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"
