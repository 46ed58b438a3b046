"""Local broadcasting with a power that may change in every slot."""

from sinrviz.engine import Constant
from sinrviz.engine.constants import patience
from sinrviz.protocols.broadcast import PROBABILITY, LocalBroadcast
from sinrviz.protocols.goals.broadcasting import GuaranteedRangeReached


class VariablePower(LocalBroadcast):
    """Broadcast while following the node's pattern or levels, or else its fixed power."""

    title = "Variable-power broadcast"
    goal = GuaranteedRangeReached()
    constants = (
        PROBABILITY,
        Constant(
            "level_window",
            "κ",
            "a level's range is guaranteed once it is met in more slots than this: 8c log n / p",
            "slots",
            lambda k: k.window(k.probability),
        ),
        Constant(
            "duration",
            "t",
            "the slots for which a node sends",
            "slots",
            lambda k: 3 * k.level_window,
        ),
        patience(lambda k: k.duration),
    )
    varies_power = True
