import json
import os
import signal
import subprocess
import sys

import pytest

from sinrviz import __version__, load_network, load_run
from sinrviz.cli import COMMANDS, main

NODES = [
    {"id": "a", "x": 0, "y": 0, "power": 3e-9 * 40**4},
    {"id": 2, "x": 30, "y": 0, "power": 3e-9 * 20**4},
    {"id": "c", "x": 45, "y": 0, "power": 3e-9 * 20**4},
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("net.json")


def write(name, **fields):
    with open(name, "w") as stream:
        json.dump({"format": "sinrviz-network", "version": 1, "nodes": NODES, **fields}, stream)


@pytest.fixture
def call(capfd):
    def run(line, status=0):
        assert main(line.split()) == status
        return capfd.readouterr()

    return run


def in_a_process(*arguments):
    env = {
        k: v
        for k, v in os.environ.items()
        if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    }
    return subprocess.run([sys.executable, *arguments], env=env, capture_output=True, text=True)


def test_info(call):
    info = json.loads(call("info net.json --json").out)
    keys = ("n", "max_degree", "range_ratio", "longest_chain", "one_way_links", "two_way_links")
    assert [info[key] for key in keys] == pytest.approx([3, 3, 2, 1, 1, 1])
    assert info["gamma"] == pytest.approx(1 / (720 * (1 + 1 / 8 + 1 / 27)))
    assert info["nodes"][1] == {**NODES[1], "id": "2", "broadcast_range": pytest.approx(20)}
    assert "longest one-way chain ℓ  1" in call("info net.json").out


def test_run_and_log_agree(call):
    report = json.loads(
        call("run net.json --algorithm coloring --seed 3 --stats --out r --json").out
    )
    assert (report["status"], report["valid"], report["proven"]) == ("finished", True, False)
    assert set(report["colors"]) == {"a", "2", "c"}
    states = [json.loads(line) for line in call("log r").out.splitlines()]
    assert states[0] == {
        "slot": 0,
        "event": "state",
        "node": "a",
        "state": "learn",
        "why": "woke up",
    }
    assert states[-1]["slot"] == report["slots"]
    for event, key in (("tx", "transmissions"), ("rx", "receptions")):
        assert len(call(f"log r --events {event} --format csv").out.splitlines()) == report[key] + 1
    assert call("log r --slots 1:2").out == ""
    assert "about 2" in call("log r --size").out


def test_an_invalid_or_stalled_run_exits_with_1(call):
    line = "run net.json --algorithm broadcast --set probability=1 --set duration=5 --stats --json"
    report = json.loads(call(line, 1).out)
    assert (report["valid"], report["slots"], report["transmissions"], report["receptions"]) == (
        False,
        5,
        15,
        0,
    )
    write("asleep.json", nodes=[{**NODES[0], "awake": [[0, 200]]}, NODES[1]])
    assert "2 waits for a (asleep)" in call("run asleep.json --set keep_alive=false", 1).out


def test_a_users_protocol_keeps_json_clean_and_its_failure_keeps_the_record(call):
    with open("mine.py", "w") as stream:
        stream.write(
            "from sinrviz import Protocol\nclass Mine(Protocol):\n    def on_wake(self):\n"
            "        print('hello')\n        self.enter('up')\n"
            "        self.after(5, lambda: 1 / 0)\n"
        )
    result = call("run net.json --algorithm mine.py:Mine --out r --json", 1)
    assert json.loads(result.out)["status"] == "failed"
    assert "mine.py, line 6" in result.err
    assert len(call("log r").out.splitlines()) == 3


@pytest.mark.parametrize(
    ("fields", "parts"),
    [
        ({"nodes": [NODES[0], NODES[0]]}, ("'a'", "duplicate id")),
        ({"nodes": [{**NODES[0], "x": float("nan")}]}, ("'a'", "x", "finite")),
        ({"nodes": [{**NODES[0], "power": 0}]}, ("'a'", "power")),
        ({"nodes": [{**NODES[0], "awake": [[0, 9], [5, None]]}]}, ("'a'", "awake", "overlap")),
        ({"model": {"beta": 0.5}}, ("beta",)),
        ({"version": 5}, ("version 5", "newer")),
        ({"run": {"algorithm": "evil.py:Class"}}, ("only a built-in",)),
    ],
)
def test_a_bad_file_names_file_node_and_field(call, fields, parts):
    write("bad.json", **fields)
    result = call("run bad.json --json", 2)
    assert result.out == ""
    assert all(part in result.err for part in ("bad.json", *parts))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("info missing.json", "no such file"),
        ("inof", "no such file"),
        ("info .", "."),
        ("run net.json --set gamma", "KEY=VALUE"),
        ("run net.json --algorithm broadcast --set probability=1.5", "at most 1"),
        ("run net.json --algorithm broadcast --set duration=1e19", "2^62"),
        ("run net.json --out nowhere/r", "cannot be written"),
        ("log net.json", "not a run"),
        ("log r --slots 9:3", "ends before"),
        ("log r --slots 9", "A:B"),
        ("log r --events spam", "unknown event"),
        ("log r --nodes z", "no node 'z'"),
        ("render r -o a.bmp", "must end in"),
        ("render r --slot 99999999 -o a.png", "past the run's last slot"),
        ("render r --scale 99 -o a.png", "outside the limits"),
        ("render r --layers spam -o a.png", "unknown layer"),
        ("render net.json --view timeline -o a.png", "needs a run"),
        ("generate -n 5 --range-ratio 0.5", "at least 1"),
        ("convert net.json", "name one file"),
    ],
)
def test_bad_arguments_exit_with_2_and_the_cause(call, qapp, line, cause):
    call("run net.json --out r")
    assert cause in call(line, 2).err


