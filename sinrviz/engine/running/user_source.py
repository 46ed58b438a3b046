"""Recording which line of a user's protocol did what. The built-in ones never come here."""

from __future__ import annotations

import builtins
import inspect
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from types import FrameType
from typing import Any

from sinrviz.engine.authoring.goal import Goal
from sinrviz.engine.kernel.medium import NEVER
from sinrviz.engine.authoring.protocol import Protocol
from sinrviz.engine.authoring.pseudocode import entering
from sinrviz.engine.running.user_host import Radios
from sinrviz.engine.authoring.values import PLAIN
from sinrviz.engine.running.recorder import Growing
from sinrviz.engine.authoring.values import encodable
from sinrviz.engine.running.sensing import Action
from sinrviz.engine.authoring.typos import built_in_base, is_built_in, misspelt
from sinrviz.engine.record.source_trace import (
    COLOR,
    MAX_SOURCE,
    NO_LINE,
    NOTE,
    SEND,
    STATE,
    TRANSMIT,
    Actions,
    Source,
    Trace,
)
from sinrviz.parsing import undisturbed

#: The global in which a loaded module has the very text that was run.
SOURCE_NAME = "__sinrviz_source__"
MAX_PRINTS, MAX_PRINT_LENGTH = 10_000, 500
#: A run that acts in single slots is stopped when its record has this many entries. A text or a
#: value counts once more for each `_ENTRY_LENGTH` characters.
MAX_ENTRIES, _ENTRY_LENGTH = 2_000_000, 50
#: Each thread has its own, so a run never gets what another thread prints.
_running: ContextVar[TracedNodes | None] = ContextVar("running", default=None)


def logged_print(*values: object, file: Any = None, flush: bool = False, **layout: Any) -> None:
    """The `print` of a user's files. Within a run, it makes a note as well."""
    builtins.print(*values, file=(text := io.StringIO()), **layout)
    builtins.print(text.getvalue(), end="", file=file, flush=flush)
    if (nodes := _running.get()) and file in (None, sys.stdout, sys.stderr):
        nodes.printed(text.getvalue())


def _check_action(action: Action) -> None:
    """Asked at once, as the call itself comes when none of the user's lines is running."""
    try:
        with suppress(ValueError), undisturbed():
            inspect.signature(action).bind(None)
    except TypeError:
        raise TypeError("the action of sense must take one argument, the reading") from None


class Sources:
    """The code of a protocol. Of a program that merely holds the class, only the class is taken."""

    def __init__(self, protocol: type[Protocol]) -> None:
        self.found: list[Source] = []
        #: For each file, the numbers of the lines that are kept, and what to add to get a `line`.
        self._kept: dict[str, list[tuple[range, int]]] = {}
        #: The line of each call that has been seen, with its code, so that the id stays its own.
        self._calls: dict[tuple[int, int], tuple[int, object]] = {}
        self._lines = self._characters = 0
        self.inherits = built_in_base(protocol).__name__
        for kind in protocol.__mro__:
            names = getattr(sys.modules.get(kind.__module__), "__dict__", {})
            if SOURCE_NAME in names:
                self._add_module(names)
            elif not is_built_in(kind):
                # A class that was typed at a prompt has no source.
                with suppress(OSError, TypeError, SyntaxError), undisturbed():
                    lines, first = inspect.getsourcelines(kind)
                    self._add(inspect.getfile(kind), first, "".join(lines))

    def _add_module(self, names: dict[str, Any]) -> None:
        file, text = names[SOURCE_NAME]
        if file not in self._kept:
            self._add(file, 1, text)

    def _add(self, file: str, first: int, text: str) -> None:
        kept = self._kept.setdefault(file, [])
        source = Source(encodable(Path(file).name), first, encodable(text))
        if self._characters + len(source.text) <= MAX_SOURCE:
            kept.append((range(first, first + len(source.lines)), self._lines - first))
            self.found.append(source)
            self._lines += len(source.lines)
            self._characters += len(source.text)

    def line_of(self, frame: FrameType | None) -> int:
        """The innermost line of the user's on a stack, short of whoever runs the simulation."""
        while frame:
            if known := self._calls.get(call := (id(frame.f_code), frame.f_lasti)):
                return known[0]
            if frame.f_globals.get("__name__") == "sinrviz.engine.running.simulation":
                break
            if SOURCE_NAME in frame.f_globals:
                self._add_module(frame.f_globals)
            for numbers, offset in self._kept.get(frame.f_code.co_filename, ()):
                if frame.f_lineno in numbers:
                    self._calls[call] = frame.f_lineno + offset, frame.f_code
                    return frame.f_lineno + offset
            frame = frame.f_back
        return NO_LINE


