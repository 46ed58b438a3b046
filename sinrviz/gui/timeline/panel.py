"""The timeline panel: a row per node, plots, and a caption for the current slot."""

from __future__ import annotations

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QSplitter, QWidget

from sinrviz.analysis.by_hand import slot
from sinrviz.analysis.messages import Message
from sinrviz.engine import Protocol
from sinrviz.engine.record.search import CHANNEL_EVENTS
from sinrviz.errors import InputError
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.wording import symbols_in, tooltip, typeset
from sinrviz.gui.model.viewing import Viewing
from sinrviz.gui.timeline.message_view import MessageView
from sinrviz.gui.timeline.plots import plots_of
from sinrviz.gui.timeline.view import TimelineView
from sinrviz.network import Network
from sinrviz.protocols.declared import looks_of


class Timeline(QWidget):
    #: Emitted when the available plots change, as a new run's protocol declares other values.
    plots_changed = Signal()
    messages_toggled = Signal()

    def __init__(self, viewing: Viewing) -> None:
        super().__init__()
        run_view = self.run_view = viewing.shown
        self.viewing = viewing
        self._declared = run_view.story.declared if run_view.story else looks_of(Protocol)
        #: The keys of the chosen plots, including those that the current run does not offer.
        self._chosen_plots: set[str] = set()
        self.view = TimelineView(viewing)
        self.axis = self.view.axis
        self.sentence = widgets.Line()
        self.sentence.setContentsMargins(10, 3, 10, 3)
        self.messages = MessageView(viewing)
        self._views = QSplitter(childrenCollapsible=False)
        for view in (self.view, self.messages):
            self._views.addWidget(view)
        self.messages.hide()
        self.column = widgets.column(self, self._views, self.sentence, margin=0, spacing=0)
        self.column.setStretch(0, 1)
        run_view.story_changed.connect(self._story_changed)
        for signal in (
            run_view.playback.moved,
            run_view.playback.changed,
            run_view.story_changed,
            viewing.selection.changed,
            viewing.trail.changed,
        ):
            signal.connect(self._narrate)
        run_view.playback.landed.connect(self._landed)
        viewing.message_shown.connect(self._tell_message)
        viewing.display_changed.connect(self._show_messages)
        # Throttles the sentence, as a slot tried by hand changes with each frame of a drag.
        self._narrate_timer = QTimer(self, singleShot=True, interval=250)
        self._narrate_timer.timeout.connect(self._narrate)
        self._slot_tool_active = False
        for signal in (viewing.display_changed, viewing.network_changed):
            signal.connect(self._follow_tool)

    def _show_messages(self) -> None:
        if self.viewing.display.messages == self.messages.isHidden():
            self.messages.setVisible(self.viewing.display.messages)
            self._views.setSizes([self.width() // 2] * 2)
            self.messages_toggled.emit()

    def _follow_tool(self) -> None:
        was, self._slot_tool_active = self._slot_tool_active, self.viewing.display.tool == "slot"
        if (was or self._slot_tool_active) and not self._narrate_timer.isActive():
            self._narrate_timer.start()

    def offered_plots(self) -> dict[str, str]:
        """Return {key: title} for each plot that the user can add to the timeline."""
        return {key: plot.title for key, plot in plots_of(self._declared).items()}

    @property
    def shown_plots(self) -> list[str]:
        return [key for key in plots_of(self._declared) if key in self._chosen_plots]

    def show_plot(self, key: str, shown: bool) -> None:
        self._chosen_plots = self._chosen_plots | {key} if shown else self._chosen_plots - {key}
        self._show_plots()

    def _show_plots(self) -> None:
        plots = plots_of(self._declared)
        self.view.show_plots({key: plots[key] for key in self.shown_plots})

    def _story_changed(self) -> None:
        story = self.run_view.story
        if story is None and self.viewing.last_story is None:
            self.axis.show_all()
        elif story and story.declared.values != self._declared.values:
            self._declared = story.declared
            self._show_plots()
            self.plots_changed.emit()

    def _landed(self, kind: str, node: int) -> None:
        if kind in CHANNEL_EVENTS:
            self._narrate(of_channel=True)

    def _tell_message(self, message: Message) -> None:
        if moment := self.run_view.moment:
            self.sentence.say(moment.describe_new_message(message, self.viewing.selection.nodes))

    def _narrate(self, of_channel: bool = False) -> None:
        if self._slot_tool_active:
            self.sentence.say(_describe_tried_slot(self.run_view.still))
            return
        moment, nodes = self.run_view.moment, self.viewing.selection.nodes
        playing = self.run_view.playback.playing
        words = moment.narration(nodes, of_channel, playing) if moment else ""
        if moment and self.viewing.trail.steps:
            words = typeset(self.viewing.trail.sentence)
        self.sentence.say(words)
        if moment and not playing:
            meanings = dict.fromkeys(m for _, m in symbols_in(words, moment.story.symbols))
            self.sentence.setToolTip(tooltip(typeset("\n".join([words, *meanings]))))


def _describe_tried_slot(network: Network) -> str:
    if not network.chosen_slot:
        return "Click nodes to make them send, or drag one onto another to ask for a link."
    try:
        return f"Tried by hand. {slot(network).summary}"
    except InputError as error:
        return f"This slot cannot be tried: {error}."
