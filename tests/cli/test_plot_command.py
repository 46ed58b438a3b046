"""`sinrviz plot`, on sweeps of a protocol whose every figure is known beforehand."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pandas
import pytest
from scipy import stats

import sinrviz
from tests.analysis.test_sweep_truth import call  # noqa: F401

#: A node takes up to 3 slots more than `wait` + `extra`. With `wait` below 5, odd seeds fail.
FLAKY = """
import sinrviz
class Careful(sinrviz.Goal):
    def judge(self, run):
        hasty = run.constants["wait"] < 5 and run.settings.seed % 2
        return [sinrviz.Problem("too soon")] if hasty else []
    def figures(self, run):
        return {"margin": run.constants["wait"] - 5}
class Hasty(sinrviz.Protocol):
    goal = Careful()
    constants = (
        sinrviz.Constant("wait", "", "", "slots", 9),
        sinrviz.Constant("extra", "", "", "slots", 0),
    )
    def on_wake(self):
        slots = self.known.wait + self.known.extra + self.random.randrange(4)
        self.after(slots, lambda: self.enter("done"))
"""
SWEEP = "sweep one-way-link --workers 1 --seeds 4 --algorithm p.py"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, qapp, call):  # noqa: F811
    monkeypatch.chdir(tmp_path)
    Path("p.py").write_text(FLAKY)
    call(f"{SWEEP} --vary wait=2,9 -o a.csv", 1)


def table(call, arguments):  # noqa: F811
    call(f"plot {arguments} -o table.csv")
    return pandas.read_csv("table.csv")


def texts(path):
    return ["".join(text.itertext()) for text in ElementTree.parse(path).findall(".//{*}text")]


def test_a_table_has_the_means_and_intervals_that_pandas_and_scipy_give(call):  # noqa: F811
    points = table(call, "a.csv -x wait").set_index("wait")
    for wait, runs in pandas.read_csv("a.csv").groupby("wait"):
        low, high = stats.ttest_1samp(runs.slots, 0).confidence_interval()
        expected = [runs.slots.mean(), low, high, 4, sum(~runs.valid)]
        found = points.loc[wait, ["slots", "low", "high", "runs", "invalid"]]
        assert list(found) == pytest.approx(expected)
    assert list(points.invalid) == [2, 0] and set(points.series) == {"Hasty"}
    assert list(table(call, "a.csv -x wait -y margin").margin) == [-3, 4]
    assert list(table(call, "a.csv -x wait -y valid").valid) == [0.5, 1]


def test_a_point_with_invalid_runs_is_marked_in_the_plot_and_in_latex(call):  # noqa: F811
    assert "include 2 invalid runs" in call("plot a.csv -x wait -o a.svg").err
    assert {"Hasty (2 of 8 invalid)", "has invalid or unfinished runs"} <= set(texts("a.svg"))
    call("plot a.csv -x wait -o a.tex")
    hasty, careful = re.findall(r"^\{\}\d.*", Path("a.tex").read_text(), re.MULTILINE)
    assert "dagger" in hasty and "2 of 4" in hasty
    assert "dagger" not in careful and "4 of 4" in careful


def test_a_series_with_no_finished_run_stays_in_the_legend_and_the_table(call):  # noqa: F811
    call(f"{SWEEP} --vary wait=2,9 --set max_slots=1 -o cut.csv", 1)
    call("plot a.csv cut.csv -x wait -o a.svg")
    assert any(text.endswith("= 1 (8 of 8 invalid)") for text in texts("a.svg"))
    points = table(call, "a.csv cut.csv -x wait")
    assert list(points[points.slots.isna()].left_out) == [4, 4]


def test_sweeps_are_pooled_only_if_nothing_but_their_seeds_and_x_differ(call):  # noqa: F811
    call(f"{SWEEP} --vary wait=2,9 --first-seed 4 -o more.csv", 1)
    assert list(table(call, "a.csv a.csv more.csv -x wait").runs) == [8, 8]
    call(f"{SWEEP} --vary wait=2,9 --set extra=100 -o extra.csv", 1)
    call(f"{SWEEP} --vary wait=2,9 --model fading=rayleigh -o fading.csv", 1)
    points = table(call, "a.csv extra.csv fading.csv -x wait")
    assert points.series.nunique() == 3 and set(points.runs) == {4}
    assert list(points.slots > 100) == list(points.series.str.contains("extra = 100"))
    Path("p.py").write_text(FLAKY.replace("randrange(4)", "randrange(40)"))
    call(f"{SWEEP} --vary wait=2,9 -o edited.csv", 1)
    assert table(call, "a.csv edited.csv -x wait").series.nunique() == 2


def test_summarise_keeps_algorithms_apart_under_their_titles():
    rows = [
        row
        for name in ("mis", "broadcast")
        for row in sinrviz.run_sweep(
            sinrviz.Sweep("one-way-link", sinrviz.Settings(name), 2, {"c": [2, 3]}), workers=1
        )
    ]
    series = sinrviz.summarise(rows, "c")
    assert [each.label for each in series] == ["broadcast", "mis"]
    assert series[1].title == "Maximal independent set"
    for each in series:
        assert [row["algorithm"] for p in each.points for row in p.rows] == [each.label] * 4


def test_a_new_title_stays_text(call):  # noqa: F811
    rename = "a.csv -x wait --rename Hasty '=<b>50% & $x'"
    assert set(table(call, rename).series) == {"'=<b>50% & $x"}
    call(f"plot {rename} -o a.svg")
    assert "=<b>50% & $x (2 of 8 invalid)" in texts("a.svg")
    call(f"plot {rename} -o a.tex")
    assert r"50\% \& \$x" in Path("a.tex").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("a.csv -x wait -y margins -o a.png", "y must be one of slots, .*margin"),
        ("a.csv -x wait -y status -o a.png", "y must be one of"),
        ("a.csv -x wait -y energy -o a.png", "only with --stats"),
        ("a.csv -x waits -o a.png", "no column 'waits'; they have wait, "),
        ("a.csv -x wait --rename Tasty T -o a.png", "they are: Hasty"),
        ("a.csv -x wait -o a.gif", r"\.png, \.svg or \.pdf"),
        ("a.csv -x wait -o a.csv", "is the input"),
        ("a.csv -x wait -o copy.csv", "holds the rows of a sweep"),
        ("p.py -x wait -o a.png", "not the file of a sweep"),
        ("empty.csv -x wait -o a.png", "no rows yet"),
    ],
)
def test_bad_input_is_explained_and_changes_no_file(arguments, message, call):  # noqa: F811
    rows = Path("a.csv").read_text()
    Path("copy.csv").write_text(rows)
    Path("empty.csv").write_text(rows.splitlines(keepends=True)[0])
    before = {path: path.read_bytes() for path in Path().glob("*.*")}
    assert re.search(message, call(f"plot {arguments}", 2).err)
    assert {path: path.read_bytes() for path in Path().glob("*.*")} == before
