"""The built-in algorithms, by the names that settings and commands use."""

from __future__ import annotations

from sinrviz.engine import Protocol
from sinrviz.protocols.broadcast import LocalBroadcast
from sinrviz.protocols.coloring import Coloring
from sinrviz.protocols.decay import Decay
from sinrviz.protocols.mis import IndependentSet
from sinrviz.protocols.random_coloring import RandomColoring
from sinrviz.protocols.slow_start import SlowStart
from sinrviz.protocols.uniform_coloring import UniformColoring
from sinrviz.protocols.variable_power import VariablePower

ALGORITHMS: dict[str, type[Protocol]] = {
    "coloring": Coloring,
    "mis": IndependentSet,
    "broadcast": LocalBroadcast,
    "slow-start": SlowStart,
    "variable-power": VariablePower,
    "uniform-coloring": UniformColoring,
    "random-coloring": RandomColoring,
    "decay": Decay,
}
