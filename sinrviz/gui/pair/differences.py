"""Finding the differences between two runs that are shown side by side."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject

from sinrviz.analysis.comparing import differing, first_difference, states_entered
from sinrviz.engine import Run
from sinrviz.gui.background.jobs import Job
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.pair.side import Side

#: A first difference: its slot, the id of a node that differs, and a sentence about it.
First = tuple[int, str, str]
_SIDE_NAMES = "left", "right"


class Differences(Job):
    def __init__(self, parent: QObject, sides: Sequence[Side]) -> None:
        super().__init__(parent)
        self._sides = sides

    def mark(self) -> str:
        """Highlight the nodes that differ in state or color between two compared runs.

        Each run is read at its own playhead. Return a sentence that lists those nodes.
        """
        left, right = self._sides
        runs = left.kept.story.run, right.kept.story.run
        ids = differing(runs[0], left.shown.slot, runs[1], right.shown.slot)
        for side, run in zip(self._sides, runs, strict=True):
            index = run.network.index
            side.canvas.differing = tuple(index[id_] for id_ in ids if id_ in index)
            side.canvas.redraw()
        also = "".join(
            f" On the {place}, {run.keep_alive_remark}."
            for place, run in zip(_SIDE_NAMES, runs, strict=True)
            if run.keep_alive_remark and runs[0].keep_alive_remark != runs[1].keep_alive_remark
        )
        if not ids:
            return f"Every node has the same state and color on both sides.{also}"
        first_ids = ids if len(ids) <= 10 else ids[:8]
        names = ", ".join(shortened(id_, 12) for id_ in first_ids)
        names += f" and {len(ids) - 8:,} more" if first_ids is not ids else ""
        count = "1 node differs" if len(ids) == 1 else f"{len(ids):,} nodes differ"
        return f"{count} in state or color, marked by a red square: {names}.{also}"

    def find_first(self, in_colors: bool, then: Callable[[First | None], object]) -> None:
        pair = [side.kept.story for side in self._sides]
        self.start(
            lambda task: (_first_color_difference if in_colors else _first_state_difference)(pair),
            then,
        )


def _first_color_difference(pair: Sequence[Story]) -> First | None:
    """Compare the two runs in `pair`, and find the earliest difference in the nodes' colors.

    A difference is a node taking a color in one run that it never takes in the other.
    Return the slot, the node's id and a sentence for the user, or None if there is no difference.
    """
    taken = [_colors_taken(story.run) for story in pair]
    unlike = [
        (slot, side, id_, color)
        for side in (0, 1)
        for (id_, color), slot in taken[side].items()
        if (id_, color) not in taken[1 - side]
    ]
    if not unlike:
        return None
    slot, side, id_, color = min(unlike)
    other = pair[1 - side]
    last = other.run.colors.get(id_)
    there = "no color" if last is None else f"“{other.color_look(last).name}”"
    words = f"node {shortened(id_)} takes “{pair[side].color_look(color).name}” on the "
    words += f"{_SIDE_NAMES[side]}, but ends with {there} on the {_SIDE_NAMES[1 - side]}"
    return slot, id_, f"First difference in colors, in slot {slot:,}: {words}."


def _colors_taken(run: Run) -> dict[tuple[str, int], int]:
    """Map each (node id, color) to the first slot in which that node has that color."""
    table, ids = run.watched("color"), run.network.ids
    rows = zip(table.node.tolist(), table.value, table.slot.tolist(), strict=True)
    return {(ids[v], color): slot for v, color, slot in [*rows][::-1] if type(color) is int}


def _first_state_difference(pair: Sequence[Story]) -> First | None:
    if (slot := first_difference(pair[0].run, pair[1].run)) is None:
        return None
    ours, theirs = (states_entered(story.run, slot) for story in pair)
    ids = [id_ for id_ in ours | theirs if ours.get(id_) != theirs.get(id_)]
    id_, phrases = ids[0], []
    for story, entered in zip(pair, (ours, theirs), strict=True):
        run = story.run
        if id_ in entered:
            phrases.append("enters " + " and then ".join(f"“{state}”" for state in entered[id_]))
        elif id_ not in run.network.index:
            phrases.append("does not exist")
        else:
            ended = ", where the run is over," if slot >= run.end else ""
            phrases.append(f"stays in “{run.state(id_, min(slot, run.last_slot))}”{ended}")
    more = f" In all, {len(ids):,} nodes differ in this slot." if len(ids) > 1 else ""
    words = f"node {shortened(id_)} {phrases[0]} on the left, but {phrases[1]} on the right"
    return slot, id_, f"First difference, in slot {slot:,}: {words}.{more}"
