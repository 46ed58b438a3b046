"""Converting the texts, messages and variables that a protocol records, for saving as JSON."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from numbers import Integral, Real
from typing import Any

#: Values of these types are recorded as they are.
PLAIN_TYPES = {int, bool, type(None)}


class Reason(str):
    """A sentence that says why a node changed state, with a short identifier in `key`.

    The key links the state change to its line in the protocol's pseudocode.
    """

    key: str

    def __new__(cls, text: str, key: str) -> Reason:
        reason = super().__new__(cls, text)
        reason.key = key
        return reason


def encodable(value: object) -> str:
    """Return `str(value)`, escaping any lone surrogates, which UTF-8 cannot encode."""
    text = str(value)
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def describe(message: object) -> str:
    """Return a message as text, avoiding memory addresses, which differ from run to run."""
    if type(message) is str and message.isascii():
        return message
    kind = type(message)
    if kind.__str__ is not object.__str__:
        text = str(message)
        return text if text.isascii() else encodable(text)
    if is_dataclass(message):
        parts = (f"{f.name}={plain(getattr(message, f.name))}" for f in fields(message) if f.repr)
        return encodable(f"{kind.__name__}({', '.join(parts)})")
    if isinstance(message, set | frozenset):
        return str(plain(message))
    return encodable(kind.__name__ if kind.__repr__ is object.__repr__ else repr(message))


def plain(value: Any) -> Any:
    """Return a copy of a protocol's variable, converted to types that JSON can hold."""
    if type(value) in PLAIN_TYPES:
        return value
    if isinstance(value, str):
        return encodable(value)
    if type(value) is list:
        return [item if type(item) is str and item.isascii() else plain(item) for item in value]
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, Mapping):
        return {encodable(key): plain(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value), key=lambda item: (len(str(item)), str(item)))
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return [plain(item) for item in value] if hasattr(value, "__len__") else "…"
    return describe(value)
