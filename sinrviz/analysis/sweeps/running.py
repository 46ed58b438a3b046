"""Executing a sweep (a batch of runs over settings and seeds), locally or on a cluster."""

from __future__ import annotations

from collections.abc import Callable

from sinrviz.analysis.sweeps.pools import Pool
from sinrviz.analysis.sweeps.rows import Row, first_mismatch
from sinrviz.analysis.sweeps.sweep import Place, Sweep


def run_missing(
    sweep: Sweep,
    rows: dict[Place, Row],
    pool: Pool,
    progress: Callable[[float], None],
    on_row: Callable[[Row], None],
) -> None:
    """Simulate each combination of settings and seed in `sweep` that has no result in `rows` yet.

    Each new result is stored in `rows` under the key (settings, seed), and passed to `on_row`.
    """
    done = sum(seed in sweep.seed_range for _, seed in rows)
    # Seed by seed, so that a sweep that is cut short covers its whole grid.
    places = ((cell, seed) for seed in sweep.seed_range for cell in sweep.cells())
    jobs = ((place, sweep.job_at(place)) for place in places if place not in rows)

    def heartbeat() -> None:
        progress(done / sweep.size)

    for place, outcome in pool.outcomes(jobs, heartbeat):
        rows[place] = sweep.row_at(place, outcome)
        done += 1
        on_row(rows[place])


def unrepeatable(
    sweep: Sweep, rows: dict[Place, Row], pool: Pool, heartbeat: Callable[[], None]
) -> str:
    """Repeat one run per algorithm, to check that the saved results in `rows` still hold.

    Returns a description of the first difference, or "". This catches changes that a hash of the
    settings and code misses, such as a new value of a global variable in a user's script.
    """
    # A run that finished has been through the most code, so the last such is taken if there is one.
    places = sorted(rows, key=lambda place: rows[place]["status"] == "finished")
    last = {(rows[place]["algorithm"], rows[place]["sweep"]): place for place in places}
    for place, outcome in pool.outcomes(((p, sweep.job_at(p)) for p in last.values()), heartbeat):
        if mismatch := first_mismatch(rows[place], outcome):
            return f"{sweep.job_at(place)} has {mismatch}"
    return ""
