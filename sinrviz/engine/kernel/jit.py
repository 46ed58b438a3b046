"""How kernels are compiled."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba

from sinrviz.engine.compiling import cache_folder

# No kernel allocates, so reference counting is off: it would cost more than the arithmetic.
# None is parallel, as numba's thread pool can abort when two threads call into it.
_OPTIONS = {"error_model": "numpy", "_nrt": False}


def kernel(function: Callable[..., Any]) -> Any:
    """An entry point: it releases the GIL, and is cached on disk where that is possible."""
    folder = cache_folder()
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or before)
    try:
        return numba.njit(function, nogil=True, cache=folder is not None, **_OPTIONS)
    finally:
        numba.config.CACHE_DIR = before


def inner(function: Callable[..., Any]) -> Any:
    """A part of a kernel, inlined so that the tuples of arrays are never copied for a call."""
    return numba.njit(
        function, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS
    )


def without_dispatch(function: Any, *examples: object) -> Any:
    """A kernel for arguments of exactly these types. Telling them anew would cost 10 µs a call."""
    signature = tuple(numba.typeof(example) for example in examples)
    return function.compile(signature)
