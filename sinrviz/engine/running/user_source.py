"""Keeps the source of a user's protocol, finds which line is running, and logs what it prints."""

from __future__ import annotations

import builtins
import inspect
import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from types import FrameType
from typing import Any

from sinrviz.engine.authoring.protocol import Protocol
from sinrviz.engine.authoring.typos import built_in_base, is_built_in
from sinrviz.engine.authoring.values import encodable
from sinrviz.engine.record.source_trace import MAX_SOURCE, NO_LINE, Source
from sinrviz.parsing import gc_paused

#: The global in which a loaded module has the very text that was run.
SOURCE_NAME = "__sinrviz_source__"
#: Each thread has its own, so a run never gets what another thread prints.
_on_print: ContextVar[Callable[[str], None] | None] = ContextVar("on_print", default=None)


def logged_print(*values: object, file: Any = None, flush: bool = False, **layout: Any) -> None:
    """Print as usual, and also log the text in the run that is being simulated, if any.

    This function replaces `print` in users' protocol files.
    """
    builtins.print(*values, file=(text := io.StringIO()), **layout)
    builtins.print(text.getvalue(), end="", file=file, flush=flush)
    if (on_print := _on_print.get()) and file in (None, sys.stdout, sys.stderr):
        on_print(text.getvalue())


@contextmanager
def prints_sent_to(on_print: Callable[[str], None] | None) -> Iterator[None]:
    """Pass a copy of the user code's printed output to `on_print`, during a `with` block.

    Only output from the current thread is passed.
    """
    token = _on_print.set(on_print)
    try:
        yield
    finally:
        _on_print.reset(token)


class Sources:
    """A copy of the source code of a user's protocol, which is saved with the run.

    It lets the GUI point to the line of code behind each action of a node.
    """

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
                with suppress(OSError, TypeError, SyntaxError), gc_paused():
                    lines, first = inspect.getsourcelines(kind)
                    # The class is in the user's own script, so the rest of that file is left out.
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
        """Return which line of the user's code is running in `frame` or its callers, or −1.

        Lines are numbered from 0, as if the user's source files were joined into one.
        """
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
