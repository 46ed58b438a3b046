"""The protocol interface, the channel, the simulation loop, and the record of a run."""

from sinrviz.engine.constants import Constant, Known
from sinrviz.engine.goal import Goal, Problem
from sinrviz.engine.looks import NoteLook, StateLook, ValueLook
from sinrviz.engine.protocol import Protocol
from sinrviz.engine.readings import Reading
from sinrviz.engine.run import Run
from sinrviz.engine.settings import Settings
from sinrviz.engine.simulation import Simulation
from sinrviz.engine.timers import Timer

__all__ = [
    "Constant",
    "Goal",
    "Known",
    "NoteLook",
    "Problem",
    "Protocol",
    "Reading",
    "Run",
    "Settings",
    "Simulation",
    "StateLook",
    "Timer",
    "ValueLook",
]
