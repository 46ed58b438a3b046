"""Avoiding clashes between a user's attribute names and those added later to the class `Protocol`.

For example, a user's subclass may test `hasattr(self, "data")` before it sets its own `self.data`.
An inherited `Protocol.data` would break that test, so this module hides it from the subclass.
"""

from __future__ import annotations

import dis
from itertools import pairwise
from typing import Any

from sinrviz.engine.authoring.typos import codes_of

_NAMES = ("data", "reception", "sense", "transmit", "on_slot", "on_sent", "on_placed")


class _Hidden:
    """A descriptor that hides an inherited attribute, so that a subclass can reuse the name.

    A read raises AttributeError. But if the parent class `base` is given, a read tries the
    subclass's `__getattr__` instead, and falls back on the inherited attribute.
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
    """Stop newer attributes of the class `base`, such as `data`, from shadowing a user's own.

    `kind` is the user's subclass of `base`. It is changed in place, so that code written before
    those attributes were added keeps working.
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
    """Return the attributes of `self` that a class both assigns and tests for existence.

    A test is `hasattr`, `getattr`, or a read in a function that handles exceptions.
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
