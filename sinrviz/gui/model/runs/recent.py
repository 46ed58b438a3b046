"""The runs that the window keeps, to be reopened and compared."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from PySide6.QtCore import QObject, Signal

from sinrviz.engine import Run, Settings
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.document.what_ifs import without_keep_alives
from sinrviz.gui.model.runs.memory import bytes_of
from sinrviz.gui.model.runs.story import Story
from sinrviz.network import Network
from sinrviz.protocols import ALGORITHMS
from sinrviz.protocols.loading import file_and_class

MOST_BYTES, MOST_RUNS = 500_000_000, 20


def marks_of(network: Network) -> dict[str, Any]:
    return {"bookmarks": network.bookmarks, "annotations": network.annotations}


def with_marks(run: Run, marks: dict[str, Any]) -> Run:
    """Return the run with its bookmarks and annotations replaced by `marks`, ready for saving."""
    if marks_of(run.network) | marks == marks_of(run.network):
        return run
    return replace(run, network=replace(run.network, **marks))


@dataclass(eq=False)
class KeptRun:
    """An entry in the list of recent runs.

    The run has ended, and its result has been checked against the protocol's goal.
    """

    number: int
    story: Story
    settings: Settings
    #: The token of the document in which it was made, or None if it was added from a file.
    origin: object
    #: Whether Live made it, so that the next such run may take its place.
    passing: bool = False
    given_name: str = ""
    pinned: bool = False
    #: The number of the run that it forked from.
    parent: int | None = None
    #: The name of its network, or of the file that its document is saved in.
    title: str = ""
    size: int = 0
    #: The bookmarks and annotations that its document had last, by their fields in `Network`.
    marks: dict[str, Any] = field(default_factory=dict)

    @property
    def run_to_save(self) -> Run:
        return with_marks(self.story.run, self.marks)

    @property
    def network(self) -> Network:
        return self.story.run.network

    @property
    def algorithm(self) -> str:
        return file_and_class(self.settings.algorithm)[1] or self.settings.algorithm

    @property
    def name(self) -> str:
        fork = ", what if" if self.network.what_if else ""
        return self.given_name or f"Run {self.number}: {shortened(self.algorithm, 40)}{fork}"

    @property
    def setup(self) -> str:
        """One line that lists the run's network, seed, changed parameters and mid-run edits."""
        settings, what_ifs = self.settings, self.network.what_if
        parts = [self.algorithm] if self.given_name else []
        parts += [self.title or "untitled", f"seed {settings.seed}"]
        parts += ["paper constants"] if settings.constants == "paper" else []
        parts += [f"{name}={value}" for name, value in settings.overrides.items()]
        parts = [shortened(part, 40) for part in parts]
        if len(what_ifs) > 1:
            parts.append(f"{len(what_ifs):,} what-ifs")
        descriptions = self.story.describe_what_ifs(what_ifs if len(what_ifs) == 1 else ())
        parts += [f"{words} in slot {slot:,}" for slot, words in descriptions]
        run = self.story.run
        return ", ".join(parts + [words for words in run.remarks if words != run.keep_alive_remark])

    @property
    def outcome(self) -> str:
        run, verdict = self.story.run, self.story.verdict
        words = f"{run.status}, last change in slot {run.slots:,}"
        if verdict and verdict.valid is not None and run.status == "finished":
            words = f"{'valid' if verdict.valid else 'not valid'} after {run.slots:,} slots"
        return words + (", but it does not replay as saved" if self.story.replay_mismatch else "")


