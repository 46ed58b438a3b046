"""The list of gains that were measured between pairs of nodes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from hashlib import blake2b
from typing import Any

import numpy as np

from sinrviz.errors import InputError
from sinrviz.limits import MAX_PAIRS
from sinrviz.network.changes import checked_list
from sinrviz.network.radio import MOST_DECIBELS, Floats, Ints, decibels
from sinrviz.phrases import counted, shown

Triple = tuple[str, str, float]

UNLISTED_PAIRS = "A radio lists only what it heard, so weaker senders add no interference here."


class Gains(Sequence[Triple]):
    """The measured gains: a sequence of (sender id, receiver id, dB), sorted by the ids.

    Repeated measurements of a pair are averaged in dB. For speed, the gains are stored as arrays:
    `sender` and `receiver` hold indices into the id list `names`.
    """

    def __init__(self, names: Sequence[str], sender: Ints, receiver: Ints, db: Floats) -> None:
        if len(db) > MAX_PAIRS:
            raise InputError(f"{len(db):,} gains are past the limit of {MAX_PAIRS:,}")
        for row in np.flatnonzero((sender == receiver) | ~(np.abs(db) <= MOST_DECIBELS))[:1]:
            name = shown(names[sender[row]])
            decibels(db[row], f"the gain from {name} to {shown(names[receiver[row]])}")
            raise InputError(f"entry {row + 1} of gains: sender and receiver are both node {name}")
        used = np.flatnonzero(np.bincount(np.r_[sender, receiver], minlength=len(names)))
        order = sorted(used.tolist(), key=names.__getitem__)
        place = np.zeros(len(names), np.int64)
        place[order] = np.arange(len(order))
        keys, pair = np.unique(place[sender] * len(order) + place[receiver], return_inverse=True)
        self.names = tuple(names[i] for i in order)
        self.sender, self.receiver = np.divmod(keys, max(len(order), 1))
        self.db: Floats = np.bincount(pair, db) / np.bincount(pair)

    @classmethod
    def of(cls, triples: object) -> Gains:
        if isinstance(triples, Gains):
            return triples
        places: dict[str, int] = {}
        ends, db = [], []
        for number, entry in enumerate(checked_list(triples, "gains"), 1):
            try:
                if not isinstance(entry, list | tuple) or len(entry) != 3:
                    raise InputError(f"it must be [sender, receiver, dB], not {shown(entry)}")
                for id_ in entry[:2]:
                    if not isinstance(id_, str) and type(id_) is not int:
                        raise InputError(f"an id must be text, not {shown(id_)}")
                    ends.append(places.setdefault(str(id_), len(places)))
                db.append(decibels(entry[2], "the gain"))
            except InputError as error:
                raise InputError(f"entry {number} of gains: {error}") from None
        sender, receiver = np.array(ends, np.int64).reshape(-1, 2).T
        return cls(list(places), sender, receiver, np.array(db))

    def renamed(self, names: Mapping[str, str], kept: Mapping[str, Any] | set[Any]) -> Gains:
        """Return the gains with the ids replaced as in `names`, which maps old ids to new.

        A gain is dropped unless both of its nodes, by their new ids, are in `kept`.
        """
        new = tuple(names.get(name, name) for name in self.names)
        stays = np.array([name in kept for name in new], bool)
        if new == self.names and stays.all():
            return self
        rows = stays[self.sender] & stays[self.receiver]
        return Gains(new, self.sender[rows], self.receiver[rows], self.db[rows])

    def __len__(self) -> int:
        return len(self.db)

    def __getitem__(self, row: Any) -> Any:
        if isinstance(row, slice):
            return tuple(self[i] for i in range(len(self))[row])
        return self.names[self.sender[row]], self.names[self.receiver[row]], float(self.db[row])

    def __iter__(self) -> Iterator[Triple]:
        names = np.array(self.names, object)
        return zip(names[self.sender], names[self.receiver], self.db.tolist(), strict=True)

    @cached_property
    def _digest(self) -> str:
        columns = (self.sender.astype("<i8"), self.receiver.astype("<i8"), self.db.astype("<f8"))
        content = b"".join([ascii(self.names).encode(), *(part.tobytes() for part in columns)])
        return blake2b(content, digest_size=16).hexdigest()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Gains):
            return self is other or self._digest == other._digest
        return isinstance(other, list | tuple) and list(self) == list(other)

    def __hash__(self) -> int:
        return hash(self._digest)

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'gain')}, {self._digest}>"
