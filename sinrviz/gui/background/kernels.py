"""Compiling the simulation's numba functions (the kernels) without freezing the window.

Compiling holds Python's GIL and cannot be interrupted. So a separate process compiles the functions
into the disk cache, and the window's process only loads them from that cache.
"""

from __future__ import annotations

import atexit
import subprocess
import sys
import threading
import time
from functools import cache
from pathlib import Path

from sinrviz.engine.compiling import needs_compiling
from sinrviz.gui.background.jobs import Task
from sinrviz.network import Network

_lock = threading.Lock()
_loaded = threading.Event()


@cache
def start_compiling() -> subprocess.Popen[bytes] | None:
    if not needs_compiling():
        return None
    compiler = subprocess.Popen(
        [sys.executable, "-m", "sinrviz.engine.warm_up"],
        cwd=Path(__file__).resolve().parents[3],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    atexit.register(compiler.kill)
    return compiler


def await_kernels(task: Task) -> None:
    """Block a background job until the simulation's numba functions are compiled and loaded."""
    if _loaded.is_set():
        return
    stage = task.stage
    compiler = start_compiling()
    task.stage = "Compiling the kernels, this once"
    while compiler and compiler.poll() is None:
        task.progress(0)
        time.sleep(0.02)
    task.stage = "Loading the kernels"
    with _lock:
        if not _loaded.is_set():
            from sinrviz.engine.warm_up import warm_up

            warm_up()
            _loaded.set()
    task.stage = stage
    task.progress(0)


def await_gains(task: Task, network: Network) -> None:
    """Compute the gain between every pair of nodes, as part of the background job `task`.

    The job shows its progress meanwhile, and can be cancelled.
    """
    stage, task.stage = task.stage, "Working out the gain of every pair"
    network.gain.filled_table(lambda: task.progress(network.gain.table.progress))
    task.stage = stage
    task.progress(0)
