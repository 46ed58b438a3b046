"""A helper to create a Qt object and set its properties in one expression."""

from typing import TypeVar

from PySide6.QtCore import QObject

T = TypeVar("T", bound=QObject)


def with_properties(thing: T, **properties: object) -> T:
    """Set Qt properties on `thing`, and return it.

    Passing them to the constructor would work too, but PySide's type stubs reject that.
    """
    for name, value in properties.items():
        getattr(thing, f"set{name[0].upper()}{name[1:]}")(value)
    return thing
