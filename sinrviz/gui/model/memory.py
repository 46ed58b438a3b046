"""How much memory a run takes, with everything that has been worked out from it."""

from __future__ import annotations

import gc
import sys
from collections import Counter, deque
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any

import numpy as np

from sinrviz.engine import Goal
from sinrviz.gui.background.jobs import give_way

#: What all runs share, and what would lead on to the rest of the program.
_SHARED = (type, ModuleType, FunctionType, BuiltinFunctionType, Goal)
_SAMPLE = 400


def bytes_of(root: object) -> int:
    """Arrays are counted exactly, and a long collection of objects by an even sample of them."""
    total, seen, waiting = 0.0, {id(root): root}, deque([(root, 1.0)])
    while waiting:
        thing, weight = waiting.popleft()
        size, parts = _size_and_parts(thing)
        total += weight * size
        step = len(parts) // _SAMPLE + 1
        if step > 1:
            give_way()
            # An odd step meets both the keys and the values of a dict.
            step |= 1
        sample = list(parts[::step])
        met = Counter(map(id, sample))
        for part in sample:
            if id(part) not in seen and not isinstance(part, _SHARED):
                seen[id(part)] = part
                # What the sample holds twice is shared, and stands for no others.
                waiting.append((part, weight * (step if met[id(part)] == 1 else 1)))
    return round(total)


def _size_and_parts(thing: object) -> tuple[int, Any]:
    if not isinstance(thing, np.ndarray):
        return sys.getsizeof(thing), gc.get_referents(thing)
    if isinstance(thing.base, np.ndarray):
        return sys.getsizeof(thing), [thing.base]
    return max(sys.getsizeof(thing), thing.nbytes), thing.ravel() if thing.dtype == object else ()


def megabytes(size: int) -> str:
    return f"{max(size / 1e6, 0.1):.1f} MB" if size < 1e7 else f"{size / 1e6:,.0f} MB"
