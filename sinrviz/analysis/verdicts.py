"""Deciding whether a run is valid: it must finish, and meet its protocol's goal."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from inspect import signature
from numbers import Integral, Real

import numpy as np

from sinrviz.analysis.columns import TakenName, is_taken
from sinrviz.analysis.cycles import describe_cycle, waiting_cycle
from sinrviz.analysis.goal_hooks import call_goal_hook, faults
from sinrviz.engine import Goal, Problem, Run
from sinrviz.engine.authoring.failure import (
    USERS_ERRORS,
    describe_failure,
    kind_of_failure,
    whole_traceback,
)
from sinrviz.engine.authoring.goal import NOTHING_TO_JUDGE
from sinrviz.engine.authoring.typos import names_used
from sinrviz.engine.authoring.values import encodable
from sinrviz.engine.record.memo import once_per_run
from sinrviz.engine.record.replay import Progress
from sinrviz.engine.record.run import ASLEEP
from sinrviz.phrases import counted, shown
from sinrviz.protocols.declared import BUILT_IN_GOALS, goal_of

_CUT_OFF = ("running", "cancelled", "failed")
_STILL_ACTIVE = Problem(
    "the run ended as soon as all nodes were in final states, but they were still active; to let "
    "it go on, have the protocol's settles_after return more slots",
    kind="still active",
)
#: The kinds of problem that say why a run has stalled, where the others only say who is waiting.
CYCLE, UNREACHED, UNHEARD = STALL_CAUSES = ("cycle of waiting", "out of reach", "not heard")


@dataclass(frozen=True)
class Verdict:
    """Says whether a run is valid, which means that the run finished with no problems."""

    valid: bool
    summary: str
    problems: tuple[Problem, ...]


@dataclass(frozen=True)
class Judgement:
    """The result of checking whether a run succeeded, with the problems that were found.

    If the check is a user's own code, the result is saved with the run, so that the run can be
    opened without that code.
    """

    name: str
    figure: str
    problems: tuple[Problem, ...]
    #: The traceback, if the goal's own code raised an exception.
    traceback: str = ""


class SavedGoal(Goal):
    """A stand-in for a user-written goal, which is the code that checks whether a run succeeded.

    Opening a run's file does not load the user's code. This class therefore returns the answers
    that were saved in the file.
    """

    def __init__(self, saved: Judgement, reached: int | None, figures: dict[str, float]) -> None:
        self.name, self.saved, self._reached, self._checked_figures = (
            saved.name,
            saved,
            reached,
            figures,
        )

    @classmethod
    def extending(cls, key: str | None) -> type[SavedGoal]:
        """Return a subclass that also inherits from the built-in success check named `key`.

        `SavedGoal` stands in for a user's success check when a saved run is opened. If the user's
        check was a subclass of a built-in check, its stand-in must be one too. If `key` names no
        built-in check, return `cls` unchanged.
        """
        base = BUILT_IN_GOALS.get(key)
        return type(cls.__name__, (cls, type(base)), {"__module__": __name__}) if base else cls

    def judge(self, run: Run) -> list[Problem]:
        return list(self.saved.problems)

    def figure(self, run: Run) -> str:
        return self.saved.figure

    def figures(self, run: Run) -> dict[str, float]:
        return self._checked_figures

    def reached_at(self, run: Run) -> int | None:
        return self._reached


@once_per_run
def verdict(run: Run, progress: Progress | None = None) -> Verdict:
    """Judge a run at its end, and return a `Verdict` with `valid`, `summary` and `problems`.

    Args:
        run: The run. It is valid if it finished with a correct result, such as a proper coloring.
        progress: Called now and then with the fraction that is done. It may raise to cancel.
    """
    if run.status in _CUT_OFF:
        reason = f": {run.reason}" if run.status == "failed" else f" at slot {run.last_slot:,}"
        return Verdict(False, run.status + reason, ())
    if why := _nothing_to_judge(run):
        return Verdict(False, f"nothing to judge: {why}", (Problem(why, kind=NOTHING_TO_JUDGE),))
    run.replay.prepare(progress)
    if run.replay_mismatch:
        problem = Problem(run.replay_mismatch, kind="does not replay")
        return Verdict(False, "not the run that was saved", (problem,))
    judged = judgement(run, progress)
    problems = (*_unfinished_nodes(run), *judged.problems)
    if run.status != "finished":
        return Verdict(False, f"{run.status} at slot {run.last_slot:,}: {run.reason}", problems)
    if problems and problems[0].kind == NOTHING_TO_JUDGE:
        return Verdict(False, problems[0].text, problems)
    head = f"{'invalid' if problems else 'valid'} {judged.name}"
    parts = [head, judged.figure, counted(run.slots, "slot")]
    if run.trace and run.trace.still_active:
        parts.append("still active when it ended (see settles_after)")
        # It does not make a run invalid, but it may be why one is.
        problems += (_STILL_ACTIVE,) if problems and not judged.traceback else ()
    return Verdict(not problems, " · ".join(filter(None, parts)), problems)


def _nothing_to_judge(run: Run) -> str:
    if any(node.awake for node in run.network.with_what_ifs_applied.nodes):
        return ""
    return "no node is ever awake" if run.network.n else "the network has no nodes"


@once_per_run
def judgement(run: Run, progress: Progress | None = None) -> Judgement:
    """Check a run against its protocol's goal, and return what was found.

    If a goal that the user wrote raises an exception, that is reported as a problem of the run.
    """
    goal = goal_of(run)
    name = encodable(goal.name)
    if run.status in _CUT_OFF:
        return Judgement(name, "", ())
    call_goal_hook(run, "study", lambda goal: goal.study(run, progress), None)
    try:
        return Judgement(name, encodable(goal.figure(run)), _checked_problems(goal, run))
    except USERS_ERRORS as error:
        if not run.own_goal:
            raise
        text = encodable(f"the goal failed: {describe_failure(error)}")
        failure = Problem(text, kind=kind_of_failure(error))
        return Judgement(name, "", (failure,), whole_traceback(error))


@once_per_run
def figures(run: Run) -> dict[str, float]:
    """Return {name: number} for the statistics that are specific to the run's protocol.

    Values that are None or not finite are left out.
    """
    if run.status in _CUT_OFF:
        return {}
    return call_goal_hook(run, "figures", lambda goal: _checked_figures(goal, run), {})


def _checked_figures(goal: Goal, run: Run) -> dict[str, float]:
    # A goal that is older than this hook may use its name for something else.
    try:
        signature(goal.figures).bind(run)
    except TypeError:
        return {}
    found = goal.figures(run)
    if not isinstance(found, Mapping) and "figures" in names_used(type(goal)):
        return {}
    if not isinstance(found, Mapping) or not all(isinstance(name, str) and name for name in found):
        raise TypeError(f"figures must return a dict of names and numbers, not {shown(found)}")
    for name, value in found.items():
        if is_taken(name):
            raise TakenName(
                f"the figure {shown(name)} has the name of a column that sinrviz already has; "
                "choose another"
            )
        if not isinstance(value, Real | np.bool_ | None):
            raise TypeError(f"the figure {shown(name)} must be a number, not {shown(value)}")
    return {
        encodable(name): int(value) if isinstance(value, Integral) else float(value)
        for name, value in found.items()
        if value is not None and math.isfinite(value)
    }


def warnings_of(run: Run) -> list[str]:
    """Return a run's warnings about the protocol code that the user wrote.

    The user may also have written a `Goal`, which judges whether the run succeeded. Exceptions that
    the `Goal` has raised so far are included as warnings.
    """
    return [*run.warnings, *(fault.text for fault in faults(run))]


def traceback_of(run: Run) -> str:
    """Return the traceback of the exception that a user's protocol or goal raised, or ""."""
    if run.trace and run.trace.traceback:
        return run.trace.traceback
    if isinstance(run.own_goal, SavedGoal):
        return run.own_goal.saved.traceback
    return judgement(run).traceback if run.own_goal else ""


