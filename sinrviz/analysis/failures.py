"""Checking whether a run still fails in the same way after parts of its network are removed."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Container

import numpy as np

from sinrviz.analysis.goal_hooks import call_goal_hook
from sinrviz.analysis.verdicts import STALL_CAUSES, verdict, waiting_for
from sinrviz.engine import Problem, Run


class Failure:
    """A summary of how a run fails, for recognising the same failure in other runs.

    It holds how the run ended, such as "stalled", and the kinds of problem that were found in it.
    """

    def __init__(self, run: Run) -> None:
        self._status, self._ids = run.status, run.network.index
        problems = _problems(run)
        # Where a run stalls, most nodes only wait for the few whose problem names a cause.
        causes = [problem for problem in problems if problem.kind in STALL_CAUSES]
        kept = problems[:1] if run.status == "finished" else causes or problems
        self._kinds = {_kind(problem, self._ids) for problem in kept}

    def shown_by(self, run: Run) -> Problem | None:
        """Return the problem in `run` that matches this failure, or None if there is none."""
        problems = _problems(run) if run.status == self._status else []
        return next((p for p in problems if _kind(p, self._ids) in self._kinds), None)

    def slot_in(self, run: Run) -> int:
        """Return the slot of `run` in which this failure, such as a stall, begins.

        Call this only for a run in which the failure occurs.
        """
        problem, index = self.shown_by(run), run.network.index
        assert problem
        if run.status == "failed":
            return run.last_slot
        nodes = [index[id_] for id_ in problem.nodes if id_ in index]
        judged = run.status == "finished"
        slot = self._first_judged(run, problem) if judged else _stuck_from(run, nodes)
        # A problem that was there from the start is shown at the last change of state.
        return run.slots if slot is None else slot

    def _first_judged(self, run: Run, problem: Problem) -> int | None:
        """Find by bisection a slot of `run` in which `problem` begins.

        Return None if the problem was there from the very start.
        """
        wanted = _kind(problem, self._ids), problem.nodes

        def is_there(slot: int) -> bool:
            earlier = run.before(slot + 1)
            found: list[Problem] = call_goal_hook(
                run, "judge", lambda goal: goal.judge(earlier), []
            )
            return any((_kind(p, self._ids), tuple(p.nodes)) == wanted for p in found)

        slots = np.union1d(run.change_slots, [*run.values.slot, run.last_slot]).tolist()
        first = bisect_left(slots, True, key=is_there)
        return int(slots[first]) if 0 < first < len(slots) else None


def _stuck_from(run: Run, nodes: list[int]) -> int | None:
    """Return the slot in which a node got stuck waiting for other nodes, as in a deadlock.

    `nodes` lists the stuck node first, followed by the nodes that it may be waiting for. Return
    None if the run has no record of such a wait.
    """
    history = run.watched("waiting for")
    slots = history.slot[history.rows_of(nodes[0])].tolist() if nodes else []
    waits = (slot for slot in slots if set(waiting_for(run, nodes[0], slot)) & set(nodes[1:]))
    if (first := next(waits, None)) is None:
        return None
    played = [run.network.with_what_ifs_applied.nodes[v] for v in nodes]
    events = [change.slot for node in played for change in node.changes]
    events += [edge or 0 for node in played for stretch in node.awake for edge in stretch]
    # The last move, change of power, waking or falling asleep may be what made the wait endless.
    return max([int(first), *(slot for slot in events if slot < run.end)])


def _problems(run: Run) -> list[Problem]:
    judged = verdict(run)
    if judged.valid or judged.problems:
        return list(judged.problems)
    return [run.failure or Problem(run.reason)]


def _kind(problem: Problem, ids: Container[str]) -> str:
    """Return a key that is equal for problems of the same kind, whichever nodes they involve.

    If `problem.kind` is empty, the key is the problem's text with node ids and numbers masked.
    """
    if problem.kind:
        return problem.kind
    text = problem.text
    for id_ in sorted(map(str, problem.nodes), key=len, reverse=True):
        text = re.sub(rf"(?<!\w){re.escape(id_)}(?!\w)", "#", text)
    text = re.sub(r"\w+", lambda word: "#" if word[0] in ids else word[0], text)
    text = re.sub(r"[-+]?[#\d](?:[#\d.,]|e[-+])*", "#", text)
    text = re.sub(r"#(?:\W+#)+", "#", text)
    return re.sub(r"(# \w{3,})s\b", r"\1", text)
