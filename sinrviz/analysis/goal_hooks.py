"""Safely calling the methods of a `Goal`, the object that judges whether a run succeeded.

An exception in a goal that a user wrote is reported, and does not stop the app.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

import numpy as np

from sinrviz.calls import warn
from sinrviz.engine import Goal, Run
from sinrviz.engine.authoring.failure import USERS_ERRORS, describe_failure, whole_traceback
from sinrviz.engine.authoring.typos import is_built_in
from sinrviz.engine.authoring.values import encodable
from sinrviz.engine.record.memo import once_per_run, recursive_hook_calls
from sinrviz.engine.record.replay import Progress
from sinrviz.network.radio import Ints
from sinrviz.protocols.declared import goal_of

T = TypeVar("T")
_active_hooks: ContextVar[tuple[tuple[int, str], ...]] = ContextVar("under_way", default=())


class Fault(NamedTuple):
    text: str
    traceback: str
    #: The type of the exception.
    error: type[BaseException]


def call_goal_hook(run: Run, hook: str, call: Callable[[Goal], T], otherwise: T) -> T:
    """Return `call(goal)`, where `goal` is the object that judges whether `run` succeeded.

    If the goal is user-written and raises an exception, warn and return `otherwise`. `hook` is the
    name of the goal's method that `call` uses, for the warning.
    """
    if not run.own_goal:
        return call(goal_of(run))
    # A hook may call `merit`, which asks the hooks in its turn.
    outer, before = _active_hooks.get(), recursive_hook_calls.get()
    if (key := (id(run.own_goal), hook)) in outer:
        recursive_hook_calls.set(before + 1)
        return otherwise
    _active_hooks.set((*outer, key))
    try:
        return call(run.own_goal)
    except USERS_ERRORS as error:
        if hook not in _faults_by_hook(run):
            text = encodable(f"the goal's {hook} failed: {describe_failure(error)}")
            _faults_by_hook(run)[hook] = Fault(text, whole_traceback(error), type(error))
            warn(text)
        return otherwise
    finally:
        _active_hooks.set(outer)
        recursive_hook_calls.set(before)


def faults(run: Run) -> list[Fault]:
    """Return the exceptions raised so far by the user's `Goal`, the object that judges a run.

    Only the first exception from each of its methods is kept.
    """
    return list(_faults_by_hook(run).values())


@once_per_run
def _faults_by_hook(run: Run) -> dict[str, Fault]:
    return {}


class Flood(NamedTuple):
    """The node that starts a flooded message, and the nodes that the message cannot reach.

    `source` is None if the run's task is not to flood a message. `out_of_reach(slot)` returns the
    nodes that are unreachable as of that slot.
    """

    source: int | None
    out_of_reach: Callable[[int], Ints]


NO_FLOOD = Flood(None, lambda slot: np.arange(0))


def flood(run: Run, progress: Progress | None = None) -> Flood:
    nodes = np.arange(run.network.n)

    def source_of(goal: Goal) -> int | None:
        return None if (source := goal.source(run)) is None else int(nodes[source])

    def out_of_reach(goal: Goal, slot: int) -> Ints:
        return nodes[list(goal.out_of_reach(run, slot))]

    if (source := call_goal_hook(run, "source", source_of, None)) is None:
        return NO_FLOOD
    return Flood(source, by_slot(run, "out_of_reach", out_of_reach, nodes[:0], progress))


def by_slot(
    run: Run,
    hook: str,
    ask: Callable[[Goal, int], T],
    otherwise: T,
    progress: Progress | None = None,
) -> Callable[[int], T]:
    """Return a function that answers a question about any slot, such as "which nodes clash?".

    Args:
        ask: Computes the answer from a slot and the run's `Goal`, the object that judges runs.
        hook: The name of the `Goal` method behind the answer, such as "clashes".
        otherwise: The answer for all slots if a user wrote that method and it raises an error.
    """
    goal = goal_of(run)
    if not run.own_goal or is_built_in(getattr(type(goal), hook)):
        return lambda slot: ask(goal, slot)
    # A user's method may be slow or fail, so it is asked now, and not at each look-up.
    slots, answers = np.union1d(run.change_slots, [0, run.last_slot]).tolist(), [otherwise]
    for slot in slots:
        answers.append(call_goal_hook(run, hook, lambda goal: ask(goal, slot), otherwise))  # noqa: B023
        if hook in _faults_by_hook(run):
            return lambda slot: otherwise
        if progress:
            progress(len(answers) / (len(slots) + 1))
    return lambda slot: answers[bisect_right(slots, slot)]
