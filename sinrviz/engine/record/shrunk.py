"""A summary of what `shrink` removed when it reduced a failing run to a small example."""

from dataclasses import dataclass

from sinrviz.phrases import counted


@dataclass(frozen=True)
class Shrunk:
    """A summary of how a failing run was reduced to a smaller run that still fails.

    `removed` counts what was taken out, as in {"node": 12}. `slot` is when the smaller run fails.
    `complete` means that removing any one more thing would make the failure disappear.
    """

    slot: int
    removed: dict[str, int]
    complete: bool
    #: The condition that was kept in place of a failure, which then holds in `slot`.
    kept: str = ""

    def __str__(self) -> str:
        *others, last = [counted(n, noun) for noun, n in self.removed.items()] or ["nothing"]
        gone = f"{', '.join(others)} and {last}" if others else last
        early = "" if self.complete else " until the search was cancelled"
        what = f"{self.kept} holds" if self.kept else "it goes wrong"
        return f"shrunk by removing {gone}{early}; {what} in slot {self.slot:,}"
