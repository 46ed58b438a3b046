"""One slot of a run: who sent, who decoded, who lost, and why."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sinrviz.engine.run import Run
from sinrviz.engine.tables import DECODED, Receptions
from sinrviz.network import propagation
from sinrviz.network.radio import Floats, Ints


@dataclass(frozen=True)
class Budget:
    """The terms of the SINR formula at one receiver, in watts, at the packet's worst instant."""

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
        return float(propagation.sinr(self.signal, self.interference, self.noise))


class Slot:
    def __init__(self, run: Run, slot: int) -> None:
        self.run, self.slot = run, slot
        self.sent = run.replay.transmissions(slot, slot + 1)

    @cached_property
    def receptions(self) -> Receptions:
        """Each awake out-neighbour of each sender."""
        return self.run.replay.receptions(self.sent)

    @cached_property
    def out_of_range(self) -> list[tuple[int, int]]:
        """(sender, receiver) pairs that are decodable, but beyond the broadcasting range."""
        sent, pairs = self.sent, self.run.network.at(self.slot).in_range
        far: list[tuple[int, int]] = []
        for i, sender in enumerate(sent.node.tolist()):
            rows = slice(pairs.offsets[sender], pairs.offsets[sender + 1])
            far += [(i, w) for w in pairs.receiver[rows][pairs.distance[rows] > sent.reach[i]]]
        judged = self._explained(far)[0] if far else np.zeros((0, 4))
        decoded = np.flatnonzero(judged[:, 2] == DECODED).tolist()
        return [(int(sent.node[far[k][0]]), int(far[k][1])) for k in decoded]

    def budget(self, sender: int, receiver: int) -> Budget:
        judged, terms, air = self._explained([(self.sent.node.tolist().index(sender), receiver)])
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

    def _explained(self, wanted: list[tuple[int, int]]) -> tuple[Ints, Floats, Any]:
        """See the kernel. `wanted` has rows of `sent`, each with a receiver."""
        from sinrviz.engine.kernel.rebuild import explain

        medium, air, places = self.run.replay.on_the_air(self.sent)
        pairs = np.array([(places[row], receiver, 0, 0) for row, receiver in wanted], np.int64)
        terms = np.full((len(air), 2), -1.0)
        explain(medium, air, pairs, np.zeros(len(air)), terms)
        return pairs, terms, air
