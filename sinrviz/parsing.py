"""A workaround for a CPython bug that occurs when two threads parse source code at once.

Some releases of Python 3.11 and 3.12 keep the current depth of the syntax tree in one variable that
all threads share (CPython's issue 106905). A parse normally holds the GIL, so no other thread runs.
But the garbage collector may run a Python finalizer, which lets another thread in. If that thread
starts a parse, it resets the depth. The first parse then fails with "AST constructor recursion
depth mismatch".

This module pauses the garbage collector during a parse, so that no other thread gets in.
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
    """Pause the garbage collector, so that Python source can be parsed safely.

    Wrap every call that parses source in this, including `inspect.getsource`. Otherwise a CPython
    bug can break the parse when another thread is parsing too.
    """
    # A lock would not help, because tracebacks and `inspect` would parse without taking it.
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
