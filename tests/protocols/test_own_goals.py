"""A user's goal and looks, through the API and the commands."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import sinrviz
from sinrviz import Network, Node, Problem, load_network, load_run, save_run, simulate, verdict
from sinrviz.analysis.verdicts import figures, traceback_of
from sinrviz.cli import main
from sinrviz.protocols import ALGORITHMS
from sinrviz.protocols.declared import goal_of, looks_of

DOCS = Path(__file__).parents[2] / "docs"
ELECTION = (DOCS / "election.py").read_text()
JUDGING = "leaders = [id_ for id_, color in run.colors.items() if color == 0]"
APART = Network([Node("a", 0, 0, 0.001), Node("b", 1, 0, 0.001), Node("far", 1e5, 0, 0.001)])


def election(folder, judging=JUDGING):
    assert JUDGING in ELECTION
    (folder / "election.py").write_text(ELECTION.replace(JUDGING, judging))
    return str(folder / "election.py")


def test_the_example_is_shown_in_full_and_elects_the_highest_ticket():
    assert ELECTION in (DOCS / "protocols.md").read_text("utf-8")
    run = simulate(load_network("uniform-power"), f"{DOCS}/election.py")
    assert verdict(run).summary.startswith("valid leader election")
    best = run.watched("best")
    winner = max(range(run.network.n), key=lambda v: best.value[best.node == v][0])
    assert [id_ for id_, color in run.colors.items() if color == 0] == [run.network.ids[winner]]


def test_a_saved_run_keeps_the_verdict_and_the_looks_without_the_code(tmp_path):
    run = simulate(APART, election(tmp_path))
    save_run(run, tmp_path / "run.sinrun")
    (tmp_path / "election.py").unlink()
    opened = load_run(tmp_path / "run.sinrun")
    near = "a" if run.colors["a"] == 0 else "b"
    assert verdict(opened) == verdict(run)
    assert verdict(opened).problems == (Problem("2 leaders", (near, "far")),)
    assert looks_of(opened).notes["outbid"].key == "B"


@pytest.mark.parametrize(
    ("judging", "told"),
    [
        ("1 / 0", "election.py, line 12, in judge: ZeroDivisionError"),
        ("return True", "judge must return a list"),
        ("return [sinrviz.Problem('<b>=1+1</b> [red]')]", "<b>=1+1</b> [red]"),
    ],
)
def test_the_command_reports_and_saves_what_the_judge_did(tmp_path, capsys, judging, told):
    out = str(tmp_path / "run.sinrun")
    name = election(tmp_path, judging)
    assert main(["run", "one-way-link", "--algorithm", name, "--json", "--out", out]) == 1
    said = capsys.readouterr()
    (problem,) = json.loads(said.out)["problems"]
    assert told in problem
    if judging == "1 / 0":
        assert "Traceback" in said.err and judging in said.err
        assert said.err == traceback_of(load_run(out))
    assert [problem.text for problem in verdict(load_run(out)).problems] == [problem]


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_the_command_warns_of_random_and_ctrl_c_ends_an_endless_judge(tmp_path):
    started = tmp_path / "started"
    endless = (
        f"import random; open({str(started)!r}, 'w').close()\n        while 1: random.random()"
    )
    command = ["run", "one-way-link", "--algorithm", election(tmp_path, endless)]
    with subprocess.Popen(
        [sys.executable, "-m", "sinrviz", *command],
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background would hand on that Ctrl-C is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            while not started.exists():
                assert process.poll() is None
                time.sleep(0.02)
            process.send_signal(signal.SIGINT)
            said = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert (process.returncode, "Traceback" in said) == (130, False)
    assert said.startswith("sinrviz: election.py, line 13, uses random.random")


class FewColors(type(ALGORITHMS["coloring"].goal)):
    def judge(self, run):
        return [*super().judge(run), sinrviz.Problem("too many colors", kind="many")]

    def figures(self, run):
        return {"own": 7}


class Impostor(sinrviz.Goal):
    name = key = "coloring"

    def judge(self, run):
        return [sinrviz.Problem("too many colors", kind="many")]

    def figures(self, run):
        return {"own": 7}


@pytest.mark.parametrize("kind", [FewColors, Impostor])
def test_a_goal_is_not_replaced_by_the_built_in_one_that_it_resembles(kind, tmp_path):
    class Strict(ALGORITHMS["coloring"]):
        goal = kind()

    run = sinrviz.simulate(sinrviz.load_network("one-way-link"), Strict)
    sinrviz.save_run(run, tmp_path / "a.sinrun")
    for each in (run, sinrviz.load_run(tmp_path / "a.sinrun")):
        assert sinrviz.verdict(each).problems == (sinrviz.Problem("too many colors", (), "many"),)
        assert figures(each)["own"] == 7
        assert goal_of(each).gives_colors == (kind is FewColors)


def test_a_valid_run_that_was_cut_off_gets_the_hint_too():
    class Hasty(sinrviz.Protocol):
        def on_wake(self):
            self.enter("done")
            self.after(500, lambda: self.enter("done"))

    judged = sinrviz.verdict(sinrviz.simulate(sinrviz.load_network("one-way-link"), Hasty))
    assert judged.valid and not judged.problems and "settles_after" in judged.summary


@pytest.mark.parametrize("kinds", [("", ""), ("many", "none")])
def test_shrinking_tells_problems_apart_that_end_alike(kinds):
    class OneLeader(sinrviz.Goal):
        name = "election"

        def judge(self, run):
            leaders = sum(color == 0 for color in run.colors.values())
            text = "too many leaders" if leaders else "no leader at all"
            problem = sinrviz.Problem(f"{text}; see the log", kind=kinds[not leaders])
            return [] if leaders == 1 else [problem]

    class Election(sinrviz.Protocol):
        goal = OneLeader()

        def on_wake(self):
            self.color = int(self.id not in ("2", "9", "11"))
            self.enter("done")

    small = sinrviz.shrink(sinrviz.simulate(sinrviz.load_network("mixed-powers"), Election))
    assert small.network.n == 2
    assert sinrviz.verdict(small).problems[0].text.startswith("too many")


def test_a_nodes_data_is_read_whatever_other_objects_are_given():
    class Packet:
        pass

    class Reader(sinrviz.Protocol):
        def on_wake(self):
            packet = Packet()
            try:
                packet.data = self.data["role"]
            except KeyError:
                setattr(packet, "data", "none")  # noqa: B010
            self.watch("role", packet.data)

    nodes = [sinrviz.Node("a", 0, 0, data={"role": "sink"}), sinrviz.Node("b", 9, 0)]
    run = sinrviz.simulate(sinrviz.Network(nodes), Reader)
    assert [run.values_at(node, 0) for node in ("a", 1)] == [{"role": "sink"}, {"role": "none"}]
    for missing in (2, -1, "c", None):
        with pytest.raises(sinrviz.InputError, match="has no node"):
            run.values_at(missing, 0)
