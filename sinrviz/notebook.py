"""Letting Jupyter show a network or a run as a picture."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar


class Pictured:
    """A base class whose instances Jupyter shows as pictures.

    This layer may not import the code that draws, so the package sets `painter` when it is
    imported.
    """

    painter: ClassVar[Callable[[Any], bytes | None] | None] = None

    def _repr_png_(self) -> bytes | None:
        return Pictured.painter(self) if Pictured.painter else None
