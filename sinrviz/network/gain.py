"""The gain of a pair: the share of the sender's power that arrives at the receiver.

In the open plane it is distance^−α. Whatever it is, the *effective distance* is gain^(−1/α), and
every rule that speaks of a distance uses that one.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from hashlib import blake2b
from typing import Any

import numpy as np

from sinrviz.network.measured import Gains
from sinrviz.network.radio import Floats, Ints, RadioModel, stretched, to_dbm
from sinrviz.network.walls import Segments, Wall

#: Shadowing is cut off at this many standard deviations.
SHADOWING_CUT = 3


@dataclass(frozen=True)
class LinkBudget:
    """What becomes of a sender's power on the way to one receiver. Losses are in dB."""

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
    """Senders and receivers are node indices, in arrays that broadcast.

    Distances are effective ones, and are infinite for a pair with no gain. They are not floored:
    the SINR formula does that, at `floor`.
    """

    def __init__(
        self,
        index: Mapping[str, int],
        columns: Floats,
        model: RadioModel,
        walls: Sequence[Wall],
        gains: Gains | None,
        floor: float,
    ) -> None:
        self.x, self.y, self._power = columns[:3]
        self._index, self._model, self._gains, self._floor = index, model, gains, floor
        self.segments = Segments(walls)
        self.is_measured = gains is not None
        #: Whether the gain is distance^−α, so that regions are discs and no table is needed.
        self.is_open_plane = not (walls or model.shadowing_db or self.is_measured)
        #: The most by which a real distance exceeds the effective one, but for measured gains.
        self.farthest = float(self.lengthening(SHADOWING_CUT * model.shadowing_db))

    def placed(self, x: Floats, y: Floats, power: Floats, floor: float) -> Gain:
        """For the same nodes with other places and powers. What does not depend on them is kept."""
        new = copy(self)
        new.x, new.y, new._power, new._floor = x, y, power, floor
        if not self.is_measured:
            new.__dict__.pop("table", None)
        return new

    def moved(self, x: Floats, y: Floats) -> Gain:
        return self.placed(x, y, self._power, self._floor)

    def lengthening(self, loss_db: Any) -> Any:
        """The factor on a distance that weakens a signal as much as this loss does."""
        with np.errstate(over="ignore"):
            return np.exp(loss_db * (math.log(10) / 10 / self._model.alpha.actual)).clip(max=1e150)

    def squares(self, sender: Any, receiver: Any) -> Floats:
        """The squares of the effective distances."""
        with np.errstate(over="ignore"):
            if self.is_measured:
                loss = self._measured_db(sender, receiver)
                square = np.where(np.isinf(loss), np.inf, self.lengthening(loss) ** 2)
                return np.where(np.equal(sender, receiver), 0.0, square)
            dx, dy = self.x[sender] - self.x[receiver], self.y[sender] - self.y[receiver]
            square = dx * dx + dy * dy
            if self.is_open_plane:
                return np.asarray(square)
            loss = self._walls_db(sender, receiver) + self.shadowing_db(sender, receiver)
            return np.asarray(square * self.lengthening(loss) ** 2)

    def distances(self, sender: Any, receiver: Any) -> Floats:
        if self.is_open_plane:
            return np.hypot(self.x[sender] - self.x[receiver], self.y[sender] - self.y[receiver])
        return np.sqrt(self.squares(sender, receiver))

    @cached_property
    def table(self) -> Floats:
        """`squares` of all pairs, as [sender, receiver], for the kernels."""
        n = len(self.x)
        table = np.full((n, n), np.inf)
        np.fill_diagonal(table, 0)
        if self.is_measured:
            sender, receiver, db = self.listed
            table[sender, receiver] = self.lengthening(-db) ** 2
            return table
        rows = 1 + 100_000 // (n + 1)
        for first in range(0, n, rows):
            v, w = np.nonzero(np.arange(first, min(first + rows, n))[:, None] < np.arange(n))
            table[v + first, w] = table[w, v + first] = self.squares(v + first, w)
        return table

    @cached_property
    def listed(self) -> tuple[Ints, Ints, Floats]:
        """The measured senders, receivers and gains in dB, sorted by sender and then receiver."""
        gains = self._gains or Gains.of(())
        place = np.array([self._index[name] for name in gains.names], np.int64)
        sender, receiver = place[gains.sender], place[gains.receiver]
        order = np.argsort(sender * len(self.x) + receiver)
        return sender[order], receiver[order], gains.db[order]

    def shadowing_db(self, sender: Any, receiver: Any) -> Any:
        """The loss by shadowing: a normal draw for the unordered pair, by Box and Muller."""
        if not self._model.shadowing_db:
            return 0.0
        pair = np.add(self._keys[sender], self._keys[receiver])
        size, turn = _uniform(pair), _uniform(~pair)
        deviate = np.sqrt(-2 * np.log1p(-size)) * np.cos(2 * np.pi * turn)
        return self._model.shadowing_db * deviate.clip(-SHADOWING_CUT, SHADOWING_CUT)

    def budget(self, sender: int, receiver: int) -> LinkBudget:
        """Why the pair is a link at the sender's own power, or why it is not."""
        path = self.x[sender], self.y[sender], self.x[receiver], self.y[receiver]
        distance, effective = math.dist(path[:2], path[2:]), float(self.distances(sender, receiver))
        reach = float(self._model.broadcast_range(self._power[sender]))
        power, segments = to_dbm(self._power[sender]), self.segments

        def loss(length: float) -> float:
            return 10 * self._model.alpha.actual * math.log10(max(length, self._floor))

        return LinkBudget(
            power_dbm=power,
            distance=distance,
            distance_db=None if self.is_measured else loss(distance),
            walls=tuple(
                (int(segments.wall[i]), float(segments.loss_db[i])) for i in segments.crossed(*path)
            ),
            shadowing_db=float(self.shadowing_db(sender, receiver)),
            measured_db=float(self._measured_db(sender, receiver)) if self.is_measured else None,
            received_dbm=power - loss(effective),
            needed_dbm=power - loss(reach),
            is_link=sender != receiver and effective <= stretched(reach),
        )

    def _walls_db(self, sender: Any, receiver: Any) -> Any:
        if not len(self.segments):
            return 0.0
        start, end = np.broadcast_arrays(sender, receiver)
        # The loss is the same both ways, and is found sooner from a few starts.
        if np.size(receiver) < np.size(sender):
            start, end = end, start
        return self.segments.losses(self.x, self.y, start.ravel(), end.ravel()).reshape(start.shape)

    def _measured_db(self, sender: Any, receiver: Any) -> Floats:
        keys, losses = self._lookup
        wanted = np.multiply(sender, len(self.x)) + receiver
        row = np.searchsorted(keys, wanted)
        return np.where(keys[row] == wanted, losses[row], np.inf)

    @cached_property
    def _lookup(self) -> tuple[Ints, Floats]:
        (sender, receiver, db), n = self.listed, len(self.x)
        return np.append(sender * n + receiver, n * n), np.append(-db, np.inf)

    @cached_property
    def _keys(self) -> Any:
        """A number for each node that follows its id, so that other nodes may come and go."""
        texts = (f"shadowing:{self._model.shadowing_seed}:{id_}" for id_ in self._index)
        digests = b"".join(blake2b(text.encode(), digest_size=8).digest() for text in texts)
        return np.frombuffer(digests, "<u8")


def _uniform(key: Any) -> Any:
    """A number in [0, 1) from a 64-bit key, by the mixing function of SplitMix64."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        key = np.multiply(key ^ (key >> np.uint64(shift)), np.uint64(factor))
    return ((key ^ (key >> np.uint64(31))) >> np.uint64(11)) / 2**53
