"""Setting a Qt object's properties in the expression that makes it."""

from typing import TypeVar

from PySide6.QtCore import QObject

T = TypeVar("T", bound=QObject)


def with_properties(thing: T, **properties: object) -> T:
    """PySide's constructors take inherited properties too, but its type stubs do not know them."""
    for name, value in properties.items():
        getattr(thing, f"set{name[0].upper()}{name[1:]}")(value)
    return thing
