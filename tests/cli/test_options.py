"""Commands lose no input, apply or disown each flag, and print users' text harmlessly."""

import csv
import json
import os
import signal
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

import sinrviz
from sinrviz import Network, Node
from sinrviz.cli import main
from sinrviz.network.gain import GainTable

PROTOCOL = """\
import sinrviz
from helper import SLOTS


class Mine(sinrviz.Protocol):
    goal = "coloring"
    constants = (sinrviz.Constant("spread", "", "the colors", "count", 10**6),)

    def on_wake(self):
        self.color = self.random.randrange(self.known.spread)
        self.after(SLOTS, lambda: self.enter("done"))
"""


@pytest.fixture
def call(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("p.py").write_text(PROTOCOL)
    Path("helper.py").write_text("SLOTS = 3\n")

    def call(line):
        return main(line.split()), *capsys.readouterr()

    return call


@pytest.mark.parametrize(
    "line",
    [
        "run two-cells --algorithm p.py -o p.py",
        "run two-cells --algorithm p.py:Mine -o ./helper.py",
        "shrink bad.sinrun --algorithm p.py -o p.py",
        "shrink bad.sinrun --algorithm p.py -o helper.py",
        "sweep two-cells --vary algorithm=mis,p.py -o helper.py",
        "convert links.csv at.csv --positions at.csv",
        "convert links.csv -o at.csv --positions at.csv",
        "log bad.sinrun -o bad.sinrun",
    ],
)
def test_no_command_writes_over_a_file_that_it_reads(call, line):
    call("run two-cells --algorithm p.py --set spread=1 -o bad.sinrun")
    Path("links.csv").write_text("sender,receiver,rssi\na,b,-60\nb,a,-61\n")
    Path("at.csv").write_text("id,x,y\na,0,0\nb,5,0\n")
    before = {path: path.read_bytes() for path in Path().glob("*.*")}
    status, _, err = call(line)
    assert status == 2 and "would be lost" in err
    assert {path: path.read_bytes() for path in Path().glob("*.*")} == before


@pytest.mark.parametrize("named", ["p.py", "p.py:Mine", "moved/p.py"])
def test_naming_a_runs_own_protocol_keeps_its_settings(call, named):
    line = "run two-cells --algorithm p.py --set spread=1 --seed 7 --constants paper -o a.sinrun"
    assert call(line)[0] == 1
    Path("moved").mkdir()
    for name in ("p.py", "helper.py"):
        Path("moved", name).write_bytes(Path(name).read_bytes())
    status, out, err = call(f"run a.sinrun --algorithm {named} --json")
    again = json.loads(out)
    assert (status, again["seed"], again["constants"], err) == (1, 7, "paper", "")
    assert again["overrides"] == {"spread": 1}


def test_naming_another_algorithm_says_what_is_dropped(call):
    call("run two-cells --algorithm mis --set gamma=0.4 --seed 7 -o a.sinrun")
    assert json.loads(call("run a.sinrun --algorithm mis --json")[1])["seed"] == 7
    _, out, err = call("run a.sinrun --algorithm broadcast --json")
    assert json.loads(out)["seed"] == 0 and "dropped: the seed 7, gamma=0.4" in err
    assert "dropped" not in call("run a.sinrun --algorithm broadcast --seed 2 --set gamma=1")[2]


def test_a_generator_takes_the_degree_and_the_spread(call):
    common = "sweep uniform --algorithm broadcast --seeds 1 --workers 1"
    assert call(f"{common} --degree 12 --spread 4 -o flags.csv")[::2] == (0, "")
    call(f"{common} --set degree=12 --set range_ratio=4 -o keys.csv")
    flags, keys = (
        next(csv.DictReader(Path(name).read_text().splitlines()))
        for name in ("flags.csv", "keys.csv")
    )
    assert flags == keys and float(flags["range_ratio"]) == 4


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        ("sweep grid --algorithm broadcast --seeds 1 --workers 1 --sheet 2 -o r.csv", "--sheet"),
        (
            "sweep two-cells --algorithm mis --vary algorithm=decay --seeds 1 -o r.csv",
            "--algorithm",
        ),
        ("sweep two-cells --set gamma=1 --vary gamma=0.5 --seeds 1 -o r.csv", "gamma"),
        ("info a.sinrun --spread 3", "--spread"),
        ("log a.sinrun --size -o a.csv", "--out"),
        ("log a.sinrun --about --slots 1:", "--slots"),
        ("generate chain --degree 9", "--degree"),
        ("generate grid --clusters 3", "--clusters"),
        ("slot nested-links --send a --model fading=rayleigh", "fading"),
        ("render a.sinrun --frames 9 -o a.svg", "--frames"),
        ("render a.sinrun --view timeline --layers heat -o a.svg", "--layers"),
    ],
)
def test_a_flag_that_is_not_applied_is_named(call, line, flag):
    call("run two-cells --algorithm broadcast -o a.sinrun")
    status, _, err = call(line)
    assert status == 0 and f"{flag} was not used" in err


def test_a_variable_power_that_guarantees_nothing_is_not_judged(call):
    status, out, _ = call("run two-cells --algorithm variable-power --set duration=3 --json")
    report = json.loads(out)
    assert (status, report["valid"], report["reached_at"]) == (1, False, None)
    assert report["summary"].startswith("nothing was guaranteed, so nothing was judged")
    assert "13 of 13" in call("run two-cells --algorithm variable-power")[1]


def test_control_characters_never_reach_the_terminal(call):
    ids = "a\x1b[2J\nFORGED", "b\x9b31m\u202e"
    nodes = [Node(ids[0], 0, 0), Node(ids[1], 5, 0)]
    sinrviz.save_network(Network(nodes, description="\x1b]0;title\x07\nFORGED"), "net.json")
    Path("raises.py").write_text(PROTOCOL.replace("self.color =", "raise OSError(self.id) #"))
    for line in (
        "info net.json",
        "run net.json --algorithm p.py --set spread=1 --stats -o a.sinrun",
        "tdma a.sinrun",
        "check a.sinrun",
        "shrink a.sinrun --algorithm p.py",
        "run net.json --algorithm raises.py",
    ):
        _, out, err = call(line)
        assert "\\x1b" in out or line.startswith("check")
        assert not set(out + err) & set("\x1b\x07\x9b\u202e") and "\nFORGED" not in out


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_ctrl_c_while_the_gains_are_worked_out_saves_the_run(call, monkeypatch):
    network = replace(sinrviz.generate(n=700), walls=[sinrviz.Wall([(0, 0), (90, 70)])])
    sinrviz.save_network(network, "net.json")
    fill, steps = GainTable.fill_next_rows, []

    def slowly(table, gain):
        steps.append(fill(table, gain))
        clock[0] += 1
        if len(steps) == 1:
            signal.raise_signal(signal.SIGINT)

    clock = [0.0]
    monkeypatch.setattr(
        "sinrviz.engine.running.simulation.time", SimpleNamespace(monotonic=lambda: clock[0])
    )
    monkeypatch.setattr(GainTable, "fill_next_rows", slowly)
    assert call("run net.json -o a.sinrun")[0] == 130
    run = sinrviz.load_run("a.sinrun")
    assert (run.status, run.end, len(steps)) == ("cancelled", 0, 1)
