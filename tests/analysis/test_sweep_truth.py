"""Seeds, resuming, a goal's own figures, and the way from a row back to its run."""

import csv
import json
import shlex
import shutil
import threading
from dataclasses import replace
from pathlib import Path

import pandas
import pytest

import sinrviz
from sinrviz import InputError, Network, Node, Settings, Sweep, Wall, run_sweep, summarise
from sinrviz.analysis.sweeps.fingerprints import RELEASED_PACKAGES, digest
from sinrviz.cli import main
from sinrviz.gui.kit.sweep_chart import SweepChart
from sinrviz.network.floor_plan import FloorPlan
from tests.analysis.test_sweep_code import MINE, NODES
from tests.analysis.test_sweep_file import performed  # noqa: F401

PAIR = Network([Node("a", 0, 0), Node("b", 9, 0)])
FIGURING = """
import sinrviz
class Balance(sinrviz.Goal):
    name = "balance"
    def judge(self, run):
        return []
    def figures(self, run):
        odd = {"odd": 1} if run.settings.seed % 2 else {}
        return {"balance": run.constants["rate"] - 2.5, **odd}
class Mine(sinrviz.Protocol):
    goal, final_states = Balance(), ("done",)
    constants = (sinrviz.Constant("rate", "", "", "number", 1),)
    def on_wake(self):
        self.enter("done")
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(MINE)
    Path("p.py").write_text(FIGURING)


@pytest.fixture
def call(capfd):
    def run(line, status=0):
        assert main(shlex.split(line)) == status
        return capfd.readouterr()

    return run


def test_a_first_seed_gives_fresh_runs_in_the_same_file(call):
    for command in ("sweep two-cells --seed 7 -o o.csv", "tighten two-cells --seed=7"):
        assert "has no --seed; --seeds" in call(command, 2).err
    call("sweep two-cells --seeds 2 -o o.csv")
    assert "2 runs" in call("sweep two-cells --seeds 2 --first-seed 7 -o o.csv").out
    table = pandas.read_csv("o.csv")
    assert table["seed"].tolist() == [0, 1, 7, 8]
    assert table["slots"][2] == sinrviz.simulate(sinrviz.load_network("two-cells"), seed=7).slots


def test_the_seed_of_the_settings_is_warned_of():
    with pytest.warns(UserWarning, match="runs the seeds 0 to 2; first_seed") as caught:
        Sweep(PAIR, Settings(seed=7), 3)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("varied", [False, True])
@pytest.mark.parametrize("name", ["./p.py", "p.py:Mine", "{}/p.py"])
def test_a_sweep_resumes_however_its_protocol_is_named(name, varied, performed):  # noqa: F811
    def sweep(name, seeds):
        return Sweep(PAIR, Settings(name), seeds, {"algorithm": ["mis", name]} if varied else {})

    name = name.format(Path.cwd())
    run_sweep(sweep("p.py", 1), "o.csv")
    rows = run_sweep(sweep(name, 2), "o.csv")
    assert len(performed) == len(rows) + len(rows) // 2 and rows == run_sweep(sweep(name, 2))


def test_only_what_changes_a_run_counts_in_a_fingerprint():
    def fingerprint(**changes):
        return Sweep(replace(PAIR, **changes)).fingerprint

    plan = object.__new__(FloorPlan)
    vars(plan).update(picture=b"")
    assert fingerprint(floor_plan=plan, chosen_slot=sinrviz.ChosenSlot(("a",))) == fingerprint()
    others = [
        *({"walls": [Wall([(4, -1), (4, 1)], loss)]} for loss in (3, 4)),
        *({"gains": [("a", "b", gain)]} for gain in (-50, -51)),
        *({"nodes": [PAIR.nodes[0], replace(PAIR.nodes[1], data={"k": k})]} for k in (1, 2)),
        *({"model": sinrviz.RadioModel(shadowing_db=6, shadowing_seed=k)} for k in (0, 1)),
        {},
    ]
    assert len({fingerprint(**changes) for changes in others}) == len(others)


def test_a_sweep_of_the_second_version_resumes():
    shutil.copy(Path(__file__).parent / "fixtures" / "sweep-0.2.0.csv", "o.csv")
    sweep = Sweep(Network(NODES), Settings(), 3, {"algorithm": ["mis", "mine.py"]}, True)
    rows = run_sweep(sweep, "o.csv")
    assert [row["sweep"] == sweep.fingerprint for row in rows] == [False, False, True] * 2
    assert [row["slots"] for row in rows] == [row["slots"] for row in run_sweep(sweep)]
    assert run_sweep(sweep, "o.csv") == rows


def test_a_sample_is_swept_by_its_name_and_a_protocol_as_its_class(monkeypatch):
    class Local(sinrviz.Protocol):
        def on_wake(self):
            self.after(6, lambda: self.enter("done"))

    monkeypatch.undo()
    sweep = Sweep("two-cells", Settings(Local), 1)
    (row,) = run_sweep(sweep, workers=1)
    assert (row["algorithm"], row["slots"]) == ("Local", 6)
    network, settings = sweep.job(row)
    assert network == sinrviz.load_network("two-cells")
    assert sinrviz.simulate(network, settings.algorithm).slots == 6


def test_a_class_that_cannot_be_sent_to_a_worker_is_refused():
    class Locked(sinrviz.Protocol):
        lock = threading.Lock()

    with pytest.raises(InputError, match="class Locked cannot be sent to the workers"):
        Sweep(PAIR, Settings(Locked))


def test_a_goals_figures_are_columns_even_in_a_file_that_was_cut_short(performed):  # noqa: F811
    def cancel(row):
        if "odd" in row:
            raise KeyboardInterrupt

    sweep = Sweep(PAIR, Settings("p.py"), 2, {"rate": [0, 4]})
    with pytest.raises(KeyboardInterrupt):
        run_sweep(sweep, "o.csv", on_row=cancel)
    assert pandas.read_csv("o.csv")["balance"].tolist() == [-2.5, 1.5, -2.5]
    rows = run_sweep(sweep, "o.csv")
    assert len(performed) == 5 and [row["odd"] for row in rows] == [None, 1, None, 1]
    (series,) = summarise(pandas.read_csv("o.csv"), "rate", "balance")
    assert [(p.x, p.y, p.low) for p in series.points] == [(0, -2.5, -2.5), (4, 1.5, 1.5)]
    assert SweepChart(rows, "rate", "balance").graph.y.title == "balance"


@pytest.mark.parametrize("name", ["slots", "seed", "rate"])
@pytest.mark.filterwarnings("ignore:the goal's figures failed")
def test_a_figure_cannot_take_the_name_of_a_column(name):
    Path("p.py").write_text(FIGURING.replace('{"balance"', f'{{"{name}"'))
    with pytest.raises(InputError, match=f"figure '{name}' has the name of a"):
        run_sweep(Sweep(PAIR, Settings("p.py"), 1, {"rate": [1]}), "o.csv")
    assert not Path("o.csv").exists()


def test_a_figures_name_stays_text_in_the_header():
    Path("p.py").write_text(FIGURING.replace('{"balance"', '{"=cmd(), \\"é\\"\\n2"'))
    sweep = Sweep(PAIR, Settings("p.py"), 1)
    run_sweep(sweep, "o.csv")
    assert list(pandas.read_csv("o.csv"))[-1] == '\'=cmd(), "é" 2'
    assert run_sweep(replace(sweep, seeds=2), "o.csv") == run_sweep(replace(sweep, seeds=2))


def test_figures_are_told_by_run_and_compare(call):
    assert "balance  -2.5" in call("run two-cells --algorithm p.py --set rate=0 -o a.sinrun").out
    told = call("run two-cells --algorithm p.py --model alpha=3.5 -o b.sinrun --json").out
    assert json.loads(told)["figures"] == {"balance": -1.5}
    a, b = json.loads(call("compare a.sinrun b.sinrun --json").out)["runs"]
    assert (a["figures"], a["model"]["alpha"], b["model"]["alpha"]) == ({"balance": -2.5}, 4, 3.5)
    lines = [" ".join(line.split()) for line in call("compare a.sinrun b.sinrun").out.splitlines()]
    assert lines[1:4] == ["overrides rate=0.0 –", "path loss α 4 3.5", "status finished finished"]
    assert "balance -2.5 -1.5" in lines


def test_only_a_users_own_constant_can_be_zero(call):
    for algorithm, name in (("p.py", "gamma"), ("coloring", "slow_window"), ("decay", "failure")):
        assert "not 0" in call(f"run two-cells --algorithm {algorithm} --set {name}=0", 2).err
    assert "0 or more" in call("run two-cells --algorithm p.py --set rate=-1", 2).err


def test_a_time_that_leaves_out_the_unfinished_is_marked(call):
    told = call("run one-way-link --algorithm uniform-coloring --stats", 1).out
    assert told.count("(without 1 unfinished node)") == 2
    # With equal powers every run finishes, and with unequal ones some stall.
    settings = Settings("uniform-coloring", overrides={"n": 8})
    rows = run_sweep(Sweep("uniform", settings, 10, {"range_ratio": [1, 2]}))
    assert 0 < sum(row["status"] == "stalled" for row in rows) < 10
    chart = SweepChart(rows, "range_ratio", "max_time_to_done")
    assert [point.incomplete for point in chart.series[0].points] == [False, True]
    assert [len(curve.x) for curve in chart.graph.curves if curve.kind == "rings"] == [1]
    assert not any(point.incomplete for point in summarise(rows, "range_ratio", "valid")[0].points)


def test_a_network_with_a_cycle_has_no_longest_chain():
    gains = [("a", "b", -40), ("b", "c", -40), ("c", "a", -40)]
    network = Network([*PAIR.nodes, Node("c", 5, 5)], gains=gains)
    sweep = Sweep(network, Settings("mis"), 1, {"gamma": [0.5, 0.6]})
    rows = run_sweep(sweep, "o.csv")
    assert [(row["longest_chain"], row["nodes_not_done"]) for row in rows] == [(None, 3)] * 2
    assert run_sweep(sweep, "o.csv") == rows
    assert [series.left_out for series in summarise(rows, "longest_chain", "valid")] == [1, 1]


@pytest.mark.parametrize(
    ("swept", "extra"),
    [
        ("clusters --set n=8 --vary range_ratio=2,3 --vary model.shadowing_db=0,6", ""),
        ("two-cells --model beta=2 --set gamma=0.4 --vary algorithm=mis,decay", ""),
        ("net.json --algorithm p.py --vary rate=0,2", "--network net.json --algorithm p.py"),
    ],
)
def test_each_row_becomes_its_run_again(swept, extra, call, capfd):
    sinrviz.save_network(
        replace(PAIR, model=sinrviz.RadioModel(sinrviz.Bounds(3, 3.5, 4))), "net.json"
    )
    main(f"sweep {swept} --seeds 1 --first-seed 5 -o o.csv".split())
    with open("o.csv", encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    for number, row in enumerate(rows, 1):
        capfd.readouterr()
        printed = call(f"run o.csv --row {number} --json {extra}", row["valid"] != "True")
        run = json.loads(printed.out)
        assert (run["seed"], run["slots"], printed.err) == (5, int(row["slots"]), "")
        assert [run[k] for k in ("model", "overrides")] == [
            json.loads(row[k]) for k in ("model", "overrides")
        ]
    assert "choose one with --row" in call("run o.csv", 2).err
    assert "has no row 9" in call("run o.csv --row 9", 2).err
    if extra:
        assert "give its file with --network" in call("run o.csv --row 1", 2).err
        assert "never starts a user's code" in call("run o.csv --row 1 --network net.json", 2).err
        assert "has n = 2" in call("run o.csv --row 1 --network two-cells", 2).err
        assert "not the file of a sweep" in call("run net.json --row 1", 2).err


def test_a_sweep_names_the_command_that_repeats_its_first_failure(call):
    line = "sweep one-way-link --seeds 1 --vary algorithm=mis,uniform-coloring -o o.csv"
    command = call(line, 1).err.rpartition(": sinrviz ")[2]
    assert "stalled" in call(command, 1).out
    assert sinrviz.load_run("row-2.sinrun").settings.algorithm == "uniform-coloring"


def test_a_colorings_figures_are_counted_from_its_log():
    network = sinrviz.load_network("one-way-link")
    strong = network.one_way.sender[0]
    late = replace(network.nodes[strong], awake=[(20_000, None)])
    network = network.with_nodes(late if v.id == late.id else v for v in network.nodes)
    (row,), run = run_sweep(Sweep(network, seeds=1)), sinrviz.simulate(network)
    kinds = [event["kind"] for event in sinrviz.Log(run, ["note"])]
    assert row["largest_color"] == max(run.colors.values())
    assert (row["clashes"], row["resignations"]) == (kinds.count("clash"), kinds.count("resign"))
    assert row["resignations"] == 1


def test_a_constant_or_a_goals_figure_may_have_the_name_of_a_colorings_figure():
    Path("p.py").write_text(FIGURING.replace('{"balance"', '{"clashes"'))
    assert run_sweep(Sweep(PAIR, Settings("p.py"), 1))[0]["clashes"] == -1.5
    Path("p.py").write_text(
        FIGURING.replace("Balance(),", '"coloring",').replace("rate", "clashes")
    )
    sweep = Sweep(PAIR, Settings("p.py"), 1, {"clashes": [7, 8]})
    run_sweep(sweep, "o.csv")
    rows = run_sweep(replace(sweep, seeds=2), "o.csv")
    assert [(row["clashes"], row["measured_clashes"]) for row in rows[::2]] == [(7, 0), (8, 0)]
    assert rows == run_sweep(replace(sweep, seeds=2))


def test_multiples_are_varied_resumed_and_repeated(call):
    line = "sweep two-cells --vary learn_time=1,10*slow_window,2*slow_window -o o.csv --seeds"
    call(f"{line} 1")
    call(f"{line} 2")
    printed = call("run o.csv --row 5 --json")
    constants = json.loads(printed.out)["constant_values"]
    assert (constants["learn_time"], printed.err) == (2 * constants["slow_window"], "")


def test_further_seeds_join_a_series_only_if_the_code_is_the_same():
    def rows(first_seed):
        return run_sweep(Sweep(PAIR, Settings("p.py"), 2, {"rate": [3]}, first_seed=first_seed))

    def means(rows):
        return sorted(each.points[0].y for each in summarise(rows, "rate", "balance"))

    before = rows(0)
    assert means(before + rows(2)) == [0.5]
    settings, code = before[0]["sweep"].split("-")
    released = f"{settings}-{digest(RELEASED_PACKAGES['0.3.0'] + code)}"
    assert means(before + [{**row, "sweep": released} for row in rows(2)]) == [0.5]
    Path("p.py").write_text(FIGURING.replace("2.5", "1.5"))
    assert means(before + rows(2)) == [0.5, 1.5]


def test_a_row_notices_code_that_changes_only_a_figure(call):
    call("sweep two-cells --algorithm p.py --seeds 1 --stats -o o.csv")
    assert call("run o.csv --row 1 --algorithm p.py").err == ""
    Path("p.py").write_text(FIGURING.replace("2.5", "3.5"))
    assert "balance = -1.5 there, and gives -2.5" in call("run o.csv --row 1 --algorithm p.py").err
