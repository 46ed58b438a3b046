"""Estimating how many slots a run will have, and warning if it will be slow."""

from collections.abc import Mapping

from sinrviz.engine import Known, Protocol, Settings
from sinrviz.engine.authoring.constants import Value
from sinrviz.engine.running.simulation import constants_for
from sinrviz.limits import MAX_SLOT
from sinrviz.network import Network

#: About a minute's work: time-outs, counted for each node, or else single keep-alives.
_MANY_TIME_OUTS, _MANY_TRANSMISSIONS = 5e7, 2e8


def typical_slots(network: Network, protocol: type[Protocol], settings: Settings) -> int:
    """Return a rough estimate of how many slots a run will last."""
    shortest = protocol.shortest_run(Known(constants_for(network, protocol, settings)))
    return min(3 * shortest or 10_000, MAX_SLOT)


def cost_warning(network: Network, constants: Mapping[str, Value]) -> str:
    """Return a warning if simulating keep-alive messages would take minutes, or else "".

    A keep-alive is a message that a node keeps sending to show that it is still awake.
    """
    if not constants.get("keep_alive") or "silence_timeout" not in constants:
        return ""
    network = network.with_what_ifs_applied
    intervals = [interval for node in network.nodes for interval in node.awake]
    last = max((slot or 0 for interval in intervals for slot in interval), default=0)
    last = max(last, int(network.motion.starts[-1])) if network.has_changes else last
    slots = sum((last if sleep is None else sleep) - wake for wake, sleep in intervals)
    time_outs = slots / int(constants["silence_timeout"])
    # Where nodes change, every keep-alive is simulated.
    sent = slots * float(constants.get("slow_probability", 0)) / 2 * network.has_changes
    if time_outs < _MANY_TIME_OUTS and sent < _MANY_TRANSMISSIONS:
        return ""
    return (
        f"The schedule lasts until slot {last:,}, so the nodes' keep-alives must be followed "
        f"through about {time_outs:.0e} time-outs, which takes minutes or more. Shorten it, use "
        "the paper constants, whose time-outs are longer, or switch keep_alive off."
    )
