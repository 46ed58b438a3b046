"""Which changes of code keep a sweep from resuming, and the files that version 0.1.0 left."""

import csv
import math
import shutil
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

import sinrviz
from sinrviz import InputError, Network, Node, RadioModel, Settings, Sweep, run_sweep
from sinrviz.analysis.sweeps import fingerprints
from sinrviz.analysis.sweeps.fingerprints import code_digest
from sinrviz.analysis.sweeps.job import perform
from sinrviz.analysis.sweeps.portable import PortableProtocol
from tests.analysis.test_sweep_file import performed  # noqa: F401

NODES = [
    Node("é", 0, 0),
    Node("b", 20, 0, 2e-3, awake=[(3, None)]),
    Node("c", 10, 15, levels=(0, 1e-3)),
]
#: Version 0.1.0 was stopped after three of the six runs of each.
UNFINISHED = {
    "network": Sweep(
        Network(NODES, RadioModel(alpha=3.5)),
        Settings(overrides={"c": 3}),
        3,
        {"algorithm": ["coloring", "broadcast"]},
    ),
    "generator": Sweep("uniform", Settings("mis", overrides={"degree": 3}), 3, {"n": [4, 6]}),
}
MINE = "import sinrviz\nclass Mine(sinrviz.Protocol):\n  def on_wake(self): pass\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def unfinished(name):
    return Path(
        shutil.copy(Path(__file__).parent / "fixtures" / f"sweep-0.1.0-{name}.csv", "o.csv")
    )


def own_sweep():
    return Sweep(Network([Node("a", 0, 0)]), Settings("mine.py:Mine"), 2)


@pytest.mark.parametrize("name", UNFINISHED)
def test_an_unfinished_sweep_of_the_first_version_resumes(name):
    sweep, path = UNFINISHED[name], unfinished(name)
    saved = list(csv.DictReader(path.read_text().splitlines()))
    old, gammas = saved[0]["sweep"], {float(row["paper_gamma"]) for row in saved}
    resumed = run_sweep(sweep, path)
    assert sorted(row["sweep"] == old for row in resumed) == [False] * 3 + [True] * 3
    first = sweep.columns[: sweep.columns.index("sweep")]
    for row, fresh in zip(resumed, run_sweep(sweep), strict=True):
        kept = {name: fresh[name] for name in first} | {"sweep": old}
        if row["sweep"] == old:
            # A row keeps its γ to the bit. Another processor may round a power the other way.
            kept["paper_gamma"] = gamma = row["paper_gamma"]
            assert gamma in gammas and abs(gamma - fresh["paper_gamma"]) <= 2 * math.ulp(gamma)
        assert row == (dict.fromkeys(fresh) | kept if row["sweep"] == old else fresh)
    assert run_sweep(sweep, path) == resumed
    assert sweep.job(resumed[0])[1].seed == 0


def test_the_first_versions_fingerprint_of_a_users_protocol_is_known():
    Path("mine.py").write_bytes(MINE.encode())
    assert own_sweep().owns("s7d44ccd4afff")


def test_the_first_versions_rows_are_refused_if_they_do_not_repeat(monkeypatch):
    path = unfinished("generator")
    before = path.read_bytes()
    monkeypatch.setattr(sinrviz.protocols.ALGORITHMS["mis"], "on_wake", lambda self: None)
    with pytest.raises(InputError, match=r"made by other code: mis, .* there, and gives .* here"):
        run_sweep(UNFINISHED["generator"], path)
    assert path.read_bytes() == before


def test_later_columns_follow_those_of_the_first_version():
    def cancel(row):
        if row["sweep"] == sweep.fingerprint:
            raise KeyboardInterrupt

    sweep, path = UNFINISHED["generator"], unfinished("generator")
    first = path.read_text().splitlines()[0]
    with pytest.raises(KeyboardInterrupt):
        run_sweep(sweep, path, on_row=cancel)
    assert len(run_sweep(sweep, path)) == 6
    lines = path.read_text().splitlines()
    assert lines[0].startswith(f"{first},reached_at,")
    assert {len(cells) for cells in csv.reader(lines)} == {len(sweep.columns)}


def test_an_optional_field_counts_only_when_it_is_set(monkeypatch):
    @dataclass(frozen=True)
    class Later(Settings):
        fading: str = "none"

    before = Sweep("uniform", Settings())
    monkeypatch.setattr(fingerprints, "Settings", Later)
    assert Sweep("uniform", Later()).fingerprint == before.fingerprint
    faded = Sweep("uniform", Later(fading="rayleigh"))
    assert not faded.owns(before.fingerprint)
    assert faded.job_at(((), 0)).settings.fading == "rayleigh"