@pytest.mark.parametrize("places", [[], [0], [0, 0, 0]])
@pytest.mark.parametrize(
    "algorithm", ["coloring", "mis", "broadcast", "slow-start", "variable-power"]
)
def test_no_nodes_one_node_and_stacked_nodes_work(call, qapp, places, algorithm):
    write(
        "few.json", nodes=[{"id": str(i), "x": x, "y": 0, "power": 1} for i, x in enumerate(places)]
    )
    assert json.loads(call("info few.json --json").out)["max_degree"] == len(places)
    printed = call(f"run few.json --algorithm {algorithm} --stats --out r --json", not places)
    assert json.loads(printed.out)["valid"] == bool(places)
    for line in (
        "log r --events tx,rx,lost",
        "check r",
        "render r -o a.png",
        "render r --view timeline -o a.svg",
        "render r --view plots -o a.pdf",
    ):
        assert call(line, line == "check r" and not places).err == ""


def test_generate_convert_and_samples(call):
    call("generate chain -n 7 --seed 1 -o chain.json")
    call("convert chain.json chain.csv")
    assert load_network("chain.csv").longest_chain == 6
    assert json.loads(call("generate -n 4").out)["format"] == "sinrviz-network"
    assert len(json.loads(call("samples --json").out)["samples"]) >= 8


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_examples(capsys, command):
    with pytest.raises(SystemExit, match="0"):
        main([*command.split(), "--help"])
    assert f"\n  sinrviz {command}" in capsys.readouterr().out.partition("examples:")[2]


def test_version_and_render_need_no_display_and_the_window_says_that_it_does():
    assert in_a_process("-m", "sinrviz", "--version").stdout == f"sinrviz {__version__}\n"
    assert in_a_process("-m", "sinrviz", "render", "net.json", "-o", "a.png").returncode == 0
    assert os.path.getsize("a.png") > 5000
    if sys.platform == "linux":
        window = in_a_process("-m", "sinrviz")
        assert (window.returncode, "no display" in window.stderr) == (2, True)


def test_a_pipe_gets_utf_8_whatever_its_encoding_was():
    line = [sys.executable, "-m", "sinrviz", "info", "net.json"]
    printed = subprocess.check_output(line, env={**os.environ, "PYTHONIOENCODING": "cp1252"})
    assert "Δ" in printed.decode()


