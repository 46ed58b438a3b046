"""Letting a protocol keep its own use of a name that `Protocol` was given only later.

An attribute or a method of the class wins by itself. What is left is a base class that comes after
`Protocol`, code that first asks whether the name is set, and `__getattr__`.
"""

from __future__ import annotations

import dis
from typing import Any

from sinrviz.engine.slips import codes_of

_NAMES = ("data", "reception", "sense", "transmit", "on_slot", "on_sent")


class _Hidden:
    """Stands before the base's attribute, which it gives only if `base` is given."""

    def __init__(self, name: str, base: type | None = None) -> None:
        self._name, self._base = name, base

    def __get__(self, node: Any, kind: type | None = None) -> Any:
        if self._base is None:
            raise AttributeError(f"this protocol sets {self._name} itself, and has not done so yet")
        try:
            return node.__getattr__(self._name)
        except AttributeError:
            return vars(self._base)[self._name].__get__(node, kind)


def give_way(kind: type, base: type) -> None:
    probed = _probed(kind)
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


def _probed(kind: type) -> set[object]:
    """The attributes that a class sets itself, and also looks for as if they might be unset."""
    stored: set[object] = set()
    asked: set[object] = set()
    for code in codes_of(kind):
        stored |= {s.argval for s in dis.get_instructions(code) if s.opname == "STORE_ATTR"}
        stored.update(code.co_consts if "setattr" in code.co_names else ())
        asked.update(code.co_consts if {"hasattr", "getattr"} & set(code.co_names) else ())
        asked.update(code.co_names if code.co_exceptiontable else ())
    return stored & asked
