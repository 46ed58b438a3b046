"""A run replays the same on every machine, or says that it does not."""

import errno
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from numba.core import caching

from sinrviz import Log, Network, Node, RadioModel, load_run, save_run, simulate, verdict
from sinrviz.cli import main
from sinrviz.engine import compiling
from sinrviz.engine.kernel import jit
from sinrviz.engine.record import replay
from sinrviz.files.run_file import run_from_bytes, run_to_bytes

ROOT = Path(__file__).parents[2]


def grid(shrink=0.0, gap=25.0):
    """4 × 4 nodes whose range is the gap, less this part of it."""
    power = 3e-9 * (gap * (1 - shrink)) ** 3
    nodes = [Node(f"{i}", gap * (i % 4), gap * (i // 4), power) for i in range(16)]
    return Network(nodes, RadioModel(alpha=3))


@pytest.mark.parametrize(("shrink", "links"), [(0, 24), (5e-16, 24), (5e-13, 24), (2e-12, 0)])
def test_a_range_within_one_part_in_a_million_million_of_the_gap_links_a_grid(shrink, links):
    network = grid(shrink)
    assert (len(network.two_way), len(network.one_way)) == (links, 0)
    run = simulate(network, "broadcast")
    assert len({(row["sender"], row["node"]) for row in Log(run, "rx")}) == 2 * links
    assert len(run.watched("In")) == 2 * links


def test_the_same_tie_counts_for_the_maximum_degree_and_after_a_drag():
    network = grid(1 - 2 ** (-1 / 3) * (1 - 5e-13))
    assert network.max_degree == 5
    assert network.with_changes({5: network.nodes[5]}).max_degree == 5


def test_a_run_replays_without_the_processors_wide_instructions(tmp_path):
    run = simulate(grid(), "broadcast")
    save_run(run, tmp_path / "grid.sinrun")
    code = "import sinrviz, sys; r = sinrviz.load_run(sys.argv[1]); "
    code += "print(r.replay.count(), r.replay_mismatch)"
    env = {**os.environ, "NPY_DISABLE_CPU_FEATURES": "X86_V4,AVX512_ICL,AVX512_SPR"}
    command = [sys.executable, "-c", code, tmp_path / "grid.sinrun"]
    done = subprocess.run(command, env=env, cwd=ROOT, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == str(run.replay.count())


def test_other_links_are_noticed_on_opening(tmp_path, monkeypatch, capsys):
    save_run(simulate(grid(5e-13), "broadcast"), path := tmp_path / "grid.sinrun")
    assert load_run(path).replay_mismatch == ""
    monkeypatch.setattr("sinrviz.network.network.with_tolerance", lambda radius: radius)
    with pytest.warns(UserWarning, match="its links differ"):
        run = load_run(path)
    assert not verdict(run).valid
    assert "its links differ" in run_from_bytes(run_to_bytes(run)).replay_mismatch
    for command, status in (("check", 1), ("log", 1), ("info", 0)):
        assert main([command, str(path)]) == status
        assert "does not replay here as it was saved" in capsys.readouterr().err


def test_another_random_stream_is_noticed_on_opening(monkeypatch):
    data = run_to_bytes(simulate(grid(), "broadcast"))
    monkeypatch.setattr("sinrviz.engine.kernel.medium.node_key", lambda seed, id_: len(id_))
    monkeypatch.setattr(replay, "_last_medium", [])
    assert "transmissions or receptions differ" in run_from_bytes(data).replay_mismatch


@pytest.fixture
def folder_for(tmp_path, monkeypatch):
    """The cache folder of a copy of the source."""
    shutil.copytree(ROOT / "sinrviz", tmp_path / "sinrviz", ignore=lambda *_: ["__pycache__"])
    monkeypatch.setattr(compiling, "_ENGINE", tmp_path / "sinrviz" / "engine")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return compiling.cache_folder.__wrapped__


@pytest.mark.parametrize("name", ["engine/record/tables.py", "limits.py", "network/decoding.py"])
def test_a_change_to_what_the_kernels_import_takes_another_cache(name, folder_for, tmp_path):
    before, source = folder_for(), tmp_path / "sinrviz" / name
    assert folder_for() == before
    source.write_bytes(source.read_bytes() + b"\nCHANGED = 1\n")
    assert folder_for() != before


def test_a_forbidden_folder_is_tried_once(folder_for, monkeypatch):
    tries = []

    def forbid(path, **_):
        tries.append(path)
        raise PermissionError(errno.EACCES, "forbidden")

    monkeypatch.setattr(Path, "touch", forbid)
    monkeypatch.setattr(tempfile, "TemporaryFile", None)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda _: compiling._ENGINE)
    assert folder_for() is None
    assert len(tries) == 3


def doubled(values):
    return 2 * values[0]


@pytest.mark.parametrize("step", ["save", "load"])
def test_a_cache_that_fails_costs_only_time(step, tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(jit, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(caching.IndexDataCacheFile, step, fail)
    values = np.array([21])
    assert jit.kernel(doubled)(values) == 42
    assert jit.kernel(doubled).without_dispatch(values)(values) == 42
