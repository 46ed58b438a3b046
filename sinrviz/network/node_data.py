"""Custom data attached to a node: small JSON values, held in immutable dicts and lists."""

from __future__ import annotations

import json
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, NoReturn

import numpy as np

from sinrviz.errors import InputError
from sinrviz.limits import MAX_DATA_BYTES, MAX_DATA_DEPTH
from sinrviz.phrases import shown
from sinrviz.validation import finite


def _refuse(*_: Any, **__: Any) -> NoReturn:
    raise TypeError("a node's data cannot be changed; make a copy with dict() or list()")


class FrozenDict(dict[str, Any]):
    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


class FrozenList(list[Any]):
    __setitem__ = __delitem__ = __iadd__ = __imul__ = append = clear = extend = _refuse
    insert = pop = remove = reverse = sort = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (list(self),)


NO_DATA = FrozenDict()


def checked_data(value: object) -> FrozenDict:
    if not isinstance(value, Mapping):
        raise InputError(f"data must be an object with names and values, not {shown(value)}")
    data: FrozenDict = _frozen(value, "data", MAX_DATA_DEPTH)
    try:
        size = len(json.dumps(data, ensure_ascii=False).encode())
    except UnicodeEncodeError:
        raise InputError("data is not valid Unicode") from None
    if size > MAX_DATA_BYTES:
        raise InputError(f"data takes {size:,} bytes as JSON, past the limit of {MAX_DATA_BYTES:,}")
    return data or NO_DATA


def _frozen(value: object, field: str, depth: int) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Real):
        number = finite(value, field)
        return int(value) if isinstance(value, Integral) else number
    if not isinstance(value, Mapping | list | tuple):
        raise InputError(
            f"{field} must be JSON (text, a number, true, false, null, a list or an object), "
            f"not {shown(value)}"
        )
    if not depth:
        raise InputError(f"data is nested past the limit of {MAX_DATA_DEPTH} levels")
    if not isinstance(value, Mapping):
        return FrozenList(_frozen(item, field, depth - 1) for item in value)
    for key in value:
        if not isinstance(key, str):
            raise InputError(f"a name in {field} must be text, not {shown(key)}")
    return FrozenDict((k, _frozen(v, f"{field}[{shown(k)}]", depth - 1)) for k, v in value.items())
