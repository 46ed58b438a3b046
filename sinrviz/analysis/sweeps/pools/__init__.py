"""Worker pools that execute an experiment's runs, on this machine or on a Dask cluster."""

from __future__ import annotations

from sinrviz.analysis.sweeps.pools.cluster import ClusterPool
from sinrviz.analysis.sweeps.pools.local import LocalPool
from sinrviz.analysis.sweeps.pools.pool import Pool
from sinrviz.engine.record.counting import usable_cores
from sinrviz.errors import InputError
from sinrviz.validation import slot_count

__all__ = ["Pool", "open_pool"]

MAX_WORKERS = 1024


def open_pool(workers: int | None, scheduler: str | None) -> Pool:
    """Return a pool of workers, which starts when it gets its first job.

    If `scheduler` is given, the pool uses the Dask cluster at that address. Otherwise the workers
    run on this machine, by default one per core.
    """
    if scheduler is not None:
        if workers is not None:
            raise InputError("give workers or a scheduler, not both: a cluster has its own workers")
        if not scheduler.strip():
            raise InputError("the scheduler's address is empty; it is like tcp://127.0.0.1:8786")
        return ClusterPool(scheduler.strip())
    count = usable_cores() if workers is None else slot_count(workers, "workers", least=1)
    if count > MAX_WORKERS:
        raise InputError(f"{count:,} workers are past the limit of {MAX_WORKERS:,}")
    return LocalPool(count)
