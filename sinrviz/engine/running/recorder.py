"""Recording what nodes do in a simulation: their state changes, log entries and variables."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Generic, TypeVar

from sinrviz.engine.record.tables import Changes, Notes, Table, Values

T = TypeVar("T", bound=Table)


class TableBuilder(Generic[T]):
    """Collects the rows of a table one by one, and turns them into columns on demand.

    The rows' cells are kept in one flat list, because a tuple for each of a million rows would slow
    down the garbage collector.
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
        self.changes = TableBuilder(Changes)
        self.notes = TableBuilder(Notes)
        self.values = TableBuilder(Values)
