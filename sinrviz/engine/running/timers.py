"""The calls that nodes have asked for in later slots."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from operator import itemgetter
from typing import Any

from sinrviz.engine.kernel.medium import NEVER
from sinrviz.limits import MAX_SLOT


class Timer:
    """A call that is due in a later slot."""

    __slots__ = ("action",)

    def __init__(self, action: Callable[[], object]) -> None:
        self.action: Callable[[], object] | None = action

    def cancel(self) -> None:
        self.action = None


class Timers:
    """Kept by slot, as thousands share one. A timer lapses when its node's instance is gone."""

    def __init__(self, instances: list[Any]) -> None:
        self._instances = instances
        #: How many are kept.
        self.count = 0
        self._slots: list[int] = []
        self._due: dict[int, list[tuple[int, Timer, object]]] = {}

    def add(self, slot: int, node: int, timer: Timer) -> None:
        if slot not in self._due:
            if slot > MAX_SLOT:
                raise ValueError("this timer would take the run past the limit of 2^62 slots")
            self._due[slot] = []
            heappush(self._slots, slot)
        self._due[slot].append((node, timer, self._instances[node]))
        self.count += 1

    def next_slot(self) -> int:
        """The slot of the first timer that is still wanted."""
        while self._slots:
            due = self._due[self._slots[0]]
            while due:
                node, timer, owner = due[-1]
                if timer.action is not None and owner is self._instances[node]:
                    return self._slots[0]
                due.pop()
                self.count -= 1
            del self._due[heappop(self._slots)]
        return NEVER

    def take(self, slot: int) -> Iterator[tuple[int, Callable[[], object]]]:
        """The nodes and actions due in a slot: by node, and then in the order they were set."""
        if self.next_slot() == slot:
            due = self._due.pop(heappop(self._slots))
            self.count -= len(due)
            for node, timer, owner in sorted(due, key=itemgetter(0)):
                if timer.action is not None and owner is self._instances[node]:
                    yield node, timer.action
