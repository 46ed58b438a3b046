"""A protocol in which each node sends a message to its neighbours while varying its own power."""

from sinrviz.engine.authoring.constants import PositiveConstant, patience
from sinrviz.engine.authoring.pseudocode import Enters, Heading, Line
from sinrviz.protocols.broadcast import HEARING, PROBABILITY, LocalBroadcast
from sinrviz.protocols.goals.broadcasting import GuaranteedRangeReached


class VariablePower(LocalBroadcast):
    """A protocol in which each node broadcasts to its neighbours with varying power.

    A node's powers are set in the network, as a repeating sequence or as a list to pick from at
    random. A node that has neither uses its fixed power.
    """

    title = "Variable-power broadcast"
    goal = GuaranteedRangeReached()
    constants = (
        PROBABILITY,
        PositiveConstant(
            "level_window",
            "κ",
            "a level's range is guaranteed once it is met in more slots than this: 8c log n / p",
            "slots",
            lambda k: k.window(k.probability),
        ),
        PositiveConstant(
            "duration",
            "t",
            "the slots for which a node sends",
            "slots",
            lambda k: 3 * k.level_window,
        ),
        patience(lambda k: k.duration),
    )
    pseudocode = (
        Heading("Broadcast"),
        Line("on waking, begin to send", Enters("sending")),
        Line(
            "for t slots, send the message with probability p, at the power that the node's "
            "pattern or levels give for the slot",
            at=("sending",),
            shows=("In",),
            departs="All of a node's power levels count for Δ and Γ, and so for p.",
        ),
        Line("then stop", Enters("done"), at=("done",), shows=("In",)),
        *HEARING,
    )
    varies_power = True
