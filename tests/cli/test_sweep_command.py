"""`sinrviz sweep` and `tighten` with real workers: stopping them, killing them, and a cluster."""

import csv
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from importlib.metadata import version
from pathlib import Path

import psutil
import pytest
from distributed import Client

from sinrviz import InputError, load_network
from sinrviz.analysis.sweeps import Sweep
from sinrviz.analysis.sweeps.pools import cluster as cluster_pool
from sinrviz.analysis.sweeps.pools import local as local_pool
from sinrviz.cli import main
from sinrviz.engine import Settings
from sinrviz.files.sweep_file import run_sweep

ROOT = str(Path(__file__).resolve().parents[2])

# A run with `gated` on goes on for ever while the file named by $GATE exists, and says where.
PROTOCOL = """
import os
from pathlib import Path
from sinrviz import Constant
from sinrviz.protocols.broadcast import LocalBroadcast

print("loading")

class Gated(LocalBroadcast):
    constants = (
        *LocalBroadcast.constants,
        Constant("gated", "", "", "switch", lambda k: False),
        Constant("fatal", "", "", "switch", lambda k: False),
        Constant("patience", "", "", "slots", lambda k: 2**61),
    )

    def on_wake(self):
        assert os.environ.get("SINRVIZ_THREADS") == "1"
        if self.known.fatal:
            os._exit(1)
        gate = os.environ.get("GATE", "")
        if self.known.gated and os.path.exists(gate):
            Path(f"{gate}.{os.getpid()}").touch()
            self.spin()
        else:
            super().on_wake()

    def spin(self):
        self.after(1, self.spin)
"""
COMMAND = ["sweep", "two-cells", "--algorithm", "gated.py:Gated", "--seeds", "3"]
COMMAND += ["--vary", "gated=no,yes"]


class Cancelled(Exception):
    pass


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "gated.py").write_text(PROTOCOL)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SINRVIZ_THREADS", "2")
    monkeypatch.setenv("PYTHONPATH", ROOT)
    return tmp_path


@pytest.fixture
def gate(folder, monkeypatch):
    (folder / "gate").touch()
    monkeypatch.setenv("GATE", str(folder / "gate"))
    return folder / "gate"


@pytest.fixture
def start():
    processes = []

    def start(*arguments, **options):
        processes.append(subprocess.Popen([sys.executable, "-m", *arguments], **options))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate()


def wait_for(condition):
    """The deadline only turns a hang into a failure."""
    deadline = time.monotonic() + 180
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


def stuck_at(gate):
    return [int(path.suffix[1:]) for path in gate.parent.glob("gate.*")]


def is_gone(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


def gated_sweep(seeds=3, **overrides):
    settings = Settings("gated.py:Gated", overrides=overrides)
    return Sweep(load_network("two-cells"), settings, seeds, {"gated": [False, True]})


def test_a_row_is_the_run_of_the_same_seed_and_an_invalid_run_gives_status_1(capfd):
    flags = ["two-cells", "--algorithm", "coloring", "--set", "gamma=0.4", "--json"]
    assert main(["sweep", *flags, "--seeds", "2", "--vary", "max_slots=9,1e9", "-o", "o.csv"]) == 1
    assert json.loads(capfd.readouterr().out)["statuses"] == {"stopped": 2, "finished": 2}
    for row in csv.DictReader(Path("o.csv").read_text().splitlines()):
        main(["run", *flags, "--seed", row["seed"], "--set", f"max_slots={row['max_slots']}"])
        report = json.loads(capfd.readouterr().out)
        assert all(row[key] == str(report[key]) for key in ("status", "valid", "slots"))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--vary", "gamma"], "KEY=VALUE"),
        (["--vary", "gamma=1,"], "must be a number"),
        (["--vary", "c=2", "--vary", "c=3"], "given twice"),
        (["--set", "n=many"], "must be a number"),
        (["--workers", "0"], "at least 1"),
        (["--workers", "2", "--scheduler", "tcp://127.0.0.1:1"], "not both"),
    ],
)
def test_bad_flags_give_status_2_and_no_file(flags, message, capsys):
    assert main(["sweep", "uniform", *flags, "-o", "o.csv"]) == 2
    assert message in capsys.readouterr().err
    assert not Path("o.csv").exists()