def _checked_problems(goal: Goal, run: Run) -> tuple[Problem, ...]:
    found = goal.judge(run)
    if not isinstance(found, list | tuple) or not all(isinstance(p, Problem) for p in found):
        raise TypeError(f"judge must return a list of sinrviz.Problem, not {shown(found)}")
    return tuple(
        Problem(
            encodable(p.text),
            tuple(map(encodable, [p.nodes] if isinstance(p.nodes, str) else p.nodes)),
            encodable(p.kind or ""),
        )
        for p in found
    )


@once_per_run
def reached_at(run: Run) -> int | None:
    """Return the slot from which the protocol's goal, such as a valid coloring, stays met.

    Return None if the goal is not met at the end, or if the run was cut short.
    """
    if run.status in _CUT_OFF or _nothing_to_judge(run):
        return None

    def slot_of(goal: Goal) -> int | None:
        # The usual `reached_at` would only run into the same fault of `judge` again.
        if run.own_goal and judgement(run).traceback:
            return None
        return None if (slot := goal.reached_at(run)) is None else int(slot)

    return call_goal_hook(run, "reached_at", slot_of, None)


def _unfinished_nodes(run: Run) -> list[Problem]:
    """Return a `Problem` for each node that did not finish, naming the nodes it waits for."""
    if run.status == "finished":
        return []
    network, states = run.network, run.states_at(run.last_slot)
    problems = []
    if cycle := waiting_cycle(run, run.last_slot):
        involved = tuple(network.ids[v] for v in cycle)
        problems.append(Problem(describe_cycle(network, cycle), involved, CYCLE))
    for node, code in enumerate(states):
        if code == ASLEEP or run.states[code] in run.algorithm.final_states:
            continue
        awaited = waiting_for(run, node, run.last_slot)
        names = [network.ids[w] + (" (asleep)" if states[w] == ASLEEP else "") for w in awaited]
        doing = f"waits for {', '.join(names)}" if names else f"is still in {run.states[code]}"
        kind = f"still in {run.states[code]}"
        if awaited:
            kind = "waits for a sleeper" if (states[awaited] == ASLEEP).any() else "waits"
        # A node that asks in vain may be between two attempts as the run ends.
        asked = awaited or _last_awaited(run, node)
        deaf = [w for w in cannot_hear(run, node, asked, run.last_slot) if states[w] != ASLEEP]
        if gone := cannot_reach(run, node, awaited, run.last_slot):
            kind = UNREACHED
            doing += f"; {network.ids[gone[0]]} {reach_words(run)} it"
        elif deaf:
            kind, own, other = UNHEARD, network.ids[node], network.ids[deaf[0]]
            doing += "" if awaited else f", and last waited for {other}"
            doing += f"; the link {other} → {own} is one-way, so {other} cannot hear {own}"
        involved = tuple(network.ids[v] for v in (node, *(awaited or deaf[:1])))
        problems.append(Problem(f"{network.ids[node]} {doing}", involved, kind))
    return problems


