"""Parsing Python while other threads may be parsing too.

Some releases of Python 3.11 and 3.12 count how deep they are in a syntax tree in one variable,
which all threads share (CPython's issue 106905). Building a tree holds the GIL, unless it sets off
the garbage collector and that runs a finalizer written in Python. Another thread can then begin a
parse and reset the count, and the first ends in "AST constructor recursion depth mismatch".

A lock cannot prevent that, as tracebacks and `inspect` parse without asking. With the collector
paused, no other thread gets a turn while the tree is built.
"""

import ast
import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

#: It keeps one thread from starting the collector again while another still needs the pause.
_lock = threading.RLock()


@contextmanager
def gc_paused() -> Iterator[None]:
    """Pause the garbage collector around a call that parses Python, such as `inspect.getsource`."""
    with _lock:
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            yield
        finally:
            if was_enabled:
                gc.enable()


@gc_paused()
def parse(source: str | bytes) -> ast.Module:
    return ast.parse(source)
