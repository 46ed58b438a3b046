"""Comparing runs: their statistics side by side, and the slot where they first differ."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from itertools import groupby, zip_longest
from operator import itemgetter
from typing import Any

import numpy as np

from sinrviz.analysis.in_force import model_in_force
from sinrviz.analysis.merit import merit
from sinrviz.analysis.verdicts import verdict
from sinrviz.engine import Run
from sinrviz.engine.record.replay import Progress


def compare(runs: Sequence[Run], progress: Progress | None = None) -> dict[str, Any]:
    """Return the statistics of several runs, as the dict that `sinrviz compare --json` prints.

    Args:
        runs: The runs to compare. With exactly two, the key "first_difference" gives the first slot
            in which their nodes change state differently, or None.
        progress: Called now and then with the fraction done. It may raise to cancel.
    """

    def part(number: int) -> Progress:
        return lambda done: progress((number + done) / len(runs)) if progress else None

    found: dict[str, Any] = {"runs": [_run_report(r, runs[0], part(i)) for i, r in enumerate(runs)]}
    if len(runs) == 2:
        found["first_difference"] = first_difference(*runs)
    return found


def _run_report(run: Run, first: Run, progress: Progress) -> dict[str, Any]:
    figures = merit(run, progress).as_dict()
    return {
        "network": run.network.name,
        "same_network": all(
            getattr(run.network, part) == getattr(first.network, part)
            for part in ("nodes", "walls", "gains", "drops", "what_if")
        ),
        **asdict(run.settings),
        "model": model_in_force(run.network.model),
        "departures": run.network.departures,
        "remarks": run.remarks,
        "status": run.status,
        "valid": verdict(run).valid,
        "slots": run.slots,
        **figures,
    }


def first_difference(one: Run, other: Run) -> int | None:
    """Return the first slot in which the nodes of two runs change state differently, or None."""
    for ours, theirs in zip_longest(_changes_by_slot(one), _changes_by_slot(other)):
        if ours != theirs:
            return int(min(changes[0] for changes in (ours, theirs) if changes))
    return None


def states_entered(run: Run, slot: int) -> dict[str, list[str]]:
    """Map each node's id to the states that the node enters during `slot`, in order."""
    changes, entered = run.changes.between(slot, slot + 1), defaultdict(list)
    for node, state in zip(changes.node.tolist(), changes.state.tolist(), strict=True):
        entered[run.network.ids[node]].append(run.states[state])
    return dict(entered)


def differing(one: Run, slot: int, other: Run, other_slot: int) -> list[str]:
    """Compare run `one` at `slot` with run `other` at `other_slot`, node by node.

    Returns the ids of the nodes that differ in state or color, or that exist in only one run.
    """
    ours, theirs = _states_and_colors(one, slot), _states_and_colors(other, other_slot)
    return [id_ for id_ in ours | theirs if ours.get(id_) != theirs.get(id_)]


def _states_and_colors(run: Run, slot: int) -> dict[str, tuple[str, int]]:
    states = np.array(run.states, object)[run.states_at(slot)]
    return dict(
        zip(run.network.ids, zip(states, run.colors_at(slot).tolist(), strict=True), strict=True)
    )


def _changes_by_slot(run: Run) -> Any:
    """Yield (slot, [(node id, new state), ...]) for each slot in which nodes change state.

    Each list is sorted by id, so that the lists of different runs can be compared.
    """
    changes, ids = run.changes, run.network.ids
    rows = zip(changes.slot.tolist(), changes.node.tolist(), changes.state.tolist(), strict=True)
    for slot, group in groupby(rows, itemgetter(0)):
        yield slot, sorted(((ids[v], run.states[s]) for _, v, s in group), key=itemgetter(0))
