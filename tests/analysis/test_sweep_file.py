"""A sweep's file: its form, resuming, and what it must never overwrite."""

import csv
from dataclasses import replace

import pandas
import pytest

from sinrviz import InputError, generate
from sinrviz.analysis.sweeps import Sweep, pools
from sinrviz.analysis.sweeps.job import perform
from sinrviz.analysis.sweeps.pools.pool import Pool
from sinrviz.engine import Settings
from sinrviz.files.sweep_file import run_sweep

# The ids, which show in the reasons, are a formula with all that a CSV has to quote.
NETWORK = generate(n=4, degree=2)
NETWORK = NETWORK.with_nodes(replace(v, id=f'=é,"{v.id}"\n') for v in NETWORK.nodes)
SWEEP = Sweep(NETWORK, Settings("broadcast"), 2, {"duration": [1, 2000]})


@pytest.fixture(autouse=True)
def performed(monkeypatch):
    """Runs jobs on the spot, as these tests start many sweeps, and lists them."""
    jobs = []

    class Immediate(Pool):
        capacity = 1

        def _submit(self, ticket, job):
            jobs.append(job)
            self._arrived.put((ticket, perform(job)))

        def close(self):
            pass

    monkeypatch.setattr(pools, "LocalPool", lambda _: Immediate())
    return jobs


@pytest.fixture
def path(tmp_path):
    return tmp_path / "out.csv"


def test_pandas_reads_the_types_and_a_users_text_stays_text(path):
    rows = run_sweep(SWEEP, path)
    table = pandas.read_csv(path)
    assert list(table) == SWEEP.columns
    assert (table["valid"].dtype, table["slots"].dtype) == (bool, "int64")
    assert table["slots"].tolist() == [1, 1, 2000, 2000]
    assert rows[0]["reason"].startswith('=é,"')
    assert table["reason"][0] == "'" + rows[0]["reason"]
    assert SWEEP.job(table.iloc[3]) == SWEEP.job(rows[3])


def test_a_file_cut_short_resumes_with_just_the_missing_runs(path, performed):
    rows = run_sweep(SWEEP, path)
    whole = path.read_bytes()
    # On both sides of each line end, inside quotes, and in the middle of a character.
    marks = [place for place, byte in enumerate(whole) if byte in b"\n\xc3"]
    for length in sorted({*range(0, len(whole), 37), *marks, *(mark + 1 for mark in marks)}):
        path.write_bytes(whole[:length])
        performed.clear()
        announced = []
        assert run_sweep(SWEEP, path, on_row=announced.append) == rows
        assert path.read_bytes() == whole
        saved = max(whole[:length].count(b"\n") - 1, 0)
        # One saved run is done again, to see that it still gives its row.
        assert len(performed) == 4 - saved + (0 < saved < 4)
        assert len(announced) == 4


def test_a_torn_line_does_not_spoil_the_next_row_of_a_sweep_that_is_cancelled_again(path):
    rows = run_sweep(SWEEP, path)
    header, first, *_ = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(header + first[:20])

    def cancel(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_sweep(SWEEP, path, on_row=cancel)
    assert path.read_bytes() == header + first
    assert run_sweep(SWEEP, path) == rows


def test_more_seeds_extend_a_sweep_and_fewer_lose_nothing(path, tmp_path, performed):
    few = run_sweep(SWEEP, path)
    performed.clear()
    run_sweep(replace(SWEEP, seeds=3), path)
    assert [job.settings.seed for job in performed] == [1, 2, 2]
    run_sweep(replace(SWEEP, seeds=3), tmp_path / "direct.csv")
    assert run_sweep(SWEEP, path) == few
    assert path.read_bytes() == (tmp_path / "direct.csv").read_bytes()


@pytest.mark.parametrize(
    "change",
    [
        {"source": generate(n=4, degree=2, seed=1)},
        {"settings": Settings("variable-power")},
        {"settings": Settings("broadcast", "paper")},
        {"settings": Settings("broadcast", overrides={"c": 3})},
        {"vary": {"duration": [1]}},
        {"vary": {"gamma": [1, 2]}},
    ],
)
def test_a_different_sweep_is_refused(path, change):
    run_sweep(SWEEP, path)
    before = path.read_bytes()
    with pytest.raises(InputError, match="different sweep"):
        run_sweep(replace(SWEEP, **change), path)
    assert path.read_bytes() == before


def test_an_edited_protocol_makes_a_different_sweep_and_does_not_change_a_running_one(
    path, tmp_path
):
    file = tmp_path / "mine.py"
    source = "import sinrviz\nclass Mine(sinrviz.Protocol):\n  def on_wake(self):\n    {}\n"
    file.write_text(source.format("raise ValueError('first\\nversion')"))
    settings = Settings(f"{file}:Mine")
    sweep = Sweep(generate(n=1), settings, 2)
    rows = run_sweep(sweep, path, on_row=lambda _: file.write_text(source.format("pass")))
    reason = "node 1 in slot 0: mine.py, line 4, in on_wake: ValueError: first version"
    assert [(row["status"], row["reason"]) for row in rows] == [("failed", reason)] * 2
    with pytest.raises(InputError, match="different sweep"):
        run_sweep(Sweep(generate(n=1), settings, 2), path)


@pytest.mark.parametrize("content", [b"seed,valid,slots\n0,True,5\n", b"my notes", b"\xff\x00\n"])
def test_an_unrelated_file_is_left_alone(path, content):
    path.write_bytes(content)
    with pytest.raises(InputError, match="not the file of a sweep"):
        run_sweep(SWEEP, path)
    assert path.read_bytes() == content


def test_a_damaged_row_is_named_and_left_alone(path):
    run_sweep(SWEEP, path)
    damaged = path.read_bytes().replace(b"False", b"maybe", 1)
    path.write_bytes(damaged)
    with pytest.raises(InputError, match="line 2 is damaged"):
        run_sweep(SWEEP, path)
    assert path.read_bytes() == damaged


def test_two_sweeps_cannot_write_one_file_at_once(path):
    def intrude(_):
        with pytest.raises(InputError, match="another sweep is writing"):
            run_sweep(SWEEP, path)

    run_sweep(SWEEP, path, on_row=intrude)
    assert len(list(csv.DictReader(path.read_text("utf-8").splitlines()))) == SWEEP.size


def test_an_unusable_path_is_refused_before_any_run(tmp_path, performed):
    for path in (tmp_path, tmp_path / "missing" / "out.csv"):
        with pytest.raises(InputError, match=r"ordinary file|cannot be written"):
            run_sweep(SWEEP, path)
    assert not performed
