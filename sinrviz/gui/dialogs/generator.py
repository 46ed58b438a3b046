"""The dialog that generates a random network and shows a preview of it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QImage
from PySide6.QtWidgets import QLabel, QLineEdit, QWidget

from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.dialogs.base import FormDialog, Preview, number, whole
from sinrviz.gui.dialogs.thumbnails import summary, thumbnail
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.wording import SYMBOLS
from sinrviz.gui.model.workspace import Workspace
from sinrviz.network import GENERATORS, POWER_DISTRIBUTIONS, Network, generate, random_waypoints


class GeneratorDialog(FormDialog):
    def __init__(
        self, parent: QWidget, workspace: Workspace, then: Callable[[Network], object]
    ) -> None:
        super().__init__(parent, "Generate a network", "Generate")
        self._workspace, self._then = workspace, then
        self.kind = self.add_choice("Layout", {kind: kind for kind in GENERATORS})
        self.n = self.add_text("Nodes", "30")
        self.degree = self.add_text("Mean degree", "5", "The mean number of out-links")
        self.range_ratio = self.add_text("Range ratio Γ", "2", SYMBOLS["Γ"])
        self.powers = self.add_choice("Powers", {name: name for name in POWER_DISTRIBUTIONS})
        self.motion = self.add_choice(
            "Motion",
            {False: "none", True: "random waypoints"},
            "Each node goes straight to a random point, pauses there, and sets out again",
        )
        self.duration = self.add_text("Duration (s)", "30", "How long the nodes move")
        self.speed = self._add_span("Speed (m/s)", "0.5", "1.5")
        self.pause = self._add_span("Pause (s)", "0", "0")
        self.slot_length = self.add_text("Slot length (s)", "0.001")
        self.step = self.add_text("Sampling step (s)", "1", "The time between two positions")
        last = self.form.rowCount()
        self._motion_rows = range(last - 5, last)
        self.motion.currentIndexChanged.connect(self._update_motion_rows)
        self._update_motion_rows()
        self.seed = self.add_text("Seed", "0")
        self.another = widgets.button(
            "Another", self._next_seed, "The same settings, with the next seed"
        )
        self.form.addRow("", self.another)
        self.about = widgets.Text(tone="muted")
        self.form.addRow(self.about)
        self.preview = Preview(400, 300)
        self.job = Job(self)
        self.job.refused.connect(self.complain)
        self.finished.connect(self.job.cancel)
        body = widgets.row(
            self.scrolled_form(self.fontMetrics().averageCharWidth() * 50), self.preview
        )
        body.setStretch(1, 1)
        widgets.column(self, body, self.message, self.buttons).setStretch(0, 1)
        self.resize(860, 540)

    def _add_span(self, label: str, low: str, high: str) -> tuple[QLineEdit, QLineEdit]:
        ends = QLineEdit(low), QLineEdit(high)
        for end, word in zip(ends, ("from", "to"), strict=True):
            end.setAccessibleName(f"{label} {word}")
            end.setMaximumWidth(70)
            end.textChanged.connect(self.changed)
        self.form.addRow(label, widgets.row(ends[0], QLabel("to"), ends[1]))
        return ends

    def _update_motion_rows(self) -> None:
        for row in self._motion_rows:
            self.form.setRowVisible(row, self.motion.currentData())

    def _motion_function(self) -> Callable[[Network], Network]:
        if not self.motion.currentData():
            return lambda network: network
        return partial(
            random_waypoints,
            duration=number(self.duration),
            speed=[number(end) for end in self.speed],
            pause=[number(end) for end in self.pause],
            seconds_per_slot=number(self.slot_length),
            sampling_step=number(self.step),
            seed=whole(self.seed),
        )

    def _next_seed(self) -> None:
        text = self.seed.text().strip()
        self.seed.setText(str(int(text) + 1 if text.isdecimal() else 0))

    def _start(self, then: Callable[[Network], object]) -> None:
        make = partial(
            generate,
            self.kind.currentData(),
            whole(self.n),
            degree=number(self.degree),
            range_ratio=number(self.range_ratio),
            powers=self.powers.currentData(),
            seed=whole(self.seed),
            model=self._workspace.network.model,
        )
        move = self._motion_function()

        def work(task: Task) -> Network:
            network = move(make())
            task.progress(0.5)
            summary(network)
            return network

        self.message.say("Generating…", "muted")
        self.job.start(work, then)

    def review(self) -> None:
        kind, powers = self.kind.currentData(), self.powers.currentData()
        self.degree.setEnabled(kind != "chain")
        self.about.say(f"{GENERATORS[kind].capitalize()}; {POWER_DISTRIBUTIONS[powers]}.")
        self.preview.display(QImage())
        self._start(self._show)

    def _show(self, network: Network) -> None:
        self.message.say(summary(network), "muted")
        size = self.preview.width(), self.preview.height(), self.devicePixelRatioF()
        self.preview.display(thumbnail(network, self._workspace.theme, *size))

    def apply(self) -> bool:
        self._start(self._finish)
        return False

    def _finish(self, network: Network) -> None:
        self.accept()
        self._then(network)