def test_packets_that_nobody_is_in_range_of_are_counted_beside_the_ratio(call):
    with open("weak.py", "w") as file:
        file.write(
            "import sinrviz\nclass Weak(sinrviz.Protocol):\n  def on_wake(self):\n"
            "    if self.id == 'a':\n      self.send('x', 1.0)\n      self.after(2, self.weaken)\n"
            "  def weaken(self):\n"
            "    self.send('y', 1.0, power=1e-9)\n    self.after(198, self.stop_sending)\n"
        )
    told = json.loads(call("run net.json --algorithm weak.py --stats --json").out)
    keys = "transmissions", "receptions", "delivery_ratio", "transmissions_to_nobody"
    assert [told[key] for key in keys] == [200, 2, 1.0, 198]
    assert told["node_stats"]["a"]["transmissions_to_nobody"] == 198
    lines = call("run net.json --algorithm weak.py --stats").out.splitlines()
    assert [line.split()[-2:] for line in lines[-2:]] == [["ratio", "1"], ["range", "198"]]


def test_any_command_imports_measured_links_and_keeps_their_positions_safe(call):
    with open("links.csv", "w") as file:
        file.write("src,dst,channel,rssi\na,b,11,-70\nb,a,11,-82\nb,a,12,-60\n")
    with open("places.csv", "w") as file:
        file.write("id,x,y\na,0,0\nb,7,0\n")
    flags = "links.csv --positions places.csv --sensitivity -80 --measured-at 3 --channel 11"
    call(f"run {flags} -o r")
    network = load_run("r").network
    assert (list(network.gains), network.x.tolist()) == ([("a", "b", -73), ("b", "a", -85)], [0, 7])
    assert len(network.one_way) == 1
    call(f"sweep {flags} --seeds 1 --workers 1 -o rows.csv")
    assert "not the run" not in call(f"run rows.csv --row 1 --network {flags}").err
    assert "would be lost" in call(f"convert {flags} -o places.csv", 2).err


def test_the_api_loads_no_qt_and_the_window_opens_without_numba():
    code = "import sys, sinrviz as s; s.simulate(s.generate(n=3)); print('PySide6' in sys.modules)"
    assert in_a_process("-c", code).stdout == "False\n"
    code = (
        "import sys, sinrviz.gui.shell.application as a; q = a.start_qt(True); "
        "w = a.open_window(); "
        "q.processEvents(); print('numba' in sys.modules)"
    )
    assert in_a_process("-c", code).stdout == "False\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_long_work_shows_a_progress_bar_on_a_terminal():
    import pty

    ours, theirs = pty.openpty()
    line = "-m sinrviz run field-300 --algorithm broadcast --set duration=1e10 --stats"
    with subprocess.Popen(
        [sys.executable, *line.split()], stderr=theirs, env={**os.environ, "TERM": "xterm"}
    ) as process:
        os.close(theirs)
        shown = b""
        while b"Counting" not in shown:
            shown += os.read(ours, 1000)
        process.terminate()
    os.close(ours)
    assert b"Counting" in shown


@pytest.mark.parametrize("line", ["log r -o r", "run r -o ./r", "convert r r --to csv"])
def test_no_command_writes_over_its_input(call, line):
    call("run net.json --out r")
    assert "is the input" in call(line, 2).err
    assert call("log r").out


def test_running_a_run_again_uses_its_settings(call):
    first = json.loads(
        call("run net.json --algorithm mis --constants paper --seed 4 -o r --json").out
    )
    assert json.loads(call("run r --json").out) == first


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and pipes")
def test_a_costly_schedule_is_warned_of_and_ctrl_c_keeps_the_run():
    write("late.json", nodes=[*NODES[:2], {**NODES[2], "awake": [[10**13, None]]}])
    command = [sys.executable, "-m", "sinrviz", "run", "late.json", "--out", "r"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert "keep-alives" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    assert load_run("r").status == "cancelled"
    with open("r", "rb") as stream:
        command = [sys.executable, "-m", "sinrviz", "log", "/dev/stdin"]
        assert (
            b"woke up" in subprocess.run(command, input=stream.read(), capture_output=True).stdout
        )
