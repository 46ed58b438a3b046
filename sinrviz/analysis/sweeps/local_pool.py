"""Workers on this machine.

They are plain subprocesses. `multiprocessing` would import the caller's main script again in each
one, and its workers outlive a parent that is killed.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any, BinaryIO, cast

from sinrviz.analysis.sweeps.job import Job, perform
from sinrviz.analysis.sweeps.pool import Pool
from sinrviz.analysis.sweeps.worker import receive, send
from sinrviz.engine.compiling import needs_compiling
from sinrviz.errors import InputError

_ATTEMPTS = 3
_PROGRAM = "from sinrviz.analysis.sweeps.worker import serve; serve()"


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class LocalPool(Pool):
    """Each worker has a thread here that feeds it. Workers start only as jobs call for them."""

    def __init__(self, workers: int) -> None:
        super().__init__()
        self.capacity = 2 * workers
        self._workers = workers
        self._jobs: SimpleQueue[tuple[Any, Job] | None] = SimpleQueue()
        self._feeders: list[threading.Thread] = []
        self._processes: list[subprocess.Popen[bytes]] = []
        self._starting, self._compiling = threading.Lock(), threading.Lock()
        self._closed = False

    def close(self) -> None:
        with self._starting:
            self._closed = True
        for process in self._processes:
            process.kill()
        for _ in self._feeders:
            self._jobs.put(None)
        for feeder in self._feeders:
            # A process that a protocol forked could hold a pipe open for ever.
            feeder.join(timeout=2)

    def _submit(self, ticket: Any, job: Job) -> None:
        self._jobs.put((ticket, job))
        if len(self._feeders) < self._workers:
            feeder = threading.Thread(target=self._feed, name="sweep worker", daemon=True)
            feeder.start()
            self._feeders.append(feeder)

    def _feed(self) -> None:
        process = None
        try:
            while entry := self._jobs.get():
                ticket, job = entry
                for _ in range(_ATTEMPTS):
                    process = process or self._start()
                    try:
                        self._compile_once(process)
                        self._arrived.put((ticket, _call(process, perform, job)))
                        break
                    except (EOFError, OSError):
                        # Killed, or out of memory. A run depends only on its job: do it again.
                        _dispose(process)
                        process = None
                else:
                    raise InputError(f"a worker died {_ATTEMPTS} times running {job.settings}")
        except Exception as error:
            self._arrived.put(error)
        finally:
            if process:
                _dispose(process)

    def _compile_once(self, process: subprocess.Popen[bytes]) -> None:
        """The first worker fills the cache on disk, while the others wait to read it."""
        with self._compiling:
            if needs_compiling():
                from sinrviz.engine.warm_up import warm_up

                _call(process, warm_up)

    def _start(self) -> subprocess.Popen[bytes]:
        # An editable install may be found by a hook, and not through sys.path.
        paths = [*map(os.path.abspath, sys.path), str(Path(__file__).resolve().parents[3])]
        environment = {
            "OPENBLAS_NUM_THREADS": "1",
            **os.environ,
            "PYTHONPATH": os.pathsep.join(paths),
        }
        with self._starting:
            if self._closed:
                raise InputError("the workers were stopped")
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                # A windowed program has no standard error to hand down.
                stderr=None if sys.__stderr__ else subprocess.DEVNULL,
                env=environment,
                # Away from the terminal, so that Ctrl-C reaches only the parent.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            self._processes.append(process)
        return process


def _call(process: subprocess.Popen[bytes], *call: Any) -> Any:
    send(cast(BinaryIO, process.stdin), call)
    reply = pickle.loads(receive(cast(BinaryIO, process.stdout)))
    if isinstance(reply, Exception):
        raise reply
    return reply


def _dispose(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()
    for pipe in (process.stdin, process.stdout):
        with suppress(OSError):
            cast(BinaryIO, pipe).close()