class TracedNodes(Radios):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._sources, self._actions = Sources(self._protocol), Growing(Actions)
        self._prints = self._entries = 0
        self._sensing_lines: set[int] = set()
        self._warnings = misspelt(self._protocol, Protocol)
        if isinstance(goal := self._protocol.goal, Goal):
            self._warnings += misspelt(type(goal), Goal)
        self._power_ignored = self._acted_when_done = self._was_at_work = False
        self.add_value = self._watch  # type: ignore[assignment]

    def trace(self, traceback: str, finished: bool) -> Trace:
        sources, warnings = self._sources, tuple(map(encodable, self._warnings))
        actions, still_active = self._actions.table(), finished and self._is_active()
        return Trace(
            tuple(sources.found), actions, sources.inherits, traceback, warnings, still_active
        )

    def _is_active(self) -> bool:
        """Whether nodes in final states have more to do.

        `on_slot` is called in any case, so it counts only if such a node has transmitted or
        watched, or if no node was ever in another state.
        """
        waiting = min(self.timers.next_slot(), self.sensing.next_slot) != NEVER
        acting = self._each_slot and (self._acted_when_done or not self._was_at_work)
        return waiting or acting or (self.sending and not self._channel.idle)

    @property
    def is_full(self) -> bool:
        entries = self._entries + self.sensing.entries + self.timers.count
        return bool(self.uses) and entries >= MAX_ENTRIES

    @contextmanager
    def taking_prints(self) -> Iterator[None]:
        token = _running.set(self)
        try:
            yield
        finally:
            _running.reset(token)

    def printed(self, text: str) -> None:
        self._prints += 1
        if self._prints <= MAX_PRINTS:
            cut = "…" if len(text := text.rstrip("\n")) > MAX_PRINT_LENGTH else ""
            self.note(self.acting, "print", f"prints: {encodable(text[:MAX_PRINT_LENGTH])}{cut}")
        elif self._prints == MAX_PRINTS + 1:
            self.note(self.acting, "print", f"prints more, but a run keeps only {MAX_PRINTS:,}")

    def enter(self, node: int, state: str, why: str) -> None:
        super().enter(node, state, why)
        self._was_at_work |= not self._is_done[node] and state != "asleep"
        self._record(node, STATE, entering(state, why))

    def note(self, node: int, kind: str, text: str) -> None:
        super().note(node, kind, text)
        self._record(node, NOTE, text)

    def send(self, node: int, lane: int, *details: Any) -> None:
        super().send(node, lane, *details)
        self._record(node, SEND, self._channel.last_text)
        if self._asked[node * self._lanes + lane] is None:
            self._check_power(node)

    def transmit(self, node: int, message: object, power: float | None) -> None:
        super().transmit(node, message, power)
        self._record(node, TRANSMIT, self._channel.last_text)
        self._acted_when_done |= self._is_done[node]
        if power is None:
            self._check_power(node)

    def sense(self, node: int, slots: int, action: Action, threshold: float | None) -> None:
        line = self._sources.line_of(sys._getframe(2))
        if line not in self._sensing_lines:
            self._sensing_lines.add(line)
            _check_action(action)
        self.sensing.begin(node, self.now, slots, action, threshold, line)
        self.uses.add("sense")

    def _check_power(self, node: int) -> None:
        """For a node that sends without naming a power."""
        if self.instances[node].power != self._power[node] and not self._power_ignored:
            self._power_ignored = True
            self._warnings.append(
                f"node {self._ids[node]} set self.power, but in slot {self.now:,} it still sends "
                f"with its {self._power[node]:g} W; to send with less, pass power= to send or "
                "transmit"
            )

    def _watch(self, row: tuple[Any, ...]) -> None:
        self.record.values.add(row)
        if self.uses:
            self._acted_when_done |= (
                self._is_done[row[0]] and self.since[row[0]] < self.now == self.slot
            )
            self._entries += 1 if type(row[4]) in PLAIN else 1 + len(str(row[4])) // _ENTRY_LENGTH
        if row[2] == "color":
            self._record(row[0], COLOR, str(row[4]))

    def _record(self, node: int, action: int, text: str) -> None:
        self._entries += 1 + len(text) // _ENTRY_LENGTH
        # The frames between are this one, the host's method, and that of `Protocol`.
        line = self._sources.line_of(sys._getframe(3))
        # Any change of state takes a node away from the line where it was.
        if line != NO_LINE or action == STATE:
            self._actions.add((node, self.slot, action, line, text))
