"""Letting Jupyter show a network or a run as a picture."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar


class Pictured:
    """A base class whose instances Jupyter shows as pictures.

    The class attribute `painter` is the function that draws an instance as a PNG. It is assigned
    when sinrviz is imported, because this module is not allowed to import GUI code.
    """

    painter: ClassVar[Callable[[Any], bytes | None] | None] = None

    def _repr_png_(self) -> bytes | None:
        return Pictured.painter(self) if Pictured.painter else None