def test_only_what_python_runs_counts():
    plain = code_digest([b"def f(a):\n  if a:\n    a = 1\n  return a\n"])
    worded = b'"Doc."\n\ndef f( a ):  # why\r\n    """Doc."""\n    if (a): a = 0x1\n    return a'
    assert code_digest([worded]) == plain
    for body in ("a = 2\n  return a", "a = 1.0\n  return a", "a = 1\n    return a", "a = ("):
        assert code_digest([f"def f(a):\n  if a:\n    {body}\n".encode()]) != plain


def test_a_change_of_our_own_source_keeps_the_fingerprint():
    shutil.copytree(Path(sinrviz.__file__).parent, "sinrviz")
    with open("sinrviz/protocols/broadcast.py", "a") as file:
        file.write("_RENAMED = 1\n")
    code = "import sinrviz; print(sinrviz.Sweep('uniform').fingerprint)"
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed.strip() == Sweep("uniform").fingerprint


SCRIPT = {"wait": 5, "score": 1.0}


class Scored(sinrviz.Goal):
    def judge(self, run):
        return []

    def figures(self, run):
        return {"score": SCRIPT["score"]}


class Scripted(sinrviz.Protocol):
    goal = Scored()

    def on_wake(self):
        self.after(SCRIPT["wait"], lambda: self.enter("done"))


@pytest.mark.parametrize("seeds", [1, 2])
@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("wait", 6, "slots = 5 there, and gives 6 here"),
        ("score", 1.001, "score = 1.0 there, and gives 1.001 here"),
        ("score", None, "score = 1.0 there, and gives None here"),
    ],
)
def test_a_changed_global_of_the_users_script_is_noticed(name, value, message, seeds, monkeypatch):
    sweep = Sweep(Network(NODES[:1]), Settings(), 1, {"algorithm": [Scripted, "mis"]})
    run_sweep(sweep, "o.csv")
    before = Path("o.csv").read_bytes()
    monkeypatch.setitem(SCRIPT, name, value)
    with pytest.raises(InputError, match=f"made by other code: Scripted, .* has {message}"):
        run_sweep(replace(sweep, seeds=seeds), "o.csv")
    assert Path("o.csv").read_bytes() == before


def test_another_release_may_have_worded_a_reason_differently():
    sweep = Sweep("one-way-link", Settings("uniform-coloring"), 1)
    (row,) = run_sweep(sweep, "o.csv")
    text = Path("o.csv").read_text("utf-8").replace(row["reason"][:12], "older words ")
    Path("o.csv").write_text(text.replace(f",{sinrviz.__version__},", ",0.3.9,"), "utf-8")
    assert run_sweep(replace(sweep, seeds=2), "o.csv")[0]["reason"].startswith("older words")


def test_a_worker_with_another_version_refuses_the_job():
    job = replace(Sweep("uniform").job_at(((), 0)), version="0.0.1")
    with pytest.raises(InputError, match=r"a worker has sinrviz .*, and this machine has 0\.0\.1"):
        perform(job)


def test_the_modules_beside_a_protocol_count_and_travel_with_it():
    files = {
        "mine.py": MINE + "  def later(self):\n    from kit import rates\n",
        "kit/__init__.py": "",
        "kit/rates.py": "from .deep import *\nimport late\n",
        "kit/deep.py": "RATE = 1\n",
        "late.py": "import mine\n",
    }
    Path("kit").mkdir()
    for name, text in {**files, "unrelated.py": "", "kit/unused.py": ""}.items():
        Path(name).write_text(text)
    portable = PortableProtocol.of("mine.py:Mine")
    assert set(portable.sources) == set(files)
    run_sweep(own_sweep(), "o.csv")
    Path("kit/deep.py").write_text("RATE = 1  # A comment.\n")
    assert len(run_sweep(replace(own_sweep(), seeds=3), "o.csv")) == 3
    Path("kit/deep.py").write_text("RATE = 2\n")
    with pytest.raises(InputError, match="a module beside it has changed"):
        run_sweep(own_sweep(), "o.csv")
    with portable.loaded() as (_, file):
        assert (Path(file).parent / "kit/deep.py").read_text() == "RATE = 1\n"
