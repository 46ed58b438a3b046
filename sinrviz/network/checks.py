"""Checks on single values, with messages that name the field."""

import math
from numbers import Integral, Real

from sinrviz.errors import InputError

MAX_SLOT = 2**62
MAX_NODES = 1_000_000
MAX_PAIRS = 20_000_000
MAX_COORDINATE = 1e15


def shown(value: object) -> str:
    """A value as it appears in a message, cut short if it is long."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def finite(value: object, field: str) -> float:
    """The value as a float, if it is a finite number."""
    if type(value) is float and math.isfinite(value):
        return value
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{field} must be a number, not {shown(value)}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{field} must be a finite number, not {number}")
    return number


def positive(value: object, field: str) -> float:
    """The value as a float, if it is finite and above zero."""
    number = finite(value, field)
    if number <= 0:
        raise InputError(f"{field} must be above 0, not {number:g}")
    return number


def slot_count(value: object, field: str, least: int = 0) -> int:
    """The value as an int, if it is a whole number of slots that a run can reach."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{field} must be a whole number, not {shown(value)}")
    count = int(value)
    if count < least:
        raise InputError(f"{field} must be at least {least}, not {shown(count)}")
    if count > MAX_SLOT:
        raise InputError(f"{field} is {shown(count)}, past the limit of 2^62 slots")
    return count
