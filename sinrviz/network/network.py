"""The `Network` class: nodes and a radio model, from which links, ranges and degrees follow."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sinrviz.calls import checked
from sinrviz.errors import InputError
from sinrviz.limits import MAX_ANNOTATIONS, MAX_BOOKMARKS, MAX_NODES
from sinrviz.network import chains, checking
from sinrviz.network.annotations import Annotation
from sinrviz.network.bookmarks import Bookmark
from sinrviz.network.changes import (
    ChosenSlot,
    Drop,
    WhatIf,
    checked_choice,
    checked_drops,
    checked_ids,
    checked_what_ifs,
)
from sinrviz.network.decoding import arriving
from sinrviz.network.floor_plan import FloorPlan
from sinrviz.network.gain import Gain
from sinrviz.network.gain_kinds import gain_of
from sinrviz.network.measured import Gains
from sinrviz.network.motion import Motion
from sinrviz.network.node import ALWAYS, Node, columns_of
from sinrviz.network.pairs import Pairs, find_pairs, update_pairs
from sinrviz.network.radio import Floats, Ints, RadioModel, with_tolerance
from sinrviz.network.renaming import renamed
from sinrviz.network.walls import Wall, checked_walls
from sinrviz.network.what_if import with_what_if_applied
from sinrviz.notebook import Pictured

_FEW_NODES = 32
_STILLS_KEPT = 8
#: The metadata of a field that is saved with the network, but has no effect on a run.
_CHANGES_NO_RUN = {"changes_run": False}


@checked
@dataclass(frozen=True, init=False)
class Network(Pictured):
    """A set of nodes under one radio model. It is immutable: an edit makes a new network.

    Its arrays are indexed by a node's place in `nodes`. Positions, powers and links are those at
    the start of a run. The method `at` returns the network as it is in a later slot.

    Args:
        nodes: The nodes, each with an id of its own.
        model: The radio model, by default `RadioModel()`.
        name: A name for figures and logs.
        description: A few sentences about the network.
        suggested_run: How to run this network, as a dict of arguments for `Settings`.
        origin: The longitude and latitude of the point (0, 0). It changes no result.
        drops: Receptions that are forced to fail, whatever their SINR.
        what_if: Changes to make during a run, such as putting a node to sleep. A change does not
            affect the slots before it.
        floor_plan: A picture under the nodes. `==` ignores it.
        walls: Walls, which weaken the signals that cross them.
        gains: Measured gains, as a list of (sender id, receiver id, dB). If they are given,
            distance has no effect on signal strength.
        unplaced: With `gains`, the ids of the nodes whose true positions are not known.
        chosen_slot: A `ChosenSlot`: senders picked by hand, to see who would decode whom. `==`
            ignores it.
        annotations: Text labels on the drawing, as `Annotation`s. `==` ignores them.
        bookmarks: Saved views with captions, as `Bookmark`s. `==` ignores them.

    Example:
        network = Network([Node("a", x=0, y=0, power=0.008), Node("b", x=30, y=0, power=0.001)])
        len(network.one_way)  # 1 one-way link: b hears a, but is too weak to answer.
    """

    nodes: tuple[Node, ...]
    model: RadioModel
    name: str = field(metadata=_CHANGES_NO_RUN)
    description: str = field(metadata=_CHANGES_NO_RUN)
    suggested_run: Mapping[str, Any] = field(hash=False, metadata=_CHANGES_NO_RUN)
    origin: tuple[float, float] | None = field(metadata=_CHANGES_NO_RUN)
    drops: tuple[Drop, ...]
    what_if: tuple[WhatIf, ...]
    floor_plan: FloorPlan | None = field(compare=False, metadata=_CHANGES_NO_RUN)
    walls: tuple[Wall, ...]
    gains: Gains | None
    unplaced: tuple[str, ...] = field(metadata=_CHANGES_NO_RUN)
    chosen_slot: ChosenSlot | None = field(compare=False, metadata=_CHANGES_NO_RUN)
    annotations: tuple[Annotation, ...] = field(compare=False, metadata=_CHANGES_NO_RUN)
    bookmarks: tuple[Bookmark, ...] = field(compare=False, metadata=_CHANGES_NO_RUN)

    def __init__(
        self,
        nodes: Iterable[Node] = (),
        model: RadioModel | None = None,
        name: str = "",
        description: str = "",
        suggested_run: Mapping[str, Any] | None = None,
        origin: Sequence[Any] | None = None,
        drops: Sequence[Any] = (),
        what_if: Sequence[Any] = (),
        floor_plan: FloorPlan | None = None,
        walls: Sequence[Any] = (),
        gains: Sequence[Any] | None = None,
        unplaced: Sequence[str] = (),
        chosen_slot: ChosenSlot | Mapping[str, Any] | None = None,
        annotations: Sequence[Any] = (),
        bookmarks: Sequence[Any] = (),
        *,
        _edit_of: Any = None,
    ) -> None:
        self.__dict__.update(
            nodes=tuple(nodes),
            model=model or RadioModel(),
            name=name,
            description=description,
            suggested_run=dict(suggested_run or {}),
            origin=None if origin is None else checking.checked_origin(origin),
            floor_plan=floor_plan,
            walls=checked_walls(walls),
            gains=None if gains is None else Gains.of(gains),
            annotations=checking.checked_records(annotations, Annotation, MAX_ANNOTATIONS),
            bookmarks=checking.checked_records(bookmarks, Bookmark, MAX_BOOKMARKS),
        )
        if self.n > MAX_NODES:
            raise InputError(f"{self.n:,} nodes are past the limit of {MAX_NODES:,}")
        if _edit_of:
            self._reuse_columns(*_edit_of)
        checking.check_ids(self)
        try:
            choice = checked_choice(chosen_slot or ChosenSlot(), self.index)
        except InputError as error:
            raise InputError(f"chosen_slot: {error}") from None
        self.__dict__.update(
            drops=checked_drops(drops, self.index),
            what_if=checked_what_ifs(what_if, self.index),
            unplaced=checked_ids(unplaced, "unplaced", self.index),
            chosen_slot=choice if any(choice) else None,
        )
        checking.check_gains(self)
        checking.check_ranges(self)
        if _edit_of:
            old, changed = _edit_of
            self.gain.reuse(old.gain)
            in_range = update_pairs(old.in_range, changed, self.gain, self.peak_range)
            self.__dict__.update(in_range=in_range)

    def _reuse_columns(self, old: Network, changed: Ints) -> None:
        """Copy the position and power arrays of `old`, recomputing only the `changed` nodes."""
        columns = old._columns.copy()
        columns[:, changed] = columns_of([self.nodes[i] for i in changed])
        self.__dict__.update(_columns=columns, ids=old.ids, index=old.index)

    def __repr__(self) -> str:
        return f"<Network {self.name!r} of {self.n} nodes>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Network, self.parts

    @property
    def parts(self) -> tuple[Any, ...]:
        """The tuple of constructor arguments that would recreate this network."""
        return tuple(getattr(self, name) for name in self.__dataclass_fields__)

    def is_same_document(self, other: Network) -> bool:
        """Return whether this network and `other` would be saved as identical files."""
        return self.parts == other.parts

    def gives_same_run(
        self, other: Network, *, ignoring_what_ifs: bool = False, knows_position: bool = False
    ) -> bool:
        """Return whether this network and `other` give identical runs under the same settings.

        Args:
            other: The network to compare with.
            ignoring_what_ifs: Whether to ignore the changes that the user made in mid-run.
            knows_position: Whether the protocol reads the nodes' positions. If False, two
                networks with measured signal gains can match even if their positions differ.
        """
        if self is other:
            return True
        skipped = ("nodes", "what_if") if ignoring_what_ifs else ("nodes",)
        if any(getattr(self, f) != getattr(other, f) for f in RUN_FIELDS if f not in skipped):
            return False
        if knows_position or not self.gain.is_measured or self.ids != other.ids:
            return self.nodes == other.nodes
        # With measured gains, a node's position is only where it is drawn.
        pairs = zip(self.nodes, other.nodes, strict=True)
        return all(v is w or replace(v, x=w.x, y=w.y) == w for v, w in pairs)

    @checked
    def with_nodes(self, nodes: Iterable[Node]) -> Network:
        """Return a copy of the network with `nodes` in place of its own nodes.

        Anything that refers to a removed node, such as a measured gain, is removed too.
        """
        return renamed(self, tuple(nodes), {})

    def with_what_if(self, *added: WhatIf) -> Network:
        """Return a copy of the network with more mid-run events, such as moving a node in slot 500.

        A run of the copy matches a run of this network until the earliest event in `added`.
        """
        return replace(self, what_if=(*self.what_if, *added))

    def with_changes(self, changes: Mapping[int, Node]) -> Network:
        """Return a copy of the network with some nodes replaced, given as {index: new node}.

        If only a few nodes change, the cached results for the others are reused.
        """
        nodes = list(self.nodes)
        for index, node in changes.items():
            nodes[index] = node
        names = {self.ids[i]: node.id for i, node in changes.items() if node.id != self.ids[i]}
        if names or len(changes) > _FEW_NODES or "in_range" not in self.__dict__:
            return renamed(self, tuple(nodes), names)
        return Network(nodes, *self.parts[1:], _edit_of=(self, np.array(list(changes), np.int64)))

    @property
    def with_what_ifs_applied(self) -> Network:
        """An equivalent network in which the user's mid-run events are built in from the start.

        These events are listed in `self.what_if`. For example, "node 3 falls asleep in slot 50"
        becomes part of node 3's list of times awake.
        """
        return self._with_what_ifs_applied if self.what_if else self

    @cached_property
    def _with_what_ifs_applied(self) -> Network:
        nodes, drops = list(self.nodes), list(self.drops)
        for what_if in self.what_if:
            if what_if.sender:
                drops.append(Drop(what_if.slot, what_if.sender, what_if.node))
            else:
                index = self.index[what_if.node]
                nodes[index] = with_what_if_applied(nodes[index], what_if)
        return replace(self, nodes=tuple(nodes), drops=tuple(drops), what_if=())

    @cached_property
    def has_changes(self) -> bool:
        return any(node.changes for node in self.nodes)

    @cached_property
    def motion(self) -> Motion:
        return Motion(self.nodes)

    def at(self, slot: int) -> Network:
        """Return a snapshot of the network, with the nodes' positions and powers as of `slot`."""
        played = self.with_what_ifs_applied
        if not played.has_changes:
            return self
        motion, stills = played.motion, self._stills
        number = motion.still_of(slot)
        if (still := stills.get(number)) is None:
            x, y, power = motion.values[:, motion.rows_at(slot)].tolist()
            nodes = (
                replace(node, x=x[i], y=y[i], power=power[i], changes=()) if node.changes else node
                for i, node in enumerate(played.nodes)
            )
            still = replace(played, nodes=tuple(nodes), drops=())
            if len(stills) >= _STILLS_KEPT:
                stills.clear()
            stills[number] = still
        return still

    @cached_property
    def _stills(self) -> dict[int, Network]:
        return {}

    @property
    def departures(self) -> list[str]:
        """The features in use, such as "fading", that the algorithms' proofs do not cover."""
        used = {
            "unaligned slots": self.model.unaligned,
            "fading": self.model.fades,
            "collisions in place of SINR": self.model.interference == "collisions",
            "a channel without interference": self.model.interference == "none",
            "changes in mid-run": self.has_changes,
            "dropped receptions": self.drops,
            "what-ifs": self.what_if,
        }
        return [name for name, is_used in used.items() if is_used] + [*self.gain.departures]

    @property
    def n(self) -> int:
        return len(self.nodes)

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(node.id for node in self.nodes)

    @cached_property
    def index(self) -> dict[str, int]:
        """A dict from each node's id to its place in `nodes`."""
        return {id_: i for i, id_ in enumerate(self.ids)}

    @cached_property
    def _columns(self) -> Floats:
        return columns_of(self.nodes)

    @property
    def x(self) -> Floats:
        return self._columns[0]

    @property
    def y(self) -> Floats:
        return self._columns[1]

    @property
    def power(self) -> Floats:
        return self._columns[2]

    @property
    def least_power(self) -> Floats:
        """Each node's lowest nonzero power, ignoring any one-off changes scheduled for later.

        A node may have several powers that it switches between.
        """
        return self._columns[3]

    @property
    def peak_power(self) -> Floats:
        """Each node's highest power, ignoring any one-off changes that are scheduled for later.

        For a node that alternates between 1 mW and 4 mW, this is the 4 mW, given in watts.
        """
        return self._columns[4]

    @property
    def highest_power(self) -> Floats:
        """Each node's highest power at any time in a run, including changes in mid-run."""
        if not self.has_changes:
            return self.peak_power
        return self.motion.extremes(self.motion.power_span[1])[1]

    @cached_property
    def broadcast_range(self) -> Floats:
        return self.model.broadcast_range(self.power)

    @cached_property
    def transmission_range(self) -> Floats:
        return self.model.transmission_range(self.power)

    @cached_property
    def peak_range(self) -> Floats:
        """Each node's transmission range at its highest power."""
        return self.model.transmission_range(self.peak_power)

    @property
    def max_range(self) -> float:
        """The largest transmission range of any node (R̄ in Fuchs and Wagner's notation)."""
        return float(self.peak_range.max(initial=0.0))

    @cached_property
    def min_distance(self) -> float:
        """A tiny lower limit on distances, which keeps the SINR finite if two nodes coincide."""
        if not self.n:
            return 0.0
        floor = 1e-6 * float(self.model.broadcast_range(self.least_power.min()))
        # Under a huge α, floor^α would round to zero.
        return max(floor, float(1e-250 ** (1 / self.model.alpha.actual)))

    @cached_property
    def gain(self) -> Gain:
        return gain_of(self)

    @cached_property
    def in_range(self) -> Pairs:
        """The pairs (v, w) in which w is within v's transmission range, at v's highest power."""
        return find_pairs(self.gain, self.peak_range)

    @cached_property
    def links(self) -> Pairs:
        """All links as sender → receiver. A two-way link appears once in each direction."""
        pairs = self.in_range
        return pairs.where(pairs.distance <= with_tolerance(self.broadcast_range)[pairs.sender])

    @cached_property
    def is_two_way(self) -> NDArray[np.bool_]:
        """A boolean array that says which of the network's `links` work in both directions."""
        links, gain = self.links, self.gain
        back = links.distance if gain.is_symmetric else gain.distances(links.receiver, links.sender)
        return back <= with_tolerance(self.broadcast_range)[links.receiver]

    @cached_property
    def one_way(self) -> Pairs:
        """The one-way links: those whose receiver hears the sender, but not the reverse."""
        return self.links.where(~self.is_two_way)

    @cached_property
    def two_way(self) -> Pairs:
        """The pairs of nodes that have a link in both directions, each pair listed once."""
        return self.links.where(self.is_two_way & (self.links.sender < self.links.receiver))

    @cached_property
    def max_degree(self) -> int:
        """The largest number of nodes within one node's transmission range (Δ).

        The count includes the node itself. If nodes move or change their powers, this is the
        maximum over all times.
        """
        if self.has_changes:
            return self.motion.largest_degree(self.model, self.gain)
        return int(np.diff(self.in_range.offsets).max()) + 1 if self.n else 0

    @cached_property
    def range_ratio(self) -> float:
        """The ratio Γ of the largest transmission range to the smallest.

        If powers are scheduled to change during a run, Γ is the highest that the ratio gets. A node
        that switches between several powers from slot to slot counts as having all of their ranges
        at once.
        """
        if not self.n:
            return 1.0
        if self.has_changes:
            return self.motion.largest_range_ratio(self.model)
        return self.max_range / float(self.model.transmission_range(self.least_power).min())

    @property
    def longest_chain(self) -> int | None:
        """The number of links on the longest path of one-way links (ℓ).

        It is None if the one-way links contain a cycle.
        """
        return None if self.cycle else max(len(self.chain) - 1, 0)

    @cached_property
    def chain(self) -> list[int]:
        """The node indices along a longest path of one-way links.

        The list is empty if there are no one-way links, or if they contain a cycle.
        """
        if self.cycle:
            return []
        # Where gains are the same both ways, range falls along every one-way link.
        rank = self.broadcast_range if self.gain.is_symmetric else chains.ranks(self.one_way)
        return chains.longest_path(self.one_way, rank)

    @cached_property
    def cycle(self) -> list[int] | None:
        """The node indices along a cycle of one-way links, or None if there is no such cycle.

        If all path losses are the same in both directions, there is no cycle: every one-way link
        then leads from a node with more power to one with less.
        """
        return None if self.gain.is_symmetric else chains.find_cycle(self.one_way)

    @cached_property
    def gamma(self) -> float:
        """The sending budget γ, which most built-in algorithms use to choose their probabilities.

        Their proofs assume that the sending probabilities of the nodes within one node's range add
        up to at most γ. It is computed from the radio model, the node count and the ranges.
        """
        return self.model.gamma(self.n, self.range_ratio)

    @cached_property
    def has_schedule(self) -> bool:
        """Whether any node wakes late or sleeps."""
        return any(node.awake != ALWAYS for node in self.nodes)

    def arriving(self, sender: Any, power: Any, receiver: Any) -> Floats:
        """Return the watts that `receiver` receives when `sender` transmits with `power` watts.

        Nodes are given by index. Each argument may be an array.
        """
        square = np.maximum(self.gain.squares(sender, receiver), self.min_distance**2)
        with np.errstate(over="ignore", under="ignore"):
            return np.asarray(arriving(power, square, self.model.alpha.actual))


#: The fields of a network that can change a run. A new field counts unless it says otherwise.
RUN_FIELDS = tuple(f.name for f in fields(Network) if f.metadata.get("changes_run", True))
