"""Finding likely typos in a user's class, such as a misspelt name of an overridden method."""

from __future__ import annotations

from collections.abc import Iterator
from difflib import get_close_matches
from inspect import unwrap
from types import CodeType
from typing import Any

#: The hooks that are called only when their switch is on.
_SWITCHES = {"on_slot": "acts_each_slot", "on_sent": "gets_feedback", "on_placed": "knows_position"}


def is_built_in(kind: object) -> bool:
    """Return whether a class or a function belongs to sinrviz, and not to a user."""
    return str(getattr(kind, "__module__", "")).startswith("sinrviz.")


def built_in_base(kind: type) -> Any:
    """Return the first class in `kind`'s method resolution order that belongs to sinrviz."""
    return next(filter(is_built_in, kind.__mro__))


def find_typos(kind: type) -> list[str]:
    """Return a warning for each name in a user's class that looks like a misspelt override."""
    own, used = {name for part in _own_classes(kind) for name in vars(part)}, names_used(kind)
    bases = [part for part in reversed(kind.__mro__) if is_built_in(part)]
    base, given = bases[0], dict.fromkeys(name for part in bases for name in vars(part))
    unset = [name for name in given if name[0] != "_" and name not in own]
    hooks = [name for name in vars(base) if name.startswith("on_")]
    found = []
    for name in sorted(own - used):
        place = f"{kind.__name__}.{name}"
        if name in given or name[0] == "_":
            is_off = name in hooks and name in _SWITCHES and not getattr(kind, _SWITCHES[name])
            if is_off and getattr(kind, name, None) not in (None, getattr(base, name)):
                found.append(f"{place} is called only with {_SWITCHES[name]} = True")
        elif meant := get_close_matches(name.lower(), unset, 1, 0.85):
            found.append(f"sinrviz does not use {place}; did you mean {meant[0]}?")
        elif hooks and name.startswith("on_") and "getattr" not in used:
            found.append(f"sinrviz never calls {place}; its hooks are {', '.join(hooks)}")
    return found


def names_used(kind: type) -> set[object]:
    """Return all the names and literal constants that a user's class mentions in its methods."""
    return {name for code, _ in codes_of(kind) for name in (*code.co_names, *code.co_consts)}


def _own_classes(kind: type) -> list[type]:
    return [part for part in kind.__mro__ if not is_built_in(part)]


def codes_of(kind: type) -> Iterator[tuple[CodeType, str]]:
    """Yield (code object, name of the `self` parameter) for each method of a user's class.

    Functions nested in the methods are included, and methods inherited from sinrviz are not.
    """
    for member in (member for part in _own_classes(kind) for member in vars(part).values()):
        method = getattr(unwrap(getattr(member, "fget", member)), "__code__", None)
        has_self = method and method.co_argcount and not isinstance(member, staticmethod)
        waiting = [method]
        while waiting:
            if isinstance(code := waiting.pop(), CodeType):
                yield code, method.co_varnames[0] if method and has_self else "self"
                waiting += code.co_consts
