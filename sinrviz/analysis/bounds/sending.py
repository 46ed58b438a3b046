"""Helpers for checking a run against theory: each node's power, and which nodes are near it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from sinrviz.analysis.bounds.steps import Steps
from sinrviz.engine import Run
from sinrviz.engine.record.memo import once_per_run
from sinrviz.engine.record.tables import VARYING
from sinrviz.network import Network
from sinrviz.network.radio import Floats, Ints, with_tolerance

#: The radius of the proximity region, in units of R̄.
PROXIMITY = 3


def span_steps(run: Run, weight: Floats) -> Steps:
    """Return a quantity such as each node's sending probability, as a function of time.

    `weight` gives the quantity for each message of the run. It applies to the message's sender for
    as long as the message is being sent. At other times the quantity is 0.
    """
    spans = run.spans
    stride = int(spans.stride.max(initial=1))
    return Steps(run.network.n, spans.node, spans.start, spans.end, weight, stride)


@once_per_run
def span_powers(run: Run) -> Floats:
    """Return the transmit power of each message in `run.spans`, the table of what nodes sent.

    If the sender picks a new power for each packet, the highest power that it can pick is used.
    """
    highest = np.array([max(node.varied_powers, default=0.0) for node in run.network.nodes])
    return np.where(run.spans.power == VARYING, highest[run.spans.node], run.spans.power)


@once_per_run
def region_powers(run: Run) -> Floats:
    """Return the highest power that each node sent with in `run`, or its own power if higher."""
    powers = run.network.power.copy()
    np.maximum.at(powers, run.spans.node, span_powers(run))
    return powers


def transmission_region(run: Run, node: int) -> Ints:
    """Return the nodes within a node's transmission range, itself included."""
    pairs = run.network.in_range
    rows = slice(pairs.offsets[node], pairs.offsets[node + 1])
    return np.append(pairs.receiver[rows][pairs.distance[rows] <= _ranges(run)[node]], node)


@once_per_run
def _ranges(run: Run) -> Floats:
    return with_tolerance(run.network.model.transmission_range(region_powers(run)))


def offsets(network: Network, nodes: Ints | slice, x: Any, y: Any) -> tuple[Floats, Floats, Floats]:
    """Return dx, dy and the distance from the point or points (x, y) to each of `nodes`."""
    dx, dy = network.x[nodes] - x, network.y[nodes] - y
    return dx, dy, np.sqrt(dx * dx + dy * dy)


def is_far(network: Network, distance: Floats) -> Any:
    """Return whether each distance is at least 3 times the longest radio range, up to rounding."""
    return with_tolerance(distance) >= PROXIMITY * network.max_range


def regions(
    network: Network, reach: float, inside: Callable[[Floats], Any]
) -> Callable[[int], Ints]:
    """Return a function that lists the nodes in a region around a given node.

    `inside` defines the region: it takes an array of distances from the given node, and returns a
    boolean mask. The region must lie within the distance `reach`, because more distant nodes may be
    skipped.
    """
    order = np.argsort(network.x)
    xs, ys = network.x[order], network.y[order]
    half = reach * (1 + 1e-9) + 4 * np.spacing(np.abs(network.x))
    firsts = np.searchsorted(xs, network.x - half)
    ends = np.searchsorted(xs, network.x + half, side="right")

    def region(node: int) -> Ints:
        x, y, first = network.x[node], network.y[node], firsts[node]
        box = first + np.flatnonzero(np.abs(ys[first : ends[node]] - y) <= half[node])
        return order[box[inside(np.hypot(xs[box] - x, ys[box] - y))]]

    return region
