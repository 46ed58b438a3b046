"""Who was sending with what, and the regions around the nodes, as the checks see a run."""

from __future__ import annotations

import numpy as np

from sinrviz.analysis.bounds.steps import Steps
from sinrviz.engine import Run
from sinrviz.engine.memo import once_per_run
from sinrviz.engine.tables import VARYING
from sinrviz.network import Network
from sinrviz.network.radio import Floats, Ints

#: The radius of the proximity region, in units of R̄.
PROXIMITY = 3


def span_steps(run: Run, weight: Floats) -> Steps:
    """Each span's weight, in just the slots of its lane."""
    spans = run.spans
    stride = int(spans.stride.max(initial=1))
    return Steps(run.network.n, spans.node, spans.start, spans.end, weight, stride)


@once_per_run
def span_powers(run: Run) -> Floats:
    """A sender that varies its power counts with its highest level, as it does in the proof."""
    highest = np.array([max(node.varied_powers, default=0.0) for node in run.network.nodes])
    return np.where(run.spans.power == VARYING, highest[run.spans.node], run.spans.power)


@once_per_run
def region_powers(run: Run) -> Floats:
    """The power that sets each node's regions: its own, or a higher level that it sent with."""
    powers = run.network.power.copy()
    np.maximum.at(powers, run.spans.node, span_powers(run))
    return powers


def transmission_region(run: Run, node: int) -> Ints:
    """The nodes within a node's transmission range, itself included."""
    pairs = run.network.in_range
    rows = slice(pairs.offsets[node], pairs.offsets[node + 1])
    return np.append(pairs.receiver[rows][pairs.distance[rows] <= _ranges(run)[node]], node)


@once_per_run
def _ranges(run: Run) -> Floats:
    return run.network.model.transmission_range(region_powers(run))


def distances_from(network: Network, node: int) -> Floats:
    return np.hypot(network.x - network.x[node], network.y - network.y[node])
