"""A program written against a release keeps working, and a seed keeps giving the same run."""

import csv
import json
from pathlib import Path

import pytest

import sinrviz
from tests.release import surface, surface_70bd98e, surface_e5cccea

SURFACES = {"3cb61ee": surface, "e5cccea": surface_e5cccea, "70bd98e": surface_70bd98e}
FROZEN = {c: json.loads((Path(__file__).parent / f"{c}.json").read_text()) for c in SURFACES}


def each(part):
    return [(commit, name) for commit, frozen in FROZEN.items() for name in frozen[part]]


@pytest.mark.parametrize("commit", FROZEN)
def test_every_name_and_sample_is_still_there(commit):
    assert set(FROZEN[commit]["names"]) <= set(sinrviz.__all__)
    assert set(FROZEN[commit]["samples"]) <= set(sinrviz.sample_names())


@pytest.mark.parametrize(("commit", "name"), each("signatures"))
def test_every_call_still_fits(commit, name):
    old, new = FROZEN[commit]["signatures"][name], surface.signatures([name])[name]
    positional = [parameter for parameter in old if parameter[1] != "KEYWORD_ONLY"]
    assert new[: len(positional)] == positional
    assert [parameter for parameter in old if parameter not in new] == []
    assert [added for added in new if added not in old and added[2] is None] == []


@pytest.mark.parametrize("commit", FROZEN)
def test_results_keep_their_attributes(commit):
    results = SURFACES[commit].results()
    wanted = [(value, name) for value, names in results for name in names.split()]
    assert [name for value, name in wanted if not hasattr(value, name)] == []


@pytest.mark.parametrize(("commit", "command"), each("flags"))
def test_every_flag_and_choice_is_still_there(commit, command):
    assert set(FROZEN[commit]["flags"][command]) <= set(surface.flags(command))


@pytest.mark.parametrize("commit", FROZEN)
def test_every_output_key_is_still_there(commit):
    now = surface.output_keys(SURFACES[commit].CALLS)
    missing = {name: set(keys) - set(now[name]) for name, keys in FROZEN[commit]["keys"].items()}
    assert {name: keys for name, keys in missing.items() if keys} == {}


@pytest.mark.parametrize(("commit", "case"), each("runs"))
def test_a_seed_gives_the_same_run(commit, case):
    assert SURFACES[commit].run_digest(case) == FROZEN[commit]["runs"][case]


@pytest.mark.parametrize("name", FROZEN["70bd98e"]["sweeps"])
def test_a_half_done_sweep_resumes(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sweep, saved = surface_70bd98e.sweep(name, seeds=2), FROZEN["70bd98e"]["sweeps"][name]
    Path("rows.csv").write_text(saved, "utf-8")
    rows = sinrviz.run_sweep(sweep, "rows.csv", workers=1)
    old = list(csv.DictReader(saved.splitlines()))
    kept = [row for row in rows if row["version"] == "0.3.0" and row["sweep"] == old[0]["sweep"]]
    assert [str(row["slots"]) for row in kept] == [row["slots"] for row in old]
    assert len(rows) == 2 * len(old)
    fresh = sinrviz.run_sweep(sweep, workers=1)
    for column in ("status", "valid", "slots", "colors", "reached_at"):
        assert [row[column] for row in rows] == [row[column] for row in fresh]