def test_tighten_prints_one_object_though_the_protocol_prints(capfd):
    flags = ["--algorithm", "gated.py:Gated", "--seeds", "2", "--rate", "0.5", "--workers", "1"]
    assert main(["tighten", "one-way-link", *flags, "--json"]) == 0
    gamma = json.loads(capfd.readouterr().out)["gamma"]
    assert gamma["factor"] == gamma["value"] / load_network("one-way-link").gamma


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_and_sigkill_leave_no_worker_and_the_same_command_resumes(gate, start):
    command = [*COMMAND, "--workers", "1", "-o", "o.csv"]
    # A shell starts background jobs with Ctrl-C ignored, which the command would inherit.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        for number, status in ((signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)):
            process = start("sinrviz", *command, stderr=subprocess.PIPE, text=True)
            (worker,) = wait_for(lambda: stuck_at(gate))
            wait_for(lambda: Path("o.csv").read_text().count("\n") == 2)
            process.send_signal(number)
            assert process.wait() == status
            wait_for(lambda worker=worker: is_gone(worker))
            assert "Traceback" not in process.stderr.read()
            Path(f"{gate}.{worker}").unlink()
    finally:
        signal.signal(signal.SIGINT, before)
    gate.unlink()
    assert main(command) == 0
    assert main([*COMMAND, "--workers", "1", "-o", "direct.csv"]) == 0
    assert Path("o.csv").read_bytes() == Path("direct.csv").read_bytes()


def test_a_background_thread_can_cancel_while_no_run_finishes(gate):
    def progress(_):
        if stuck_at(gate):
            raise Cancelled

    with ThreadPoolExecutor(1) as thread, pytest.raises(Cancelled):
        thread.submit(run_sweep, gated_sweep(), workers=1, progress=progress).result()
    assert not psutil.pid_exists(stuck_at(gate)[0])


def test_the_run_of_a_killed_local_worker_is_done_again(gate):
    def progress(_):
        if gate.exists() and stuck_at(gate):
            gate.unlink()
            psutil.Process(stuck_at(gate)[0]).kill()

    rows = run_sweep(gated_sweep(), workers=1, progress=progress)
    assert [row["status"] for row in rows] == ["finished"] * 6


def test_a_run_that_keeps_killing_its_worker_ends_the_sweep():
    with pytest.raises(InputError, match=r"died 3 times .*fatal=True"):
        run_sweep(gated_sweep(fatal=True), workers=1)


def test_one_worker_compiles_before_any_other_runs(monkeypatch):
    calls = []

    def call(pool, function, *arguments):
        calls.append(function.__name__)
        return function(*arguments) if arguments else None

    monkeypatch.setenv("SINRVIZ_THREADS", "1")
    monkeypatch.setattr(local_pool.LocalPool, "_call", call)
    monkeypatch.setattr(local_pool, "needs_compiling", lambda: "warm_up" not in calls)
    run_sweep(gated_sweep(), workers=3)
    assert calls == ["warm_up"] + ["perform"] * 6


