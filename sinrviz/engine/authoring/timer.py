"""The timer object that a protocol gets when it schedules a call for a later slot."""

from __future__ import annotations

from collections.abc import Callable


class Timer:
    """A call that is due in a later slot. `Protocol.after` makes one."""

    __slots__ = ("action",)

    def __init__(self, action: Callable[[], object]) -> None:
        self.action: Callable[[], object] | None = action

    def cancel(self) -> None:
        """Cancel the timer, so that its function is not called."""
        self.action = None
