"""The decorators that compile the simulation's inner loops (kernels) with numba."""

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
        """Return a compiled version of the wrapped function, for arguments like `examples`.

        That version skips numba's check of the types, which saves 10 µs a call.
        """
        signature = tuple(numba.typeof(example) for example in examples)
        return self._retry_without_cache(lambda: self._compiled.compile(signature))

    def _compile(self, cache: bool) -> None:
        self._compiled = numba.njit(self._function, nogil=True, cache=cache, **_OPTIONS)

    def _retry_without_cache(self, call: Callable[[], Any]) -> Any:
        """Return `call()`. If numba's disk cache fails, recompile without it and try again.

        The cache may be full, locked or damaged.
        """
        try:
            return call()
        except (OSError, EOFError, UnpicklingError):
            self._compile(cache=False)
            return call()


kernel = Kernel


def inner(function: Callable[..., Any]) -> Any:
    """Compile a helper that numba inlines into its callers, to avoid copying arguments."""
    return numba.njit(
        function, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS
    )


def shared(function: Callable[..., Any]) -> Any:
    """A decorator that compiles a helper function with numba, without asking for it to be inlined.

    Use it for code that is long and rarely run.
    """
    return numba.njit(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)
