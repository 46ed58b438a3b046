"""The handle that a node gets for a timer."""

from __future__ import annotations

from collections.abc import Callable


class Timer:
    """A call that is due in a later slot. `Protocol.after` makes one."""

    __slots__ = ("action",)

    def __init__(self, action: Callable[[], object]) -> None:
        self.action: Callable[[], object] | None = action

    def cancel(self) -> None:
        """Keep the call from being made."""
        self.action = None