class RecentRuns(QObject):
    """The recent runs, oldest first. Past a limit, the oldest unpinned ones are dropped."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.runs: list[KeptRun] = []
        #: The run that the window showed last. It stays, and so does its parent.
        self.current: KeptRun | None = None
        self._numbers = count(1)

    @property
    def size(self) -> int:
        return sum(kept.size for kept in self.runs)

    def of(self, story: Story | None) -> KeptRun | None:
        return next((kept for kept in self.runs if kept.story is story), None)

    def parent_of(self, fork: KeptRun | None) -> KeptRun | None:
        return next((kept for kept in self.runs if fork and kept.number == fork.parent), None)

    def keep(self, story: Story, settings: Settings, origin: object, live: bool = False) -> KeptRun:
        """Add the run `story.run` to the list of recent runs as the newest, and return its entry.

        A run that is already listed reuses its entry. `origin` identifies the document that the
        run's network came from. Pass `live=True` if the run was started automatically after an
        edit. Such a run replaces the previous automatic run in the list.
        """
        kept = next((kept for kept in self.runs if _is_same_run(kept, story, settings)), None)
        if kept:
            self.runs.remove(kept)
            kept.passing &= live
            if origin:
                kept.story, kept.origin = story, origin
        else:
            kept = KeptRun(
                next(self._numbers), story, settings, origin, live, title=story.run.network.name
            )
            if parent := self._find_parent(kept):
                kept.parent, parent.passing = parent.number, False
        if live:
            self.runs = [other for other in self.runs if not other.passing]
        kept.size = bytes_of(kept.story)
        self.runs.append(kept)
        self._trim()
        return kept

    def set_current_run(self, kept: KeptRun | None) -> None:
        """Make `kept` the displayed run, and drop old runs if the list is over its memory budget.

        The previously displayed run is measured again first, as viewing a run fills its caches.
        """
        if left := self.current:
            left.size = bytes_of(left.story)
        self.current = kept
        self._trim()

    def set_document_title(self, origin: object, title: str) -> None:
        for kept in self.runs:
            if kept.origin is origin:
                kept.title = title
        self.changed.emit()

    def set_bookmarks(self, origin: object, network: Network) -> None:
        """Copy `network`'s bookmarks and annotations to the recent runs of one document.

        `origin` identifies that document. If the user later saves one of these runs, it has them
        too.
        """
        for kept in self.runs:
            if kept.origin is origin:
                kept.marks = marks_of(network)

    def rename(self, kept: KeptRun, name: str) -> None:
        kept.given_name, kept.passing = shortened(name.strip(), 80), False
        self.changed.emit()

    def pin(self, kept: KeptRun, pinned: bool) -> None:
        kept.pinned, kept.passing = pinned, False
        self._trim()

    def remove(self, kept: KeptRun) -> None:
        self.runs = [other for other in self.runs if other is not kept]
        self.set_current_run(None if self.current is kept else self.current)

    def _trim(self) -> None:
        spared = self.current, self.parent_of(self.current)
        for kept in self.runs[:-1]:
            too_much = self.size > MOST_BYTES or len(self.runs) > MOST_RUNS
            if too_much and not kept.pinned and kept not in spared:
                self.runs.remove(kept)
        self.changed.emit()

    def _find_parent(self, fork: KeptRun) -> KeptRun | None:
        """Return the recent run from which the run `fork` branched off, or None.

        A user branches a run by making a change in mid-run, such as moving a node. So a parent has
        the same network and settings as `fork`, but lacks some of its mid-run changes. If several
        runs qualify, the run with the most mid-run changes is returned.
        """
        found = [
            kept
            for kept in reversed(self.runs)
            if _mid_run_changes(kept) < _mid_run_changes(fork)
            and without_keep_alives(kept.settings) == without_keep_alives(fork.settings)
            and kept.network.gives_same_run(fork.network, ignoring_what_ifs=True)
        ]
        return max(found, key=lambda kept: len(_mid_run_changes(kept)), default=None)


def _mid_run_changes(kept: KeptRun) -> set[object]:
    """Return the set of changes that the user made partway through a run, such as moving a node.

    Comparing two such sets shows whether one run branched off from the other.
    """
    # Switching on keep-alive messages is a change too. Their first slot stands for it.
    begin = kept.story.run.keep_alives_from
    return {*kept.network.what_if, *(() if begin is None else [begin])}


def _is_same_run(kept: KeptRun, story: Story, settings: Settings) -> bool:
    """Return whether the run in `story`, made with `settings`, is a repeat of `kept`.

    Rerunning a user's own protocol never counts as a repeat, because the user may have edited the
    code in between.
    """
    old, new = kept.story.run, story.run
    return kept.story is story or (
        settings.algorithm in ALGORITHMS
        and (kept.settings, old.status, old.end) == (settings, new.status, new.end)
        and kept.story.replay_mismatch == story.replay_mismatch
        and old.network == new.network
    )
