"""Workers of a Dask cluster. Dask itself repeats the jobs of a worker that dies."""

from __future__ import annotations

import logging
import threading
import time
from importlib.util import find_spec
from queue import Empty, SimpleQueue
from typing import Any

from sinrviz.analysis.sweeps.job import Job, perform
from sinrviz.analysis.sweeps.pool import Pool
from sinrviz.analysis.sweeps.rows import Row
from sinrviz.errors import InputError
from sinrviz.version import __version__

#: Seconds for which a scheduler may stay silent.
CONNECT_TIMEOUT = 10.0
_RECOUNT_AFTER = 2.0
_LEAST_CAPACITY = 16


class ClusterPool(Pool):
    """One thread owns the client, as each of its calls can block for as long as the timeout."""

    def __init__(self, address: str) -> None:
        super().__init__()
        if find_spec("distributed") is None:
            raise InputError("a cluster needs Dask: pip install 'sinrviz[cluster]'")
        self.capacity = _LEAST_CAPACITY
        self._address = address
        self._jobs: SimpleQueue[tuple[Any, Job]] = SimpleQueue()
        self._closed, self._connected = threading.Event(), threading.Event()
        self._had_workers = True
        self._thread = threading.Thread(target=self._drive, name="sweep cluster", daemon=True)

    def close(self) -> None:
        self._closed.set()
        if self._connected.is_set():
            self._thread.join(timeout=2)

    def _submit(self, ticket: Any, job: Job) -> None:
        self._jobs.put((ticket, job))
        if self._thread.ident is None:
            self._thread.start()

    def _drive(self) -> None:
        try:
            from distributed import Client

            client = Client(self._address, timeout=CONNECT_TIMEOUT, set_as_default=False)
        except Exception as error:
            self._arrived.put(InputError(f"no Dask scheduler answers at {self._address}: {error}"))
            return
        self._connected.set()
        try:
            self._exchange(client)
        except InputError as error:
            self._arrived.put(error)
        except Exception as error:
            problem = f"{type(error).__name__}: {error}"
            self._arrived.put(InputError(f"the cluster at {self._address} failed: {problem}"))
        finally:
            # The scheduler drops the jobs of a client that leaves.
            client.close()

    def _exchange(self, client: Any) -> None:
        tickets: dict[Any, Any] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        counted = -_RECOUNT_AFTER
        while not self._closed.is_set():
            if client.status != "running":
                raise InputError(f"the connection to the scheduler at {self._address} was lost")
            if time.monotonic() - counted >= _RECOUNT_AFTER:
                self._count_threads(client)
                counted = time.monotonic()
            while not self._jobs.empty():
                ticket, job = self._jobs.get()
                future = client.submit(_Call(job, __version__), pure=False)
                tickets[future] = ticket
                future.add_done_callback(finished.put)
            try:
                future = finished.get(timeout=0.02)
            except Empty:
                continue
            # If the worker died with the result, this waits until another has made it again.
            self._arrived.put((tickets.pop(future), future.result()))

    def _count_threads(self, client: Any) -> None:
        threads = sum(client.nthreads().values())
        self.capacity = max(4 * threads, _LEAST_CAPACITY)
        if self._had_workers and not threads:
            message = "the scheduler at %s has no workers; waiting for one to join"
            logging.getLogger(__name__).warning(message, self._address)
        self._had_workers = threads > 0


class _Call:
    """A job as a function, so that Dask does not search its thousands of nodes for futures."""

    __name__ = "sinrviz"

    def __init__(self, job: Job, version: str) -> None:
        self.job, self.version = job, version

    def __call__(self) -> Row:
        from distributed import get_worker

        if self.version != __version__:
            raise InputError(f"a worker has sinrviz {__version__}, and this is {self.version}")
        worker = get_worker()
        key = worker.get_current_task()

        def heartbeat() -> None:
            # Dask cannot stop a thread. It only marks the task, and a run may have hours to go.
            task = worker.state.tasks.get(key)
            if task is None or task.state == "cancelled":
                raise InputError("the run was cancelled")

        return perform(self.job, heartbeat)
