"""Finding the periods of a run in which a node's state, or one of its variables, stayed fixed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from sinrviz.analysis.bounds.steps import Steps
from sinrviz.analysis.bounds.stills import Still, stills
from sinrviz.engine import Run


class Period(NamedTuple):
    """A range of slots during which something was true of `node`, such as having a color.

    `end` is exclusive, and the range may be empty. `value` holds any detail, such as which color.
    """

    node: int
    start: int
    end: int
    value: int = 0


def periods_of(run: Run, name: str) -> list[Period]:
    """Return the periods in which each node's variable `name`, such as "color", held one value.

    Only periods whose value is an integer or True are listed. They are sorted by node.
    """
    table = run.watched(name)
    table = table.take(table.by_node)
    ends = np.where(np.diff(table.node, append=-1) == 0, np.roll(table.slot, -1), run.end)
    rows = zip(table.node.tolist(), table.slot.tolist(), ends.tolist(), table.value, strict=True)
    return [Period(*row) for row in rows if type(row[3]) is int or row[3] is True]


def visits(run: Run, state: str) -> list[Period]:
    """Return every period that any node spent in `state`. An unfinished one ends with the run."""
    return [visit for streak in streaks(run, state) for visit in streak]


def streaks(run: Run, state: str) -> list[list[Period]]:
    """Return the periods that nodes spent in `state`, grouping a node's back-to-back periods.

    A node can enter the state that it is already in, for example to compete for another color. That
    starts a new period in the same group.
    """
    if state not in run.states:
        return []
    changes, code = run.changes, run.states.index(state)
    found: list[list[Period]] = []
    for row in changes.by_node[changes.state[changes.by_node] == code].tolist():
        if run.previous_states[row] != code:
            found.append([])
        visit = Period(int(changes.node[row]), int(changes.slot[row]), int(run.change_ends[row]))
        found[-1].append(visit)
    return found


def during(still: Still, periods: Iterable[Period]) -> list[Period]:
    """Clip the time intervals `periods` to the slots that `still` covers, dropping the rest.

    A `Still` is a stretch of a run in which no node moves or changes its power.
    """
    start, end = still.start, still.run.end
    return [
        Period(p.node, max(p.start, start), min(p.end, end), p.value)
        for p in periods
        if p.start < end and p.end > start
    ]


def shared_periods(run: Run, periods: list[Period]) -> Iterator[tuple[int, Period]]:
    """Find the times at which two linked nodes had the same value, such as the same color.

    Each `Period` is a record (node, start, end, value). For each such overlap between nodes v and
    w, yield v and the record (w, overlap start, overlap end, value).
    """
    for still in stills(run):
        yield from _shared_in_still(still.run, during(still, periods))


def _shared_in_still(run: Run, periods: list[Period]) -> Iterator[tuple[int, Period]]:
    held: list[dict[int, list[Period]]] = [defaultdict(list) for _ in range(run.network.n)]
    for period in periods:
        held[period.node][period.value].append(period)
    for links in (run.network.one_way, run.network.two_way):
        for sender, receiver in zip(links.sender.tolist(), links.receiver.tolist(), strict=True):
            for value in held[sender].keys() & held[receiver].keys():
                for first in held[sender][value]:
                    for second in held[receiver][value]:
                        start, end = max(first.start, second.start), min(first.end, second.end)
                        if start < end:
                            yield sender, Period(receiver, start, end, value)


def counted_periods(run: Run, periods: Iterable[Period]) -> Steps:
    """Count how many of `periods` each node is in at once, as a function of time.

    Each period is given as (node, start slot, end slot).
    """
    rows = np.array([period[:3] for period in periods if period.start < period.end], np.int64)
    node, start, end = rows.reshape(-1, 3).T
    return Steps(run.network.n, node, start, end, np.ones(len(node)))
