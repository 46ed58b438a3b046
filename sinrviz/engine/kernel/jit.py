"""How kernels are compiled."""

from __future__ import annotations

from collections.abc import Callable
from pickle import UnpicklingError
from typing import Any

import numba

from sinrviz.engine.compiling import cache_folder

# No kernel allocates, so reference counting is off: it would cost more than the arithmetic.
# None is parallel, as numba's thread pool can abort when two threads call into it.
_OPTIONS = {"error_model": "numpy", "_nrt": False}


class Kernel:
    """An entry point: it releases the GIL, and is cached on disk where that is possible."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        folder, before = cache_folder(), numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder or before)
        try:
            self._compile(cache=folder is not None)
        except RuntimeError:
            self._compile(cache=False)
        finally:
            numba.config.CACHE_DIR = before

    def __call__(self, *arguments: object) -> Any:
        return self._whatever_the_cache(lambda: self._compiled(*arguments))

    def without_dispatch(self, *examples: object) -> Any:
        """For arguments of exactly these types. Telling them anew would cost 10 µs a call."""
        signature = tuple(numba.typeof(example) for example in examples)
        return self._whatever_the_cache(lambda: self._compiled.compile(signature))

    def _compile(self, cache: bool) -> None:
        self._compiled = numba.njit(self._function, nogil=True, cache=cache, **_OPTIONS)

    def _whatever_the_cache(self, call: Callable[[], Any]) -> Any:
        """No kernel raises, so these mean a full disk, or a cache file that is locked or cut."""
        try:
            return call()
        except (OSError, EOFError, UnpicklingError):
            self._compile(cache=False)
            return call()


kernel = Kernel


def inner(function: Callable[..., Any]) -> Any:
    """A part of a kernel, inlined so that the tuples of arrays are never copied for a call."""
    return numba.njit(
        function, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS
    )


def shared(function: Callable[..., Any]) -> Any:
    """A part of a kernel that is called, as it is long and seldom needed."""
    return numba.njit(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)
