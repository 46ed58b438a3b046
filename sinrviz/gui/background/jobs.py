"""Running slow work on background threads, so that the GUI stays responsive.

The GUI thread uses a timer to check the threads for progress and results.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from sinrviz.engine.authoring.failure import ProtocolError
from sinrviz.errors import InputError

#: A frame paints several widgets, so jobs stay paused for this long after each.
_FRAME_GAP_SECONDS = 0.003
_MAX_PAUSE_SECONDS = 0.1
#: The next update waits this many times as long as the last took to draw, up to a limit.
_REST_PER_UPDATE, _LONGEST_REST_SECONDS = 3, 2.0
_painting_until = 0.0
_threads: list[threading.Thread] = []


class Cancelled(BaseException):
    """Raised inside a background job's function to end it when the job is cancelled.

    It is a BaseException, so that `except Exception` does not catch it.
    """


@contextmanager
def painting() -> Iterator[None]:
    """Pause background jobs during a `with` block that paints the screen.

    The GUI thread then need not compete for the GIL. Each job pauses when it next reports progress
    or calls `yield_gil`.
    """
    global _painting_until
    _painting_until = math.inf
    try:
        yield
    finally:
        _painting_until = time.monotonic() + _FRAME_GAP_SECONDS


def yield_gil() -> None:
    """Pause the calling job, for 0.1 s at most, while the GUI thread paints a frame."""
    give_up = time.monotonic() + _MAX_PAUSE_SECONDS
    while time.monotonic() < min(_painting_until, give_up):
        time.sleep(_FRAME_GAP_SECONDS)


class Task:
    """The state that a job's function shares with the GUI: progress, results, cancellation."""

    def __init__(self) -> None:
        self.done = 0.0
        self.stage = ""
        self.cancelled = False
        self.finished = False
        self.latest: Any = None
        self.result: Any = None
        self.error: Exception | None = None

    def progress(self, done: float) -> None:
        self.done = done
        yield_gil()
        if self.cancelled:
            raise Cancelled


class Job(QObject):
    """Runs one function at a time on a background thread.

    Starting another function cancels the previous one and discards its result.
    """

    changed = Signal()
    #: Emitted with the message when the work raises InputError.
    refused = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.task: Task | None = None
        #: The full traceback, if the last work failed in a user's code.
        self.traceback = ""
        self._on_result: Callable[[Any], object] = lambda result: None
        self._on_update: Callable[[Any], object] | None = None
        #: When the update that is being drawn was handed over, and when the next one may be.
        self._updated_at: float | None = None
        self._update_due = 0.0
        self._timer = QTimer(self, interval=15)
        self._timer.timeout.connect(self._collect)

    @property
    def busy(self) -> bool:
        return self.task is not None

    def start(
        self,
        work: Callable[[Task], Any],
        on_result: Callable[[Any], object] = lambda result: None,
        on_update: Callable[[Any], object] | None = None,
    ) -> None:
        """Run `work` on a new thread, and pass its result to `on_result` on the GUI thread.

        `work` may store partial results in `task.latest`. The newest one is passed to `on_update`,
        as often as the GUI can keep up.
        """
        if self.task:
            self.task.cancelled = True
        self.task, self._on_result, self._on_update = Task(), on_result, on_update
        self.traceback, self._updated_at, self._update_due = "", None, 0.0
        thread = threading.Thread(target=_run_task, args=(work, self.task), daemon=True)
        _threads[:] = [*(other for other in _threads if other.is_alive()), thread]
        thread.start()
        self._timer.start()
        self.changed.emit()

    def cancel(self) -> None:
        self.traceback = ""
        if self.task:
            self.task.cancelled = True
            self.task = None
            self._timer.stop()
            self.changed.emit()

    def stop(self) -> None:
        """Pass the newest partial result to `on_update`, and then cancel the job.

        A subclass may override this to save more of the unfinished work.
        """
        self._update()
        self.cancel()

    def _update(self) -> None:
        if self.task and self.task.latest is not None and self._on_update:
            latest, self.task.latest = self.task.latest, None
            self._updated_at = time.monotonic()
            self._on_update(latest)

    def _pace_updates(self) -> None:
        now = time.monotonic()
        if self._updated_at is not None:
            # The timer comes round again only when the update has been painted.
            rest = min(_REST_PER_UPDATE * (now - self._updated_at), _LONGEST_REST_SECONDS)
            self._updated_at, self._update_due = None, now + rest
        if now >= self._update_due:
            self._update()

    def _collect(self) -> None:
        task = self.task
        if task is None:
            return
        if not task.finished:
            self._pace_updates()
            return
        self.task = None
        self._timer.stop()
        if task.error is None:
            self._on_result(task.result)
        elif isinstance(task.error, ProtocolError):
            self.traceback = task.error.traceback
        self.changed.emit()
        if isinstance(task.error, InputError):
            self.refused.emit(str(task.error))
        elif task.error:
            raise task.error


def _run_task(work: Callable[[Task], Any], task: Task) -> None:
    try:
        task.result = work(task)
    except Cancelled:
        pass
    except Exception as error:
        task.error = error
    finally:
        task.finished = True


def end_jobs(owner: QObject) -> None:
    """Cancel every job that `owner` holds, and wait up to 2 s for each thread to end."""
    for job in owner.findChildren(Job):
        job.cancel()
    for thread in _threads:
        thread.join(2)
