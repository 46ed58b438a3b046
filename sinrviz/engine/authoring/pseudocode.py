"""Classes for writing the pseudocode that the GUI shows for an algorithm.

Each line can have rules for when the GUI highlights it, such as "when a node starts to send".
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
    """A rule for when the GUI highlights a line of pseudocode, such as "when a node wakes".

    During playback, the line lights up whenever a recorded event matches the rule.
    """

    def table(self, run: Run) -> tuple[Table, Ints]:
        """Return the recorded events that might highlight a line of pseudocode, and their slots.

        For example, a subclass that highlights its line on certain state changes returns the run's
        table of all state changes.
        """
        raise NotImplementedError

    def among(self, run: Run, rows: Ints) -> Ints:
        """Filter the event indices `rows`, keeping the events that match this rule.

        The indices refer to `self.table(run)`. For example, the rule `Enters("wait")` keeps the
        events in which a node enters that state.
        """
        raise NotImplementedError

    def describe(self, run: Run, row: int) -> str:
        """Return a phrase, such as "falls asleep", for one recorded event.

        `row` is the event's index in `self.table(run)`.
        """
        raise NotImplementedError


@dataclass(frozen=True)
class Enters(Cue):
    """A rule that highlights its line of pseudocode whenever a node enters `state`.

    Two optional fields narrow the rule. `left` is the state that the node must come from. `reason`
    is a tag that the protocol must attach to the change, by calling `enter(state, Reason(sentence,
    tag))`.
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
    """A rule that highlights its line of pseudocode when a node calls `watch(name, value)`.

    Attributes:
        name: The name of the watched variable. A call with the value None highlights nothing.
        words: A template for the GUI's text on that event, such as "sets p to {value}". If the
            variable is a dict, "{key}" stands for the key of the entry that changed.
        key: For a dict, an optional prefix. Only entries whose key starts with it are matched.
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
    """A rule that highlights its line of pseudocode when a node starts sending any message."""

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
        at: State names. While a node is in one of these states, this is its current line.
        needs_value: A variable's name, for when two lines have the same state in `at`. A node is at
            this line if it has set the variable. Otherwise it is at the other line.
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
