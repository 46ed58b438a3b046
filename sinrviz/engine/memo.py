"""Remembering what was worked out for a run, for as long as the run is in use."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from sinrviz.engine.run import Run

P = ParamSpec("P")
T = TypeVar("T")


def once_per_run(function: Callable[Concatenate[Run, P], T]) -> Callable[Concatenate[Run, P], T]:
    """Cache by the run alone: further arguments, like a progress callback, must not matter."""
    results: WeakKeyDictionary[Run, T] = WeakKeyDictionary()

    @wraps(function)
    def cached(run: Run, /, *args: P.args, **kwargs: P.kwargs) -> T:
        if run not in results:
            results[run] = function(run, *args, **kwargs)
        return results[run]

    return cached
