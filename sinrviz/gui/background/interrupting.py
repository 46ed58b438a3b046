"""Interrupting a thread that is stuck in a user's code."""

from __future__ import annotations

import ctypes
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sinrviz.engine.authoring.failure import Interrupted, ProtocolError

_GRACE_SECONDS = 1.0


class Watchdog:
    """Lets a thread be cancelled even when it is stuck in a user's code.

    The thread creates the watchdog with a callback, `should_stop`, and wraps the user's code in
    `guarding()`. Once the callback returns true, code that has run for over 1 s is interrupted.
    """

    def __init__(self, should_stop: Callable[[], bool]) -> None:
        self._should_stop = should_stop
        self._thread = threading.current_thread()
        self._lock = threading.Lock()
        self._entered_at: float | None = None
        threading.Thread(target=self._watch, daemon=True).start()

    @contextmanager
    def guarding(self) -> Iterator[None]:
        self._entered_at = time.monotonic()
        try:
            yield
        except Interrupted as error:
            raise ProtocolError.of(error) from None
        finally:
            with self._lock:
                self._entered_at = None

    def _watch(self) -> None:
        while self._thread.is_alive():
            self._thread.join(0.1)
            with self._lock:
                stuck = self._entered_at and time.monotonic() - self._entered_at > _GRACE_SECONDS
                if stuck and self._should_stop():
                    # A bare `except` can swallow even this, so it is raised again and again.
                    self._entered_at = time.monotonic()
                    thread = ctypes.c_ulong(self._thread.ident or 0)
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(
                        thread, ctypes.py_object(Interrupted)
                    )
