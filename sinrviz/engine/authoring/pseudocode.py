"""Classes for writing the pseudocode that the GUI shows for an algorithm.

As a run plays, rules tell the GUI which line to highlight, such as "when a node enters 'wait'".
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
    """A rule that picks which of a run's recorded events highlight a line of pseudocode."""

    def table(self, run: Run) -> tuple[Table, Ints]:
        """Return the events that might highlight a line of pseudocode, and the slot of each."""
        raise NotImplementedError

    def among(self, run: Run, rows: Ints) -> Ints:
        """Return those `rows` of `self.table(run)` whose events highlight the pseudocode line."""
        raise NotImplementedError

    def describe(self, run: Run, row: int) -> str:
        """Put the event in `row` of `self.table(run)` into words, such as "falls asleep"."""
        raise NotImplementedError


@dataclass(frozen=True)
class Enters(Cue):
    """Tells the GUI to highlight a line of pseudocode when a node enters `state`.

    Give `left` to match only nodes that come from that state. Give `reason` to match only one
    cause: "timed out" matches the call `enter(state, Reason("nobody replied", "timed out"))`.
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
    """Tells the GUI to highlight a line of pseudocode when a node records the variable `name`.

    `words` is the GUI's text for the event, such as "sets p to {value}". If the variable is a dict,
    the text can also name the entry that changed, as in "queues node {key}".

    To match only some of a dict's entries, set `key` to the text that their keys start with.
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
    """Tells the GUI to highlight a line of pseudocode when a node starts sending any message."""

    def table(self, run: Run) -> tuple[Table, Ints]:
        return run.spans, run.spans.start

    def among(self, run: Run, rows: Ints) -> Ints:
        return rows[run.spans.origin[rows] == run.spans.start[rows]]

    def describe(self, run: Run, row: int) -> str:
        return f"begins to send “{run.spans.message[row]}”"


class Line:
    """One line of a protocol's pseudocode. Indent `text` by two spaces for each level.

    Args:
        cues: Rules for when to highlight the line. `Enters("wait")` highlights it whenever a node
            enters the state "wait".
        at: State names. The GUI shows a node at this line while the node is in one of them.
        needs_value: A variable's name, to split one state over two lines. A node that has this
            variable set is shown at this line, and the state's other nodes at the other line.
        shows: The constants and variables whose values are displayed beside the line.
        departs: A note on how the line differs from the published algorithm.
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
    """Describe a node's change of state without naming the node, as in "enters wait: <why>"."""
    what = "falls asleep" if state == "asleep" else f"enters {state}"
    return f"{what}: {why}" if why else what


def is_set(values: Any) -> Flags:
    return np.not_equal(values, np.array(None))


def _start_with(texts: Any, start: str) -> Flags:
    return np.array([text is not None and text.startswith(start) for text in texts], bool)
