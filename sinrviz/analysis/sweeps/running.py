"""Doing the runs of a sweep, here or on a cluster."""

from __future__ import annotations

from collections.abc import Callable

from sinrviz.analysis.sweeps.pools import Pool
from sinrviz.analysis.sweeps.rows import Row, measured
from sinrviz.analysis.sweeps.sweep import Place, Sweep

#: What a repeated run must give again. A reason may be worded anew, and a real number rounded.
_REPEATED = ("status", "valid", "slots", "colors", "max_degree", "longest_chain")


def run_missing(
    sweep: Sweep,
    rows: dict[Place, Row],
    pool: Pool,
    progress: Callable[[float], None],
    on_row: Callable[[Row], None],
) -> None:
    """Do those runs of a sweep that `rows` lacks, and add their rows to it."""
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
    """Repeat one earlier release's run of each algorithm, and describe any difference, or ""."""
    last = {
        row["algorithm"]: place for place, row in rows.items() if row["sweep"] != sweep.fingerprint
    }
    for place, outcome in pool.outcomes(((p, sweep.job_at(p)) for p in last.values()), heartbeat):
        # Version 0.1.0 had no such column, and 0.2.0 was too early for some goals.
        reached = ("reached_at",) * (measured(rows[place], "reached_at") is not None)
        for name in _REPEATED + reached:
            if outcome[name] != (before := measured(rows[place], name)):
                settings = sweep.job_at(place).settings
                return f"{settings} has {name} = {before} there, and gives {outcome[name]} here"
    return ""
