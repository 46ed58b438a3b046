"""The gain of a pair of nodes: the share of the sender's power that arrives at the receiver.

Without obstacles, the gain is distance^−α, where α is the path-loss exponent. For any gain, the
*effective distance* is gain^(−1/α): the distance that would give that gain without obstacles. All
rules about ranges use the effective distance. `gain_kinds` has the ways of computing gains.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from sinrviz.network.radio import Floats, Ints, to_dbm, with_tolerance
from sinrviz.network.walls import Segments

if TYPE_CHECKING:
    from sinrviz.network.network import Network

#: The table of gains is filled in steps of about this many pairs, or pairs times wall segments.
_PAIRS_PER_STEP, _CROSSINGS_PER_STEP = 100_000, 100_000_000


@dataclass(frozen=True)
class LinkBudget:
    """A signal's power as sent and as received, and the losses on the way.

    Powers are in dBm, and losses are in dB.
    """

    power_dbm: float
    #: In metres, on the map.
    distance: float
    #: None with measured gains.
    distance_db: float | None
    #: Each crossing from the sender on: the wall's place in `Network.walls`, and its loss.
    walls: tuple[tuple[int, float], ...]
    #: Below 0 where shadowing helps.
    shadowing_db: float
    #: None unless the gains are measured, and infinite for a pair that is not listed.
    measured_db: float | None
    received_dbm: float
    #: The least that must arrive for a link.
    needed_dbm: float
    is_link: bool

    @property
    def margin_db(self) -> float:
        return self.received_dbm - self.needed_dbm


class Gain:
    """The base class for computing how much of a sender's power arrives at each receiver.

    The result is given as an *effective distance*. For example, walls may weaken a signal as much
    as 50 m of open space would. The effective distance is then 50 m. It is infinite if no power
    arrives. Senders and receivers are given as arrays of node indices, and NumPy's broadcasting
    rules apply.

    A subclass must define `applies_to` (which networks it handles) and `squares` (the squared
    effective distances). It may also set flags such as `has_geometry`. These flags speed up the
    simulation, or enable drawings such as the heat map.
    """

    #: Whether the gain from v to w always equals that from w to v.
    is_symmetric: ClassVar[bool] = False
    #: Whether the gain follows from the distance on the map, the walls and the shadowing alone.
    #: Only then can regions and heat maps be drawn, and can the kernels follow a moving node.
    has_geometry: ClassVar[bool] = False
    #: Whether the gain is exactly distance^−α, so that regions are discs and no table is needed.
    is_open_plane: ClassVar[bool] = False
    #: Whether the gains are a list of measurements, so that a node's position changes nothing.
    is_measured: ClassVar[bool] = False
    #: How this gain differs from the paper's, in words that can follow "the proofs do not cover".
    departures: tuple[str, ...] = ("another kind of gain",)
    #: The largest factor by which a distance on the map can exceed the effective distance.
    farthest = math.inf
    #: The cached attributes that stay valid when nodes move or change their powers.
    _reusable: ClassVar[tuple[str, ...]] = ()

    def __init__(self, network: Network) -> None:
        self.x, self.y, self._power = network.x, network.y, network.power
        self._model, self._walls, self._floor = network.model, network.walls, network.min_distance

    @classmethod
    def applies_to(cls, network: Network) -> bool:
        """Return whether this subclass is the one that computes the path losses of `network`."""
        raise NotImplementedError

    def squares(self, sender: Any, receiver: Any) -> Floats:
        """Return the square of the effective distance from each sender to its receiver.

        The effective distance includes losses such as walls. For example, a 10 m path through a
        wall may weaken a signal as much as 25 m of open space. Its effective distance is then 25 m.
        """
        raise NotImplementedError

    def distances(self, sender: Any, receiver: Any) -> Floats:
        """Return the effective distance from each sender to its receiver.

        A signal may lose extra power on its path, for example in walls. The effective distance is
        how far the signal would have to travel in open space to have the same total loss.
        """
        return np.sqrt(self.squares(sender, receiver))

    def map_squares(self, sender: Any, receiver: Any) -> Floats:
        """Return the squared straight-line distances between nodes, ignoring obstacles.

        `sender` and `receiver` are node indices, or arrays of them.
        """
        with np.errstate(over="ignore"):
            dx, dy = self.x[sender] - self.x[receiver], self.y[sender] - self.y[receiver]
            return np.asarray(dx * dx + dy * dy)

    def lengthening(self, loss_db: Any) -> Any:
        """Return the factor by which a distance must grow to weaken a signal by `loss_db`."""
        with np.errstate(over="ignore"):
            return np.exp(loss_db * (math.log(10) / 10 / self._model.alpha.actual)).clip(max=1e150)

    def shadowing_db(self, sender: Any, receiver: Any) -> Any:
        """Return the random extra loss (shadowing), in dB, from each sender to its receiver."""
        return 0.0

    def possible_pairs(self) -> tuple[Ints, Ints]:
        """Return every pair of nodes worth testing for a link, as sorted (senders, receivers)."""
        sender, receiver = np.nonzero(~np.eye(len(self.x), dtype=bool))
        return sender, receiver

    @cached_property
    def segments(self) -> Segments:
        """The network's walls as line segments, for computing a signal's loss through them."""
        return Segments(self._walls)

    @cached_property
    def table(self) -> GainTable:
        """The table of path losses between all pairs of nodes, which may not be computed yet.

        Use `filled_table` to get it fully computed. The table has size 0 if losses depend on
        distance alone.
        """
        return GainTable(0 if self.is_open_plane else len(self.x), len(self.segments))

    def filled_table(self, should_stop: Callable[[], object] = lambda: False) -> GainTable:
        """Finish computing the gain lookup table for all pairs of nodes, and return it.

        If `should_stop()` becomes true, the table is returned unfinished.
        """
        table = self.table
        while table.progress < 1:
            table.fill_next_rows(self)
            if should_stop():
                break
        return table

    def write_rows(self, squares: Floats, rows: slice) -> None:
        """Compute one batch of the table of all path losses: those of the senders in `rows`.

        Each loss is written to `squares[sender, receiver]` as the square of an equivalent distance.
        If a 10 m path through walls loses as much as a 25 m path without walls, the entry is 25².
        """
        senders, receivers = np.arange(len(self.x))[rows, None], np.arange(len(self.x))
        v, w = np.nonzero(senders < receivers if self.is_symmetric else senders != receivers)
        squares[v + rows.start, w] = values = self.squares(v + rows.start, w)
        if self.is_symmetric:
            squares[w, v + rows.start] = values

    def reuse(self, earlier: Gain) -> None:
        """Copy cached data, such as wall segments, from the `Gain` of the network before an edit.

        Only data that does not depend on the nodes' positions or powers is copied.
        """
        if type(earlier) is type(self):
            vars(self).update({k: vars(earlier)[k] for k in self._reusable if k in vars(earlier)})

    def moved(self, x: Floats, y: Floats) -> Gain:
        """Return a copy of this path-gain model with the nodes moved to the positions `x`, `y`."""
        moved = copy(self)
        moved.x, moved.y = x, y
        vars(moved).pop("table", None)
        return moved

    def budget(self, sender: int, receiver: int) -> LinkBudget:
        """Return the link budget of two nodes: the power sent, each loss, and what arrives."""
        path = self.x[sender], self.y[sender], self.x[receiver], self.y[receiver]
        distance, effective = math.dist(path[:2], path[2:]), float(self.distances(sender, receiver))
        reach = float(self._model.broadcast_range(self._power[sender]))
        power, segments = to_dbm(self._power[sender]), self.segments

        def loss(length: float) -> float:
            return 10 * self._model.alpha.actual * math.log10(max(length, self._floor))

        return LinkBudget(
            power_dbm=power,
            distance=distance,
            distance_db=loss(distance),
            walls=tuple(
                (int(segments.wall[i]), float(segments.loss_db[i])) for i in segments.crossed(*path)
            ),
            shadowing_db=float(self.shadowing_db(sender, receiver)),
            measured_db=None,
            received_dbm=power - loss(effective),
            needed_dbm=power - loss(reach),
            is_link=sender != receiver and effective <= with_tolerance(reach),
        )


class GainTable:
    """The path losses between all pairs of nodes.

    Each loss is stored as d², where d is the distance that would cause the same loss in open space.
    Walls make the table slow to compute, so it is filled a few rows at a time. Filling is
    thread-safe.
    """

    def __init__(self, n: int, segments: int) -> None:
        self.squares: Floats = np.zeros((n, n))
        self._step = 1 + min(_PAIRS_PER_STEP, _CROSSINGS_PER_STEP // (segments + 1)) // (n + 1)
        self._filled, self._lock = 0, threading.Lock()

    @property
    def progress(self) -> float:
        """The fraction of the table's rows that have been computed so far."""
        return 1.0 if self._filled >= len(self.squares) else self._filled / len(self.squares)

    def fill_next_rows(self, gain: Gain) -> None:
        with self._lock:
            gain.write_rows(self.squares, slice(self._filled, self._filled + self._step))
            self._filled += self._step
