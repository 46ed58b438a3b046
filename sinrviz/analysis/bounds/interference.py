"""Finding where and when in a run the expected interference from far senders is highest.

A sender is far from a node if their distance is at least 3 times the longest range of any node.

The search looks at the disc that each node's range covers. Only the disc's edge needs searching,
because interference from outside a disc always peaks on the edge (it is subharmonic).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from sinrviz.analysis.bounds.ceilings import Ceilings
from sinrviz.analysis.bounds.premises import channel_caveat
from sinrviz.analysis.bounds.probabilities import probability_caveat
from sinrviz.analysis.bounds.result import Check, Claim, Worst
from sinrviz.analysis.bounds.sending import (
    PROXIMITY,
    is_far,
    offsets,
    region_powers,
    span_powers,
    span_steps,
)
from sinrviz.analysis.bounds.steps import Steps
from sinrviz.analysis.bounds.stills import still_at, with_progress
from sinrviz.engine import Run
from sinrviz.engine.record.replay import Progress
from sinrviz.network.decoding import arriving
from sinrviz.network.radio import Floats, Ints, with_tolerance

FAR_INTERFERENCE = Claim(
    "far_interference",
    "Far interference",
    "The expected interference from outside a node's proximity region is at most (δ − 1) N̄ / 2 "
    "everywhere in its broadcasting region (Theorem 1, as its proof has it).",
    "W",
    by_still=True,
)

#: The true maximum is at most this part above the one found.
_PRECISION = 1e-6
_ARCS = 16
_STRETCHES = 64


@dataclass(frozen=True)
class Rings:
    """The expected interference near one node, broken down by the senders' distance.

    Distant senders are grouped into concentric rings around the node, and `shares` gives the watts
    that arrive from each ring.
    """

    #: Where it is measured: the spot in the node's range at which the sum of all rings is highest.
    point: tuple[float, float]
    #: Pairs (i, watts). Ring i lies i + 1 to i + 2 times the longest radio range from the node.
    #: Ring 2 is the first that counts as distant.
    shares: list[tuple[int, float]]
    total: float
    bound: float


def far_interference(run: Run, progress: Progress) -> Check:
    if channel_caveat(run):
        return FAR_INTERFERENCE.left_out(run)
    worst = Worst()
    for still, share in with_progress(run, progress):
        worst = _worst_in_still(worst, still.run, share)
    if worst.node is not None and worst.slot is not None:
        # Summed afresh, it is free of drift and equals what the rings show.
        worst = worst._replace(value=ring_shares(run, worst.node, worst.slot).total)
    return FAR_INTERFERENCE.judged(run, _bound(run), worst, probability_caveat(run))


def _worst_in_still(worst: Worst, run: Run, progress: Progress) -> Worst:
    """Search a run for the node and the slot with the most interference from faraway senders.

    The nodes must not move during `run`. Only interference above `worst` is of interest: if there
    is none, return `worst` itself.
    """
    n, loads = run.network.n, _Loads(span_steps(run, run.spans.probability * span_powers(run)))
    radii = run.network.model.broadcast_range(region_powers(run))
    ceilings = Ceilings(run.network, radii, loads.highest, lambda done: progress(done / 4))
    at_most = ceilings.highest.max(axis=1, initial=0.0)
    for done, node in enumerate(np.argsort(-at_most, kind="stable").tolist()):
        progress(1 / 4 + 3 / 4 * done / n)
        if at_most[node] <= worst.value:
            break
        stretches = np.flatnonzero(ceilings.highest[node] > worst.value)
        near, distant = ceilings.split(node)
        closer = _Rim(run, node, near).upper_bounds(loads.highest[np.ix_(stretches, near)])
        stretches = stretches[closer + distant[stretches] > worst.value]
        if not len(stretches):
            continue
        if found := _Rim(run, node).search(partial(loads.peaks, stretches), worst.value):
            worst = Worst(found[0], node, found[2])
    return worst


def ring_shares(run: Run, node: int, slot: int) -> Rings:
    """Break down the expected interference around `node` in `slot` by the senders' distance.

    Let R be the longest range of any node. The senders are grouped into rings by their distance
    from `node`: 3R to 4R, 4R to 5R, and so on. Nearer senders are ignored. The result gives the
    watts from each ring that has nodes.

    "Expected" means that each sender's power is multiplied by its sending probability. All rings
    are measured at one point: the point in the range of `node` where their total is highest.
    """
    run = still_at(run, slot)
    spans, rim = run.spans, _Rim(run, node)
    live = (spans.start <= slot) & (slot < spans.end) & ((slot - spans.start) % spans.stride == 0)
    weights = (spans.probability * span_powers(run))[live]
    load = np.bincount(spans.node[live], weights, run.network.n)
    found = rim.search(lambda gains, _: (gains @ load, np.full(len(gains), slot)), 0.0)
    angle = found[1] if found else 0.0
    from_each = (rim.gains(np.array([angle]))[0] * load)[rim.far]
    outer = np.floor(with_tolerance(rim.distances[rim.far]) / run.network.max_range)
    rings, which = np.unique(np.maximum(outer, PROXIMITY) - 1, return_inverse=True)
    watts = np.bincount(which, from_each, len(rings)).tolist()
    point = (
        float(run.network.x[node] + rim.radius * math.cos(angle)),
        float(run.network.y[node] + rim.radius * math.sin(angle)),
    )
    shares = [(int(ring), share) for ring, share in zip(rings, watts, strict=True)]
    return Rings(point, shares, math.fsum(watts), _bound(run))


def _bound(run: Run) -> float:
    return (run.network.model.delta - 1) * run.network.model.noise.max / 2


class _Rim:
    """Finds the point on the edge of a node's range where distant senders interfere most.

    A sender is distant if it is at least 3 times the network's longest range away from the node.
    """

    def __init__(self, run: Run, node: int, senders: Ints | slice = slice(None)) -> None:
        network = run.network
        self.radius = float(network.model.broadcast_range(region_powers(run)[node]))
        x, self._y, self.distances = offsets(network, senders, network.x[node], network.y[node])
        self.far = is_far(network, self.distances)
        self._alpha = network.model.alpha.actual
        # Infinitely far away, the nodes of the proximity region add nothing.
        self._x = np.where(self.far, x, np.inf)
        # The most by which the log of one sender's gain, and so of a sum, bends along the rim.
        part = self.radius / (PROXIMITY * network.max_range)
        self._bend = self._alpha * part / (1 - part) ** 2

    def gains(self, angles: Floats) -> Floats:
        """Return the path gain from each sender to points on a circle, as a [point, sender] array.

        The circle is the edge of one node's radio range. `angles` says where on it the points lie.
        Senders close to that node are ignored, and get a gain of 0.
        """
        across = self._x - self.radius * np.cos(angles)[:, None]
        along = self._y - self.radius * np.sin(angles)[:, None]
        with np.errstate(over="ignore", under="ignore"):
            return np.asarray(arriving(1.0, across * across + along * along, self._alpha))

    def upper_bounds(self, loads: Floats) -> Floats:
        """Return quick upper bounds on the interference along the edge of one node's radio range.

        Only faraway senders count. There is one bound for each time interval. `loads[interval,
        sender]` is the peak of the sender's expected power (power × sending probability).
        """
        gains = self.gains(2 * math.pi / _ARCS * np.arange(_ARCS, dtype=float))
        return np.asarray((loads @ gains.T).max(axis=1) / self._share_near_peak(math.pi / _ARCS))

    def _share_near_peak(self, half_arc: float) -> float:
        """Return a lower bound on the interference near its peak, as a fraction of the peak.

        Interference varies along the edge of a node's range, and peaks at one point. A result of
        0.9 means that it is at least 90% of the peak everywhere within `half_arc` radians of that
        point.
        """
        return math.exp(-self._bend * half_arc**2 / 2)

    def search(
        self, peaks: Callable[[Floats, float], tuple[Floats, Ints]], to_beat: float
    ) -> tuple[float, float, int] | None:
        """Find the point and slot with the most interference on the edge of a node's range.

        Return (interference, the point's angle, slot), or None if no point exceeds `to_beat`.

        The caller supplies the function `peaks(gains, cutoff)`, which evaluates candidate points:

        - `gains[i, j]` is the path gain from sender j to point i.
        - It returns two arrays: each point's highest interference, and the slot of that peak.
        - `cutoff` is the lowest interference that still matters. Lower results need not be exact.
        """
        found, half_arc = None, math.pi / _ARCS
        angles: Floats = 2 * half_arc * np.arange(_ARCS, dtype=float)
        while len(angles):
            part = self._share_near_peak(half_arc)
            batches = [
                peaks(self.gains(angles[first : first + _ARCS]), to_beat * part)
                for first in range(0, len(angles), _ARCS)
            ]
            values, slots = map(np.concatenate, zip(*batches, strict=True))
            best = int(values.argmax())
            if values[best] > to_beat:
                to_beat = float(values[best])
                found = to_beat, float(angles[best]), int(slots[best])
            if part > 1 - _PRECISION:
                break
            half_arc /= 3
            promising = angles[values > to_beat * part]
            angles = (promising[:, None] + [-2 * half_arc, 0, 2 * half_arc]).ravel()
        return found


class _Loads:
    """Finds the slot of a run in which the expected interference at given points is highest.

    To save time, the run is cut into intervals, which the code calls *stretches*. The search skips
    stretches that are too quiet to contain the maximum. How loud a node is depends on its *load*,
    which is its sending probability times its power.
    """

    def __init__(self, steps: Steps) -> None:
        self._steps = steps
        firsts = np.linspace(0, len(steps.slots), _STRETCHES + 1).astype(np.int64)
        self._cuts = np.unique(np.searchsorted(steps.moment, firsts))
        self._settled = np.diff(steps.moment, append=-1) != 0
        self._opening = np.zeros((len(self._cuts) - 1, steps.n))
        #: Each node's highest load in each stretch.
        self.highest = np.zeros_like(self._opening)
        load = np.zeros(steps.n)
        for stretch in range(len(self.highest)):
            rows = self._rows(stretch)
            nodes, levels = steps.node[rows], steps.level[rows]
            self._opening[stretch] = self.highest[stretch] = load
            np.maximum.at(self.highest[stretch], nodes, levels)
            changed, last = np.unique(nodes[::-1], return_index=True)
            load[changed] = levels[::-1][last]

    def _rows(self, stretch: int) -> slice:
        return slice(self._cuts[stretch], self._cuts[stretch + 1])

    def peaks(self, stretches: Ints, gains: Floats, least: float) -> tuple[Floats, Ints]:
        """Return the highest interference that each of several places gets, and in which slot.

        - `stretches` holds the indices of the time intervals to search.
        - `gains[i, j]` is the path gain from sender j to place i.
        - `least` is a cutoff that saves time. Results below this cutoff may be too low.
        """
        steps = self._steps
        values, slots = np.zeros(len(gains)), np.zeros(len(gains), np.int64)
        for stretch, ceiling in zip(stretches, self.highest[stretches] @ gains.T, strict=True):
            open_ = np.flatnonzero(ceiling > np.maximum(values, least))
            if not len(open_):
                continue
            rows, chosen = self._rows(stretch), gains[open_]
            settled = self._settled[rows]
            sums = np.cumsum(chosen[:, steps.node[rows]] * steps.change[rows], axis=1)[:, settled]
            tops = sums.max(axis=1) + chosen @ self._opening[stretch]
            moments = steps.moment[rows][settled][sums.argmax(axis=1)]
            better = tops > values[open_]
            values[open_[better]] = tops[better]
            slots[open_[better]] = steps.slots[moments[better]]
        return values, slots
