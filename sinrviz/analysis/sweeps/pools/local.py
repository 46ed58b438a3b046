"""Running a parameter sweep's jobs in worker processes on this machine.

It uses the loky library, whose workers do not re-import the user's main script.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from multiprocessing import Pipe
from typing import Any

from sinrviz.analysis.sweeps.job import SweepJob, perform
from sinrviz.analysis.sweeps.pools.pool import ONE_THREAD, Pool
from sinrviz.engine.compiling import needs_compiling
from sinrviz.errors import InputError

_ATTEMPTS = 3
# A user's random.py in the current folder must not replace Python's own.
_ENVIRONMENT = {**ONE_THREAD, "OPENBLAS_NUM_THREADS": "1", "PYTHONSAFEPATH": "1"}


class LocalPool(Pool):
    """Runs jobs in worker processes on this machine.

    Each process is managed separately, so a crash affects only the job that the process was
    running.
    """

    def __init__(self, workers: int) -> None:
        super().__init__()
        self.capacity = 2 * workers
        self._threads = ThreadPoolExecutor(workers, "sweep worker")
        self._workers: dict[int, Any] = {}
        self._starting, self._compiling = threading.Lock(), threading.Lock()
        self._worker_end, self._parent_end = Pipe(duplex=False)

    def close(self) -> None:
        with self._starting:
            self._parent_end.close()
        for worker in self._workers.values():
            worker.shutdown(kill_workers=True)
        self._threads.shutdown(cancel_futures=True)
        self._worker_end.close()

    def _submit(self, ticket: Any, job: SweepJob) -> None:
        self._threads.submit(self._run_with_retries, ticket, job)

    def _run_with_retries(self, ticket: Any, job: SweepJob) -> None:
        try:
            for _ in range(_ATTEMPTS):
                try:
                    self._compile_once()
                    self._arrived.put((ticket, self._call(perform, job)))
                    return
                except BrokenExecutor:
                    # Killed, or out of memory. A run depends only on its job: do it again.
                    with self._starting:
                        if not self._parent_end.closed:
                            del self._workers[threading.get_ident()]
            raise InputError(f"a worker died {_ATTEMPTS} times running {job}")
        except Exception as error:
            self._arrived.put(error)

    def _compile_once(self) -> None:
        """Have the first worker compile the simulator into the disk cache while the rest wait."""
        with self._compiling:
            if needs_compiling():
                from sinrviz.engine.warm_up import warm_up

                self._call(warm_up)

    def _call(self, *call: Any) -> Any:
        """Run a function in a worker process and return its result, as in `_call(perform, job)`."""
        from loky import ProcessPoolExecutor

        feeder = threading.get_ident()
        with self._starting:
            if self._parent_end.closed:
                raise InputError("the workers were stopped")
            if feeder not in self._workers:
                self._workers[feeder] = ProcessPoolExecutor(
                    1, initializer=_init_worker, initargs=(self._worker_end,), env=_ENVIRONMENT
                )
            future = self._workers[feeder].submit(*call)
        return future.result()


def _init_worker(lifeline: Any) -> None:
    # Ctrl-C is the parent's to handle, and what a protocol prints must not end up in its JSON.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.stderr:
        os.dup2(2, 1)
        sys.stdout = sys.stderr
    threading.Thread(target=_die_with_parent, args=(lifeline,), daemon=True).start()


def _die_with_parent(lifeline: Any) -> None:
    """Wait until the pipe `lifeline` from the parent process closes, then exit this worker.

    Without this, a worker would keep running after its parent was killed.
    """
    try:
        lifeline.recv()
    finally:
        os._exit(0)
