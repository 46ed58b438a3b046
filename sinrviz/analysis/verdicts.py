"""Whether a run did its job: its goal's judgement, together with how it ended."""

from __future__ import annotations

from dataclasses import dataclass

from sinrviz.engine import Goal, Problem, Run
from sinrviz.engine.failure import describe_failure, whole_traceback
from sinrviz.engine.memo import once_per_run
from sinrviz.engine.recorder import encodable
from sinrviz.engine.replay import Progress
from sinrviz.engine.run import ASLEEP
from sinrviz.phrases import counted, shown
from sinrviz.protocols.declared import goal_of

_CUT_OFF = ("running", "cancelled", "failed")


@dataclass(frozen=True)
class Verdict:
    """A run is valid if it finished and has no problems."""

    valid: bool
    summary: str
    problems: tuple[Problem, ...]


@dataclass(frozen=True)
class Judgement:
    """What a goal says of a run. A run file keeps it for a goal that is a user's code."""

    name: str
    figure: str
    problems: tuple[Problem, ...]
    #: If the goal's own code raised an exception.
    traceback: str = ""


class SavedGoal(Goal):
    """Stands in for a user's goal in a run that was opened without their code."""

    def __init__(self, saved: Judgement, reached: int | None) -> None:
        self.name, self.saved, self._reached = saved.name, saved, reached

    def judge(self, run: Run) -> list[Problem]:
        return list(self.saved.problems)

    def figure(self, run: Run) -> str:
        return self.saved.figure

    def reached_at(self, run: Run) -> int | None:
        return self._reached


@once_per_run
def verdict(run: Run, progress: Progress | None = None) -> Verdict:
    """Judge a run at its end."""
    if run.status in _CUT_OFF:
        reason = f": {run.reason}" if run.status == "failed" else f" at slot {run.last_slot:,}"
        return Verdict(False, run.status + reason, ())
    if run.doubt:
        return Verdict(False, "not the run that was saved", (Problem(run.doubt),))
    judged = judgement(run, progress)
    problems = (*_unfinished(run), *judged.problems)
    if run.status != "finished":
        return Verdict(False, f"{run.status} at slot {run.last_slot:,}: {run.reason}", problems)
    head = f"{'invalid' if problems else 'valid'} {judged.name}"
    parts = filter(None, (head, judged.figure, counted(run.slots, "slot")))
    return Verdict(not problems, " · ".join(parts), problems)


@once_per_run
def judgement(run: Run, progress: Progress | None = None) -> Judgement:
    """A fault in a user's goal is a problem of the run, and points at their line."""
    goal = goal_of(run)
    name = encodable(goal.name)
    if run.status in _CUT_OFF:
        return Judgement(name, "", ())
    goal.study(run, progress)
    try:
        return Judgement(name, encodable(goal.figure(run)), _problems(goal, run))
    except (Exception, SystemExit) as error:
        if not run.own_goal:
            raise
        failure = Problem(encodable(f"the goal failed: {describe_failure(error)}"))
        return Judgement(name, "", (failure,), whole_traceback(error))


def traceback_of(run: Run) -> str:
    """Of the exception that a user's protocol or goal raised, if there was one."""
    if run.trace and run.trace.traceback:
        return run.trace.traceback
    if isinstance(run.own_goal, SavedGoal):
        return run.own_goal.saved.traceback
    return judgement(run).traceback if run.own_goal else ""


def _problems(goal: Goal, run: Run) -> tuple[Problem, ...]:
    found = goal.judge(run)
    if not isinstance(found, list | tuple) or not all(isinstance(p, Problem) for p in found):
        raise TypeError(f"judge must return a list of sinrviz.Problem, not {shown(found)}")
    return tuple(
        Problem(
            encodable(p.text),
            tuple(map(encodable, [p.nodes] if isinstance(p.nodes, str) else p.nodes)),
        )
        for p in found
    )


@once_per_run
def reached_at(run: Run) -> int | None:
    """The first slot from which the goal holds to the end of the run, or None."""
    if run.status in _CUT_OFF:
        return None
    try:
        slot = goal_of(run).reached_at(run)
        return None if slot is None else int(slot)
    except Exception:
        # A user's goal may have been written for the end of a run alone.
        if not run.own_goal:
            raise
        return None


def _unfinished(run: Run) -> list[Problem]:
    """Who is still at work in a run that stalled, and whom they wait for."""
    if run.status == "finished":
        return []
    network, states = run.network, run.states_at(run.last_slot)
    problems = []
    for node, code in enumerate(states):
        if code == ASLEEP or run.states[code] in run.algorithm.final_states:
            continue
        awaited = waiting_for(run, node, run.last_slot)
        names = [network.ids[w] + (" (asleep)" if states[w] == ASLEEP else "") for w in awaited]
        doing = f"waits for {', '.join(names)}" if names else f"is still in {run.states[code]}"
        # A node that asks in vain may be between two attempts as the run ends.
        asked = awaited or _last_awaited(run, node)
        deaf = [w for w in cannot_hear(run, node, asked, run.last_slot) if states[w] != ASLEEP]
        if gone := cannot_reach(run, node, awaited, run.last_slot):
            doing += f"; {network.ids[gone[0]]} {reach_words(run)} it"
        elif deaf:
            own, other = network.ids[node], network.ids[deaf[0]]
            doing += "" if awaited else f", and last waited for {other}"
            doing += f"; the link {other} → {own} is one-way, so {other} cannot hear {own}"
        involved = tuple(network.ids[v] for v in (node, *(awaited or deaf[:1])))
        problems.append(Problem(f"{network.ids[node]} {doing}", involved))
    return problems


def cannot_hear(run: Run, node: int, others: list[int], slot: int) -> list[int]:
    """Those of `others` that have a link to the node in a slot, while it has none to them."""
    one_way = run.network.at(slot).one_way
    return [w for w in others if node in one_way.receivers_of(w)]


def cannot_reach(run: Run, node: int, others: list[int], slot: int) -> list[int]:
    """Those of `others` that have no link to the node in a slot."""
    links = run.network.at(slot).links
    return [w for w in others if w != node and node not in links.receivers_of(w)]


def reach_words(run: Run) -> str:
    return "no longer reaches" if run.network.played.has_changes else "does not reach"


def _last_awaited(run: Run, node: int) -> list[int]:
    """Whom a node last waited for since it woke."""
    history = run.watched("waiting for")
    for row in history.rows_of(node)[::-1]:
        if not history.name[row]:
            break
        if history.value[row] is not None:
            return _indices(run, history.value[row])
    return []


def waiting_for(run: Run, node: int, slot: int) -> list[int]:
    """The nodes that a node itself says it is waiting for."""
    return _indices(run, run.values_at(node, slot).get("waiting for"))


def _indices(run: Run, awaited: object) -> list[int]:
    names, index = awaited if isinstance(awaited, list) else [awaited], run.network.index
    return [index[name] for name in names if isinstance(name, str) and name in index]
