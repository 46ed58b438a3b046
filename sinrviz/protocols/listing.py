"""The listing of an algorithm's pseudocode or source code that is shown to the user.

This module also finds the line of the listing that each node has reached.
"""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sinrviz.engine import Constant, Protocol, Run
from sinrviz.engine.authoring.constants import merged
from sinrviz.engine.authoring.pseudocode import SLEEP, Cue, Heading, Line, is_set, state_number
from sinrviz.engine.authoring.typos import is_built_in
from sinrviz.engine.record.source_trace import COLOR, SEND, TRANSMIT, Actions, Source
from sinrviz.engine.record.tables import Table
from sinrviz.engine.running.user_source import Sources
from sinrviz.network.radio import Ints
from sinrviz.protocols.catalogue import ALGORITHMS
from sinrviz.protocols.coloring.pseudocode import without_handshake

_BY_CLASS = {protocol.__name__: protocol for protocol in ALGORITHMS.values()}


class Act(NamedTuple):
    """One execution of a line of the algorithm by a node.

    `row` is the line's index in the code listing, and `told` says in words what the node did.
    """

    slot: int
    node: int
    row: int
    told: str


@dataclass(frozen=True)
class Row:
    line: Line
    #: 0 for a heading.
    number: int = 0
    #: For a user's code, its `line` in the trace.
    traced: int | None = None


@dataclass(frozen=True)
class _Traced(Cue):
    """Turns a user protocol's recorded actions into phrases such as "sets its color to 3"."""

    actions: Actions

    def table(self, run: Run) -> tuple[Table, Ints]:
        return self.actions, self.actions.slot

    def describe(self, run: Run, row: int) -> str:
        action, text = self.actions.action[row], self.actions.text[row]
        if action == TRANSMIT:
            return f"transmits “{text}”"
        if action == COLOR:
            return f"sets its color to {text}"
        return f"begins to send “{text}”" if action == SEND else str(text)


