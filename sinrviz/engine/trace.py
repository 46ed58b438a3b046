"""What a record keeps of a user's code: its text, and the line behind each action."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from sinrviz.engine.tables import Events, Objects
from sinrviz.network.radio import Ints

ACTIONS = ("state", "note", "send", "color")
STATE, NOTE, SEND, COLOR = range(len(ACTIONS))
#: In `Actions.line`: none of the user's code was running.
NO_LINE = -1
#: Source past this many characters in all is not kept.
MAX_SOURCE = 500_000


@dataclass(frozen=True)
class Source:
    """A file without its folder, or a class of it that begins at the line `first`."""

    name: str
    first: int
    text: str

    @property
    def lines(self) -> list[str]:
        # Unlike `splitlines`, Python's parser does not break at a form feed.
        return self.text.removesuffix("\n").split("\n")


@dataclass(frozen=True, eq=False)
class Actions(Events):
    #: An index into ACTIONS.
    action: Ints
    #: Counted from 0 through all the sources, one after another.
    line: Ints
    text: Objects


@dataclass(frozen=True, eq=False)
class Trace:
    sources: tuple[Source, ...]
    actions: Actions
    #: The name of the built-in class that the protocol extends, if any.
    inherits: str = ""
    #: Of the exception that ended a failed run.
    traceback: str = ""
    #: Of slips in the code that did not end the run.
    warnings: tuple[str, ...] = ()
    #: Whether the run finished while timers were set or messages were still news.
    still_active: bool = False

    @cached_property
    def changes(self) -> Actions:
        return self.actions.take(self.actions.action == STATE)
