"""Sweeps over a list of networks or files, and over a user's function."""

import json
import os
import random
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas
import pytest

import sinrviz
from sinrviz import InputError, Settings, Sweep, generate, run_sweep, simulate
from tests.analysis.test_sweep_file import performed  # noqa: F401
from tests.analysis.test_sweep_truth import call  # noqa: F401

MAKE = """import sinrviz
from sizes import N

def make(seed, ratio=2, kind="uniform", loud=False):
    print("making")
    model = sinrviz.RadioModel(beta=2 if loud else 1.5)
    return sinrviz.generate(kind, N, degree=2, range_ratio=ratio, seed=seed, model=model)

def nothing(seed):
    return [seed]

def later(seed):
    return make(seed) if seed != 1 else 1 / 0

def needy(seed, size): ...

def seedless(): ...
"""
MIS = Settings("mis")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("make.py").write_text(MAKE)
    Path("sizes.py").write_text("N = 4")
    Path("more").mkdir()
    for name, n in (("a.json", 3), ("b.json", 5), ("more/a.json", 6)):
        sinrviz.save_network(generate(n=n, degree=2), name)


def make(ratio=2, seed=0, n=4):
    return generate(n=n, degree=2, range_ratio=ratio, seed=seed)


def assert_resumes_and_repeats(sweep):
    run_sweep(replace(sweep, seeds=1), "o.csv")
    rows = run_sweep(sweep, "o.csv")
    assert rows == run_sweep(sweep)
    for row, (_, saved) in zip(rows, pandas.read_csv("o.csv").iterrows(), strict=True):
        network, settings = sweep.job(saved)
        run = simulate(network, settings.algorithm, seed=settings.seed)
        assert (run.slots, sinrviz.merit(run).reached_at) == (row["slots"], row["reached_at"])
    return rows


def test_a_list_holds_networks_files_and_samples():
    sources = [replace(make(), name="=mine\n"), "a.json", Path("b.json"), "one-way-link"]
    rows = assert_resumes_and_repeats(Sweep(sources, MIS, 2))
    assert [(row["network"], row["n"]) for row in rows[::2]] == [
        ("=mine ", 4),
        ("a.json", 3),
        ("b.json", 5),
        ("one-way-link", 2),
    ]
    sinrviz.save_network(make(), "b.json")
    with pytest.raises(InputError, match="different sweep"):
        run_sweep(Sweep(sources, MIS, 2), "o.csv")


def test_networks_with_one_name_or_none_are_numbered():
    def names(*sources):
        return Sweep(iter(sources)).grid["network"]

    assert names("a.json", "more/a.json") == ("a.json #1", "a.json #2")
    assert names(*[replace(make(), name="")] * 2) == ("network #1", "network #2")


@pytest.mark.parametrize("function", [make, partial(make, n=4), "make.py:make"])
def test_a_function_gets_the_seed_and_its_own_keys(function):
    sweep = Sweep(function, MIS, 2, {"ratio": ["1", 2.5], "model.beta": [2]})
    rows = assert_resumes_and_repeats(sweep)
    assert [row["range_ratio"] for row in rows] == [1, 1, 2.5, 2.5]
    network = sweep.job(rows[3])[0]
    assert (network.nodes, network.model.beta.actual) == (make(2.5, seed=1).nodes, 2)


def test_a_parameter_wins_over_the_constant_of_its_name():
    settings = Settings("mis", overrides={"n": 5, "constant.n": 50})
    (row,) = run_sweep(Sweep(make, settings, 1))
    assert (row["n"], row["network"], row["overrides"]) == (5, "make n=5", '{"n": 50}')


def test_an_edit_of_the_function_or_a_module_beside_it_makes_another_sweep():
    run_sweep(Sweep("make.py:make", MIS, 1), "o.csv")
    Path("sizes.py").write_text("N = 5")
    with pytest.raises(InputError, match="a module beside it has changed"):
        run_sweep(Sweep("make.py:make", MIS, 2), "o.csv")


