"""Checking a protocol class for mistakes, and looking up its goal and its display options.

The goal is the object that decides whether a run of the protocol succeeded.
"""

from __future__ import annotations

import inspect
from collections.abc import Mapping

import msgspec

from sinrviz.engine import Constant, Goal, Problem, Protocol, Run
from sinrviz.engine.authoring.looks import Look, Looks
from sinrviz.phrases import shown
from sinrviz.protocols.broadcast import LOOKS as BROADCAST_LOOKS
from sinrviz.protocols.catalogue import ALGORITHMS
from sinrviz.protocols.coloring.looks import LOOKS as COLORING_LOOKS

#: The built-in goals that a user's protocol may give by name.
GOAL_NAMES = ("coloring", "mis", "broadcast", "variable-power")
BUILT_IN_GOALS = {p.goal.key: p.goal for p in ALGORITHMS.values() if isinstance(p.goal, Goal)}
#: The hooks that are called only on request, each with its switch and its parameters.
_SWITCHED = {
    "on_slot": ("acts_each_slot", ("self",)),
    "on_sent": ("gets_feedback", ("self", "decoded_by")),
    "on_placed": ("knows_position", ("self", "x", "y")),
}
_USUAL_LOOKS = (*COLORING_LOOKS, *BROADCAST_LOOKS)


class _UnknownGoal(Goal):
    def judge(self, run: Run) -> list[Problem]:
        return [Problem(f"the goal {shown(run.algorithm.goal)} is unknown, so it cannot be met")]


def goal_of(run: Run) -> Goal:
    """Return the `Goal` object that judges whether a run succeeded.

    It is the protocol's own `Goal`, or the built-in one that the protocol names, or else a default.
    """
    if run.own_goal:
        return run.own_goal
    return BUILT_IN_GOALS.get(run.algorithm.goal, _UnknownGoal()) if run.algorithm.goal else Goal()


def looks_of(source: Run | type[Protocol]) -> Looks:
    """Return the display styles for a protocol's states, logged events and logged variables.

    If the protocol gives no style for, say, its state "wait", the built-in one for "wait" is used.
    """
    if not isinstance(source, Run):
        return Looks((*_USUAL_LOOKS, *source.looks))
    # A built-in algorithm is shown as it is today, whichever release saved the run.
    built_in = ALGORITHMS.get(source.settings.algorithm, Protocol)
    return Looks((*_USUAL_LOOKS, *(built_in.looks or source.algorithm.looks)))


def misdeclared(protocol: type[Protocol]) -> str:
    """Return what is wrong with a protocol class's hooks and attributes, or "" if nothing is."""
    switched = [hook for hook, (switch, _) in _SWITCHED.items() if getattr(protocol, switch)]
    for hook in ("on_wake", "on_receive", "on_silence", *switched):
        method = getattr(protocol, hook)
        if inspect.isgeneratorfunction(method) or inspect.iscoroutinefunction(method):
            return f"{hook} must be a plain method; to wait, use self.after"
    for hook in switched:
        method, parameters = inspect.getattr_static(protocol, hook), _SWITCHED[hook][1]
        try:
            if inspect.isfunction(method):
                inspect.signature(method, follow_wrapped=False).bind(*parameters)
        except TypeError:
            line = method.__code__.co_firstlineno
            return f"{hook}, on line {line}, must take ({', '.join(parameters)})"
    goal, states = protocol.goal, protocol.states
    if isinstance(goal, Goal):
        if not isinstance(goal.name, str) or type(goal).judge is Goal.judge:
            return "its goal needs a name, which is text, and a method judge(self, run)"
    elif goal not in (None, *GOAL_NAMES):
        return (
            f"goal must be None or one of {', '.join(GOAL_NAMES)}, or an instance of "
            f"sinrviz.Goal, not {shown(goal)}"
        )
    if not isinstance(states, Mapping) or not _all_are([*states, *states.values()], str):
        return "states must be a dict of each state's name and its meaning"
    if not _all_are(protocol.final_states, str):
        return "final_states must be a tuple of names"
    if not _all_are(protocol.constants, Constant):
        return "constants must be a tuple of sinrviz.Constant"
    if not _all_are(protocol.transitions, tuple | list) or not all(
        len(pair) == 2 and _all_are(pair, str) for pair in protocol.transitions
    ):
        return "transitions must be a tuple of pairs of names"
    if not _all_are(protocol.looks, Look):
        return "looks must be a tuple of sinrviz.StateLook, NoteLook and ValueLook"
    for look in protocol.looks:
        try:
            msgspec.convert(msgspec.to_builtins(look), type(look))
        except (msgspec.ValidationError, TypeError) as error:
            return f"the look of {shown(look.name)}: {error}"
    return ""


def _all_are(items: object, kind: object) -> bool:
    collection = isinstance(items, tuple | list | set | frozenset)
    return collection and all(isinstance(item, kind) for item in items)  # type: ignore[arg-type, attr-defined]
