"""Networks: nodes, links, the radio model, coverage regions and network generators."""

from sinrviz.network.changes import Change, ChosenSlot, Drop, WhatIf
from sinrviz.network.generators import GENERATORS, generate
from sinrviz.network.network import Network
from sinrviz.network.node import Node
from sinrviz.network.powers import POWER_DISTRIBUTIONS, spread_powers
from sinrviz.network.radio import DEFAULT_POWER, Bounds, RadioModel, from_dbm, to_dbm
from sinrviz.network.schedules import random_schedule
from sinrviz.network.walls import MATERIALS, Wall
from sinrviz.network.waypoints import random_waypoints

__all__ = [
    "DEFAULT_POWER",
    "GENERATORS",
    "MATERIALS",
    "POWER_DISTRIBUTIONS",
    "Bounds",
    "Change",
    "ChosenSlot",
    "Drop",
    "Network",
    "Node",
    "RadioModel",
    "Wall",
    "WhatIf",
    "from_dbm",
    "generate",
    "random_schedule",
    "random_waypoints",
    "spread_powers",
    "to_dbm",
]
