"""The base class for checking whether a run achieved its algorithm's aim."""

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
    """One thing that is wrong with a run's result, such as two neighbours sharing a color.

    Args:
        text: What is wrong, in a sentence.
        nodes: The ids of the nodes concerned.
        kind: A name for this sort of problem, such as "no leader". The search for a smaller network
            with the same problem (`shrink`) compares kinds. If the kind is empty, it compares the
            texts, ignoring ids and numbers.
    """

    text: str
    nodes: tuple[str, ...] = ()
    kind: str = ""


#: The kind of problem of a run that gave its goal nothing to judge.
NOTHING_TO_JUDGE = "nothing to judge"


class Goal:
    """The base class for checking whether a run achieved its algorithm's purpose.

    Unlike a node, a goal sees the whole run and the nodes' true positions. A subclass needs to
    define only `name` and `judge`. A goal's methods identify a node by its index in
    `run.network.ids`.

    This base class is also the default goal of a protocol. It accepts any run that finishes.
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
        """Return the ways in which the run's result fails this goal, or [] if it meets it."""
        return []

    def figure(self, run: Run) -> str:
        """Return the main result in a few words, such as "7 colors"."""
        return counted(len(run.changes), "state change")

    def figures(self, run: Run) -> dict[str, float]:
        """Return this goal's numeric results by name, such as the number of colors used.

        They become columns in the tables of experiments and of compared runs.
        """
        return {}

    def reached_at(self, run: Run) -> int | None:
        """Return the slot from which the goal stays met in `run`, or None if it ends unmet.

        By default, this works backwards from the run's end until `self.judge` finds a problem.
        """
        if type(self).judge is Goal.judge:
            return run.slots if run.status == "finished" else None
        earlier = run.before(run.end)
        while not self.judge(earlier):
            # Skip back over slots in which nothing changed that `judge` could have seen.
            if not (slot := earlier.last_change):
                return 0
            earlier = run.before(slot)
        return None if earlier.end == run.end else earlier.end

    def done_at(self, run: Run) -> Ints:
        """Return the slot in which each node finished its work, or −1 for one that has not.

        By default, that is when the node last moved from a non-final state to a final one.
        """
        final = np.array([state in run.algorithm.final_states for state in run.states])
        nodes, changes = np.arange(run.network.n), run.changes
        arrivals = changes.take(final[changes.state] & ~final[run.previous_states])
        slots = np.append(arrivals.slot, -1)[arrivals.latest(run.last_slot, nodes)]
        return np.where(final[run.states_at(run.last_slot)], slots, -1)

    def study(self, run: Run, progress: Progress | None) -> None:
        """Override this to compute and cache any slow analysis of `run` that other methods need.

        Unless `progress` is None, call it often with the fraction done. It raises an exception if
        the user has cancelled.
        """

    def clashes(self, network: Network, colors: Ints) -> Pairs | None:
        """Return the links that join two nodes of the same color, if this goal forbids that.

        Return None if the goal lets neighbours share a color.
        """
        return None

    def broadcasts(self, run: Run) -> list[Any]:
        """Return a record of each broadcast in `run`, so that the GUI can show who missed it.

        The default is []. If nodes must reach all their neighbours, override this method to return
        `sinrviz.broadcasts(run)`. In each record, `node` is the sender, and `missed` lists the
        nodes that missed the broadcast.
        """
        return []

    def deliveries(self, run: Run) -> tuple[Ints, Ints, Ints] | None:
        """Return when each link first delivered a message.

        The result is three arrays: (sender, receiver, slot). During playback, the window highlights
        each link from its slot on. Return None if the protocol's aim is not to deliver messages.
        """
        return None

    def source(self, run: Run) -> int | None:
        """Return the node that starts with the message if the goal is flooding, else None."""
        return None

    def out_of_reach(self, run: Run, slot: int) -> Ints:
        """Return the nodes in `run` that lack a flooded message and are cut off from its source.

        A node is cut off if no path leads to it from the source, as the network stands in `slot`.
        """
        return np.arange(0)

    def report(self, run: Run) -> dict[str, Any]:
        """Return the results, such as node colors, to add to the output of `sinrviz run --json`."""
        return {"colors": run.colors} if self.gives_colors or run.colors else {}
