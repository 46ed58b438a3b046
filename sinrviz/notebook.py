"""Letting Jupyter show a network or a run as a picture."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar


class Pictured:
    """A base class whose instances Jupyter shows as pictures.

    This module may not import the GUI's drawing code. So importing sinrviz sets `painter` to the
    function that draws an instance as a PNG.
    """

    painter: ClassVar[Callable[[Any], bytes | None] | None] = None

    def _repr_png_(self) -> bytes | None:
        return Pictured.painter(self) if Pictured.painter else None
