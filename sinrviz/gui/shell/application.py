"""Starting Qt, either to show the main window or to draw a figure without a window."""

from __future__ import annotations

import ctypes
import os
import signal
import socket
import sys
import traceback
from types import TracebackType
from typing import TYPE_CHECKING

from sinrviz.engine.running.gc_tuning import tune_for_window
from sinrviz.errors import InputError
from sinrviz.files.bundled import FIRST_SAMPLE
from sinrviz.files.loading import Opened, open_source

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

    from sinrviz.gui.shell.window import Window

_INSTALL = (
    "on Debian or Ubuntu: sudo apt-get install libegl1 libgl1 libxkbcommon-x11-0 libxcb-cursor0"
)


def start_qt(headless: bool = False) -> QApplication:
    # pyqtgraph and qtawesome would otherwise take any other Qt binding that is installed.
    os.environ["QT_API"], os.environ["PYQTGRAPH_QT_LIB"] = "pyside6", "PySide6"
    try:
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise InputError(f"Qt cannot start: {error}; {_INSTALL}") from None
    if isinstance(running := QApplication.instance(), QApplication):
        return running
    arguments = ["sinrviz"]
    if sys.platform.startswith("linux"):
        if headless:
            arguments += ["-platform", "offscreen"]
        else:
            _check_display()
    application = QApplication(arguments)
    application.setApplicationName("sinrviz")
    application.setStyle("Fusion")
    return application


def _check_display() -> None:
    """Raise InputError if no window can be shown. Without this check, Qt would just abort."""
    if os.environ.get("QT_QPA_PLATFORM", "xcb") != "xcb" or os.environ.get("WAYLAND_DISPLAY"):
        return
    if not os.environ.get("DISPLAY"):
        raise InputError("there is no display for the window; `sinrviz render` needs none")
    try:
        ctypes.CDLL("libxcb-cursor.so.0")
    except OSError:
        raise InputError(f"Qt needs the library libxcb-cursor0; {_INSTALL}") from None


def tune_interpreter() -> None:
    """Tune Python's thread switching and garbage collection to keep the window responsive."""
    # The job must hand the GIL back quickly, and not hold it to collect garbage every moment.
    sys.setswitchinterval(2e-4)
    tune_for_window()


def open_window(opened: Opened | None = None) -> Window:
    from sinrviz.gui.shell.window import Window

    window = Window()
    window.files.adopt(opened or open_source(FIRST_SAMPLE))
    window.show()
    window.files.offer_recovery()
    return window


def autosave_on_signals(window: Window) -> None:
    """Make `window` autosave when Ctrl-C, `kill` or a closed terminal ends the process."""
    from PySide6.QtCore import QSocketNotifier

    def end(number: int, frame: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        try:
            window.autosave.flush()
        finally:
            signal.raise_signal(number)

    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        # Windows has no SIGHUP, and under nohup it must stay ignored.
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, end)
    # A handler runs only while Python does, so a signal must wake Qt's loop into calling Python.
    ends = socket.socketpair()
    ends[1].setblocking(False)
    signal.set_wakeup_fd(ends[1].fileno())
    notifier = QSocketNotifier(ends[0].fileno(), QSocketNotifier.Type.Read, window)
    notifier.activated.connect(lambda: ends[0].recv(1))


def show_window(opened: Opened | None) -> int:
    tune_interpreter()
    application = start_qt()

    from sinrviz.gui.background.kernels import start_compiling

    window = open_window(opened)
    autosave_on_signals(window)
    sys.excepthook = ExceptionHook(window)
    start_compiling()
    return application.exec()


class ExceptionHook:
    """Handles uncaught exceptions: it autosaves, shows the error, and keeps the app running."""

    def __init__(self, window: Window) -> None:
        self._window = window
        self._seen: set[str] = set()

    def __call__(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        from PySide6.QtCore import QTimer

        from sinrviz.gui.dialogs.base import tell

        window = self._window
        if isinstance(error, InputError):
            window.workspace.complain(str(error))
            return
        text = f"Something went wrong inside sinrviz ({kind.__name__}: {error})."
        details = "".join(traceback.format_exception(kind, error, trace))
        window.autosave.save()
        if details in self._seen:
            # An error in painting comes again with every frame.
            if not window.toast.isVisible():
                window.workspace.complain(text)
            return
        self._seen.add(details)
        text += "\n\nYour network is still here, and can be saved."
        QTimer.singleShot(0, window, lambda: tell(window, "An error", text, details=details))
