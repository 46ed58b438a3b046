"""Pseudocode for the window.

Each line says which rows of a run's record show it being carried out.
"""

from __future__ import annotations

import re
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from sinrviz.network.radio import Ints

if TYPE_CHECKING:
    from sinrviz.engine.record.run import Run
    from sinrviz.engine.record.tables import Flags, Table


class Cue:
    """A rule that finds the rows of a run's record which show a line of pseudocode being carried
    out.
    """

    def table(self, run: Run) -> tuple[Table, Ints]:
        """Return the table of the record to look in, and the slot of each of its rows."""
        raise NotImplementedError

    def among(self, run: Run, rows: Ints) -> Ints:
        """Return those of some rows of that table which match."""
        raise NotImplementedError

    def describe(self, run: Run, row: int) -> str:
        """Describe what happened in a matching row, in words that follow the node's id."""
        raise NotImplementedError


@dataclass(frozen=True)
class Enters(Cue):
    """Matches a change to `state`, optionally only from the state `left` or for a keyed
    `reason`.
    """

    state: str
    _: KW_ONLY
    left: str = ""
    reason: str = ""

    def table(self, run: Run) -> tuple[Table, Ints]:
        return run.changes, run.changes.slot

    def among(self, run: Run, rows: Ints) -> Ints:
        rows = rows[run.changes.state[rows] == state_number(run, self.state)]
        if self.left:
            rows = rows[run.previous_states[rows] == state_number(run, self.left)]
        return rows[run.changes.reason_key[rows] == self.reason] if self.reason else rows

    def describe(self, run: Run, row: int) -> str:
        return describe_entry(self.state, run.changes.why[row])


@dataclass(frozen=True)
class Notes(Cue):
    kind: str

    def table(self, run: Run) -> tuple[Table, Ints]:
        return run.notes, run.notes.slot

    def among(self, run: Run, rows: Ints) -> Ints:
        return rows[run.notes.kind[rows] == self.kind]

    def describe(self, run: Run, row: int) -> str:
        return str(run.notes.text[row])


@dataclass(frozen=True)
class Watches(Cue):
    """Matches when a node sets a watched value, or an entry of it whose key begins with `key`.

    `words` describes that, and may hold {key} and {value}.
    """

    name: str
    words: str
    key: str = ""

    def table(self, run: Run) -> tuple[Table, Ints]:
        return run.values, run.values.slot

    def among(self, run: Run, rows: Ints) -> Ints:
        rows = rows[run.values.name[rows] == self.name]
        rows = rows[is_set(run.values.value[rows])]
        return rows[_start_with(run.values.key[rows], self.key)] if self.key else rows

    def describe(self, run: Run, row: int) -> str:
        key, value = run.values.key[row], run.values.value[row]
        value = f"{value:.3g}" if isinstance(value, float) else value
        return self.words.format(key=value if key is None else key, value=value)


@dataclass(frozen=True)
class Sends(Cue):
    """Matches when a node begins to send a message over and over."""

    def table(self, run: Run) -> tuple[Table, Ints]:
        return run.spans, run.spans.start

    def among(self, run: Run, rows: Ints) -> Ints:
        return rows[run.spans.origin[rows] == run.spans.start[rows]]

    def describe(self, run: Run, row: int) -> str:
        return f"begins to send “{run.spans.message[row]}”"


class Line:
    """One line of pseudocode. Each two spaces before its `text` indent it.

    Its `cues` find the moments at which it is carried out. A node rests at this line while it is in
    one of the states `at`. With `needs_value`, it must also have that watched value, and the line
    then goes before one that asks for none. `shows` names the constants and watched values to show
    beside it. `departs` says how the line differs from the paper.
    """

    def __init__(
        self,
        text: str,
        *cues: Cue,
        at: tuple[str, ...] = (),
        needs_value: str = "",
        shows: tuple[str, ...] = (),
        departs: str = "",
    ) -> None:
        self.text = text.lstrip()
        self.depth = (len(text) - len(self.text)) // 2
        self.cues, self.at, self.needs_value, self.shows, self.departs = (
            cues,
            at,
            needs_value,
            shows,
            departs,
        )

    def mentions(self, symbol: str) -> bool:
        return bool(symbol and re.search(rf"(?<!\w){re.escape(symbol)}(?![\w-])", self.text))


class Heading(Line):
    """A heading above some lines of pseudocode."""


#: The engine does this for every algorithm.
SLEEP = (
    Heading("Asleep"),
    Line("forget everything, and start afresh on waking", Enters("asleep"), at=("asleep",)),
)


def state_number(run: Run, state: str) -> int:
    return run.states.index(state) if state in run.states else -1


def describe_entry(state: str, why: str) -> str:
    """Describe a change of state in words that follow the node's id."""
    what = "falls asleep" if state == "asleep" else f"enters {state}"
    return f"{what}: {why}" if why else what


def is_set(values: Any) -> Flags:
    return np.not_equal(values, np.array(None))


def _start_with(texts: Any, start: str) -> Flags:
    return np.array([text is not None and text.startswith(start) for text in texts], bool)
