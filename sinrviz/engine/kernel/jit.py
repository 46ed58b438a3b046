"""The decorators that compile the kernels with numba."""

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
    """A compiled function that Python calls. It releases the GIL, and is cached on disk if
    possible.
    """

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
        return self._retry_without_cache(lambda: self._compiled(*arguments))

    def without_dispatch(self, *examples: object) -> Any:
        """Return the compiled function for arguments of exactly these types, which saves 10 µs a
        call.
        """
        signature = tuple(numba.typeof(example) for example in examples)
        return self._retry_without_cache(lambda: self._compiled.compile(signature))

    def _compile(self, cache: bool) -> None:
        self._compiled = numba.njit(self._function, nogil=True, cache=cache, **_OPTIONS)

    def _retry_without_cache(self, call: Callable[[], Any]) -> Any:
        """Make a call, and if numba's disk cache is full, locked or damaged, compile without it."""
        try:
            return call()
        except (OSError, EOFError, UnpicklingError):
            self._compile(cache=False)
            return call()


kernel = Kernel


def inner(function: Callable[..., Any]) -> Any:
    """Compile a helper that is inlined into kernels, so that its arguments are never copied."""
    return numba.njit(
        function, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS
    )


def shared(function: Callable[..., Any]) -> Any:
    """Compile a helper that kernels call without inlining, as it is long and seldom needed."""
    return numba.njit(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)
