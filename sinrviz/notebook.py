"""Showing as a picture in Jupyter."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar


class Pictured:
    """For a network and a run. They lie below all that draws, so they are handed a painter."""

    painter: ClassVar[Callable[[Any], bytes | None] | None] = None

    def _repr_png_(self) -> bytes | None:
        return Pictured.painter(self) if Pictured.painter else None
