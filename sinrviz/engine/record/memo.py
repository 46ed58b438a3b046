"""Caching what was worked out for a run, for as long as the run is in use."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from sinrviz.engine.record.run import Run

P = ParamSpec("P")
T = TypeVar("T")
#: Counts the calls of a goal's hook from within itself, which get a default and not the true
#: answer.
#: A result that rests on such a default is not cached.
recursive_hook_calls = ContextVar("recursive_hook_calls", default=0)


def once_per_run(function: Callable[Concatenate[Run, P], T]) -> Callable[Concatenate[Run, P], T]:
    """Decorate a function so that it caches one result per run.

    The run must be the function's first argument. The other arguments must not affect the result.
    """
    results: WeakKeyDictionary[Run, T] = WeakKeyDictionary()

    @wraps(function)
    def cached(run: Run, /, *args: P.args, **kwargs: P.kwargs) -> T:
        if run in results:
            return results[run]
        before, result = recursive_hook_calls.get(), function(run, *args, **kwargs)
        return results.setdefault(run, result) if recursive_hook_calls.get() == before else result

    return cached
