"""Checks of whether a run produced a valid coloring or a maximal independent set."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from sinrviz.engine import Goal, Problem, Run
from sinrviz.engine.authoring.looks import ColorLook
from sinrviz.engine.record.run import ASLEEP, NO_COLOR
from sinrviz.network import Network
from sinrviz.network.pairs import Pairs
from sinrviz.network.radio import Ints
from sinrviz.phrases import counted

MEMBER, COVERED = 0, 1
#: The numbers that a coloring reports, with their titles.
COLORING_FIGURES = {
    "largest_color": "largest color",
    "clashes": "clashes heard",
    "resignations": "resignations",
}


class ColoringGoal(Goal):
    """Checks that every awake node has a color, and that linked nodes differ in color.

    To add checks or statistics, override `judge` or `figures` in a subclass, and add to the result
    of `super()`.
    """

    name = key = "coloring"
    gives_colors = True

    def judge(self, run: Run) -> list[Problem]:
        network, colors = run.last_still, run.colors_at(run.last_slot)
        ids, links = network.ids, self.clashes(network, colors)
        # In a run that did not finish, the verdict names those who are still at work.
        done = (run.states_at(run.last_slot) != ASLEEP) & (run.status == "finished")
        return [
            Problem(f"{ids[v]} has no color", (ids[v],), "no color")
            for v in np.flatnonzero(done & (colors == NO_COLOR))
        ] + [
            Problem(
                f"{ids[v]} and {ids[w]} are linked and share color {colors[v]}",
                (ids[v], ids[w]),
                "clash",
            )
            for v, w in zip(links.sender, links.receiver, strict=True)
        ]

    def figure(self, run: Run) -> str:
        return counted(len(set(run.colors.values())), "color")

    def figures(self, run: Run) -> dict[str, float]:
        """Return the largest color, and the numbers of clashes and resignations in the run.

        In a clash, a node hears a neighbour with its own color. In a resignation, it gives its
        color up.
        """
        largest = {"largest_color": max(colors.values())} if (colors := run.colors) else {}
        kinds = run.notes.kind.tolist()
        return {**largest, "clashes": kinds.count("clash"), "resignations": kinds.count("resign")}

    def clashes(self, network: Network, colors: Ints) -> Pairs:
        links = network.links
        same = (colors[links.sender] == colors[links.receiver]) & (colors[links.sender] != NO_COLOR)
        return links.where(same & ((links.sender < links.receiver) | ~network.is_two_way))


class MaximalIndependentSet(ColoringGoal):
    """Checks that the nodes chosen as members form a maximal independent set.

    No two members may be linked, and every other awake node must have a link from a member.
    """

    name, key = "MIS", "mis"
    colors_are_slots = False
    crown = "member"
    color_looks: ClassVar[Mapping[int, ColorLook]] = {
        MEMBER: ColorLook("member", "M"),
        COVERED: ColorLook("not a member", hollow=True),
    }

    def judge(self, run: Run) -> list[Problem]:
        links, ids, colors = run.last_still.links, run.network.ids, run.colors_at(run.last_slot)
        uncovered = (colors != MEMBER) & (colors != NO_COLOR)
        uncovered[links.receiver[colors[links.sender] == MEMBER]] = False
        return super().judge(run) + [
            Problem(f"{ids[v]} is outside the set and hears no member", (ids[v],), "no member")
            for v in np.flatnonzero(uncovered)
        ]

    def figure(self, run: Run) -> str:
        return counted(sum(color == MEMBER for color in run.colors.values()), "member")

    def figures(self, run: Run) -> dict[str, float]:
        return {}

    def clashes(self, network: Network, colors: Ints) -> Pairs:
        return super().clashes(network, np.where(colors == MEMBER, MEMBER, NO_COLOR))
