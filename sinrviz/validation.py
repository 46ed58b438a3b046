"""Validating single input values, with error messages that name the field at fault."""

import math
from decimal import Decimal
from numbers import Integral, Real

from sinrviz.errors import InputError
from sinrviz.limits import MAX_COORDINATE, MAX_SLOT
from sinrviz.phrases import shown


def parse_number(text: str, field: str) -> int | float:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    raise InputError(f"{field} must be a number, not {shown(text)}")


def finite(value: object, field: str) -> float:
    """Return the value as a float, or raise InputError unless it is a finite number."""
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
    """Return the value as a float, or raise InputError unless it is finite and above zero."""
    number = finite(value, field)
    if number <= 0:
        raise InputError(f"{field} must be above 0, not {number:g}")
    return number


def coordinate(value: object, field: str) -> float:
    number = finite(value, field)
    if abs(number) > MAX_COORDINATE:
        raise InputError(f"{field} is {number:g}, past the limit of ±{MAX_COORDINATE:g} m")
    return number


def slot_count(value: object, field: str, least: int = 0) -> int:
    """Return `value` as an int from `least` to 2^62, or raise an InputError that names `field`."""
    return count(value, field, least, MAX_SLOT, "2^62")


def count(value: object, field: str, least: int, most: int, limit: str = "") -> int:
    """Return `value` as an int from `least` to `most` inclusive, or raise InputError.

    `field` is the value's name in the error message. `limit` is optional text that the message
    shows in place of the number `most`.
    """
    if type(value) is int and least <= value <= most:
        return value
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{field} must be a whole number, not {shown(value)}")
    number = int(value)
    if least <= number <= most:
        return number
    text = str(number) if abs(number) < 10**12 else f"{Decimal(number):.3g}"
    if number < least:
        raise InputError(f"{field} must be at least {least}, not {text}")
    raise InputError(f"{field} is {text}, past the limit of {limit or most}")


def saved_text(value: object, name: str, longest: int | None = None) -> str:
    """Return `value` if it is text that can be saved as UTF-8, with at most `longest` characters.

    Otherwise raise an InputError that refers to the value as `name`.
    """
    if not isinstance(value, str):
        raise InputError(f"{name} must be text, not {shown(value)}")
    if longest and len(value) > longest:
        raise InputError(f"{name} has {len(value):,} characters, past the limit of {longest:,}")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise InputError(f"{name} is not valid Unicode") from None
    return value
