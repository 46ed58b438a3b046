"""Turning a coloring into a TDMA schedule with one slot per color, and testing its links.

Throughout this module, color −1 means uncolored: such a node neither sends nor receives.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from sinrviz.analysis.in_force import describe_sinr_decision
from sinrviz.engine import Run
from sinrviz.engine.record.replay import Progress
from sinrviz.engine.record.run import NO_COLOR
from sinrviz.engine.record.tables import BUSY, describe_loss
from sinrviz.errors import InputError
from sinrviz.network import Network, RadioModel
from sinrviz.network.decoding import most_interference, passes_threshold, sinr
from sinrviz.network.pairs import Pairs
from sinrviz.network.radio import Floats, Ints, with_tolerance

if TYPE_CHECKING:
    from sinrviz.engine.kernel.tdma import Senders

# The repair sums interference in another order than `play`, so it stays clear of the threshold.
_MARGIN = 1 + 1e-9


@dataclass(frozen=True)
class Failure:
    """A link that fails to decode in its slot of a TDMA schedule.

    `sinr` is 0 if the receiver transmits in the same slot.
    """

    slot: int
    sender: int
    receiver: int
    sinr: float


@dataclass(frozen=True, eq=False)
class Frame:
    """A TDMA schedule: the nodes that send in each slot, and the links that fail to decode."""

    classes: list[Ints]
    links: int
    failures: list[Failure]

    @property
    def length(self) -> int:
        return len(self.classes)


@dataclass(frozen=True)
class Schedules:
    """Four TDMA schedules, each made from a graph coloring: nodes of the same color share a slot.

    The field `coloring` uses the colors that a simulated algorithm found, and `greedy` uses a
    greedy coloring for comparison. `repaired` and `greedy_repaired` are the same two, with slots
    added until every link works.
    """

    coloring: Frame
    repaired: Frame
    greedy: Frame
    greedy_repaired: Frame


def tdma(run: Run, progress: Progress | None = None) -> Schedules:
    """Turn a node coloring into a TDMA schedule, in which the nodes of one color share a slot.

    The result has four schedules, each with a list of the links that fail in it. `coloring` uses
    the run's colors, and `greedy` uses a greedy coloring for comparison. `repaired` and
    `greedy_repaired` are the same two, with slots added until every link works.

    Args:
        run: A run of a coloring algorithm. The nodes' final colors and positions are used.
        progress: Called now and then with the share that is done. It may raise to cancel.
    """
    network, colors = run.last_still, run.colors_at(run.last_slot)
    links, frames = _tested_links(network, colors), []
    network.gain.filled_table(lambda: progress and progress(0.0))

    def half(start: float) -> Progress:
        return lambda done: progress(start + done / 2) if progress else None

    for start, chosen in ((0, colors), (0.5, greedy_colors(network, colors))):
        frame = _play_classes(network, links, _color_classes(chosen))
        frames += [frame, _repair_frame(network, links, frame, half(start))]
    return Schedules(*frames)


def assumptions(run: Run) -> str:
    """Return a sentence on the simplifications made when TDMA schedules are simulated.

    For example, all nodes' slots are taken to start together, even if they did not in `run`.
    """
    words = "The frames assume aligned slots and mean powers"
    if run.network.model.rule.is_graph:
        words = (
            f"The frames assume aligned slots, with interference={run.network.model.interference}"
        )
    if run.network.with_what_ifs_applied.has_changes:
        return f"{words}, and the network as it is at the end, in slot {run.last_slot:,}."
    return f"{words}."


def describe_failure(model: RadioModel, failure: Failure) -> str:
    """Say why a link of a TDMA schedule fails under a graph-based interference model.

    For a collision, also say whether the link would have worked under the SINR model.
    """
    if not failure.sinr:
        return describe_loss(BUSY, None)
    return f"a collision; {describe_sinr_decision(model, failure.sinr)}"


def play(network: Network, colors: Ints) -> Frame:
    """Simulate one TDMA round, in which nodes of equal color share a slot. Report failed links."""
    links = _tested_links(network, colors)
    return _play_classes(network, links, _color_classes(colors))


def repair(network: Network, colors: Ints, progress: Progress | None = None) -> Frame:
    """Return a TDMA schedule in which every link decodes.

    It starts with one slot per node color, and splits the slots in which a link fails.
    """
    links = _tested_links(network, colors)
    return _repair_frame(network, links, play(network, colors), progress or (lambda _: None))


def greedy_colors(network: Network, colors: Ints) -> Ints:
    """Return a greedy coloring, in which the nodes with the most neighbours choose first.

    `colors` only says which nodes take part. A node whose entry in `colors` is −1 stays uncolored.
    """
    links = _tested_links(network, colors)
    neighbours: list[set[int]] = [set() for _ in range(network.n)]
    for sender, receiver in zip(links.sender.tolist(), links.receiver.tolist(), strict=True):
        neighbours[sender].add(receiver)
        neighbours[receiver].add(sender)
    chosen = [NO_COLOR] * network.n
    awake = np.flatnonzero(np.asarray(colors) != NO_COLOR).tolist()
    for node in sorted(awake, key=lambda node: -len(neighbours[node])):
        taken = {chosen[other] for other in neighbours[node]}
        chosen[node] = next(color for color in count() if color not in taken)
    return np.array(chosen, np.int64)


def _tested_links(network: Network, colors: Ints) -> Pairs:
    if np.shape(colors) != (network.n,):
        raise InputError(f"colors must have one entry for each of the {network.n:,} nodes")
    links, awake = network.links, np.asarray(colors) != NO_COLOR
    return links.where(awake[links.sender] & awake[links.receiver])


def _color_classes(colors: Ints) -> list[Ints]:
    colors = np.asarray(colors)
    return [np.flatnonzero(colors == color) for color in np.unique(colors) if color != NO_COLOR]


def _play_classes(network: Network, links: Pairs, classes: list[Ints]) -> Frame:
    from sinrviz.engine.kernel.tdma import interfere

    failures: list[Failure] = []
    for slot, members in enumerate(classes):
        senders, own, signal = _kernel_input(network, links, members)
        interference, rule = np.zeros(len(own)), senders.rule
        is_busy = np.isin(own.receiver, members)
        interfere(senders._replace(rule=rule._replace(is_graph=False)), interference)
        signal[is_busy] = 0
        with np.errstate(over="ignore"):
            ratio = sinr(signal, interference, network.model.noise.actual)
        lost = ~passes_threshold(rule, ratio)
        if rule.is_graph:
            interfere(senders, disturbers := np.zeros(len(own)))
            lost = is_busy | (disturbers > 0)
        rows = zip(
            *(column[lost].tolist() for column in (own.sender, own.receiver, ratio)), strict=True
        )
        failures += [Failure(slot, *row) for row in rows]
    return Frame(classes, len(links), failures)


def _repair_frame(network: Network, links: Pairs, frame: Frame, progress: Progress) -> Frame:
    failing, total = {failure.slot for failure in frame.failures}, sum(map(len, frame.classes))
    parts: list[Ints] = []
    done = 0
    for slot, members in enumerate(frame.classes):
        for part in _first_fit(network, links, members) if slot in failing else [members]:
            parts.append(part)
            done += len(part)
            progress(done / total)
    return _play_classes(network, links, parts)


def _first_fit(network: Network, links: Pairs, members: Ints) -> Iterator[Ints]:
    """Split the nodes in `members` into groups that can each share a TDMA slot, and yield them.

    Each node joins the first group that it fits into. It fits if the outgoing links of the node and
    of the group all still work.
    """
    from sinrviz.engine.kernel.tdma import fill_slot

    def room(signal: Floats) -> Floats:
        if network.model.rule.is_graph:
            return np.zeros(len(signal))
        return most_interference(network.model.rule, signal / _MARGIN)

    _, own, signal = _kernel_input(network, links, members)
    least_room = np.full(network.n, np.inf)
    np.minimum.at(least_room, own.sender, room(signal))
    waiting = members[np.argsort(least_room[members], kind="stable")]
    while len(waiting):
        senders, own, signal = _kernel_input(network, links, waiting)
        taken, roles = np.zeros(len(waiting), bool), np.zeros(network.n, np.int64)
        fill_slot(senders, room(signal), taken, roles, np.zeros((6, len(own))))
        yield np.sort(waiting[taken])
        waiting = waiting[~taken]


def _kernel_input(network: Network, links: Pairs, nodes: Ints) -> tuple[Senders, Pairs, Floats]:
    """Prepare the arrays for a compiled test of whether `nodes` can all send in one slot.

    Return (the senders' data as arrays, their outgoing links, the watts received over each link).
    """
    from sinrviz.engine.kernel.tdma import Senders

    counts = links.offsets[nodes + 1] - links.offsets[nodes]
    offsets = np.append(0, np.cumsum(counts))
    own = links.where(
        np.repeat(links.offsets[nodes] - offsets[:-1], counts) + np.arange(offsets[-1])
    )
    receivers = np.array([network.x[own.receiver], network.y[own.receiver], own.receiver])
    table = network.gain.filled_table().squares
    places = network.x[nodes], network.y[nodes], network.power[nodes]
    channel = network.model.alpha.actual, network.min_distance**2
    reach = with_tolerance(network.broadcast_range[nodes])
    senders = Senders(
        nodes, *places, offsets, own.receiver, receivers, *channel, table, network.model.rule, reach
    )
    return senders, own, network.arriving(own.sender, network.power[own.sender], own.receiver)
