"""The state that the canvas and the timeline share: which run they show, and at which slot."""

from __future__ import annotations

from PySide6.QtCore import QObject, Signal

from sinrviz.gui.model.runs.counting import Counting
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.gui.model.runs.playback import Playback
from sinrviz.gui.model.runs.story import Story
from sinrviz.network import Network


class RunView(QObject):
    """A run that is on display, with its playhead.

    Each canvas or timeline is given the RunView that it shows, so two runs can be shown at once.
    """

    story_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.playback = Playback(self)
        self.counting = Counting(self)
        self.story: Story | None = None
        #: The network with all its motion and what-ifs. During a fork, `story` is the parent's.
        self.network = Network()
        self._moment: Moment | None = None
        self._held_slot = 0

    @property
    def slot(self) -> int:
        return self.playback.slot if self.story else self._held_slot

    @property
    def still(self) -> Network:
        """A snapshot of the network, with the positions and powers of the slot being shown."""
        return self.network.at(self.slot)

    @property
    def moment(self) -> Moment | None:
        """The state of the run at the playhead, or None without a run."""
        if self.story is None:
            return None
        moment, slot = self._moment, self.playback.slot
        if moment is None or moment.story is not self.story or moment.slot != slot:
            self._moment = Moment(self.story, slot)
        return self._moment

    def show(self, story: Story | None, network: Network | None = None, hold: bool = False) -> None:
        """Display a run (`story`), or clear the displayed run if `story` is None.

        `network` is the network to draw, by default the run's own. Clearing the run resets the
        current time slot to 0, unless `hold` is true.
        """
        self._held_slot = self.slot if hold else 0
        self.network = network or (story.run.network if story else self.network)
        if story is not self.story:
            self.story = story
            self.playback.show(story)
            self.counting.show(story)
            self.story_changed.emit()
