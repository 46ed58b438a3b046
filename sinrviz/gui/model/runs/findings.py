"""The statistics of a run that are slow to compute, and so are computed on demand."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sinrviz.analysis.merit import (
    clash_curve,
    colors_used,
    completion_times,
    expected_cost,
    merit,
    times_to_done,
)
from sinrviz.analysis.verdicts import figures, reached_at
from sinrviz.engine import Goal, Run
from sinrviz.engine.authoring.failure import describe_failure
from sinrviz.engine.record.replay import Progress
from sinrviz.errors import InputError
from sinrviz.network.radio import Ints
from sinrviz.protocols.goals.deliveries import Broadcast


@dataclass(frozen=True, eq=False)
class Outline:
    """The statistics of a run that are quick to compute."""

    reached_at: int | None
    colors_used: int | None
    #: The slot in which each node finished, or −1 if it never did.
    done_at: Ints
    #: How many slots each node took from waking to finishing, or −1 if it never finished.
    time_to_done: Ints
    expected_transmissions: float
    expected_energy: float
    #: The times until done, how many nodes they leave out, and the goal's own figures.
    figures: dict[str, Any]


def outline(run: Run, progress: Progress | None) -> Outline:
    times = completion_times(run, progress)
    summary = times_to_done(run) | {"figures": figures(run)}
    return Outline(reached_at(run), colors_used(run), *times, *expected_cost(run), summary)


#: The function that computes each finding, the quickest first.
FINDINGS: dict[str, Callable[[Run, Progress | None], Any]] = {
    "outline": outline,
    "clashes": clash_curve,
    "merit": merit,
}


def find(name: str, run: Run, progress: Progress | None) -> Any:
    try:
        return FINDINGS[name](run, progress)
    except Exception as error:
        if not run.own_goal:
            raise
        raise InputError(f"the goal failed: {describe_failure(error)}") from None


@dataclass(frozen=True, eq=False)
class Deliveries:
    """A record of when links delivered messages, and of when nodes finished.

    The arrays `sender`, `receiver` and `slot` list the deliveries in time order. The arrays
    `done_node` and `done_slot` list the finished nodes in time order. Each protocol defines what
    counts as delivered and as finished.
    """

    sender: Ints
    receiver: Ints
    slot: Ints
    done_node: Ints
    done_slot: Ints
    #: The phrase that follows a node's id to say that it is done.
    done_words: str

    def by(self, slot: int) -> tuple[Ints, Ints]:
        count = np.searchsorted(self.slot, slot, side="right")
        return self.sender[:count], self.receiver[:count]


def deliveries_of(run: Run, goal: Goal, broadcasts: list[Broadcast]) -> Deliveries | None:
    if (links := goal.deliveries(run)) is None:
        return None
    table = np.array(links, np.int64)
    if not np.all((table[:2] >= 0) & (table[:2] < run.network.n)):
        raise ValueError("a delivery names no node")
    if broadcasts:
        done = [
            (b.node, b.each_once) for b in broadcasts if b.neighbours and b.each_once is not None
        ]
    else:
        done = [pair for pair in enumerate(goal.done_at(run)) if pair[1] >= 0]
    sender, receiver, slot = table[:, np.argsort(table[2], kind="stable")]
    nodes, slots = np.array(sorted(done, key=lambda pair: pair[1]), np.int64).reshape(-1, 2).T
    return Deliveries(sender, receiver, slot, nodes, slots, str(goal.completion))
