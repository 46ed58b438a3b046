"""The queue of the timers that nodes have set."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from operator import itemgetter
from typing import Any

from sinrviz.engine.authoring.timer import Timer
from sinrviz.engine.kernel.medium import NEVER
from sinrviz.limits import MAX_SLOT


class Timers:
    """The timers that nodes have set. A node's timers are cancelled when the node goes to sleep."""

    def __init__(self, instances: list[Any]) -> None:
        #: Each node's protocol object. Sleep discards the object, which cancels the timers it set.
        self._instances = instances
        #: How many timers are stored, including lapsed ones that have not been removed yet.
        self.count = 0
        self._slots: list[int] = []
        #: For each slot: the node, the timer, the instance that set it, and when it did.
        self._due: dict[int, list[tuple[int, Timer, object, int]]] = {}

    def add(self, slot: int, node: int, timer: Timer, set_at: int) -> None:
        if slot not in self._due:
            if slot > MAX_SLOT:
                raise ValueError("this timer would take the run past the limit of 2^62 slots")
            self._due[slot] = []
            heappush(self._slots, slot)
        self._due[slot].append((node, timer, self._instances[node], set_at))
        self.count += 1

    def next_slot(self) -> int:
        """Return the earliest slot in which a timer will fire, or NEVER if none will."""
        while self._slots:
            due = self._due[self._slots[0]]
            while due:
                node, timer, owner, _ = due[-1]
                if timer.action is not None and owner is self._instances[node]:
                    return self._slots[0]
                due.pop()
                self.count -= 1
            del self._due[heappop(self._slots)]
        return NEVER

    def take(self, slot: int) -> Iterator[tuple[int, Callable[[], object], int]]:
        """Remove the timers due in `slot`, yielding (node, callback, slot when set) for each.

        They are sorted by node, and for each node by the order in which they were set.
        """
        if self.next_slot() == slot:
            due = self._due.pop(heappop(self._slots))
            self.count -= len(due)
            for node, timer, owner, set_at in sorted(due, key=itemgetter(0)):
                if timer.action is not None and owner is self._instances[node]:
                    yield node, timer.action, set_at
