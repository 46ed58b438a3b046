"""The verdict in full: what went wrong and where, and each broadcast's completion."""

from __future__ import annotations

from collections import Counter

from sinrviz.gui.kit import widgets
from sinrviz.gui.model.story import Story
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.base import Panel

_MOST_ROWS = 2000


class ResultPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.shown.story_changed)
        self.summary, self.settings = widgets.Text(), widgets.Text(tone="muted")
        self.problems = widgets.Table("problem")
        self.details = widgets.Table()
        widgets.column(self, self.summary, self.settings, self.problems, self.details, None)
        #: For each row of the two tables, the nodes to select and the slot to go to.
        self._places: dict[widgets.Table, list[tuple[list[str], int]]] = {}
        for table in (self.problems, self.details):
            table.cellClicked.connect(lambda row, _, own=table: self._show(*self._places[own][row]))
            self.layout().setStretchFactor(table, 100)  # type: ignore[union-attr]

    def refresh(self) -> None:
        story = self.workspace.shown.story
        verdict = story.verdict if story else None
        self.problems.setVisible(bool(verdict and verdict.problems))
        self.details.setVisible(bool(verdict))
        if story is None or verdict is None:
            self.summary.say("The verdict appears here when a run is over.", "muted")
            self.settings.say("")
            return
        run, problems = story.run, verdict.problems[:_MOST_ROWS]
        self.summary.say(verdict.summary, "good" if verdict.valid else "bad")
        self.settings.say(f"{run.settings}; {run.settings.caveat(run.network)}.")
        self.problems.fill((problem.text,) for problem in problems)
        self._places[self.problems] = [(list(problem.nodes), run.last_slot) for problem in problems]
        if story.broadcasts:
            self._list_broadcasts(story)
        else:
            self._list_colors(story)
        self.details.setVisible(self.details.rowCount() > 0)

    def _list_broadcasts(self, story: Story) -> None:
        ids, found = story.run.network.ids, story.broadcasts[:_MOST_ROWS]

        def told(slot: int | None, complete: bool) -> str:
            return f"{slot:,}" if slot is not None else "never" if complete else "cut short"

        self.details.fill(
            (
                (ids[b.node], told(b.each_once, b.complete), told(b.all_at_once, b.complete))
                for b in found
            ),
            ("node", "each decoded by", "all at once in"),
        )
        self._places[self.details] = [([ids[b.node]], b.each_once or b.start) for b in found]

    def _list_colors(self, story: Story) -> None:
        colors = story.run.colors
        sizes = sorted(Counter(colors.values()).items())[:_MOST_ROWS]
        classes: dict[int, list[str]] = {color: [] for color, _ in sizes}
        for id_, color in colors.items():
            classes.get(color, []).append(id_)
        self.details.fill(
            ((color, size, ", ".join(classes[color][:50])) for color, size in sizes),
            ("color", "count", "nodes"),
        )
        self._places[self.details] = [(ids, story.run.last_slot) for ids in classes.values()]

    def _show(self, ids: list[str], slot: int) -> None:
        index = self.workspace.network.index
        self.workspace.selection.choose(index[id_] for id_ in ids if id_ in index)
        self.workspace.shown.playback.seek(slot)
