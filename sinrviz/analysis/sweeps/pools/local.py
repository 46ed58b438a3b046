"""Workers on this machine. Unlike those of `multiprocessing`, loky's do not run the main script."""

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
    """Each worker is an executor of its own, fed by a thread, so that a death costs one run."""

    def __init__(self, workers: int) -> None:
        super().__init__()
        self.capacity = 2 * workers
        self._feeders = ThreadPoolExecutor(workers, "sweep worker")
        self._workers: dict[int, Any] = {}
        self._starting, self._compiling = threading.Lock(), threading.Lock()
        self._lifeline, self._held = Pipe(duplex=False)

    def close(self) -> None:
        with self._starting:
            self._held.close()
        for worker in self._workers.values():
            worker.shutdown(kill_workers=True)
        self._feeders.shutdown(cancel_futures=True)
        self._lifeline.close()

    def _submit(self, ticket: Any, job: SweepJob) -> None:
        self._feeders.submit(self._feed, ticket, job)

    def _feed(self, ticket: Any, job: SweepJob) -> None:
        try:
            for _ in range(_ATTEMPTS):
                try:
                    self._compile_once()
                    self._arrived.put((ticket, self._call(perform, job)))
                    return
                except BrokenExecutor:
                    # Killed, or out of memory. A run depends only on its job: do it again.
                    with self._starting:
                        if not self._held.closed:
                            del self._workers[threading.get_ident()]
            raise InputError(f"a worker died {_ATTEMPTS} times running {job.settings}")
        except Exception as error:
            self._arrived.put(error)

    def _compile_once(self) -> None:
        """The first worker fills the cache on disk, while the others wait to read it."""
        with self._compiling:
            if needs_compiling():
                from sinrviz.engine.warm_up import warm_up

                self._call(warm_up)

    def _call(self, *call: Any) -> Any:
        """On this thread's worker, which starts with its first call."""
        from loky import ProcessPoolExecutor

        feeder = threading.get_ident()
        with self._starting:
            if self._held.closed:
                raise InputError("the workers were stopped")
            if feeder not in self._workers:
                self._workers[feeder] = ProcessPoolExecutor(
                    1, initializer=_settle_in, initargs=(self._lifeline,), env=_ENVIRONMENT
                )
            future = self._workers[feeder].submit(*call)
        return future.result()


def _settle_in(lifeline: Any) -> None:
    # Ctrl-C is the parent's to handle, and what a protocol prints must not end up in its JSON.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.stderr:
        os.dup2(2, 1)
        sys.stdout = sys.stderr
    threading.Thread(target=_die_with_parent, args=(lifeline,), daemon=True).start()


def _die_with_parent(lifeline: Any) -> None:
    """loky's workers outlive a killed parent. But the pipe closes however the parent ends."""
    try:
        lifeline.recv()
    finally:
        os._exit(0)
