"""What an algorithm is meant to achieve, as an object that judges a run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from sinrviz.phrases import counted

if TYPE_CHECKING:
    from sinrviz.engine.authoring.looks import ColorLook
    from sinrviz.engine.record.replay import Progress
    from sinrviz.engine.record.run import Run
    from sinrviz.network import Network
    from sinrviz.network.pairs import Pairs
    from sinrviz.network.radio import Ints


@dataclass(frozen=True)
class Problem:
    """One way in which a run falls short of its goal.

    Args:
        text: What is wrong, in a sentence.
        nodes: The ids of the nodes concerned.
        kind: A name that all problems of this sort share, such as "no leader". `shrink` keeps a
            problem of the same kind. Without one, it compares the texts, but for ids and numbers.
    """

    text: str
    nodes: tuple[str, ...] = ()
    kind: str = ""


#: The kind of problem of a run that gave its goal nothing to judge.
NOTHING_TO_JUDGE = "nothing to judge"


class Goal:
    """What a run should achieve. It sees the whole run and the true geometry, which no node does.

    A subclass needs only `name` and `judge`. This class itself is the goal of a protocol that names
    none, which is met by finishing. In the methods, a node is its place in `run.network.ids`.
    """

    #: Follows "valid" or "invalid" in the summary.
    name = "run"
    #: For a built-in goal, the name by which a run file finds it again.
    key: str | None = None
    #: Whether the result is a color for each node, even in a run that gave none.
    gives_colors = False
    #: Whether colors, if the run has any, can be played as the slots of a schedule.
    colors_are_slots = True
    #: What the legend calls a node that wears a crown.
    crown = "leader"
    #: The colors that are shown by what they mean, and not by their numbers.
    color_looks: ClassVar[Mapping[int, ColorLook]] = {}
    #: Follows a node's id, to say what happens in its slot of `done_at`.
    completion = "has done its part"

    def judge(self, run: Run) -> list[Problem]:
        """Return what is wrong at the end of the run. With no problem, a finished run is valid."""
        return []

    def figure(self, run: Run) -> str:
        """Return the main result in a few words, such as "7 colors"."""
        return counted(len(run.changes), "state change")

    def figures(self, run: Run) -> dict[str, float]:
        """Return the goal's own numbers by name. They become columns of a sweep and of a
        comparison.
        """
        return {}

    def reached_at(self, run: Run) -> int | None:
        """Return the first slot from which the goal holds to the end of the run, or None.

        Unless a subclass knows better, the run is judged again before each change of a state, a
        color or the network, going back from the end. If `judge` reads watched values or notes,
        their changes count too.
        """
        if type(self).judge is Goal.judge:
            return run.slots if run.status == "finished" else None
        earlier = run.before(run.end)
        while not self.judge(earlier):
            if not (slot := earlier.last_change):
                return 0
            earlier = run.before(slot)
        return None if earlier.end == run.end else earlier.end

    def done_at(self, run: Run) -> Ints:
        """Return, for each node, the slot from which it has done its part, or −1 if it has not.

        Unless a subclass knows better, that is when it last came into the final states.
        """
        final = np.array([state in run.algorithm.final_states for state in run.states])
        nodes, changes = np.arange(run.network.n), run.changes
        arrivals = changes.take(final[changes.state] & ~final[run.previous_states])
        slots = np.append(arrivals.slot, -1)[arrivals.latest(run.last_slot, nodes)]
        return np.where(final[run.states_at(run.last_slot)], slots, -1)

    def study(self, run: Run, progress: Progress | None) -> None:
        """Do the slow part of judging ahead of time, and report its progress, so it can be
        cancelled.
        """

    def clashes(self, network: Network, colors: Ints) -> Pairs | None:
        """Return the links whose two ends wrongly share a color, or None if the goal ignores
        colors.
        """
        return None

    def broadcasts(self, run: Run) -> list[Any]:
        """If the goal is to reach neighbours, return a `Broadcast` for each waking of each node."""
        return []

    def deliveries(self, run: Run) -> tuple[Ints, Ints, Ints] | None:
        """Return the sender, receiver and first slot of each link that has delivered its message.

        None where delivering is not the aim. The window draws these links from their slots on.
        """
        return None

    def source(self, run: Run) -> int | None:
        """If the goal is to spread a message, return the node that has it first."""
        return None

    def out_of_reach(self, run: Run, slot: int) -> Ints:
        """Return the nodes that lack the spreading message in a slot, and that no path leads to."""
        return np.arange(0)

    def report(self, run: Run) -> dict[str, Any]:
        """Return the keys that this goal adds to the output of `sinrviz run --json`."""
        return {"colors": run.colors} if self.gives_colors or run.colors else {}
