"""The user's choices about what a picture of the network shows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from sinrviz.errors import InputError
from sinrviz.network import DEFAULT_POWER, Network

if TYPE_CHECKING:
    from sinrviz.analysis.bounds import Rings

#: Each layer's title and explanation.
LAYERS = {
    "two-way": ("Two-way links", "Pairs of nodes that reach each other"),
    "one-way": ("One-way links", "From a node to one that hears it but cannot answer"),
    "labels": ("Ids", "Shown wherever there is room"),
    "powers": ("Powers in watts", "Each node's power, under its id"),
    "powers-dbm": ("Powers in dBm", "Each node's power in decibels above 1 mW, under its id"),
    "powers-range": ("Powers as ranges", "How far each node's links go, under its id"),
    "distances": ("Distances", "Along the links, and between up to six selected nodes"),
    "broadcasting": ("Broadcasting regions", "The regions within which a node has its links"),
    "transmission": ("Transmission regions", "Where a lone sender can still be decoded"),
    "proximity": ("Proximity region", "The disc of 3 R̄ around each selected node"),
    "coverage": ("Coverage and its holes", "The union of all broadcasting regions"),
    "zone": (
        "One-way zone",
        "Where a node of the chosen power would hear the selected node but could not answer",
    ),
    "chain": ("Longest chain ℓ", "A longest path of one-way links"),
    "dominance": (
        "Dominators and dominated",
        "Squares dominate the selected node, and diamonds are dominated by it",
    ),
    "components": ("Strong components", "Groups within which every node has a path to every other"),
    "trail": (
        "Trail",
        "The way of a selected node that moves: solid where it has been, dashed where it will go",
    ),
    "watched": ("The protocol's links", "Watched values that name other nodes, such as a next hop"),
    "heat": ("SINR heat map", "The best SINR at each point, and each sender's reception zone"),
    "walls": ("Walls", "Drawn by their materials: the heavier the line, the more it weakens"),
    "floor-plan": ("Floor plan", "The picture under the nodes, if the network has one"),
    "grid": ("Grid", "The grid that nodes snap to"),
    "captions": ("Captions", "What the picture needs said, such as that places are made up"),
    "legend": ("Legend and scale bar", "At the foot of the picture"),
}
DEFAULT_LAYERS = frozenset(
    {"two-way", "one-way", "labels", "broadcasting", "trail", "walls", "floor-plan"}
    | {"watched", "captions", "legend"}
)
#: With more nodes, the discs hide the network, so it opens without them.
FEW_NODES = 50
#: The layers that draw how far a node reaches.
_REACH_LAYERS = ("broadcasting", "transmission", "coverage", "zone", "powers-range")


def has_regions(network: Network) -> bool:
    """Return whether the area that a node's signal covers can be drawn.

    It cannot be drawn if the link gains were measured, or include random shadowing.
    """
    return network.gain.has_geometry and not network.model.shadowing_db


def why_not_drawn(layer: str, network: Network) -> str:
    """Return why an overlay such as the heat map is not drawn for `network`, or "" if it is."""
    if layer in (*_REACH_LAYERS, "heat") and not network.gain.has_geometry:
        kind = "measured gains" if network.gain.is_measured else "these gains"
        return f"{kind} say nothing of the places between the nodes"
    if layer in ("heat", "transmission") and network.model.rule.is_graph:
        return "in a graph model, only the broadcasting ranges decide who decodes"
    if layer == "distances" and network.unplaced and len(network.unplaced) == network.n:
        return "the places are made up"
    if layer in _REACH_LAYERS and not has_regions(network):
        return "under shadowing, each pair of nodes has a range of its own"
    if layer == "proximity" and not network.gain.is_open_plane:
        return "the paper's geometry holds only in the open plane"
    if layer == "chain" and network.cycle:
        return "one-way links form a cycle, so no chain is the longest"
    return ""


def layers_for(network: Network, layers: frozenset[str] = DEFAULT_LAYERS) -> frozenset[str]:
    requested_links = network.chosen_slot and network.chosen_slot.links
    ranges = network.n <= FEW_NODES and has_regions(network) and not requested_links
    return layers | {"broadcasting"} if ranges else layers - {"broadcasting"}


def chosen_layers(network: Network, changes: str) -> frozenset[str]:
    """Return the default set of canvas layers, edited by a comma-separated list of `changes`.

    For example, `heat,no-labels` adds the heat map and removes the labels.
    """
    layers = layers_for(network)
    for change in filter(None, map(str.strip, changes.split(","))):
        layer = change.removeprefix("no-")
        if layer not in LAYERS:
            raise InputError(f"unknown layer {layer!r}; choose from {', '.join(LAYERS)}")
        layers = layers | {layer} if layer == change else layers - {layer}
    return layers


@dataclass(frozen=True)
class TdmaView:
    """The senders and the undecodable links to draw for a TDMA schedule, or one slot of it.

    For the whole schedule, `senders` is empty, and `failures` has the failed links of all slots.
    """

    senders: tuple[int, ...]
    failures: tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Display:
    """The user's settings for the network canvas, such as visible layers and the mouse tool."""

    layers: frozenset[str] = DEFAULT_LAYERS
    tool: str = "select"
    snap: bool = False
    #: The grid's step in metres. With 0, it follows the zoom.
    grid_step: float = 0.0
    #: Whether edits of places and powers apply from the playhead on. It needs a run.
    what_if: bool = False
    zone_power: float = DEFAULT_POWER / 4
    #: Whether the heat map is of the selected nodes even when there is a run.
    heat_of_selection: bool = False
    #: The (sender, receiver) whose signal and interferers are drawn.
    explained: tuple[int, int] | None = None
    rings: tuple[int, Rings] | None = None
    tdma: TdmaView | None = None
    #: How many times their usual size the text and the nodes are drawn.
    magnification: float = 1.0
    #: The key in `MATERIALS` of the next wall that is drawn.
    material: str = "inner wall"
    #: Whether the screen's legend takes all the rows that it needs, and not just one.
    legend_unfolded: bool = False
    #: Whether presentation mode is on, in which a stray gesture must not edit.
    presenting: bool = False
    #: Whether the messages between the selected nodes are shown beside the timeline.
    messages: bool = False
