"""Helpers for the public API: checking argument types, and warning the calling code."""

from __future__ import annotations

import inspect
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cache, wraps
from numbers import Real
from pathlib import PurePath
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin

import numpy as np

from sinrviz.errors import InputError
from sinrviz.phrases import shown

T = TypeVar("T", bound=Callable[..., Any])

_PLAIN = (NoneType, int, str, list, tuple, dict)
_WORDS: dict[Any, str] = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "True or False",
    os.PathLike: "a path",
    Mapping: "a dict",
    Callable: "a function",
}
_ADVICE = {
    "Run": "simulate and load_run give a run",
    "Network": "load_network gives a network, and so does a run's .network",
    "RadioModel": "write RadioModel(alpha=3), or RadioModel(**values)",
}


def warn(text: str) -> None:
    """Issue a warning, and attribute it to the line of the user's code that called sinrviz."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "sinrviz":
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)


def checked(target: T) -> T:
    """Wrap a function, or a class's constructor, so that it checks its arguments' types.

    The types come from the annotations, and numpy numbers and arrays are converted to plain Python
    values. Public functions are wrapped automatically when they are exported. A class needs
    `@checked`, above any `@dataclass`.
    """
    function = inspect.getattr_static(target, "__init__") if isinstance(target, type) else target
    signature, names = inspect.signature(function), vars(sys.modules[target.__module__])

    @cache
    def hint_of(name: str) -> Any:
        hint = function.__annotations__.get(name, Any)
        # A library that is imported only for the annotations cannot be asked.
        with suppress(NameError):
            return eval(hint, names) if isinstance(hint, str) else hint
        return Any

    @wraps(function)
    def checking(*arguments: Any, **keywords: Any) -> Any:
        try:
            call = signature.bind(*arguments, **keywords)
        except TypeError:
            # Python words this best.
            return function(*arguments, **keywords)
        for name, value in call.arguments.items():
            hint, default = hint_of(name), signature.parameters[name].default
            try:
                call.arguments[name] = _converted(value, hint)
            except TypeError:
                # Where nothing is a choice, any way of saying so will do.
                nothing = "" if hint is str else default
                if nothing not in (None, (), "") or not isinstance(value, _PLAIN) or value:
                    raise InputError(
                        f"{target.__name__}: {_type_error_text(name, value, hint)}"
                    ) from None
                call.arguments[name] = nothing
        return function(*call.args, **call.kwargs)

    if not isinstance(target, type):
        return checking  # type: ignore[return-value]
    target.__init__ = checking  # type: ignore[misc]
    return target


def _converted(value: Any, hint: Any) -> Any:
    """Convert a value to the type that an annotation asks for, or raise TypeError."""
    if hint is Any or type(value) is hint:
        return value
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if isinstance(value, np.generic):
        value = value.item()
    if kind in (Union, UnionType):
        if type(value) in parts or Any in parts:
            return value
        # A number may be an id, but is no path.
        for part in () if os.PathLike[str] in parts and type(value) is int else parts:
            with suppress(TypeError):
                return _converted(value, part)
    elif kind is Literal:
        return _converted(value, type(parts[0]))
    elif not isinstance(kind, type) or kind is np.ndarray:
        return value
    elif kind is str and (type(value) is int or isinstance(value, PurePath)):
        return str(value)
    elif kind is bool:
        # Anything has a truth value but an array.
        with suppress(ValueError):
            return bool(value)
    elif kind in (int, float):
        # Which numbers will do is left to the function, which knows its limits.
        if isinstance(value, Real):
            return int(value) if kind is int and type(value) is float and not value % 1 else value
    elif kind is Mapping:
        with suppress(ValueError):
            return value if hasattr(value, "items") else dict(value)
    elif _is_list(kind):
        if not isinstance(value, str | bytes):
            iter(value)
            return _converted_list(value, parts[0] if parts else Any)
        if parts == (str,):
            return value
    elif issubclass(value, parts) if kind is type else isinstance(value, kind):
        return value
    raise TypeError


def _converted_list(values: Any, hint: Any) -> Any:
    values = values.tolist() if isinstance(values, np.ndarray) else values
    if hint in (int, float, str) or (_is_ours(hint) and not issubclass(hint, tuple)):
        if not isinstance(values, list | tuple):
            values = list(values)
        if set(map(type, values)) - {hint}:
            return [None if v is None and hint is int else _converted(v, hint) for v in values]
    return values


def _is_list(kind: Any) -> bool:
    return issubclass(kind, Iterable) and not issubclass(kind, str | Mapping) and not _is_ours(kind)


def _is_ours(hint: Any) -> bool:
    return isinstance(hint, type) and hint.__module__.startswith("sinrviz.")


def _type_error_text(name: str, value: Any, hint: Any) -> str:
    wanted, classes = _describe_type(hint), _class_names(hint)
    given = f"a {type(value).__name__}" if _is_ours(type(value)) else shown(value)
    advice = "".join(f"; {text}" for key, text in _ADVICE.items() if key in classes)
    return f"{name} must be {wanted}, not {given}{advice}"


def _class_names(hint: Any) -> set[str]:
    """Return the names of the sinrviz classes that a type hint mentions."""
    return {hint.__name__} if _is_ours(hint) else set().union(*map(_class_names, get_args(hint)))


def _describe_type(hint: Any) -> str:
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if kind in (Union, UnionType, Literal):
        return " or ".join(
            dict.fromkeys(_describe_type(part) for part in parts if part is not NoneType)
        )
    if kind is type:
        return f"a subclass of sinrviz.{parts[0].__name__}"
    if _is_ours(kind):
        return f"a sinrviz.{kind.__name__}"
    if not isinstance(kind, type):
        return repr(hint)
    if _is_list(kind):
        item = parts[0] if parts else Any
        return "a list" + (
            f" in which each is {_describe_type(item)}" if _is_ours(item) or item in _WORDS else ""
        )
    return _WORDS.get(kind, f"a {kind.__name__}")
