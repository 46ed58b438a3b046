"""A guess at a run's length, to spread a schedule over."""

from sinrviz.engine import Known, Protocol, Settings
from sinrviz.engine.simulation import constants_for
from sinrviz.network import Network
from sinrviz.network.checks import MAX_SLOT


def typical_slots(network: Network, protocol: type[Protocol], settings: Settings) -> int:
    """Long enough for some nodes to be done while others still wake."""
    shortest = protocol.shortest_run(Known(constants_for(network, protocol, settings)))
    return min(3 * shortest or 10_000, MAX_SLOT)