class Listing:
    """The code that the Algorithm panel shows: a protocol's Python source, pseudocode, or both.

    Each line or heading is one entry of `rows`.
    """

    def __init__(
        self,
        sources: Sequence[Source],
        built_in: type[Protocol] | None,
        states: Container[str] = (),
    ) -> None:
        self.rows: list[Row] = []
        self.sources = tuple(sources)
        traced: list[int] = []
        for source in sources:
            self.rows.append(Row(Heading(source.name), traced=-1))
            for number, text in enumerate(source.lines, source.first):
                line = Line("")
                line.text = text.expandtabs(4)
                self.rows.append(Row(line, number, len(traced)))
                traced.append(len(self.rows) - 1)
        # The last entry is for NO_LINE.
        self._traced_rows = np.array([*traced, -1])
        self.constants: list[Constant] = []
        if built_in:
            self.constants = list(merged(built_in.constants))
            if sources:
                self.rows.append(
                    Row(Heading(f"It extends {built_in.title}, which otherwise runs so:"))
                )
            number = 0
            lines = (
                built_in.pseudocode if "learn" in states else without_handshake(built_in.pseudocode)
            )
            for line in (*lines, *SLEEP):
                number += not isinstance(line, Heading)
                self.rows.append(Row(line, 0 if isinstance(line, Heading) else number))

    @classmethod
    def of(cls, origin: Run | type[Protocol]) -> Listing:
        if isinstance(origin, Run):
            if origin.trace:
                return cls(
                    origin.trace.sources, _BY_CLASS.get(origin.trace.inherits), origin.states
                )
            return cls((), ALGORITHMS.get(origin.settings.algorithm), origin.states)
        if is_built_in(origin):
            return cls((), origin, origin.states)
        sources = Sources(origin)
        return cls(sources.found, _BY_CLASS.get(sources.inherits), origin.states)

    def places(self, run: Run, slot: int, nodes: Ints) -> list[Ints]:
        """Return two arrays: each node's current line of Python, and its line of pseudocode.

        The arrays cover `nodes` in `slot`. A line is given as an index into `self.rows`, which
        lists both kinds of code. It is −1 if the node is at no line of that kind.
        """
        in_source, in_pseudocode = np.full((2, len(nodes)), -1)
        # In Python, a node is at the line that last set its state.
        if run.trace and len(changes := run.trace.changes):
            last = changes.latest(slot, nodes)
            in_source = np.where(last >= 0, self._traced_rows[changes.line[last]], -1)
        states = run.states_at(slot)[nodes]
        lines = [(at, row.line) for at, row in enumerate(self.rows) if row.line.at]
        for at, line in sorted(lines, key=lambda entry: bool(entry[1].needs_value)):
            there = np.isin(states, [state_number(run, state) for state in line.at])
            if line.needs_value and there.any():
                values = run.watched(line.needs_value)
                last = values.latest(slot, nodes[there])
                has = last >= 0
                has[has] = is_set(values.value[last[has]])
                there[there] = has
            in_pseudocode[there] = at
        return [in_source, in_pseudocode]

    def counts(self, run: Run, slot: int, nodes: Ints) -> Ints:
        """For each line of the displayed algorithm, count the `nodes` at that line in `slot`."""
        places = np.concatenate(self.places(run, slot, nodes))
        return np.bincount(places[places >= 0], minlength=len(self.rows))

    def acts(self, run: Run, slot: int, nodes: Ints | None) -> list[tuple[Act, int]]:
        """List the lines of the protocol's code that nodes ran in `slot`.

        For each line, return an example of what a node did there, and the number of nodes that ran
        the line. `nodes`, if given, limits which nodes are considered.
        """
        acts: dict[int, Act] = {}
        actors: dict[int, set[int]] = {}
        for at, cue, rows in self._matches(run, slot, slot + 1, nodes):
            who = cue.table(run)[0].node[rows].tolist()
            acts[at] = Act(slot, who[-1], at, cue.describe(run, int(rows[-1])))
            actors.setdefault(at, set()).update(who)
        return [(acts[at], len(actors[at])) for at in sorted(acts)]

    def last_acted(self, run: Run, slot: int, node: int) -> int:
        """Return the latest slot, up to `slot`, in which a node executed any line of code.

        If there is none, return `slot`.
        """
        matches = self._matches(run, 0, slot + 1, np.array([node]))
        return max((int(cue.table(run)[1][rows].max()) for _, cue, rows in matches), default=slot)

    def nearest(
        self, run: Run, at: int, slot: int, backwards: bool, nodes: Ints | None
    ) -> tuple[int, int] | None:
        """Find the next time after `slot` that a node reaches the line of code `self.rows[at]`.

        Return (slot, node), or None if no node does. With `backwards`, find the last time before
        `slot` instead. If `nodes` is given, only those nodes are searched.
        """
        start, stop = (0, slot) if backwards else (slot + 1, run.end)
        found = [
            (*cue.table(run), rows) for _, cue, rows in self._matches(run, start, stop, nodes, at)
        ]
        line = self.rows[at].line
        if line.at and not line.cues:
            table = run.watched(line.needs_value) if line.needs_value else run.changes
            rows = _rows(table, table.slot, start, stop, nodes)
            if line.needs_value:
                rows = rows[is_set(run.watched(line.needs_value).value[rows])]
            else:
                states = [state_number(run, state) for state in line.at]
                rows = rows[np.isin(run.changes.state[rows], states)]
            found.append((table, table.slot, rows))
        ends = []
        for events, slots, rows in found:
            if len(rows):
                row = rows[slots[rows].argmax() if backwards else slots[rows].argmin()]
                ends.append((int(slots[row]), int(events.node[row])))
        return max(ends, default=None) if backwards else min(ends, default=None)

    def _matches(
        self, run: Run, start: int, stop: int, nodes: Ints | None, only: int | None = None
    ) -> Iterator[tuple[int, Cue, Ints]]:
        """Find which lines of the protocol's code the nodes ran in slots [start, stop).

        The run's recorded events, such as state changes, show which lines ran. For each such line,
        yield its index, the object that can describe its events, and the indices of those events.

        `nodes` limits the search to some nodes, and `only` limits it to one line.
        """
        traced = (
            (run.trace.actions, Actions.of_sensing(run.senses, start, stop)) if run.trace else ()
        )
        for actions in traced:
            rows = _rows(actions, actions.slot, start, stop, nodes)
            places = self._traced_rows[actions.line[rows]]
            for at in np.unique(places[places >= 0]).tolist():
                if only in (None, at):
                    yield at, _Traced(actions), rows[places == at]
        candidates: dict[Table, Ints] = {}
        for at, row in enumerate(self.rows):
            for cue in row.line.cues if only in (None, at) else ():
                table, slots = cue.table(run)
                if table not in candidates:
                    candidates[table] = _rows(table, slots, start, stop, nodes)
                if len(rows := cue.among(run, candidates[table])):
                    yield at, cue, rows


def _rows(table: Table, slots: Ints, start: int, stop: int, nodes: Ints | None) -> Ints:
    rows = np.flatnonzero((slots >= start) & (slots < stop))
    return rows if nodes is None else rows[np.isin(table.node[rows], nodes)]
