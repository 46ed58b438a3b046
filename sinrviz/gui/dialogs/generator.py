"""Making a random network, with a preview."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.dialogs.base import FormDialog, Preview, number, whole
from sinrviz.gui.dialogs.thumbnails import summary, thumbnail
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.wording import SYMBOLS
from sinrviz.gui.model.workspace import Workspace
from sinrviz.network import GENERATORS, POWER_DISTRIBUTIONS, Network, generate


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
        self.seed = self.add_text("Seed", "0")
        self.another = widgets.button(
            "Another", self._next_seed, "The same settings, with the next seed"
        )
        self.form.addRow("", self.another)
        self.about = widgets.Text(tone="muted")
        self.form.addRow(self.about)
        self.preview = Preview(460, 360)
        self.job = Job(self)
        self.job.refused.connect(self.complain)
        self.finished.connect(self.job.cancel)
        body = widgets.row(self.form, self.preview)
        body.setStretch(1, 1)
        widgets.column(self, body, self.message, self.buttons)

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

        def work(task: Task) -> Network:
            network = make()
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
