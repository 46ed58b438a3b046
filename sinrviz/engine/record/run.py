"""The record of a run, from which the nodes' states in any slot can be looked up."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from sinrviz.calls import checked
from sinrviz.engine.authoring.constants import Value
from sinrviz.engine.authoring.goal import Goal, Problem
from sinrviz.engine.authoring.looks import Look
from sinrviz.engine.record.digest import Digest, differences
from sinrviz.engine.record.replay import Replay
from sinrviz.engine.record.shrunk import Shrunk
from sinrviz.engine.record.source_trace import Trace
from sinrviz.engine.record.tables import Changes, Flags, Notes, Senses, Spans, Values
from sinrviz.engine.schedule import keep_alives_begin
from sinrviz.engine.settings import Settings
from sinrviz.errors import InputError
from sinrviz.network import Network
from sinrviz.network.radio import Ints
from sinrviz.notebook import Pictured
from sinrviz.phrases import shown

ASLEEP = 0
NO_COLOR = -1
STATUSES = ("running", "finished", "stalled", "stopped", "cancelled", "failed")
_REMARKS = {
    "gets_feedback": "nodes get free acknowledgements, which no radio gives",
    "hears_all": "nodes hear every packet that reaches β, whatever its range",
    "knows_position": "nodes know their own positions, which the paper's do not",
}


@dataclass(frozen=True)
class Algorithm:
    """The title, states and goal of a run's algorithm, saved so the run opens without its code."""

    title: str
    #: The key of a built-in goal.
    goal: str | None
    meanings: dict[str, str]
    transitions: tuple[tuple[str, str], ...]
    final_states: tuple[str, ...]
    looks: tuple[Look, ...] = ()
    #: The switches that are on, and "sense" and "transmit" if a node has called them.
    uses: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Run(Pictured):
    """The record of one simulation, as returned by `simulate` and `load_run`.

    Methods such as `states_at(slot)` give the situation at the end of that slot.

    Attributes:
        network: The network that was simulated.
        settings: The chosen algorithm, parameters and random seed.
        constants: The value that each of the algorithm's parameters had, by name.
        status: "running", "finished", "stalled" (no progress), "stopped" (a limit was reached),
            "cancelled" (by the user) or "failed" (an error).
        reason: Why the run ended without finishing.
        slots: How many slots the algorithm took, measured up to the last change of a node's state.
        end: One past the last slot that is recorded.
        colors: For a graph-coloring algorithm, each awake node's final color number, by node id.
    """

    network: Network
    settings: Settings
    algorithm: Algorithm
    constants: Mapping[str, Value]
    status: str
    reason: str
    end: int
    states: tuple[str, ...]
    spans: Spans = field(repr=False)
    changes: Changes = field(repr=False)
    notes: Notes = field(repr=False)
    values: Values = field(repr=False)
    #: A goal that is a user's code, or what a run file kept of its judgement.
    own_goal: Goal | None = None
    #: What the run's file says that its replay must give.
    saved_digest: Digest | None = None
    #: For a user's protocol: its source, and the line behind each action.
    trace: Trace | None = field(default=None, repr=False)
    senses: Senses = field(default_factory=lambda: Senses.from_cells([]), repr=False)
    #: For the result of `shrink`: what was removed, and where it goes wrong.
    shrunk: Shrunk | None = None
    #: For a run that has just failed: the exception, as a problem. A file keeps only `reason`.
    failure: Problem | None = field(default=None, repr=False)

    @property
    def slots(self) -> int:
        made = np.searchsorted(self.changes.slot, self.end, side="left")
        return int(self.changes.slot[made - 1]) if made else 0

    @property
    def last_slot(self) -> int:
        return max(self.end - 1, 0)

    def before(self, slot: int) -> Earlier:
        """Return a view of this run, cut off as if it had finished just before `slot`."""
        earlier = object.__new__(Earlier)
        vars(earlier).update(vars(self), end=slot, status="finished", whole=self)
        for name in ("replay", "change_ends", "change_slots", "values", "notes"):
            vars(earlier).pop(name, None)
        return earlier

    @cached_property
    def change_slots(self) -> Ints:
        """The slots in which a node's state, color, position or power changes."""
        played = self.network.with_what_ifs_applied
        slots = np.union1d(self.changes.slot, self._history("color").slot)
        slots = np.union1d(slots, played.motion.starts) if played.has_changes else slots
        return slots[slots < self.end]

    @property
    def keep_alives_from(self) -> int | None:
        """The slot, partway through the run, from which nodes send keep-alive messages.

        It is None if the nodes send keep-alives from the start, or never send any.
        """
        return keep_alives_begin(self.network, self.settings, self.constants)

    @property
    def keep_alive_remark(self) -> str:
        """A remark such as "keep-alives begin for all nodes at slot 500".

        Keep-alive messages let nodes notice that a neighbour has fallen asleep. The remark is ""
        unless they were switched on partway through the run.
        """
        slot = self.keep_alives_from
        return "" if slot is None else f"keep-alives begin for all nodes at slot {slot:,}"

    @property
    def remarks(self) -> list[str]:
        """Notes on what is unusual about the run, such as "nodes know their own positions"."""
        remarks = [self.keep_alive_remark, *map(_REMARKS.get, self.algorithm.uses)]
        remarks.append(str(self.shrunk or ""))
        return [remark for remark in remarks if remark]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Warnings about likely mistakes in a user's protocol that were not fatal to the run."""
        return self.trace.warnings if self.trace else ()

    @cached_property
    def replay(self) -> Replay:
        """The object that rebuilds the run's transmissions and receptions on demand."""
        hears_all = "hears_all" in self.algorithm.uses
        return Replay(self.network, self.settings.seed, self.spans, self.end, hears_all)

    @property
    def last_still(self) -> Network:
        """The network with the nodes' final positions and powers, for checking the result."""
        return self.network.at(self.last_slot)

    @property
    def proven(self) -> bool:
        """Whether Fuchs and Wagner's paper proves the algorithm correct in this run's set-up."""
        return self.settings.proven and not self.network.departures

    @cached_property
    def replay_mismatch(self) -> str:
        """A warning if a loaded run no longer replays as it did when saved, or else ""."""
        return differences(self.replay, self.saved_digest) if self.saved_digest else ""

    @property
    def colors(self) -> dict[str, int]:
        """The final color of each node, by its id. Sleeping and uncolored nodes are left out."""
        colors = self.colors_at(self.last_slot).tolist()
        return {id_: c for id_, c in zip(self.network.ids, colors, strict=True) if c != NO_COLOR}

    @checked
    def state(self, node: str, slot: int) -> str:
        """Return the state of the node with this id in a slot."""
        return self.states[self.states_at(slot)[self.index_of(node)]]

    def index_of(self, node: int | str) -> int:
        """Return a node's index in `network.nodes`, given either its id or that index."""
        if isinstance(node, str) and node in self.network.index:
            return self.network.index[node]
        if isinstance(node, int | np.integer) and 0 <= node < self.network.n:
            return int(node)
        if isinstance(node, str):
            raise InputError(f"the run has no node {shown(node)}")
        raise InputError(
            f"the run has no node at the place {shown(node)}; give a place from 0 to "
            f"{self.network.n - 1:,}, or an id as text"
        )

    def states_at(self, slot: int) -> Ints:
        """Return each node's state in a slot, as an index into `states`."""
        rows = self.changes.latest(slot, np.arange(self.network.n))
        return self._state_column[rows]

    def colors_at(self, slot: int) -> Ints:
        """Return each node's color number in a slot, with −1 for a node that has no color."""
        return self._color_column[self._history("color").latest(slot, np.arange(self.network.n))]

    def leaders_at(self, slot: int) -> Flags:
        return self._leader_column[self.watched("leader").latest(slot, np.arange(self.network.n))]

    def values_at(self, node: int | str, slot: int) -> dict[str, Any]:
        """Return {name: value} for the variables that a node has logged with `watch`, as of `slot`.

        `node` is an id, or an index into `network.nodes`. A variable that was logged with keys
        appears as a dict. For example, `self.watch("heard", 3, key="a")` gives `{"heard": {"a":
        3}}`.
        """
        rows = self.values.rows_of(self.index_of(node))
        table = self.values.take(rows[self.values.slot[rows] <= slot])
        values: dict[str, Any] = {}
        entries: dict[str, dict[str, Any]] = {}
        for name, key, value in zip(table.name, table.key, table.value, strict=True):
            if not name:
                values, entries = {}, {}
            elif key is None:
                values[name] = value
                entries.pop(name, None)
            else:
                values[name] = entries.setdefault(name, {})
                values[name].pop(key, None)
                if value is not None:
                    values[name][key] = value
        return {name: value for name, value in values.items() if value is not None}

    def links_at(self, name: str, slot: int) -> list[tuple[int, int]]:
        """Return which nodes point to which in `slot`, through a variable such as "parent".

        A link (v, w) is a pair of node indices, and means that v's variable holds w's id. The
        variable may be one id, a list of ids, or a dict keyed by id.
        """
        index, links = self.network.index, []
        for node in np.unique(self.watched(name).node).tolist():
            value = self.values_at(node, slot).get(name, [])
            ids = dict.fromkeys(map(str, value if isinstance(value, list | dict) else [value]))
            links += [(node, index[id_]) for id_ in ids if index.get(id_, node) != node]
        return links

    def watched(self, name: str) -> Values:
        """Return the history of the protocol's recorded variable `name`, with a row per change.

        A row whose value is None means that the node removed the variable.
        """
        return self._history(name)

    def _history(self, name: str) -> Values:
        if name not in self._watched:
            names = self.values.name
            self._watched[name] = self.values.take((names == name) | (names == ""))
        return self._watched[name]

    @cached_property
    def change_ends(self) -> Ints:
        """For each entry of `changes`, the slot in which the same node next changes state.

        If the node never changes state again, the value is the run's end.
        """
        return np.append(self.changes.slot, self.end)[self.changes.following]

    @cached_property
    def previous_states(self) -> Ints:
        """For each row of `self.changes`, the state that the node left, as an index in `states`."""
        following = self.changes.following
        before = np.full(len(following), ASLEEP)
        before[following[following >= 0]] = self.changes.state[following >= 0]
        return before

    @cached_property
    def _watched(self) -> dict[str, Values]:
        return {}

    # Each of these columns has one more entry, which the row −1 of `latest` selects.
    @cached_property
    def _state_column(self) -> Ints:
        return np.append(self.changes.state, ASLEEP)

    @cached_property
    def _color_column(self) -> Ints:
        values = (*self._history("color").value, None)
        return np.array([v if type(v) is int and 0 <= v < 2**63 else NO_COLOR for v in values])

    @cached_property
    def _leader_column(self) -> Flags:
        return np.array([value is True for value in (*self._history("leader").value, None)])


class Earlier(Run):
    """The run `whole`, cut short as if it had finished just before slot `end`.

    It lets code that checks a run's result ask "was the result already correct back then?".
    """

    whole: Run

    @cached_property
    def values(self) -> Values:
        return self.whole.values

    @cached_property
    def notes(self) -> Notes:
        return self.whole.notes.between(0, self.end)

    def watched(self, name: str) -> Values:
        if name != "color":
            vars(self)["values"] = self.whole.values
        return self._history(name).between(0, self.end)

    def _history(self, name: str) -> Values:
        return self.whole._history(name)

    @property
    def last_change(self) -> int:
        """The last slot in which anything changed, within this initial part of a run.

        It is 0 if nothing ever changed. The tables `values` and `notes` are ignored unless a caller
        has read them.
        """
        # Logged variables and notes can affect a check of the result only if the check read them.
        read = [getattr(self, name).slot for name in ("values", "notes") if name in vars(self)]
        earlier = (
            own[: np.searchsorted(own, self.end)] for own in (self.whole.change_slots, *read)
        )
        return max((int(slots[-1]) for slots in earlier if len(slots)), default=0)
