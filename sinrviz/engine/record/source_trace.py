"""A record of which line of a user's protocol caused each action of a node.

The record is stored with the run, and includes the protocol's source code.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sinrviz.engine.record.tables import Events, Objects, Senses
from sinrviz.network.radio import Ints
from sinrviz.phrases import counted

ACTIONS = ("state", "note", "send", "color", "transmit")
STATE, NOTE, SEND, COLOR, TRANSMIT = range(len(ACTIONS))
#: In `Actions.line`: none of the user's code was running.
NO_LINE = -1
#: Source past this many characters in all is not kept.
MAX_SOURCE = 500_000


@dataclass(frozen=True)
class Source:
    """The text of a user's source file, or of one class in it.

    `first` is the number of the line in the file at which the text starts.
    """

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

    @classmethod
    def of_sensing(cls, senses: Senses, start: int, stop: int) -> Actions:
        """Make log entries such as "senses for 3 slots", for when nodes sensed the channel.

        The entries cover slots `start` to `stop` − 1. A long series of regular measurements gets
        just two entries, for the first and the last measurement.
        """
        period = senses.period
        first = senses.start - np.minimum(senses.start - start, 0) // period * period
        last = senses.last + np.minimum(stop - 1 - senses.last, 0) // period * period
        rows = np.flatnonzero(first <= last)
        slots, senses = np.append(first[rows], last[rows]), senses.take(np.tile(rows, 2))
        lengths, which = np.unique(senses.slots, return_inverse=True)
        texts = np.array([f"senses for {counted(n, 'slot')}" for n in lengths.tolist()], object)
        return cls(senses.node, slots, np.full(len(slots), NOTE), senses.line, texts[which])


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
