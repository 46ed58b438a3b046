"""Making Python's garbage collector run less often, to speed up simulations.

By default, it would scan the growing record of a run over and over.
"""

from __future__ import annotations

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

#: The young objects after which it looks for cycles. Python's own 700 cost a fifth of a large run.
_THRESHOLD = 200_000
_WINDOW_THRESHOLD = 50_000
_lock = threading.Lock()
#: The thresholds from before, once for each run that is under way in any thread.
_before: list[tuple[int, ...]] = []


def tune_for_window() -> None:
    """Make garbage collection rarer, as its pauses during background work stall the GUI."""
    gc.set_threshold(_WINDOW_THRESHOLD)


@contextmanager
def collecting_rarely() -> Iterator[None]:
    with _lock:
        _before.append(_before[0] if _before else gc.get_threshold())
        if 0 < _before[0][0] < _THRESHOLD:
            gc.set_threshold(_THRESHOLD)
    try:
        yield
    finally:
        with _lock:
            thresholds = _before.pop()
            if not _before:
                gc.set_threshold(*thresholds)
