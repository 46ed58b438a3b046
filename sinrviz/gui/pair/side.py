"""One half of the side-by-side comparison of two runs: a heading, a canvas and a timeline."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QSplitter, QWidget

from sinrviz.gui.canvas.widget import Canvas
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.sizing import magnify
from sinrviz.gui.kit.wording import RULE_TITLES
from sinrviz.gui.model.display import layers_for
from sinrviz.gui.model.runs.recent import KeptRun
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.model.viewing import Viewing
from sinrviz.gui.timeline.panel import Timeline

#: Creates the inspector for the selected node.
Inspect = Callable[[Viewing], QWidget]


def run_titles(runs: Sequence[KeptRun]) -> list[str]:
    """Return the runs' names, adding each run's interference model if the models differ."""
    rules = [RULE_TITLES[kept.network.model.interference] for kept in runs]
    if len(set(rules)) == 1:
        return [kept.name for kept in runs]
    return [f"{kept.name} ({rule})" for kept, rule in zip(runs, rules, strict=True)]


class Side(QWidget):
    def __init__(
        self, main: Viewing, runs: Sequence[KeptRun], first: int, inspect: Inspect
    ) -> None:
        super().__init__()
        self._main, self._runs = main, runs
        viewing = self.viewing = Viewing(self)
        self.shown, self.playback = viewing.shown, viewing.shown.playback
        self.canvas, self.timeline = Canvas(viewing), Timeline(viewing)
        self.canvas.setMinimumHeight(120)
        self.choice = widgets.choice(dict(enumerate(run_titles(runs))), "The run on this side")
        self.choice.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.choice.setCurrentIndex(first)
        self.slot, self.about = widgets.Text(), widgets.Line(tone="muted")
        self.slot.setWordWrap(False)
        self.splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.inspector, upper = inspect(viewing), QWidget()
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
        for signal in (main.display_changed, main.theme_changed):
            signal.connect(self._follow_main)
        self._follow_main()

    @property
    def kept(self) -> KeptRun:
        return self._runs[self.choice.currentIndex()]

    def display(self, story: Story) -> None:
        """Show a run in this half of the side-by-side comparison.

        `story` holds the run, along with the node colors and the time axis that both halves share.
        """
        layers, network = self._main.display.layers, story.run.network
        if network.n != self._main.network.n:
            layers = layers_for(network, layers)
        self.viewing.show(layers=layers)
        self.playback.hold()
        self.shown.show(story)
        self.viewing.network_changed.emit()
        self.timeline.axis.show_all()
        self.about.say(f"{self.kept.outcome} · {self.kept.setup}")

    def update_slot_label(self, has_keys: bool) -> None:
        ended = " (its end)" if self.shown.slot == self.kept.story.run.last_slot else ""
        words = f"{'▶ ' if has_keys else ''}slot {self.shown.slot:,}{ended}"
        self.slot.say(words, "heading" if has_keys else "")

    def _follow_main(self) -> None:
        size = self._main.display.magnification
        self.viewing.set_theme(self._main.theme)
        self.viewing.show(magnification=size)
        for part in (self.inspector, self.timeline.sentence):
            magnify(part, size)
