"""Turning a run's logged events into sentences, for the Log panel and for text files."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from sinrviz.analysis.causes import step_of
from sinrviz.analysis.explaining import describe_step
from sinrviz.analysis.in_force import describe_sinr_decision
from sinrviz.engine import Run
from sinrviz.engine.record.tables import BUSY, DROPPED, Flags, describe_loss
from sinrviz.files.log_rows import CHANGE, LOST, NOTE, STATE, TX, VALUE, Log, Rows
from sinrviz.files.power_text import decibels, watts
from sinrviz.network.decoding import passes_threshold
from sinrviz.phrases import join_ids
from sinrviz.protocols.coloring.looks import VALUE_WORDS
from sinrviz.protocols.declared import looks_of

#: What each kind of row is called on the screen, by its name in files.
EVENT_TITLES = {
    "change": "moves",
    "state": "new states",
    "note": "other events",
    "value": "what nodes learn",
    "tx": "sent",
    "rx": "received",
    "lost": "lost",
}


def describe_value(name: str, value: Any) -> str:
    """Format the value of a node's variable `name` for the user.

    A few variables get special wording. For example, a list of awaited nodes is written out in
    words, rather than with brackets.
    """
    if name == "competing for" and type(value) is int:
        return f"for color {value}" if value else "to lead"
    if name == "waiting for" and isinstance(value, list) and value:
        return join_ids(list(map(str, value)))
    return f"{value:,}" if name == "counter zero" and type(value) is int else str(value)


class LogWords:
    """Puts the rows of a run's log into words, such as "sends “hello” with 1 mW".

    The subject is left out, as the node's id is shown in front of the words.
    """

    def __init__(self, run: Run) -> None:
        self._run, self._looks = run, looks_of(run)

    def sentence(self, rows: Rows, row: int) -> str:
        run, ids = self._run, self._run.network.ids
        event, source, number = rows.event[row], int(rows.source[row]), float(rows.number[row])
        if event == CHANGE:
            return self._change(source)
        if event in (STATE, NOTE):
            table = run.changes if event == STATE else run.notes
            return describe_step(step_of(run, table, source), self._looks)
        if event == VALUE:
            return self._value(source)
        message = run.spans.message[source]
        if event == TX:
            return f"sends “{message}” with {watts(number)}"
        cause, outcome, strongest = (
            f"SINR {decibels(number)}",
            rows.outcome[row],
            rows.interferer[row],
        )
        if run.network.model.rule.is_graph:
            cause += f", so {describe_sinr_decision(run.network.model, number)}"
        if event == LOST:
            why = describe_loss(outcome, ids[strongest] if strongest >= 0 else None)
            cause = why if outcome in (BUSY, DROPPED) else f"{cause}; {why}"
        verb = "loses" if event == LOST else "decodes"
        return f"{verb} “{message}” from {ids[rows.sender[row]]}: {cause}"

    def matching(self, rows: Rows, text: str) -> Flags:
        """Return a boolean mask of the log rows that contain `text`, ignoring case.

        Numbers must match in full, so "6" is not found in "576".

        The text may begin with a node id, as in "6 hello". Then a row also matches if it involves
        node 6 and contains "hello".
        """
        text, ids = text.casefold(), self._run.network.ids
        first, _, rest = text.removeprefix("node ").partition(" ")
        if text in (id_.casefold() for id_ in ids):
            first, rest = text, ""
        is_named = np.array([*(id_.casefold() == first for id_ in ids), False])
        # Most rows repeat another's sentence, so each sentence is worded only once.
        with np.errstate(divide="ignore"):
            shown = np.where(rows.event > TX, np.round(10 * np.log10(rows.number), 1), rows.number)
        columns = (
            passes_threshold(self._run.network.model.rule, rows.number),
            shown,
            rows.interferer,
            rows.outcome,
            rows.source,
            rows.event,
        )
        order = np.lexsort(columns)
        is_new = np.ones(len(rows), bool)
        is_new[1:] = np.any([column[order[1:]] != column[order[:-1]] for column in columns], axis=0)
        sentences = [self.sentence(rows, row).casefold() for row in order[is_new].tolist()]

        def rows_containing(words: str) -> Flags:
            before = r"(?<!\d)(?<!\d[.,])" if words[:1].isdigit() else ""
            after = r"(?![.,]?\d)" if words[-1:].isdigit() else ""
            pattern, found = re.compile(before + re.escape(words) + after), np.empty_like(is_new)
            is_match = np.array([bool(pattern.search(sentence)) for sentence in sentences], bool)
            found[order] = is_match[np.cumsum(is_new) - 1]
            return found

        is_of_node = is_named[rows.node] | is_named[rows.sender]
        return rows_containing(text) | (is_of_node & rows_containing(rest))

    def _change(self, row: int) -> str:
        values = self._run.network.with_what_ifs_applied.motion.values
        (x, y, power), before = values[:, row].tolist(), values[:, row - 1].tolist()
        parts = [f"moves to ({x:.6g}, {y:.6g})"] if [x, y] != before[:2] else []
        if power != before[2]:
            parts.append(f"changes its power from {watts(before[2])} to {watts(power)}")
        return " and ".join(parts) or "keeps its place and its power"

    def _value(self, row: int) -> str:
        values = self._run.values
        name, key, value = values.name[row], values.key[row], values.value[row]
        if words := VALUE_WORDS.get(name):
            phrase = words.when_removed if value is None else words.when_set
            # A user's protocol may use the name for something without keys.
            if phrase and (key is not None or "{key}" not in phrase):
                return phrase.format(key=key, value=describe_value(name, value))
        entry = name if key is None else f"{name}[{key}]"
        return f"clears {entry}" if value is None else f"sets {entry} to {value}"


class SearchedLog(Log):
    """A log with only the rows that match the search `text`. Other arguments go to `Log`."""

    def __init__(self, text: str, run: Run, *arguments: Any) -> None:
        super().__init__(run, *arguments)
        self.searched, self._words = text, LogWords(run)

    def _joined(self, start: int, stop: int, channel_rows: list[Rows]) -> Rows:
        rows = super()._joined(start, stop, channel_rows)
        return rows.take(self._words.matching(rows, self.searched)) if self.searched else rows
