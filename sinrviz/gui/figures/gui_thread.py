"""Letting a background job use a QGraphicsScene, which Qt allows only on the GUI thread."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future

from PySide6.QtCore import QCoreApplication, QTimer


def on_gui_thread(work: Callable[[], object]) -> None:
    """Run `work` on the GUI thread, wait for it, and re-raise any exception in the caller."""
    if threading.current_thread() is threading.main_thread():
        work()
        return
    done: Future[object] = Future()

    def perform() -> None:
        try:
            done.set_result(work())
        except Exception as error:
            done.set_exception(error)

    application = QCoreApplication.instance()
    assert application
    QTimer.singleShot(0, application, perform)
    done.result()