def test_a_missing_dask_and_an_unreachable_scheduler_are_clear_errors(monkeypatch, capsys):
    monkeypatch.setattr(cluster_pool, "CONNECT_TIMEOUT", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        command = [*COMMAND, "--scheduler", address, "-o", "o.csv"]
        assert main(command) == 2
        assert f"no Dask scheduler answers at {address}" in capsys.readouterr().err
        monkeypatch.setattr(cluster_pool, "find_spec", lambda _: None)
        assert main(command) == 2
        assert "sinrviz[cluster]" in capsys.readouterr().err
    assert not Path("o.csv").exists()


def test_a_cluster_that_loses_a_worker_gives_the_local_rows(folder, start, monkeypatch):
    sweep = gated_sweep(seeds=12)
    local = run_sweep(sweep, "local.csv")
    # The workers must do with the source that they are sent.
    (folder / "gated.py").unlink()
    gate, card = folder / "gate", folder / "scheduler.json"
    gate.touch()
    flags = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    flags += ["--scheduler-file", str(card)]
    scheduler = start("dask", "scheduler", "--port", "0", *flags)
    wait_for(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
    address = json.loads(card.read_text())["address"]
    flags += ["--no-nanny", "--nthreads", "1", "--local-directory", str(folder)]
    doomed = start("dask", "worker", *flags, env=os.environ | {"GATE": str(gate)})
    survivors = []

    def cancel(_):
        if stuck_at(gate):
            raise Cancelled

    # Unless cancelling frees the worker's one thread, it never reaches the gate a second time.
    with pytest.raises(Cancelled):
        run_sweep(sweep, scheduler=address, progress=cancel)
    Path(f"{gate}.{doomed.pid}").unlink()

    def kill_in_mid_run(_):
        # The second worker joins only now, or it might take all the runs that stop at the gate.
        if stuck_at(gate) and not survivors:
            survivors.append(start("dask", "worker", *flags))
            with Client(address, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=180)
            doomed.kill()

    assert run_sweep(sweep, "cluster.csv", scheduler=address, progress=kill_in_mid_run) == local
    assert doomed.wait() != 0
    assert Path("cluster.csv").read_bytes() == Path("local.csv").read_bytes()

    monkeypatch.setattr(cluster_pool, "CONNECT_TIMEOUT", 1)
    with pytest.raises(InputError, match=address):
        run_sweep(sweep, scheduler=address, on_row=lambda _: scheduler.kill())


def test_a_run_that_kills_a_clusters_worker_is_named(folder, start, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    card = folder / "scheduler.json"
    flags = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    flags += ["--scheduler-file", str(card)]
    start("dask", "scheduler", "--port", "0", *flags)
    start("dask", "worker", *flags, "--no-nanny", "--nthreads", "1", "--local-directory", folder)
    wait_for(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
    address = json.loads(card.read_text())["address"]
    Path("make.py").write_text("import sinrviz\ndef f(seed, n): return sinrviz.generate(n=n)")
    sweep = Sweep("make.py:f", Settings("gated.py:Gated"), 1, {"n": [3]})
    assert run_sweep(sweep, scheduler=address)[0]["measured_n"] == 3
    fatal = Sweep("make.py:f", Settings("gated.py:Gated", overrides={"fatal": True}), 1, {"n": [3]})
    named = r"^a worker died 1 time running .*fatal=True, seed 0, on make\.py:f n=3$"
    with pytest.raises(InputError, match=named):
        run_sweep(fatal, scheduler=address)


def test_a_worker_with_another_version_or_another_dask_is_named(folder, start, caplog):
    copy = shutil.copytree(Path(ROOT, "sinrviz"), folder / "other" / "sinrviz")
    (copy / "version.py").write_text('__version__ = "9.9"\n')
    card = folder / "scheduler.json"
    flags = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    flags += ["--scheduler-file", str(card)]
    scheduler = start("dask", "scheduler", "--port", "0", *flags)
    # Dask reads its version from the first such folder on the path.
    other = f"{version('dask')}.post1"
    record = copy.parent / f"dask-{other}.dist-info"
    record.mkdir()
    (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: dask\nVersion: {other}\n")
    flags += ["--no-nanny", "--local-directory", str(folder)]
    start("distributed.cli.dask_worker", *flags, env=os.environ | {"PYTHONPATH": str(copy.parent)})
    wait_for(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
    address = json.loads(card.read_text())["address"]
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=180)
    sweep = Sweep(load_network("two-cells"), Settings("broadcast"), 2)
    with pytest.raises(InputError, match=r"a worker has sinrviz 9\.9"):
        run_sweep(sweep, "o.csv", scheduler=address)
    assert not Path("o.csv").exists()
    assert f"has dask {other}" in caplog.text

    # A worker that lacks a module, as one with an older sinrviz does, fails in its own way.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cluster_pool, "_JobCall", lambda _: partial(__import__, "no_such_module"))
        with pytest.raises(InputError, match="failed; the versions of Dask differ: the worker at"):
            run_sweep(sweep, scheduler=address)
    assert scheduler.poll() is None
