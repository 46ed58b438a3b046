"""One of the two runs: its heading, its canvas and its timeline."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QSplitter, QWidget

from sinrviz.gui.canvas.widget import Canvas
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.sizing import magnify
from sinrviz.gui.model.display import Display, layers_for
from sinrviz.gui.model.recent import KeptRun
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.timeline.panel import Timeline

#: Makes the view that tells of a workspace's selected node.
Inspect = Callable[[Workspace], QWidget]


class Side(QWidget):
    """It has a workspace of its own, which nothing can edit, so the window's stays as it is."""

    #: Another run has been chosen for this side.
    changed = Signal()

    def __init__(
        self, main: Workspace, runs: Sequence[KeptRun], first: int, inspect: Inspect
    ) -> None:
        super().__init__()
        self._main, self._runs, self.kept = main, runs, runs[first]
        workspace = self.workspace = Workspace(self)
        workspace.editable = False
        workspace.document.history.blockSignals(True)
        workspace.theme, workspace.protocols = main.theme, dict(main.protocols)
        self.shown, self.playback = workspace.shown, workspace.shown.playback
        self.canvas, self.timeline = Canvas(workspace, self.shown), Timeline(workspace, self.shown)
        self.canvas.setMinimumHeight(120)
        self.choice = widgets.choice(
            dict(enumerate(kept.name for kept in runs)), "The run on this side"
        )
        self.choice.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.choice.setCurrentIndex(first)
        self.choice.currentIndexChanged.connect(self._show)
        self.slot, self.about = widgets.Text(), widgets.Line(tone="muted")
        self.slot.setWordWrap(False)
        self.splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.inspector, upper = inspect(workspace), QWidget()
        both = widgets.row(self.canvas, self.inspector)
        both.setStretch(0, 3)
        both.setStretch(1, 2)
        widgets.column(upper, both, margin=0)
        self.inspector.hide()
        self.splitter.addWidget(upper)
        self.splitter.addWidget(self.timeline)
        self.splitter.setSizes([2000, 1100])
        heading = widgets.row(self.choice, self.slot)
        heading.setStretch(0, 1)
        widgets.column(self, heading, self.about, self.splitter, margin=0, spacing=3).setStretch(
            2, 1
        )
        self._show(first)
        self._magnify()
        main.display_changed.connect(self._magnify)

    def tell_slot(self, has_keys: bool) -> None:
        ended = " (its end)" if self.shown.slot == self.kept.story.run.last_slot else ""
        words = f"{'▶ ' if has_keys else ''}slot {self.shown.slot:,}{ended}"
        self.slot.say(words, "heading" if has_keys else "")

    def _magnify(self) -> None:
        size = self._main.display.magnification
        self.workspace.show(magnification=size)
        for part in (self.inspector, self.timeline.sentence):
            magnify(part, size)

    def _show(self, number: int) -> None:
        kept = self.kept = self._runs[number]
        layers = self._main.display.layers
        if kept.network.n != self._main.network.n:
            layers = layers_for(kept.network, layers)
        self.playback.pause()
        self.workspace.display = Display(
            layers=layers, magnification=self._main.display.magnification
        )
        self.workspace.restore(kept.network, kept.settings, kept.story)
        self.timeline.axis.show_all()
        self.about.say(f"{kept.setup} · {kept.outcome}")
        self.changed.emit()
