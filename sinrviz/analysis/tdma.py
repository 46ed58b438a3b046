"""From colors to a schedule: a coloring played as a TDMA frame under the true SINR.

In all of these, a node of color −1 neither sends nor counts as a receiver.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count

import numpy as np

from sinrviz.engine import Run
from sinrviz.engine.replay import Progress
from sinrviz.engine.run import NO_COLOR
from sinrviz.errors import InputError
from sinrviz.network import Network
from sinrviz.network.pairs import Pairs
from sinrviz.network.radio import Floats, Ints

_TERMS_AT_ONCE = 500_000
# The repair sums interference in another order than `play`, so it stays clear of the threshold.
_MARGIN = 1 + 1e-9


@dataclass(frozen=True)
class Failure:
    """A link that does not decode in its slot. A receiver that is sending itself has SINR 0."""

    slot: int
    sender: int
    receiver: int
    sinr: float


@dataclass(frozen=True, eq=False)
class Frame:
    """The nodes that send in each slot, and the failures among the `links` that were tested."""

    classes: list[Ints]
    links: int
    failures: list[Failure]

    @property
    def length(self) -> int:
        return len(self.classes)


@dataclass(frozen=True)
class Schedules:
    """A run's coloring and a greedy one, each as it is and after the centralised repair."""

    coloring: Frame
    repaired: Frame
    greedy: Frame
    greedy_repaired: Frame


def tdma(run: Run, progress: Progress | None = None) -> Schedules:
    """The frames of the colors that the nodes have at the end of a run."""
    network, colors = run.network, run.colors_at(run.last_slot)
    by_greed = greedy_colors(network, colors)

    def half(start: float) -> Progress:
        return lambda done: progress(start + done / 2) if progress else None

    return Schedules(
        play(network, colors),
        repair(network, colors, half(0)),
        play(network, by_greed),
        repair(network, by_greed, half(0.5)),
    )


def play(network: Network, colors: Ints) -> Frame:
    """Give each color in use a slot, in rising order, in which all its nodes send."""
    links = _tested_links(network, colors)
    return _played(network, links, _classes(colors))


def repair(network: Network, colors: Ints, progress: Progress | None = None) -> Frame:
    """Split color classes until every link decodes. Centralised: it knows all the positions."""
    links, classes = _tested_links(network, colors), _classes(colors)
    total, done = sum(map(len, classes)), 0
    parts: list[Ints] = []
    for members in classes:
        own = links.where(np.isin(links.sender, members))
        if np.all(_sinr(network, members, own) >= network.model.beta.actual):
            parts.append(members)
        else:
            packing = _Packing(network, own)
            for placed, node in enumerate(packing.neediest_first(members)):
                if progress:
                    progress((done + placed) / total)
                packing.place(node)
            parts += _classes(packing.part)
        done += len(members)
        if progress:
            progress(done / total)
    return _played(network, links, parts)


def greedy(network: Network, colors: Ints) -> Frame:
    """The frame of a greedy coloring of the same nodes."""
    return play(network, greedy_colors(network, colors))


def greedy_colors(network: Network, colors: Ints) -> Ints:
    """The nodes with the most neighbours go first, and each takes the smallest free color."""
    links = _tested_links(network, colors)
    neighbours: list[set[int]] = [set() for _ in range(network.n)]
    for sender, receiver in zip(links.sender.tolist(), links.receiver.tolist(), strict=True):
        neighbours[sender].add(receiver)
        neighbours[receiver].add(sender)
    chosen = [NO_COLOR] * network.n
    awake = np.flatnonzero(np.asarray(colors) != NO_COLOR).tolist()
    for node in sorted(awake, key=lambda node: -len(neighbours[node])):
        taken = {chosen[other] for other in neighbours[node]}
        chosen[node] = next(color for color in count() if color not in taken)
    return np.array(chosen, np.int64)


def _tested_links(network: Network, colors: Ints) -> Pairs:
    if np.shape(colors) != (network.n,):
        raise InputError(f"colors must have one entry for each of the {network.n:,} nodes")
    links, awake = network.links, np.asarray(colors) != NO_COLOR
    return links.where(awake[links.sender] & awake[links.receiver])


def _classes(colors: Ints) -> list[Ints]:
    colors = np.asarray(colors)
    return [np.flatnonzero(colors == color) for color in np.unique(colors) if color != NO_COLOR]


def _played(network: Network, links: Pairs, classes: list[Ints]) -> Frame:
    failures = []
    for slot, members in enumerate(classes):
        own = links.where(np.isin(links.sender, members))
        sinr = _sinr(network, members, own)
        failures += [
            Failure(slot, int(own.sender[i]), int(own.receiver[i]), float(sinr[i]))
            for i in np.flatnonzero(sinr < network.model.beta.actual)
        ]
    return Frame(classes, len(links), failures)


def _arriving(network: Network, senders: Ints | int, receivers: Ints) -> Floats:
    power, x, y = network.power[senders], network.x[receivers], network.y[receivers]
    return network.received_power(senders, power, x, y)


def _sinr(network: Network, senders: Ints, links: Pairs) -> Floats:
    """On each of their links, when all the senders send together."""
    interference = np.zeros(len(links))
    batch = max(_TERMS_AT_ONCE // max(len(links), 1), 1)
    for first in range(0, len(senders), batch):
        column = senders[first : first + batch, None]
        arriving = _arriving(network, column, links.receiver)
        interference += np.where(column == links.sender, 0, arriving).sum(axis=0)
    signal = _arriving(network, links.sender, links.receiver)
    signal[np.isin(links.receiver, senders)] = 0
    with np.errstate(over="ignore"):
        return signal / (interference + network.model.noise.actual)


class _Packing:
    """First fit: a node joins the first part in which its links and all the others' decode."""

    def __init__(self, network: Network, links: Pairs) -> None:
        self._network, self._links = network, links
        self.part = np.full(network.n, NO_COLOR)
        self._parts = 0
        model = network.model
        signal = _arriving(network, links.sender, links.receiver)
        #: The interference that each link can still bear.
        self._room = signal / (model.beta.actual * _MARGIN) - model.noise.actual

    def neediest_first(self, members: Ints) -> list[int]:
        room = np.full(self._network.n, np.inf)
        np.minimum.at(room, self._links.sender, self._room)
        return list(members[np.argsort(room[members], kind="stable")].tolist())

    def place(self, node: int) -> None:
        network, links, part = self._network, self._links, self.part
        own = slice(links.offsets[node], links.offsets[node + 1])
        receivers, placed = links.receiver[own], np.flatnonzero(part != NO_COLOR)
        # The last row is a new part, where the node would be alone.
        suffered = np.zeros((self._parts + 1, len(receivers)))
        np.add.at(suffered, part[placed], _arriving(network, placed[:, None], receivers))
        fits = np.all(suffered <= self._room[own], axis=1)
        caused, link_part = _arriving(network, node, links.receiver), part[links.sender]
        # A receiver cannot send in the same slot. NO_COLOR is −1, and so marks only the new part.
        fits[link_part[(caused > self._room) | (links.receiver == node)]] = False
        fits[part[receivers]] = False
        fits[-1] = True
        chosen = int(fits.argmax())
        self._room[link_part == chosen] -= caused[link_part == chosen]
        self._room[own] -= suffered[chosen]
        part[node] = chosen
        self._parts = max(self._parts, chosen + 1)
