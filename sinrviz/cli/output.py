"""Printing for the commands: results go to stdout, and progress and remarks to stderr."""

from __future__ import annotations

import json
import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from sinrviz.phrases import printable

_PROBLEMS_SHOWN = 10


def say(*lines: object) -> None:
    """Print each argument on a line, escaping any control characters from a user's text."""
    for line in lines:
        print(printable(str(line)))


def remark(text: str) -> None:
    """Print "sinrviz:" and a text on stderr, indenting all lines after the first."""
    print("sinrviz:", "\n  ".join(map(printable, text.split("\n"))), file=sys.stderr)


def print_traceback(text: str) -> None:
    print("\n".join(map(printable, text.split("\n"))), end="", file=sys.stderr)


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, allow_nan=False))


def print_table(rows: Sequence[Sequence[object]]) -> None:
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def print_problems(problems: Sequence[str]) -> None:
    for problem in problems[:_PROBLEMS_SHOWN]:
        say(f"  {problem}")
    if len(problems) > _PROBLEMS_SHOWN:
        print(f"  and {len(problems) - _PROBLEMS_SHOWN:,} more")


@contextmanager
def interruptible() -> Iterator[Callable[[], bool]]:
    """Yield a function that says if Ctrl-C was pressed. A second Ctrl-C interrupts as usual."""
    interrupts = []

    def interrupted(*_: object) -> None:
        interrupts.append(signal.signal(signal.SIGINT, before))

    before = signal.signal(signal.SIGINT, interrupted)
    try:
        yield lambda: bool(interrupts)
    finally:
        signal.signal(signal.SIGINT, before)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Yield a function to call with the fraction of the work that is done.

    If stderr is a terminal, a progress bar appears there after a short delay.
    """
    started = time.monotonic()
    bars: list[Any] = []
    with ExitStack() as stack:

        def report(done: float) -> None:
            if not bars and time.monotonic() - started > 0.3 and sys.stderr.isatty():
                from rich.console import Console
                from rich.progress import Progress

                bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
                bar.add_task(title, total=1)
                bars.append(stack.enter_context(bar))
            for bar in bars:
                bar.update(bar.task_ids[0], completed=done)

        yield report
