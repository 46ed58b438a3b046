"""Showing as a picture in Jupyter."""

from __future__ import annotations

from importlib import import_module

from sinrviz.errors import InputError


class Pictured:
    """For a network and a run, which lie below all that draws, and so look it up by name."""

    def _repr_png_(self) -> bytes | None:
        try:
            return bytes(import_module("sinrviz.rendering").notebook_png(self))
        except InputError:
            # Where Qt cannot start, a notebook shows the text.
            return None
