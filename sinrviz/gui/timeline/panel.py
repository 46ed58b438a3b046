"""The timeline as a whole: the sentence, the axis, the lanes, the plots and the legend."""

from __future__ import annotations

from PySide6.QtWidgets import QWidget

from sinrviz.engine.search import CHANNEL_EVENTS
from sinrviz.gui.kit import widgets
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.timeline.axis import TimeAxis
from sinrviz.gui.timeline.chart import AXIS_HEIGHT, paint_axis
from sinrviz.gui.timeline.plots import PLOTS
from sinrviz.gui.timeline.strips import Key, Lanes, Strip


class Timeline(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.axis = TimeAxis(workspace)
        self.ruler = Strip(workspace, self.axis, paint_axis)
        self.ruler.setFixedHeight(AXIS_HEIGHT)
        self.ruler.setToolTip(
            "Click to seek, turn the wheel to zoom, drag with the right button to pan"
        )
        self.lanes = Lanes(workspace, self.axis)
        self.plots = {key: Strip(workspace, self.axis, plot.paint) for key, plot in PLOTS.items()}
        self.sentence = widgets.Line()
        self.sentence.setContentsMargins(10, 3, 10, 3)
        self.column = widgets.column(self, self.ruler, margin=0, spacing=0)
        self.column.addWidget(self.lanes, 2)
        for strip in self.plots.values():
            self.column.addWidget(strip, 1)
            strip.setMinimumHeight(58)
            strip.hide()
        self.column.addWidget(Key(self.lanes))
        self.column.addWidget(self.sentence)
        for signal in (
            workspace.shown.playback.moved,
            workspace.shown.story_changed,
            workspace.selection.changed,
        ):
            signal.connect(lambda: self._narrate())
        workspace.shown.playback.landed.connect(
            lambda kind, _: self._narrate(kind in CHANNEL_EVENTS)
        )

    @property
    def shown_plots(self) -> list[str]:
        return [key for key, strip in self.plots.items() if not strip.isHidden()]

    def _narrate(self, of_channel: bool = False) -> None:
        moment, nodes = self.workspace.shown.moment, self.workspace.selection.nodes
        self.sentence.say(moment.narration(nodes, of_channel) if moment else "")
