"""A workaround for a CPython bug that breaks parsing Python in two threads at once.

Some releases of Python 3.11 and 3.12 keep the current depth of the syntax tree in one variable that
all threads share (CPython's issue 106905). Building a tree normally holds the GIL, but the garbage
collector may run a Python finalizer, which lets another thread in. If that thread starts a parse,
it resets the depth, and the first parse fails with "AST constructor recursion depth mismatch".

A lock would not help, because tracebacks and `inspect` would parse without taking it. So the
collector is paused instead, which keeps other threads out while the tree is built.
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
    """Pause the garbage collector around a call that parses Python source.

    This avoids a CPython bug in which a collection lets another thread corrupt the parse.
    `inspect.getsource` is one such call.
    """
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
