"""What takes long to find out about a run, and so is worked out only when a view wants it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np

from sinrviz.analysis.merit import clash_curve, colors_used, completion_times, expected_cost, merit
from sinrviz.analysis.verdicts import reached_at
from sinrviz.engine import Run
from sinrviz.engine.failure import describe_failure, whole_traceback
from sinrviz.engine.replay import Progress
from sinrviz.errors import InputError
from sinrviz.network.radio import Ints
from sinrviz.protocols.declared import goal_of
from sinrviz.protocols.goals.deliveries import Broadcast

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Outline:
    """The figures that need no count of the receptions. −1 stands for a node that is not done."""

    reached_at: int | None
    colors_used: int | None
    done_at: Ints
    time_to_done: Ints
    expected_transmissions: float
    expected_energy: float


def outline(run: Run, progress: Progress | None) -> Outline:
    times = completion_times(run, progress)
    return Outline(reached_at(run), colors_used(run), *times, *expected_cost(run))


#: By name, the quickest first.
FINDINGS: dict[str, Callable[[Run, Progress | None], Any]] = {
    "outline": outline,
    "clashes": clash_curve,
    "merit": merit,
}


def find(name: str, run: Run, progress: Progress | None) -> Any:
    try:
        return FINDINGS[name](run, progress)
    except Exception as error:
        if not run.own_goal:
            raise
        raise InputError(f"the goal failed: {describe_failure(error)}") from None


@dataclass(frozen=True, eq=False)
class Deliveries:
    """The links that a goal counts as delivered, and the nodes' completions, each by slot."""

    sender: Ints
    receiver: Ints
    slot: Ints
    done_node: Ints
    done_slot: Ints
    #: Follows a node's id, to say what its completion is.
    done_words: str

    def by(self, slot: int) -> tuple[Ints, Ints]:
        count = np.searchsorted(self.slot, slot, side="right")
        return self.sender[:count], self.receiver[:count]


class Hooks:
    """What a goal has to show beside its verdict. A job makes it, as a hook may be a user's code.

    A hook that fails shows nothing, and `faults` says why. A user's is not asked until the run
    has ended and is `judged`.
    """

    def __init__(self, run: Run, judged: bool) -> None:
        self._run, self._goal = run, goal_of(run)
        self._asks = judged and run.status not in ("running", "cancelled", "failed")
        #: For each hook that has failed, what went wrong and the whole traceback.
        self.faults: dict[str, tuple[str, str]] = {}
        goal, nodes = self._goal, np.arange(run.network.n)
        self.source: int | None = self._ask(
            "source", lambda: None if (node := goal.source(run)) is None else int(nodes[node]), None
        )
        self.broadcasts: list[Broadcast] = []
        self.deliveries: Deliveries | None = None
        if self._asks:
            self.broadcasts = self._ask("broadcasts", lambda: list(goal.broadcasts(run)), [])
            self.deliveries = self._ask(
                "deliveries", lambda: _deliveries(run, self.broadcasts), None
            )
        self.out_of_reach = self._by_slot(
            "out_of_reach",
            lambda slot: nodes[[] if self.source is None else list(goal.out_of_reach(run, slot))],
            nodes[:0],
        )
        self.clashes = self._by_slot(
            "clashes",
            lambda slot: goal.clashes(run.network.at(slot), run.colors_at(slot)) or None,
            None,
        )

    def _is_own(self, hook: str) -> bool:
        module = getattr(getattr(self._goal, hook), "__module__", "")
        return not module.startswith("sinrviz.")

    def _ask(self, hook: str, ask: Callable[[], T], otherwise: T) -> T:
        if hook in self.faults or (self._is_own(hook) and not self._asks):
            return otherwise
        try:
            return ask()
        except (Exception, SystemExit) as error:
            if not self._run.own_goal:
                raise
            told = f"the goal's {hook} failed: {describe_failure(error)}"
            self.faults[hook] = told, whole_traceback(error)
            return otherwise

    def _by_slot(self, hook: str, ask: Callable[[int], T], otherwise: T) -> Callable[[int], T]:
        """Ours answer at once. A user's is asked now, at each change of state, color or network."""
        if not self._is_own(hook):
            return ask
        run, played = self._run, self._run.network.played
        slots = np.union1d([0, *run.changes.slot], run.watched("color").slot)
        slots = np.union1d(slots, played.motion.starts) if played.has_changes else slots
        answers = [self._ask(hook, partial(ask, slot), otherwise) for slot in slots.tolist()]
        return lambda slot: answers[np.searchsorted(slots, slot, side="right") - 1]


def _deliveries(run: Run, broadcasts: list[Broadcast]) -> Deliveries | None:
    goal = goal_of(run)
    if (links := goal.deliveries(run)) is None:
        return None
    table = np.array(links, np.int64)
    if not np.all((table[:2] >= 0) & (table[:2] < run.network.n)):
        raise ValueError("a delivery names no node")
    if broadcasts:
        done = [
            (b.node, b.each_once) for b in broadcasts if b.neighbours and b.each_once is not None
        ]
    else:
        done = [pair for pair in enumerate(goal.done_at(run)) if pair[1] >= 0]
    sender, receiver, slot = table[:, np.argsort(table[2], kind="stable")]
    nodes, slots = np.array(sorted(done, key=lambda pair: pair[1]), np.int64).reshape(-1, 2).T
    return Deliveries(sender, receiver, slot, nodes, slots, str(goal.completion))
