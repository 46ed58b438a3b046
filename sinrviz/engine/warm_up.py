"""Compile all of the engine's numba functions ahead of use, or load them from the cache.

Run it as `python -m sinrviz.engine.warm_up`.
"""

from dataclasses import replace

import numpy as np

from sinrviz.engine.authoring.protocol import Protocol
from sinrviz.engine.compiling import mark_compiled
from sinrviz.engine.record.heat_map import sinr_field
from sinrviz.engine.record.sensed import reading_at
from sinrviz.engine.record.slot import Slot
from sinrviz.engine.record.tables import Senses
from sinrviz.engine.running.simulation import Simulation
from sinrviz.engine.settings import Settings
from sinrviz.network import Network, Node


class _Chatter(Protocol):
    def on_wake(self) -> None:
        self.send("hello", 1)
        self.after(10, self.stop_sending)


def warm_up() -> None:
    network = Network([Node("a", 0, 0, levels=(1e-3,)), Node("b", 1, 0)])
    simulation = Simulation(network, _Chatter, Settings())
    simulation.advance()
    run = simulation.snapshot()
    replay = run.replay
    Slot(run, int(replay.transmissions(0, 10, np.array([0])).slot[0])).budget(0, 1)
    replay.receptions(replay.transmissions(0, 10))
    replay.transmissions_in(np.arange(2))
    replay.count()
    reading_at(replace(run, senses=Senses.from_cells([0, 0, 0, 1, 1, 1, 0, 0])), 0, 0)
    replay.slots_at_levels(0, 0, 10)
    sinr_field(network, np.array([0]), np.array([1e-3]), np.zeros(2), np.zeros(2))
    mark_compiled()


if __name__ == "__main__":
    warm_up()