def test_a_scripts_function_reaches_real_workers_and_resumes_until_a_global_changes():
    def script(size, seeds):
        Path("script.py").write_text(
            f"import sinrviz\nSIZE = {size}\n"
            "def make(seed):\n    return sinrviz.generate(n=SIZE, degree=2, seed=seed)\n"
            f"sinrviz.run_sweep(sinrviz.Sweep(make, seeds={seeds}), 'o.csv', workers=1)\n"
        )
        env = os.environ | {"PYTHONPATH": str(Path(sinrviz.__file__).parents[1])}
        return subprocess.run([sys.executable, "script.py"], env=env, capture_output=True).stderr

    assert script(3, seeds=1) == script(3, seeds=2) == b""
    assert b"made by other code" in script(4, seeds=3)
    assert pandas.read_csv("o.csv")["n"].tolist() == [3, 3]


@pytest.mark.parametrize(
    ("source", "vary", "message"),
    [
        ("make.py:nothing", {}, r"line 9, in nothing: .*return a sinrviz.Network, not \[0\]"),
        ("make.py:make", {"kind": ["ring"]}, "with kind=ring: .*line 7, in make"),
        ("make.py:make", {"rato": [1]}, "which has the seed, ratio, kind, loud"),
        ("make.py:make", {"ratio": [[1]]}, "ratio must be a number, true, false or a word"),
        ("make.py:needy", {}, "missing a required argument: 'size'; set it or vary it"),
        ("make.py:seedless", {}, "must take the seed"),
        ("make.py", {}, "it has make, nothing, later, needy, seedless"),
        ("gone.py:make", {}, "cannot be read"),
        (lambda seed: make(seed=random.getrandbits(32)), {}, "two different networks"),
        ([], {}, "source must be"),
        (["a.json", 3], {}, "source must be"),
        (["a.json", "gone.json"], {}, "gone.json: no such file"),
        (["a.json"], {"network": [1]}, "network cannot be varied"),
    ],
)
def test_a_bad_source_is_explained_before_any_run(source, vary, message):
    with pytest.raises(InputError, match=message):
        run_sweep(Sweep(source, MIS, 2, vary), "o.csv")
    assert not Path("o.csv").exists()


def test_a_function_that_fails_for_one_seed_costs_only_that_row():
    rows = run_sweep(Sweep("make.py:later", MIS, 3), "o.csv")
    assert [row["status"] for row in rows] == ["finished", "refused", "finished"]
    assert "line 13, in later: ZeroDivisionError" in rows[1]["reason"]


@pytest.mark.parametrize(
    ("swept", "given"),
    [
        ("a.json b.json more/a.json", "b.json"),
        ("make.py:make --vary ratio=1,3 --set loud=true --set kind=grid", "make.py:make"),
    ],
)
def test_the_command_sweeps_them_and_gives_back_a_row(swept, given, call):  # noqa: F811
    printed = call(f"sweep {swept} --algorithm mis --seeds 1 --model alpha=3 -o o.csv --json")
    assert json.loads(printed.out)["valid"] == len(table := pandas.read_csv("o.csv"))
    printed = call(f"run o.csv --row 2 --network {given} --json")
    assert json.loads(printed.out)["slots"] == table["slots"][1]
    assert "sinrviz:" not in printed.err
    assert "give its file with --network" in call("run o.csv --row 2", 2).err


def test_the_command_names_the_file_of_its_first_failure(call):  # noqa: F811
    sinrviz.save_network(generate(n=3, range_ratio=1), "equal.json")
    printed = call(
        "sweep equal.json one-way-link --algorithm uniform-coloring --seeds 1 -o o.csv", 1
    )
    assert "stalled" in call(printed.err.rpartition(": sinrviz ")[2], 1).out


def test_no_input_is_written_over_and_no_flag_is_dropped_in_silence(call):  # noqa: F811
    for line in ("a.json b.json -o b.json", "make.py:make -o make.py", "make.py:make -o sizes.py"):
        assert "is the input" in call(f"sweep {line}", 2).err
    assert "must be swept alone" in call("sweep a.json uniform -o o.csv", 2).err
    printed = call("sweep make.py:make --degree 3 --algorithm mis --seeds 1 -o o.csv")
    assert "--degree was not used, as make.py:make is a function" in printed.err
    assert "is the input" in call("run o.csv --row 1 --network make.py:make -o make.py", 2).err
