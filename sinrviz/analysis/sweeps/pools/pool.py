"""The base class of the worker pools that run a parameter sweep, locally or on a cluster."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from queue import Empty, SimpleQueue
from typing import Any, Self, TypeVar

from sinrviz.analysis.sweeps.job import SweepJob
from sinrviz.analysis.sweeps.rows import Row

Ticket = TypeVar("Ticket")
#: Seconds between heartbeats while nothing arrives.
HEARTBEAT = 0.1
#: For every worker's environment: there is a worker for each core already.
ONE_THREAD = {"SINRVIZ_THREADS": "1"}


class Pool(ABC):
    """A set of workers that run simulations.

    Background threads wait for the results, so the calling thread stays free to cancel.
    """

    #: How many jobs may be under way at once.
    capacity: int

    def __init__(self) -> None:
        self._arrived: SimpleQueue[tuple[Any, Row] | Exception] = SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def outcomes(
        self, jobs: Iterable[tuple[Ticket, SweepJob]], heartbeat: Callable[[], None]
    ) -> Iterator[tuple[Ticket, Row]]:
        """Run the jobs, and yield (ticket, result) as each one finishes.

        A ticket is any value by which the caller identifies a job. `heartbeat` is called regularly
        while waiting, and may raise to cancel.
        """
        waiting, under_way = iter(jobs), 0
        while True:
            while under_way < self.capacity and (entry := next(waiting, None)):
                self._submit(*entry)
                under_way += 1
            if not under_way:
                return
            heartbeat()
            try:
                arrival = self._arrived.get(timeout=HEARTBEAT)
            except Empty:
                continue
            if isinstance(arrival, Exception):
                raise arrival
            under_way -= 1
            yield arrival

    @abstractmethod
    def _submit(self, ticket: Any, job: SweepJob) -> None:
        """Start a job without blocking.

        When it ends, (ticket, result) or an error must be put in the queue `self._arrived`.
        """

    @abstractmethod
    def close(self) -> None:
        """Abandon the jobs that are under way."""
