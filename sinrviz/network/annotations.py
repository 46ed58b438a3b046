"""Text labels that the user places on the network's picture. They do not affect runs."""

from __future__ import annotations

from dataclasses import dataclass

from sinrviz.limits import MAX_TEXT_LENGTH
from sinrviz.validation import coordinate, saved_text


@dataclass(frozen=True, slots=True)
class Annotation:
    """A piece of text on the picture of a network.

    Args:
        text: What it says. It is shown as it is, and never read as markup.
        x: The x of its centre, in metres.
        y: The y of its centre, in metres.
    """

    text: str
    x: float
    y: float

    def __post_init__(self) -> None:
        saved_text(self.text, "text", MAX_TEXT_LENGTH)
        object.__setattr__(self, "x", coordinate(self.x, "x"))
        object.__setattr__(self, "y", coordinate(self.y, "y"))
