"""Checking that a local broadcast succeeded: each node was heard by all the nodes in its range."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np

from sinrviz.engine import Goal, Problem, Run
from sinrviz.engine.authoring.goal import NOTHING_TO_JUDGE
from sinrviz.engine.record.replay import Progress
from sinrviz.network.radio import Ints
from sinrviz.phrases import counted
from sinrviz.protocols.goals.deliveries import Broadcast, broadcasts, delivered_links


class NeighboursReached(Goal):
    name = key = "broadcast"
    completion = "has reached every neighbour"

    def study(self, run: Run, progress: Progress | None) -> None:
        broadcasts(run, progress)

    def broadcasts(self, run: Run) -> list[Broadcast]:
        return broadcasts(run)

    def deliveries(self, run: Run) -> tuple[Ints, Ints, Ints]:
        return delivered_links(run)

    def judge(self, run: Run) -> list[Problem]:
        ids, problems = run.network.ids, []
        for broadcast in broadcasts(run):
            if broadcast.complete and broadcast.missed:
                sender, missed = ids[broadcast.node], [ids[w] for w in broadcast.missed]
                text = f"{sender} never reached {', '.join(missed)}"
                problems.append(Problem(text, (sender, *missed), "missed neighbour"))
        return problems

    def figure(self, run: Run) -> str:
        found = broadcasts(run)
        complete = [broadcast for broadcast in found if broadcast.complete]
        judged = [broadcast for broadcast in complete if broadcast.guaranteed_range]
        reached = sum(not broadcast.missed for broadcast in judged)
        figure = f"{reached:,} of {len(judged):,} reached every neighbour"
        if len(judged) < len(complete):
            figure += f", {len(complete) - len(judged):,} had no guaranteed range to judge"
        if len(complete) < len(found):
            figure += f", {len(found) - len(complete):,} cut short by sleep"
        return figure

    def reached_at(self, run: Run) -> int | None:
        # One that sleep cut short is not judged, but one that the run's end cut short must be done.
        found = [b for b in broadcasts(run) if b.complete or b.end >= run.end]
        slots = [b.each_once for b in found if b.each_once is not None]
        return max(slots, default=0) if len(slots) == len(found) else None

    def done_at(self, run: Run) -> Ints:
        slots = np.full(run.network.n, -1)
        for broadcast in broadcasts(run):
            slots[broadcast.node] = -1 if broadcast.each_once is None else broadcast.each_once
        return slots

    def report(self, run: Run) -> dict[str, Any]:
        ids = run.network.ids
        rows = [
            {**asdict(b), "node": ids[b.node], "missed": [ids[w] for w in b.missed]}
            for b in broadcasts(run)
        ]
        return {**super().report(run), "broadcasts": rows}


class GuaranteedRangeReached(NeighboursReached):
    """Checks that a broadcast with varying power reached every node within its guaranteed range.

    A distance is guaranteed if the sender spent enough slots at powers that reach that far.
    "Enough" means more than the protocol's parameter `level_window`.
    """

    key = "variable-power"

    def judge(self, run: Run) -> list[Problem]:
        ranges = [b.guaranteed_range for b in broadcasts(run) if b.complete]
        if not ranges or any(ranges):
            return super().judge(run)
        window = counted(int(run.constants.get("level_window", 0)), "slot")
        text = (
            "nothing was guaranteed, so nothing was judged; a range is guaranteed once a node has "
            f"had that power for more than {window} (level_window)"
        )
        return [Problem(text, kind=NOTHING_TO_JUDGE)]

    def reached_at(self, run: Run) -> int | None:
        vacuous = any(problem.kind == NOTHING_TO_JUDGE for problem in self.judge(run))
        return None if vacuous else super().reached_at(run)
