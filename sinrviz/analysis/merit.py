"""Statistics on what a run achieved and what it cost, in total and for each node."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from sinrviz.analysis.goal_hooks import call_goal_hook
from sinrviz.analysis.verdicts import figures, reached_at
from sinrviz.engine import Goal, Run
from sinrviz.engine.kernel.medium import NEVER
from sinrviz.engine.record.counting import tally
from sinrviz.engine.record.memo import once_per_run
from sinrviz.engine.record.replay import Progress
from sinrviz.engine.record.run import ASLEEP
from sinrviz.engine.record.tables import DECODED, VARYING
from sinrviz.network import Node
from sinrviz.network.radio import Floats, Ints
from sinrviz.protocols.declared import goal_of

#: The causes of a loss, in the order of the engine's outcomes.
CAUSES = ("interference", "busy", "fading", "dropped", "collision")
_PERIODS = 64
_CLASH_SAMPLES = 400


@dataclass(frozen=True)
class Counts:
    """The packets sent, decoded and lost by one node or in a whole run, and the energy used.

    Energy is in watt-slots. A packet that two receivers lose counts as two losses.
    """

    transmissions: int
    energy: float
    receptions: int
    losses: dict[str, int]
    #: With no awake node within its range, a packet is neither decoded nor lost.
    transmissions_to_nobody: int

    @property
    def delivery_ratio(self) -> float | None:
        """The fraction decoded / (decoded + lost) of packets, or None if both counts are 0."""
        total = self.receptions + sum(self.losses.values())
        return self.receptions / total if total else None

    def as_dict(self) -> dict[str, Any]:
        return {**vars(self), "delivery_ratio": self.delivery_ratio}


@dataclass(frozen=True)
class NodeMerit(Counts):
    """One node's packet counts, energy and finishing time.

    `done_at` is the slot in which it finished. `time_to_done` is how many slots that took after it
    woke. Both are None if it never finished.
    """

    done_at: int | None
    time_to_done: int | None
    color: int | None


@dataclass(frozen=True, eq=False)
class History:
    """A run's cumulative energy and lost packets, sampled at intervals.

    It also holds the slot in which each link first delivered a packet.
    """

    slots: Ints
    energy: Floats
    #: A column for each of CAUSES.
    losses: Ints
    #: The pairs that ever decoded, in the order in which they first did.
    sender: Ints
    receiver: Ints
    delivered_at: Ints


@dataclass(frozen=True)
class Merit(Counts):
    """The statistics of a whole run, such as packet counts, energy and finishing times."""

    reached_at: int | None
    colors_used: int | None
    mean_time_to_done: float | None
    max_time_to_done: int | None
    #: The nodes that are awake at the end and not done. The two times leave them out.
    nodes_not_done: int
    #: The numbers that the run's goal reports, by name.
    figures: dict[str, float]
    nodes: dict[str, NodeMerit]
    history: History

    def as_dict(self) -> dict[str, Any]:
        """Return the whole run's statistics as a dict, with the keys of `sinrviz run --stats`."""
        return {k: v for k, v in super().as_dict().items() if k not in ("nodes", "history")}


@once_per_run
def merit(run: Run, progress: Progress | None = None) -> Merit:
    """Count a run's transmissions, energy, receptions and losses, and return them as a `Merit`.

    Args:
        run: The run. A run with more transmissions takes longer to count.
        progress: Called now and then with the share that is done. It may raise to cancel.
    """
    edges = _period_edges(run)
    counts = tally(run.replay, edges.tolist(), progress)
    colors, done, times = run.colors, *completion_times(run, progress)
    columns = counts.sent, counts.energy, counts.heard, counts.to_nobody
    rows = zip(*(column.tolist() for column in columns), strict=True)
    nodes = {
        id_: NodeMerit(*_count_fields(*row), _or_none(done[v]), _or_none(times[v]), colors.get(id_))
        for v, (id_, row) in enumerate(zip(run.network.ids, rows, strict=True))
    }
    order = np.argsort(counts.first_decoded, kind="stable")
    order = order[counts.first_decoded[order] != NEVER]
    history = History(
        np.concatenate([[0], edges, [run.end]]).astype(np.int64),
        np.append(0.0, np.cumsum(counts.energy_by_period)),
        np.vstack([np.zeros(len(CAUSES), np.int64), np.cumsum(counts.heard_by_period[:, 1:], 0)]),
        *(column[order] for column in (counts.sender, counts.receiver, counts.first_decoded)),
    )
    return Merit(
        *_count_fields(*(column.sum(axis=0).tolist() for column in columns)),
        reached_at(run),
        colors_used(run),
        **times_to_done(run),
        figures=figures(run),
        nodes=nodes,
        history=history,
    )


