"""The ways to get the gain between two nodes: by distance, with walls, or as measured.

To add one, subclass `Gain` and list the class in `GAIN_KINDS`.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from hashlib import blake2b
from typing import TYPE_CHECKING, Any

import numpy as np

from sinrviz.network.gain import Gain, LinkBudget
from sinrviz.network.measured import Gains
from sinrviz.network.radio import Floats, Ints

if TYPE_CHECKING:
    from sinrviz.network.network import Network

#: Shadowing is cut off at this many standard deviations.
SHADOWING_CUT = 3


class OpenPlane(Gain):
    """The gain without obstacles: a signal's power falls as 1/distance^α."""

    is_symmetric = has_geometry = is_open_plane = True
    departures = ()
    farthest = 1.0

    @classmethod
    def applies_to(cls, network: Network) -> bool:
        return True

    def squares(self, sender: Any, receiver: Any) -> Floats:
        return self.map_squares(sender, receiver)

    def distances(self, sender: Any, receiver: Any) -> Floats:
        return np.hypot(self.x[sender] - self.x[receiver], self.y[sender] - self.y[receiver])


class WallsAndShadowing(Gain):
    """A link gain model that combines path loss, wall losses and a random loss per node pair."""

    is_symmetric = has_geometry = True
    _reusable = ("segments", "_keys")

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self._ids, sigma = network.ids, network.model.shadowing_db
        used = {"walls": network.walls, "shadowing": sigma}
        self.departures = tuple(name for name, is_used in used.items() if is_used)
        self.farthest = float(self.lengthening(SHADOWING_CUT * sigma))

    @classmethod
    def applies_to(cls, network: Network) -> bool:
        return bool(network.walls or network.model.shadowing_db)

    def squares(self, sender: Any, receiver: Any) -> Floats:
        with np.errstate(over="ignore"):
            loss = self._walls_db(sender, receiver) + self.shadowing_db(sender, receiver)
            return np.asarray(self.map_squares(sender, receiver) * self.lengthening(loss) ** 2)

    def shadowing_db(self, sender: Any, receiver: Any) -> Any:
        """Return the random loss in dB between two nodes, which is the same both ways.

        It is normally distributed, and is drawn by the Box–Muller method.
        """
        if not self._model.shadowing_db:
            return 0.0
        pair = np.add(self._keys[sender], self._keys[receiver])
        size, turn = _uniform(pair), _uniform(~pair)
        deviate = np.sqrt(-2 * np.log1p(-size)) * np.cos(2 * np.pi * turn)
        return self._model.shadowing_db * deviate.clip(-SHADOWING_CUT, SHADOWING_CUT)

    def _walls_db(self, sender: Any, receiver: Any) -> Any:
        if not len(self.segments):
            return 0.0
        start, end = np.broadcast_arrays(sender, receiver)
        # The loss is the same both ways, and is found sooner from a few starts.
        if np.size(receiver) < np.size(sender):
            start, end = end, start
        return self.segments.losses(self.x, self.y, start.ravel(), end.ravel()).reshape(start.shape)

    @cached_property
    def _keys(self) -> Any:
        """A 64-bit hash for each node, from which the random losses of its links are drawn.

        It depends only on the seed and the node's id, so adding other nodes does not change it.
        """
        texts = (f"shadowing:{self._model.shadowing_seed}:{id_}" for id_ in self._ids)
        digests = b"".join(blake2b(text.encode(), digest_size=8).digest() for text in texts)
        return np.frombuffer(digests, "<u8")


class MeasuredGain(Gain):
    """Gains taken from measurements of (sender, receiver) pairs.

    Between a pair that was not measured, no signal arrives.
    """

    is_measured = True
    departures = ("measured gains",)
    _reusable = ("pairs", "_lookup", "table")

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self._index, self._gains = network.index, network.gains or Gains.of(())

    @classmethod
    def applies_to(cls, network: Network) -> bool:
        return network.gains is not None

    @cached_property
    def pairs(self) -> tuple[Ints, Ints, Floats]:
        """The measured senders, receivers and gains in dB, sorted by sender and then receiver."""
        gains = self._gains
        place = np.array([self._index[name] for name in gains.names], np.int64)
        sender, receiver = place[gains.sender], place[gains.receiver]
        order = np.argsort(sender * len(self.x) + receiver)
        return sender[order], receiver[order], gains.db[order]

    def possible_pairs(self) -> tuple[Ints, Ints]:
        return self.pairs[:2]

    def squares(self, sender: Any, receiver: Any) -> Floats:
        with np.errstate(over="ignore"):
            loss = self._loss_db(sender, receiver)
            square = np.where(np.isinf(loss), np.inf, self.lengthening(loss) ** 2)
            return np.where(np.equal(sender, receiver), 0.0, square)

    def write_rows(self, squares: Floats, rows: slice) -> None:
        listed = slice(*np.searchsorted(self.pairs[0], [rows.start, rows.stop]))
        sender, receiver, db = self.pairs
        squares[rows] = np.inf
        np.fill_diagonal(squares[rows, rows], 0)
        squares[sender[listed], receiver[listed]] = self.lengthening(-db[listed]) ** 2

    def budget(self, sender: int, receiver: int) -> LinkBudget:
        loss = float(self._loss_db(sender, receiver))
        return replace(super().budget(sender, receiver), distance_db=None, measured_db=loss)

    def _loss_db(self, sender: Any, receiver: Any) -> Floats:
        keys, losses = self._lookup
        wanted = np.multiply(sender, len(self.x)) + receiver
        row = np.searchsorted(keys, wanted)
        return np.where(keys[row] == wanted, losses[row], np.inf)

    @cached_property
    def _lookup(self) -> tuple[Ints, Floats]:
        (sender, receiver, db), n = self.pairs, len(self.x)
        return np.append(sender * n + receiver, n * n), np.append(-db, np.inf)


#: A network has the first of these kinds that applies to it.
GAIN_KINDS: list[type[Gain]] = [MeasuredGain, WallsAndShadowing, OpenPlane]


def gain_of(network: Network) -> Gain:
    return next(kind for kind in GAIN_KINDS if kind.applies_to(network))(network)


def _uniform(key: Any) -> Any:
    """Turn a 64-bit key into a number in [0, 1), by the mixing function of SplitMix64."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        key = np.multiply(key ^ (key >> np.uint64(shift)), np.uint64(factor))
    return ((key ^ (key >> np.uint64(31))) >> np.uint64(11)) / 2**53
