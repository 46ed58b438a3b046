"""One slot of a run: who sent, who decoded, who lost, and why."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sinrviz.engine.run import ASLEEP, Run
from sinrviz.engine.tables import Receptions


@dataclass(frozen=True)
class Budget:
    """The terms of the SINR formula at one receiver, in watts."""

    signal: float
    noise: float
    #: Every other sender with the power that arrives from it, strongest first.
    interferers: list[tuple[int, float]]

    @property
    def interference(self) -> float:
        return math.fsum(power for _, power in self.interferers)

    @property
    def sinr(self) -> float:
        return self.signal / (self.interference + self.noise)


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
        network, sent = self.run.network, self.sent
        can_hear = self.run.states_at(self.slot) != ASLEEP
        can_hear[sent.node] = False
        pairs = network.in_range
        found: list[tuple[int, int]] = []
        for i, sender in enumerate(sent.node.tolist()):
            rows = slice(pairs.offsets[sender], pairs.offsets[sender + 1])
            far = pairs.receiver[rows][pairs.distance[rows] > sent.reach[i]]
            far = far[can_hear[far]]
            arriving = network.received_power(
                sent.node[:, None], sent.power[:, None], network.x[far], network.y[far]
            )
            sinr = arriving[i] / (np.delete(arriving, i, 0).sum(0) + network.model.noise.actual)
            found += [(sender, w) for w in far[sinr >= network.model.beta.actual].tolist()]
        return found

    def budget(self, sender: int, receiver: int) -> Budget:
        network, sent = self.run.network, self.sent
        arriving = network.received_power(
            sent.node, sent.power, network.x[receiver], network.y[receiver]
        )
        powers = dict(zip(sent.node.tolist(), arriving.tolist(), strict=True))
        signal = powers.pop(sender)
        interferers = sorted(powers.items(), key=lambda item: -item[1])
        return Budget(signal, network.model.noise.actual, interferers)
