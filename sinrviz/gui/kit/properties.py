"""A helper to create a Qt object and set its properties in one expression."""

from typing import TypeVar

from PySide6.QtCore import QObject

T = TypeVar("T", bound=QObject)


def with_properties(thing: T, **properties: object) -> T:
    """Set Qt properties on `thing`, and return it.

    This helper exists because PySide's type stubs reject properties as arguments to a constructor.
    """
    for name, value in properties.items():
        getattr(thing, f"set{name[0].upper()}{name[1:]}")(value)
    return thing
