"""Running a parameter sweep on a Dask cluster. Dask retries a job if its worker dies."""

from __future__ import annotations

import logging
import os
import threading
import time
from importlib.util import find_spec
from queue import Empty, SimpleQueue
from typing import Any

from sinrviz.analysis.sweeps.job import SweepJob, perform
from sinrviz.analysis.sweeps.pools.pool import ONE_THREAD, Pool
from sinrviz.analysis.sweeps.rows import Row
from sinrviz.errors import InputError
from sinrviz.phrases import counted

#: Seconds for which a scheduler may stay silent.
CONNECT_TIMEOUT = 10.0
_RECOUNT_AFTER = 2.0
_LEAST_CAPACITY = 16


class ClusterPool(Pool):
    """Runs jobs on a Dask cluster. Dask's calls can block, so a separate thread makes them."""

    def __init__(self, address: str) -> None:
        super().__init__()
        if find_spec("distributed") is None:
            raise InputError("a cluster needs Dask: pip install 'sinrviz[cluster]'")
        self.capacity = _LEAST_CAPACITY
        self._address = address
        self._jobs: SimpleQueue[tuple[Any, SweepJob]] = SimpleQueue()
        self._closed, self._connected = threading.Event(), threading.Event()
        self._workers: set[str] | None = None
        self._mismatch = ""
        self._thread = threading.Thread(target=self._run_client, name="sweep cluster", daemon=True)

    def close(self) -> None:
        self._closed.set()
        if self._connected.is_set():
            self._thread.join(timeout=2)

    def _submit(self, ticket: Any, job: SweepJob) -> None:
        self._jobs.put((ticket, job))
        if self._thread.ident is None:
            self._thread.start()

    def _run_client(self) -> None:
        try:
            from distributed import Client

            client = Client(self._address, timeout=CONNECT_TIMEOUT, set_as_default=False)
        except Exception as error:
            problem = f"no Dask scheduler answers at {self._address}: {error}"
            self._arrived.put(InputError(f"{problem}; one with another version of Dask may not"))
            return
        self._connected.set()
        try:
            self._submit_and_collect(client)
        except InputError as error:
            self._arrived.put(error)
        except Exception as error:
            cause = self._mismatch or "check that it is up, with the same sinrviz as here"
            problem = f"{type(error).__name__}: {error}"
            self._arrived.put(
                InputError(f"the cluster at {self._address} failed; {cause} ({problem})")
            )
        finally:
            # The scheduler drops the jobs of a client that leaves.
            client.close()

    def _submit_and_collect(self, client: Any) -> None:
        from distributed import KilledWorker

        under_way: dict[Any, tuple[Any, SweepJob]] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        checked_at = -_RECOUNT_AFTER
        while not self._closed.is_set():
            if client.status != "running":
                raise ConnectionError("the connection to the scheduler was lost")
            if time.monotonic() - checked_at >= _RECOUNT_AFTER:
                self._check_workers(client)
                checked_at = time.monotonic()
            while not self._jobs.empty():
                ticket, job = self._jobs.get()
                future = client.submit(_JobCall(job), pure=False)
                under_way[future] = ticket, job
                future.add_done_callback(finished.put)
            try:
                future = finished.get(timeout=0.02)
            except Empty:
                continue
            ticket, job = under_way.pop(future)
            try:
                # If the worker died with the result, this waits until another has made it again.
                self._arrived.put((ticket, future.result()))
            except KilledWorker as error:
                times = counted(error.allowed_failures + 1, "time")
                raise InputError(f"a worker died {times} running {job}") from None

    def _check_workers(self, client: Any) -> None:
        threads = client.nthreads()
        self.capacity = max(4 * sum(threads.values()), _LEAST_CAPACITY)
        if set(threads) == self._workers:
            return
        self._workers, warn = set(threads), logging.getLogger(__name__).warning
        if not threads:
            warn("the scheduler at %s has no workers; waiting for one to join", self._address)
        # Different versions often work together, so this is no error until something fails.
        mismatch = _mismatch(client.get_versions())
        if mismatch and mismatch != self._mismatch:
            warn("%s", mismatch)
            self._mismatch = mismatch


def _mismatch(versions: dict[str, Any]) -> str:
    """Return a warning if the scheduler or a worker runs a different Dask version, or else ""."""
    others = {f"the worker at {address}": has for address, has in versions["workers"].items()}
    for who, has in {"the scheduler": versions["scheduler"], **others}.items():
        for package in ("dask", "distributed"):
            ours, theirs = versions["client"]["packages"][package], has["packages"].get(package)
            if theirs != ours:
                return (
                    f"the versions of Dask differ: {who} has {package} {theirs}, and this "
                    f"machine has {ours}; install the same version everywhere"
                )
    return ""


class _JobCall:
    """A callable that wraps a job, to hide the job's contents from Dask.

    Dask searches a task's arguments for futures. A job holds a whole network, so searching a job
    would be slow.
    """

    __name__ = "sinrviz"

    def __init__(self, job: SweepJob) -> None:
        self.job = job

    def __call__(self) -> Row:
        from distributed import get_worker

        os.environ.update(ONE_THREAD)
        worker = get_worker()
        key = worker.get_current_task()

        def heartbeat() -> None:
            # Dask cannot stop a thread. It only marks the task, and a run may have hours to go.
            task = worker.state.tasks.get(key)
            if task is None or task.state == "cancelled":
                raise InputError("the run was cancelled")

        return perform(self.job, heartbeat)
