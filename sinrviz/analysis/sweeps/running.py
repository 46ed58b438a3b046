"""Doing the runs of a sweep, here or on a cluster."""

from __future__ import annotations

from collections.abc import Callable

from sinrviz.analysis.sweeps.cluster_pool import ClusterPool
from sinrviz.analysis.sweeps.local_pool import LocalPool, usable_cores
from sinrviz.analysis.sweeps.pool import Pool
from sinrviz.analysis.sweeps.rows import Row
from sinrviz.analysis.sweeps.sweep import Place, Sweep
from sinrviz.errors import InputError
from sinrviz.validation import slot_count

MAX_WORKERS = 1024


def open_pool(workers: int | None, scheduler: str | None) -> Pool:
    """A pool that starts nothing before its first job."""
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


def complete(
    sweep: Sweep,
    rows: dict[Place, Row],
    pool: Pool,
    progress: Callable[[float], None],
    on_row: Callable[[Row], None],
) -> None:
    """Do the runs that `rows` lacks, and add them to it."""
    done = sum(seed < sweep.seeds for _, seed in rows)
    # Seed by seed, so that a sweep that is cut short covers its whole grid.
    places = ((cell, seed) for seed in range(sweep.seeds) for cell in sweep.cells())
    jobs = ((place, sweep.job_at(place)) for place in places if place not in rows)

    def heartbeat() -> None:
        progress(done / sweep.size)

    for place, outcome in pool.outcomes(jobs, heartbeat):
        rows[place] = sweep.row_at(place, outcome)
        done += 1
        on_row(rows[place])
