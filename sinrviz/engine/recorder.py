"""Collecting the rows of a record while a simulation runs."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass, replace
from numbers import Integral, Real
from typing import Any, Generic, TypeVar

import numpy as np

from sinrviz.engine.tables import Changes, Notes, Spans, Table, Values
from sinrviz.limits import MAX_SLOT

T = TypeVar("T", bound=Table)
_PLAIN = {int, bool, type(None)}


class Growing(Generic[T]):
    """A table that takes rows as tuples, and turns each into columns only once."""

    def __init__(self, kind: type[T]) -> None:
        self._table = kind.from_rows([])
        self._rows: list[tuple[Any, ...]] = []
        self.add = self._rows.append

    def table(self) -> T:
        if self._rows:
            kind = type(self._table)
            self._table = kind.joined([self._table, kind.from_rows(self._rows)])
            self._rows.clear()
        return self._table


class Recorder:
    def __init__(self, states: Iterable[str]) -> None:
        self.states = {state: i for i, state in enumerate(dict.fromkeys(["asleep", *states]))}
        self.changes = Growing(Changes)
        self.notes = Growing(Notes)
        self.values = Growing(Values)
        self._spans = Growing(Spans)
        self._span_ends = array("q")

    def open_span(
        self, node: int, lane: int, start: int, stride: int, p: float, power: float, message: object
    ) -> int:
        self._spans.add((node, lane, start, 0, stride, p, power, encodable(describe(message))))
        self._span_ends.append(MAX_SLOT)
        return len(self._span_ends) - 1

    def close_span(self, span: int, end: int) -> None:
        self._span_ends[span] = end

    def spans(self, end: int) -> Spans:
        """The spans so far, cut off at `end`, without those that never had a slot."""
        spans = replace(self._spans.table(), end=np.minimum(np.array(self._span_ends), end))
        return spans.take(spans.start < spans.end)


def encodable(value: object) -> str:
    """A protocol's text, such that a file can hold it."""
    text = str(value)
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def describe(message: object) -> str:
    """A message as text that is the same in every run, so without a memory address."""
    kind = type(message)
    if kind.__str__ is not object.__str__:
        return str(message)
    if is_dataclass(message):
        parts = (f"{f.name}={plain(getattr(message, f.name))}" for f in fields(message) if f.repr)
        return f"{kind.__name__}({', '.join(parts)})"
    if isinstance(message, set | frozenset):
        return str(plain(message))
    return kind.__name__ if kind.__repr__ is object.__repr__ else repr(message)


def plain(value: Any) -> Any:
    """A copy of a watched value that JSON can hold."""
    if type(value) in _PLAIN:
        return value
    if isinstance(value, str):
        return encodable(value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, Mapping):
        return {encodable(key): plain(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value), key=lambda item: (len(str(item)), str(item)))
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return [plain(item) for item in value] if hasattr(value, "__len__") else "…"
    return describe(value)