def cannot_hear(run: Run, node: int, others: list[int], slot: int) -> list[int]:
    """Return the nodes in `others` that `node` can hear in `slot`, but that cannot hear `node`."""
    one_way = run.network.at(slot).one_way
    return [w for w in others if node in one_way.receivers_of(w)]


def cannot_reach(run: Run, node: int, others: list[int], slot: int) -> list[int]:
    """Return the nodes in `others` whose transmissions cannot reach `node` in `slot`."""
    links = run.network.at(slot).links
    return [w for w in others if w != node and node not in links.receivers_of(w)]


def reach_words(run: Run) -> str:
    return (
        "no longer reaches" if run.network.with_what_ifs_applied.has_changes else "does not reach"
    )


def _last_awaited(run: Run, node: int) -> list[int]:
    """Return the nodes that `node` was last waiting for, according to its log, or [].

    Anything logged before the node last woke up is ignored.
    """
    history = run.watched("waiting for")
    for row in history.rows_of(node)[::-1]:
        if not history.name[row]:
            break
        if history.value[row] is not None:
            return _indices(run, history.value[row])
    return []


def waiting_for(run: Run, node: int, slot: int) -> list[int]:
    """Return the nodes that `node` is waiting for in a slot.

    A protocol declares them by calling `watch("waiting for", ids)`.
    """
    history = run.watched("waiting for")
    rows = history.rows_of(node)
    for row in rows[history.slot[rows] <= slot][-1:]:
        if history.key[row] is None:
            return _indices(run, history.value[row])
    return []


def _indices(run: Run, awaited: object) -> list[int]:
    names, index = awaited if isinstance(awaited, list) else [awaited], run.network.index
    return [index[name] for name in names if isinstance(name, str) and name in index]
