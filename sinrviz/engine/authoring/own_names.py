"""Keeping users' protocols working when a new version of sinrviz adds attributes to `Protocol`.

For example, a user's subclass may test `hasattr(self, "data")` before it sets its own `self.data`.
The newer attribute `Protocol.data` would make that test always true. So this module hides
`Protocol.data` from such a subclass.
"""

from __future__ import annotations

import dis
from itertools import pairwise
from typing import Any

from sinrviz.engine.authoring.typos import codes_of

_NAMES = ("data", "reception", "sense", "transmit", "on_slot", "on_sent", "on_placed")


class _Hidden:
    """A descriptor that hides an inherited attribute from a user's subclass.

    The subclass may rely on the name being missing, as in `if not hasattr(self, "data")`. So
    reading it raises AttributeError.

    For a subclass that defines `__getattr__`, pass its base class as `base`. Reading then tries
    `__getattr__` first, and the inherited attribute second.
    """

    def __init__(self, name: str, base: type | None = None) -> None:
        self._name, self._base = name, base

    def __get__(self, node: Any, kind: type | None = None) -> Any:
        if self._base is None:
            raise AttributeError(f"this protocol sets {self._name} itself, and has not done so yet")
        try:
            return node.__getattr__(self._name)
        except AttributeError:
            # The user's `__getattr__` does not supply this name, so use the inherited attribute.
            return vars(self._base)[self._name].__get__(node, kind)


def keep_own_names(kind: type, base: type) -> None:
    """Stop attributes that sinrviz has added to `base` from breaking older subclasses of it.

    `kind` is a user's subclass. Suppose it gets an attribute `data` from a mixin that is listed
    after `base`. When a new sinrviz release adds `base.data`, Python would pick that instead. This
    function patches `kind` so that the user's attribute still wins.
    """
    probed = _set_and_probed(kind)
    for name in _NAMES:
        first, *later = (part for part in kind.__mro__ if name in vars(part))
        if first is not base:
            continue
        if later:
            setattr(kind, name, vars(later[0])[name])
        elif name in probed:
            setattr(kind, name, _Hidden(name))
        elif hasattr(kind, "__getattr__"):
            setattr(kind, name, _Hidden(name, base))


def _set_and_probed(kind: type) -> set[object]:
    """Return the names of the attributes that a class's methods both set and check for.

    A typical case is `if not hasattr(self, "x"): self.x = 0`.
    """
    stored: set[object] = set()
    asked: set[object] = set()
    for code, self_name in codes_of(kind):
        steps = (step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG")
        for before, step in pairwise(steps):
            # Newer versions of Python load two variables in one step.
            loaded = before.argval[-1:] if isinstance(before.argval, tuple) else (before.argval,)
            if loaded != (self_name,):
                continue
            by_name = set(code.co_names) if step.opname == "LOAD_CONST" else set()
            if step.opname == "STORE_ATTR" or "setattr" in by_name:
                stored.add(step.argval)
            # Reading `self.x` in a function with a `try` counts, as it may catch AttributeError.
            if by_name & {"hasattr", "getattr"} or (
                step.opname == "LOAD_ATTR" and code.co_exceptiontable
            ):
                asked.add(step.argval)
    return stored & asked
