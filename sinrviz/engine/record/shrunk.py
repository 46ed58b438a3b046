"""What the result of `shrink` knows of the larger run that it came from."""

from dataclasses import dataclass

from sinrviz.phrases import counted


@dataclass(frozen=True)
class Shrunk:
    """How a failing run was made smaller.

    `removed` counts what is gone, by nouns such as "node", and `slot` is where the small run goes
    wrong. If the search was `complete`, no single further removal keeps the failure.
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
