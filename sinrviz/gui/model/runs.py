"""The view model of one run: its story and its playhead."""

from __future__ import annotations

from PySide6.QtCore import QObject, Signal

from sinrviz.gui.model.counting import Counting
from sinrviz.gui.model.playback import Playback
from sinrviz.gui.model.story import Moment, Story


class RunView(QObject):
    """A canvas or a timeline is given one of these, so two runs can be shown at once."""

    story_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.playback = Playback(self)
        self.counting = Counting(self)
        self.story: Story | None = None
        self._moment: Moment | None = None

    @property
    def moment(self) -> Moment | None:
        """The run at the playhead."""
        if self.story is None:
            return None
        moment, slot = self._moment, self.playback.slot
        if moment is None or moment.story is not self.story or moment.slot != slot:
            self._moment = Moment(self.story, slot)
        return self._moment

    def show(self, story: Story | None) -> None:
        self.story = story
        self.playback.show(story)
        self.counting.show(story)
        self.story_changed.emit()
