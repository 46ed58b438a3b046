"""The simulator: the API for writing protocols, and the code that runs and records them."""

from sinrviz.engine.authoring.constants import Constant, Known
from sinrviz.engine.authoring.goal import Goal, Problem
from sinrviz.engine.authoring.looks import NoteLook, StateLook, ValueLook
from sinrviz.engine.authoring.protocol import Protocol
from sinrviz.engine.authoring.readings import Reading
from sinrviz.engine.authoring.timer import Timer
from sinrviz.engine.record.run import Run
from sinrviz.engine.running.simulation import Simulation
from sinrviz.engine.settings import Settings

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
