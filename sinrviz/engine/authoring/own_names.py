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
    """A descriptor that hides an inherited attribute, so that a subclass can reuse the name.

    Reading the attribute raises AttributeError until the subclass assigns it.

    A subclass with its own `__getattr__` may or may not use the name. For such a subclass, pass the
    parent class as `base`. A read then tries `__getattr__`, and falls back on `base`'s attribute.
    """

    def __init__(self, name: str, base: type | None = None) -> None:
        self._name, self._base = name, base

    def __get__(self, node: Any, kind: type | None = None) -> Any:
        if self._base is None:
            raise AttributeError(f"this protocol sets {self._name} itself, and has not done so yet")
        try:
            return node.__getattr__(self._name)
        except AttributeError:
            return vars(self._base)[self._name].__get__(node, kind)


def keep_own_names(kind: type, base: type) -> None:
    """Keep a user's class working if it uses a name that its base class also defines.

    Later releases added attributes such as `data` to `base`. An older subclass, `kind`, may use the
    same names for its own purposes. This function modifies `kind` so that the user's meaning wins.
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
    """Scan a class's bytecode for attributes that it both assigns and tests for existence.

    A test is `hasattr(self, "x")` or `getattr(self, "x")`. Reading `self.x` in a function with a
    `try` block counts too, because the function may be catching AttributeError.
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
            if by_name & {"hasattr", "getattr"} or (
                step.opname == "LOAD_ATTR" and code.co_exceptiontable
            ):
                asked.add(step.argval)
    return stored & asked