def times_to_done(run: Run, progress: Progress | None = None) -> dict[str, Any]:
    """Return the mean and longest time that nodes took from waking to finishing.

    The dict also has the number of nodes that are awake but unfinished at the end.
    """
    done, times = completion_times(run, progress)
    times = times[times >= 0]
    return {
        "mean_time_to_done": float(times.mean()) if len(times) else None,
        "max_time_to_done": int(times.max()) if len(times) else None,
        "nodes_not_done": int(((done < 0) & (run.states_at(run.last_slot) != ASLEEP)).sum()),
    }


def colors_used(run: Run) -> int | None:
    return len(set(run.colors.values())) if goal_of(run).gives_colors or run.colors else None


@once_per_run
def completion_times(run: Run, progress: Progress | None = None) -> tuple[Ints, Ints]:
    """Return two arrays: the slot in which each node finished, and how long it took.

    The time is counted from the node's waking. Both are −1 for a node that never finished.
    """
    n = run.network.n
    call_goal_hook(run, "study", lambda goal: goal.study(run, progress), None)
    done = call_goal_hook(
        run,
        "done_at",
        lambda goal: np.array(goal.done_at(run), np.int64).reshape(n),
        np.full(n, -1),
    )
    wakes = run.changes.take((run.previous_states == ASLEEP) & (run.changes.state != ASLEEP))
    woke = np.append(wakes.slot, 0)[wakes.latest(np.maximum(done, 0), np.arange(n))]
    return done, np.where(done >= 0, done - woke, -1)


def expected_cost(run: Run) -> tuple[float, float]:
    """Return a run's expected number of transmissions, and its expected energy.

    Both are computed from the nodes' sending probabilities.
    """
    spans = run.spans
    tosses = -((spans.start - spans.end) // spans.stride) * spans.probability
    means = np.array([_mean_power(node) for node in run.network.nodes]).reshape(-1, 2)[spans.node]
    varying = spans.power == VARYING
    shares, powers = np.where(varying, means[:, 0], 1), np.where(varying, means[:, 1], spans.power)
    return float(tosses @ shares), float(tosses @ powers)


@once_per_run
def clash_curve(run: Run, progress: Progress | None = None) -> tuple[Ints, Ints]:
    """Count the links that join two nodes of the same color, at various times in a run.

    Return (slots, counts), with one count for each slot that was sampled.
    """
    played = run.network.with_what_ifs_applied
    slots = np.union1d(
        run.watched("color").slot, played.motion.starts if played.has_changes else [0]
    )
    slots = slots[slots < run.end]
    slots = slots[
        np.unique(np.linspace(0, len(slots) - 1, min(len(slots), _CLASH_SAMPLES), dtype=int))
    ]

    def clashes(slot: int, goal: Goal) -> int:
        return len(goal.clashes(run.network.at(slot), run.colors_at(slot)) or ())

    counts = []
    for slot in slots.tolist():
        counts.append(call_goal_hook(run, "clashes", partial(clashes, slot), 0))
        if progress:
            progress(len(counts) / len(slots))
    return slots, np.array(counts, np.int64)


def _count_fields(
    sent: int, energy: float, heard: list[int], to_nobody: int
) -> tuple[int, float, int, dict[str, int], int]:
    return sent, energy, heard[DECODED], dict(zip(CAUSES, heard[1:], strict=True)), to_nobody


def _or_none(slot: int) -> int | None:
    return int(slot) if slot >= 0 else None


def _period_edges(run: Run) -> Ints:
    """Return the sorted slots at which to record running totals, such as the packets sent.

    They are a mix of evenly spaced slots, log-spaced slots, and slots where a node changes state.
    """
    events = np.unique(run.changes.slot)
    spreads = np.linspace(0, run.end, _PERIODS), np.geomspace(1, max(run.end, 1), _PERIODS)
    edges = np.union1d(
        np.concatenate(spreads).astype(np.int64), events[:: len(events) // _PERIODS + 1]
    )
    return edges[(edges > 0) & (edges < run.end)]


def _mean_power(node: Node) -> tuple[float, float]:
    """Return (fraction of slots with a power above 0, mean power over all slots) for a node.

    A node may be set up to vary its power from slot to slot.
    """
    steps = node.pattern or [(level, 1) for level in node.levels] or [(node.power, 1)]
    powers, slots = np.array(steps, float).T
    return float(np.average(powers > 0, weights=slots)), float(np.average(powers, weights=slots))
