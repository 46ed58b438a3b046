"""Collecting the rows of a record while a simulation runs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from numbers import Integral, Real
from typing import Any, Generic, TypeVar

from sinrviz.engine.record.tables import Changes, Notes, Table, Values

T = TypeVar("T", bound=Table)
PLAIN = {int, bool, type(None)}


class Growing(Generic[T]):
    """A table that takes rows as tuples, and turns each into columns only once.

    Meanwhile their cells stand in one flat list, as a million tuples would keep the garbage
    collector busy.
    """

    def __init__(self, kind: type[T]) -> None:
        self._table = kind.from_cells([])
        self._cells: list[Any] = []
        self.add = self._cells.extend

    def table(self) -> T:
        if self._cells:
            kind = type(self._table)
            self._table = kind.joined([self._table, kind.from_cells(self._cells)])
            self._cells.clear()
        return self._table


class Recorder:
    def __init__(self, states: Iterable[str]) -> None:
        self.states = {state: i for i, state in enumerate(dict.fromkeys(["asleep", *states]))}
        self.changes = Growing(Changes)
        self.notes = Growing(Notes)
        self.values = Growing(Values)


def encodable(value: object) -> str:
    """A protocol's text, such that a file can hold it."""
    text = str(value)
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def describe(message: object) -> str:
    """A message as text that is the same in every run, so without a memory address."""
    kind = type(message)
    if kind.__str__ is not object.__str__:
        text = str(message)
        return text if text.isascii() else encodable(text)
    if is_dataclass(message):
        parts = (f"{f.name}={plain(getattr(message, f.name))}" for f in fields(message) if f.repr)
        return encodable(f"{kind.__name__}({', '.join(parts)})")
    if isinstance(message, set | frozenset):
        return str(plain(message))
    return encodable(kind.__name__ if kind.__repr__ is object.__repr__ else repr(message))


def plain(value: Any) -> Any:
    """A copy of a watched value that JSON can hold."""
    if type(value) in PLAIN:
        return value
    if isinstance(value, str):
        return encodable(value)
    if type(value) is list:
        return [item if type(item) is str and item.isascii() else plain(item) for item in value]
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
