"""The base class of the panels."""

from __future__ import annotations

from PySide6.QtCore import QTimer, SignalInstance
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QApplication, QWidget

from sinrviz.gui.background.jobs import painting
from sinrviz.gui.model.viewing import Viewing


class Panel(QWidget):
    """A widget that refreshes only while visible, and only once for a burst of change signals."""

    def __init__(self, viewing: Viewing, *signals: SignalInstance) -> None:
        super().__init__()
        self.viewing = viewing
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._refresh_with_jobs_paused)
        for signal in (*signals, viewing.theme_changed):
            signal.connect(self.schedule)

    @property
    def behind(self) -> bool:
        """Whether the panel's contents are out of date and about to be refreshed."""
        return self._timer.isActive()

    def schedule(self) -> None:
        if not self.isVisible():
            return
        # Text that changes many times a second cannot be read, and costs the canvas its frames.
        moving = self.viewing.shown.playback.playing or self.viewing.computing
        delay = 200 if moving else 150 if QApplication.mouseButtons() else 30
        # A shorter delay replaces a longer one, so that no click acts on stale content.
        if not self.behind or delay < self._timer.interval():
            self._timer.start(delay)

    def _refresh_with_jobs_paused(self) -> None:
        with painting():
            self.refresh()

    def refresh(self) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()
