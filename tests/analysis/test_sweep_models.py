"""Sweeps over the radio model, their figures of merit, and where their rows came from."""

import json
from dataclasses import replace

import pandas
import pytest

import sinrviz
from sinrviz import InputError, RadioModel, Settings, Sweep, generate, run_sweep, summarise
from sinrviz.analysis.sweeps.titles import FIGURES
from sinrviz.cli import main
from tests.analysis.test_sweep_file import performed  # noqa: F401

NETWORK = generate(n=5, degree=3)
VARY = {"model.alpha": ["3.5", 4], "model.fading": ["none", "rayleigh"]}


def run_of(sweep, row):
    network, settings = sweep.job(row)
    return sinrviz.simulate(
        network, settings.algorithm, seed=settings.seed, overrides=settings.overrides
    )


@pytest.mark.parametrize("source", [NETWORK, "uniform"], ids=["network", "generator"])
def test_each_row_has_its_model_and_the_figures_of_its_run(source, tmp_path, performed):  # noqa: F811
    fixed = {"model.clocks": "unaligned", **({"n": 5} if source == "uniform" else {})}
    sweep, path = Sweep(source, Settings("mis", overrides=fixed), 2, VARY, True), tmp_path / "o.csv"
    rows = run_sweep(sweep, path)
    table = pandas.read_csv(path)
    for number, row in enumerate(rows):
        model = RadioModel(row["model.alpha"], clocks="unaligned", fading=row["model.fading"])
        run = run_of(sweep, table.iloc[number])
        if source == "uniform":
            assert run.network == generate(n=5, seed=row["seed"], model=model)
        else:
            assert run.network == replace(NETWORK, model=model)
        assert RadioModel(**json.loads(table["model"][number])) == model
        figures = sinrviz.merit(run).as_dict()
        figures |= {f"lost_{cause}": count for cause, count in figures["losses"].items()}
        figures |= {"colors": figures["colors_used"], "slots": run.slots}
        figures["valid"] = sinrviz.verdict(run).valid
        assert {name: row[name] for name in FIGURES} == {name: figures[name] for name in FIGURES}
    whole = path.read_bytes()
    path.write_bytes(b"".join(whole.splitlines(keepends=True)[:4]))
    performed.clear()
    assert run_sweep(sweep, path) == rows
    assert (len(performed), path.read_bytes()) == (5 + 1, whole)
    for name in FIGURES:
        for series in summarise(rows, "model.fading", name):
            part = table[table["model.alpha"] == series.key["model.alpha"]]
            if name not in ("valid", "reached_at"):
                part = part[part["status"] == "finished"]
            means = part.groupby("model.fading")[name].mean().dropna().to_dict()
            assert {point.x: point.y for point in series.points} == pytest.approx(means)


def test_another_model_or_other_columns_are_not_mixed_into_a_file(tmp_path):
    sweep, path = Sweep(NETWORK, Settings("mis"), 1), tmp_path / "o.csv"
    assert "energy" not in run_sweep(sweep, path)[0]
    before = path.read_bytes()
    with pytest.raises(InputError, match="without the counts of --stats"):
        run_sweep(replace(sweep, stats=True), path)
    with pytest.raises(InputError, match="different sweep"):
        run_sweep(Sweep(NETWORK, Settings("mis", overrides={"model.beta": 2}), 1), path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"model.alfa": [3]}, "unknown key 'alfa'"),
        ({"model.clocks": ["late"]}, "aligned or unaligned"),
        ({"model.beta": ["0.5"]}, "at least 1"),
        ({"model.alpha": ["3", 3.0]}, "same value twice"),
        ({"alpha": [3]}, "its key is model.alpha"),
    ],
)
def test_a_bad_model_is_named(vary, words):
    with pytest.raises(InputError, match=words):
        Sweep(NETWORK, vary=vary)


def test_a_fixed_constant_goes_to_the_algorithms_that_have_it():
    settings = Settings(overrides={"duration": 50, "c": 3})
    rows = run_sweep(Sweep(NETWORK, settings, 1, {"algorithm": ["mis", "broadcast"]}))
    assert [json.loads(row["overrides"]) for row in rows] == [{"c": 3}, {"c": 3, "duration": 50}]


def test_the_commands_take_a_model_and_a_row_leads_back_to_its_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    sinrviz.save_network(replace(NETWORK, name=""), "lab.json")
    given = "lab.json --algorithm mis --set c=3 --model beta=2"
    main(f"sweep {given} --vary model.clocks=unaligned --seeds 1 --stats -o o.csv".split())
    row = pandas.read_csv("o.csv").iloc[0]
    assert (row["network"], row["version"]) == ("lab.json", sinrviz.__version__)
    capsys.readouterr()
    main(f"run {given} --model clocks=unaligned --stats --json".split())
    report = json.loads(capsys.readouterr().out)
    model = {"alpha": 4, "beta": 2, "noise": 1e-9, "delta": 2}
    assert report["model"] == model | {"clocks": "unaligned", "fading": "none"}
    assert [json.loads(row[key]) for key in ("model", "overrides")] == [report["model"], {"c": 3}]
    assert [row[key] for key in ("slots", "receptions")] == [report["slots"], report["receptions"]]
    for command in ("run", "tighten", "sweep -o bad.csv"):
        assert main(f"{command} lab.json --model fading=rice".split()) == 2
        assert "fading must be none or rayleigh" in capsys.readouterr().err


def test_a_constant_may_be_a_nodes_id_which_pandas_reads_as_a_number(tmp_path):
    sweep = Sweep(NETWORK, Settings("decay"), 1, {"source": ["1", "3"]})
    rows = run_sweep(sweep, tmp_path / "o.csv")
    assert run_sweep(sweep, tmp_path / "o.csv") == rows
    assert sweep.job(pandas.read_csv(tmp_path / "o.csv").iloc[1])[1].overrides == {"source": "3"}
    assert [point.x for point in summarise(rows, "source", "valid")[0].points] == ["1", "3"]
