"""Who sent in one slot, who decoded or lost each packet, and why.

The slot is either part of a run, or a trial in which the user chooses the senders.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sinrviz.engine.kernel.medium import reach_of
from sinrviz.engine.record.run import Run
from sinrviz.engine.record.tables import (
    BUSY,
    COLLISION,
    DECODED,
    INTERFERENCE,
    OUT_OF_RANGE,
    Receptions,
    Transmissions,
)
from sinrviz.network import Network, decoding
from sinrviz.network.radio import Floats, Ints


@dataclass(frozen=True)
class Budget:
    """The terms of the SINR formula for one packet at one receiver, in watts.

    If the nodes' slots are not aligned in time, interference varies during a packet. The terms are
    then taken at the instant when the SINR is lowest.
    """

    signal: float
    noise: float
    #: Every other sender then on the air, with the power that arrives from it, strongest first.
    interferers: list[tuple[int, float]]
    #: As in `Receptions`, or −1 if the receiver is not awake throughout the packet.
    outcome: int
    #: The part of the packet that is over at that instant, and the node whose packet begins there.
    instant: float
    begun_by: int
    #: The signal and the interference without fading.
    mean_signal: float
    mean_interference: float

    @property
    def interference(self) -> float:
        return math.fsum(power for _, power in self.interferers)

    @property
    def sinr(self) -> float:
        return float(decoding.sinr(self.signal, self.interference, self.noise))


class Slot:
    """The transmissions and receptions of one slot of a run."""

    def __init__(self, run: Run, slot: int) -> None:
        self.run, self.slot = run, slot
        self.sent = run.replay.transmissions(slot, slot + 1)
        self.unaligned, self.fades = run.network.model.unaligned, run.network.model.fades

    @property
    def network(self) -> Network:
        """The network with the positions and powers that it has in this slot."""
        return self.run.network.at(self.slot)

    @property
    def phases(self) -> Floats:
        return self.run.replay.phases

    def message(self, row: int) -> str:
        """Return the message text of the transmission with index `row` in `self.sent`."""
        return str(self.run.spans.message[self.sent.span[row]])

    @cached_property
    def receptions(self) -> Receptions:
        """For each packet of this slot, whether each awake node in its range decoded it."""
        return self.run.replay.receptions(self.sent)

    @cached_property
    def out_of_range(self) -> list[tuple[int, int]]:
        """The (sender, receiver) pairs with enough SINR to decode, but too far apart for a link.

        A node's range is set shorter than its signal can carry, to leave a margin for interference.
        The simulator does not deliver packets beyond the range.
        """
        if self.run.replay.hears_all or self.run.network.model.rule.is_graph:
            return []
        sent, pairs = self.sent, self.network.in_range
        far: list[tuple[int, int]] = []
        for i, sender in enumerate(sent.node.tolist()):
            rows = slice(pairs.offsets[sender], pairs.offsets[sender + 1])
            far += [(i, w) for w in pairs.receiver[rows][pairs.distance[rows] > sent.reach[i]]]
        judged = self._judge_pairs(far)[0] if far else np.zeros((0, 4))
        decoded = np.flatnonzero(judged[:, 2] == DECODED).tolist()
        return [(int(sent.node[far[k][0]]), int(far[k][1])) for k in decoded]

    def budget(self, sender: int, receiver: int) -> Budget:
        judged, terms, air = self._judge_pairs([(self.sent.node.tolist().index(sender), receiver)])
        own, _, outcome, at = judged[0].tolist()
        others = [j for j in np.flatnonzero(terms[:, 0] >= 0).tolist() if j != own]
        others.sort(key=lambda j: -terms[j, 0])
        return Budget(
            signal=float(terms[own, 0]),
            noise=self.run.network.model.noise.actual,
            interferers=[(int(air["node"][j]), float(terms[j, 0])) for j in others],
            outcome=outcome,
            instant=float((air["phase"][at] - air["phase"][own]) % 1),
            begun_by=int(air["node"][at]),
            mean_signal=float(terms[own, 1]),
            mean_interference=math.fsum(terms[others, 1]),
        )

    def _judge_pairs(self, wanted: list[tuple[int, int]]) -> tuple[Ints, Floats, Any]:
        """Work out whether some of this slot's packets were decoded at given receivers.

        `wanted` lists (packet's index in `self.sent`, receiver) pairs. Return three arrays:

        - The results, with a row for each pair. The outcome, such as DECODED, is in column 2.
        - The power from each packet at the last pair's receiver, when its SINR is lowest.
        - The packets that were on the air.
        """
        from sinrviz.engine.kernel.rebuild import explain

        medium, air, places = self.run.replay.on_the_air(self.sent)
        # Columns: packet, receiver, outcome, and the packet that starts when the SINR is lowest.
        # A packet is given as its index in `air`.
        pairs = np.array([(places[row], receiver, 0, 0) for row, receiver in wanted], np.int64)
        terms = np.full((len(air), 2), -1.0)  # Per packet in `air`: power with, and without, fading
        # Only the last question fills `terms`, as `budget` needs the powers at just one receiver.
        explain(medium, air, pairs, np.zeros(len(air)), terms)
        return pairs, terms, air


class SlotByHand:
    """Computes who decodes whom in one slot, for senders that the user picks by hand.

    These nodes all send at the same instant, without fading. The class can stand in for `Slot`,
    which describes a slot of a recorded run. It avoids just-in-time compiled code, because
    compiling would make the GUI pause.
    """

    slot = None
    unaligned = fades = False

    def __init__(self, network: Network, senders: Iterable[int]) -> None:
        self.network, self.phases = network, np.zeros(network.n)
        nodes = np.unique(np.fromiter(senders, np.int64))
        power, zeros = network.power[nodes], np.zeros(len(nodes), np.int64)
        self.sent = Transmissions(nodes, zeros, zeros, power, reach_of(network.model, power))

    def message(self, row: int) -> str:
        return ""

    @cached_property
    def receptions(self) -> Receptions:
        """Whether each sender's packet is decoded or lost at each node in its range."""
        links = self.network.links
        links = links.where(np.isin(links.sender, self.sent.node))
        return self.judged(links.sender, links.receiver)

    @cached_property
    def strongest(self) -> Receptions:
        """For each node, the packet that it receives most strongly, and whether it decodes that.

        The slot must have at least one sender.
        """
        return self.judged(self.sent.node[self._arriving.argmax(axis=0)], np.arange(self.network.n))

    @cached_property
    def out_of_range(self) -> list[tuple[int, int]]:
        """The (sender, receiver) pairs whose packet is decoded from outside the sender's range.

        This is possible because a node's range is set short, to leave a margin for interference.
        With little interference, a packet carries farther.
        """
        if not len(self.sent):
            return []
        heard, near = self.strongest, self.receptions
        heard = heard.take(heard.decoded & ~np.isin(heard.node, near.node[near.decoded]))
        return sorted(zip(heard.sender.tolist(), heard.node.tolist(), strict=True))

    def budget(self, sender: int, receiver: int) -> Budget:
        powers = dict(
            zip(self.sent.node.tolist(), self._arriving[:, receiver].tolist(), strict=True)
        )
        signal, others = powers.pop(sender), sorted(powers.items(), key=lambda item: -item[1])
        outcome = int(self.judged(np.array([sender]), np.array([receiver])).outcome[0])
        noise, interference = self.network.model.noise.actual, math.fsum(powers.values())
        return Budget(signal, noise, others, outcome, 0.0, sender, signal, interference)

    @cached_property
    def _arriving(self) -> Floats:
        """The received power in watts, with a row for each sender and a column for each node."""
        network, sent = self.network, self.sent
        return network.arriving(sent.node[:, None], sent.power[:, None], np.arange(network.n))

    def judged(self, sender: Ints, receiver: Ints) -> Receptions:
        model, senders = self.network.model, self.sent.node
        own = np.searchsorted(senders, sender), np.arange(len(sender))
        others = self._arriving[:, receiver]
        signal = others[own]
        others[own] = 0
        sinr = decoding.sinr(signal, others.sum(axis=0), model.noise.actual)
        outcome = np.where(decoding.passes_threshold(model.rule, sinr), DECODED, INTERFERENCE)
        if model.rule.is_graph:
            squares, reach = self.network.gain.squares(senders[:, None], receiver), self.sent.reach
            disturbing = decoding.disturbs(model.rule, squares, reach[:, None])
            disturbing[own] = False
            outcome = np.where(disturbing.any(axis=0), COLLISION, DECODED)
            outcome[squares[own] > reach[own[0]] ** 2] = OUT_OF_RANGE
            others[~disturbing & (outcome == COLLISION)] = -1
        outcome[np.isin(receiver, senders)] = BUSY
        interferer, zeros = np.full(len(sender), -1), np.zeros(len(sender), np.int64)
        if len(senders) > 1:
            others[own] = -1
            interferer = np.where(outcome == DECODED, -1, senders[others.argmax(axis=0)])
        return Receptions(receiver, zeros, sender, zeros, sinr, outcome, interferer)


#: What the canvas and the Slot tab show.
Channel = Slot | SlotByHand
