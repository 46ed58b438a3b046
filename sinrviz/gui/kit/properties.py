"""Setting a Qt object's properties in the expression that makes it."""

from typing import TypeVar

from PySide6.QtCore import QObject

T = TypeVar("T", bound=QObject)


def with_properties(thing: T, **properties: object) -> T:
    """Set Qt properties and return the object. PySide's stubs reject them in constructors."""
    for name, value in properties.items():
        getattr(thing, f"set{name[0].upper()}{name[1:]}")(value)
    return thing
