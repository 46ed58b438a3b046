"""A guess at a run's length, to spread a schedule over, and at its cost."""

from collections.abc import Mapping

from sinrviz.engine import Known, Protocol, Settings
from sinrviz.engine.constants import Value
from sinrviz.engine.simulation import constants_for
from sinrviz.limits import MAX_SLOT
from sinrviz.network import Network

_MANY_TRANSMISSIONS = 5e8


def typical_slots(network: Network, protocol: type[Protocol], settings: Settings) -> int:
    """Long enough for some nodes to be done while others still wake."""
    shortest = protocol.shortest_run(Known(constants_for(network, protocol, settings)))
    return min(3 * shortest or 10_000, MAX_SLOT)


def cost_warning(network: Network, constants: Mapping[str, Value]) -> str:
    """A warning if keep-alives will have to be simulated for more than about a minute."""
    if not constants.get("keep_alive") or "slow_probability" not in constants:
        return ""
    intervals = [interval for node in network.nodes for interval in node.awake]
    last = max((slot or 0 for interval in intervals for slot in interval), default=0)
    slots = sum((last if sleep is None else sleep) - wake for wake, sleep in intervals)
    count = slots * constants["slow_probability"] / 2
    if count < _MANY_TRANSMISSIONS:
        return ""
    return (
        f"The schedule lasts until slot {last:,}, so about {count:.0e} keep-alives must be "
        "simulated, at some 10⁷ a second. Shorten it, use the paper constants, which send more "
        "rarely, or switch keep_alive off."
    )
