"""What this machine's workers and a cluster have in common: jobs go in, outcomes come out."""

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
    """All waiting is done on other threads, so that the caller can cancel at any moment."""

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
        """Each job's ticket and outcome, exactly once, in the order in which they finish."""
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
        """Return at once, and later put the outcome, or an error, into `_arrived`."""

    @abstractmethod
    def close(self) -> None:
        """Abandon the jobs that are under way."""
