"""Where the two runs differ: at the playheads, and for the first time."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject

from sinrviz.analysis.comparing import differing, first_difference, states_entered
from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.recent import KeptRun
from sinrviz.gui.pair.side import Side

#: A slot, the id of a node that differs in it, and a sentence.
First = tuple[int, str, str]


class Differences(Job):
    def __init__(self, parent: QObject, sides: Sequence[Side]) -> None:
        super().__init__(parent)
        self._sides = sides

    def mark(self) -> str:
        """Mark the nodes on both canvases, and return a sentence on them."""
        left, right = self._sides
        runs = left.kept.story.run, right.kept.story.run
        ids = differing(runs[0], left.shown.slot, runs[1], right.shown.slot)
        for side, run in zip(self._sides, runs, strict=True):
            index = run.network.index
            side.canvas.differing = tuple(index[id_] for id_ in ids if id_ in index)
            side.canvas.redraw()
        if not ids:
            return "Every node has the same state and color on both sides."
        names = ", ".join(shortened(id_, 12) for id_ in ids[:8]) + ", …" * (len(ids) > 8)
        count = "1 node differs" if len(ids) == 1 else f"{len(ids):,} nodes differ"
        return f"{count} in state or color, marked by a red square: {names}"

    def find_first(self, then: Callable[[First | None], object]) -> None:
        pair = [side.kept for side in self._sides]

        def work(task: Task) -> First | None:
            slot = first_difference(pair[0].story.run, pair[1].story.run)
            return None if slot is None else _told(pair, slot)

        self.start(work, then)


def _told(pair: Sequence[KeptRun], slot: int) -> First:
    ours, theirs = (states_entered(kept.story.run, slot) for kept in pair)
    ids = [id_ for id_ in ours | theirs if ours.get(id_) != theirs.get(id_)]
    id_, deeds = ids[0], []
    for kept, entered in zip(pair, (ours, theirs), strict=True):
        run = kept.story.run
        if id_ in entered:
            deeds.append("enters " + " and then ".join(f"“{state}”" for state in entered[id_]))
        elif id_ not in run.network.index:
            deeds.append("does not exist")
        else:
            ended = ", where the run is over," if slot >= run.end else ""
            deeds.append(f"stays in “{run.state(id_, min(slot, run.last_slot))}”{ended}")
    more = f" In all, {len(ids):,} nodes differ in this slot." if len(ids) > 1 else ""
    words = f"node {shortened(id_)} {deeds[0]} on the left, but {deeds[1]} on the right"
    return slot, id_, f"First difference, in slot {slot:,}: {words}.{more}"
