"""Remembering what was worked out for a run, for as long as the run is in use."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from sinrviz.engine.record.run import Run

P = ParamSpec("P")
T = TypeVar("T")
#: Counts the stand-ins that were given for true answers. What rests on one is not remembered.
stand_ins = ContextVar("stand_ins", default=0)


def once_per_run(function: Callable[Concatenate[Run, P], T]) -> Callable[Concatenate[Run, P], T]:
    """Cache by the run alone: further arguments, like a progress callback, must not matter."""
    results: WeakKeyDictionary[Run, T] = WeakKeyDictionary()

    @wraps(function)
    def cached(run: Run, /, *args: P.args, **kwargs: P.kwargs) -> T:
        if run in results:
            return results[run]
        before, result = stand_ins.get(), function(run, *args, **kwargs)
        return results.setdefault(run, result) if stand_ins.get() == before else result

    return cached
