"""Two dialogs that randomise the nodes.

One gives all nodes random wake and sleep times. The other gives them random powers.
"""

from __future__ import annotations

from PySide6.QtWidgets import QWidget

from sinrviz.errors import InputError
from sinrviz.gui.dialogs.base import FormDialog, number, whole
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.wording import SYMBOLS
from sinrviz.gui.model.document import edits
from sinrviz.gui.model.workspace import Workspace
from sinrviz.network import POWER_DISTRIBUTIONS, Network, random_schedule, spread_powers
from sinrviz.protocols.horizon import typical_slots


class ScheduleDialog(FormDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Random wake and sleep", "Apply")
        self._workspace = workspace
        try:
            slots = typical_slots(workspace.network, workspace.protocol, workspace.settings)
        except InputError:
            slots = 10_000
        self.horizon = self.add_text(
            "Within slots", f"{slots:,}", "Suggested by the run's settings"
        )
        self.late = self.add_text("Chance to wake late", "0.5")
        self.sleep = self.add_text("Chance to fall asleep", "0.2")
        self.rewake = self.add_text("Chance to wake again", "0.5")
        self.seed = self.add_text("Seed", "0")
        widgets.column(self, self.form, self.message, self.buttons)

    def apply(self) -> bool:
        network = random_schedule(
            self._workspace.network,
            whole(self.horizon),
            late=number(self.late),
            sleep=number(self.sleep),
            rewake=number(self.rewake),
            seed=whole(self.seed),
        )
        self._workspace.editor.edit("Random schedule", network)
        return True


class SpreadDialog(FormDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Spread the powers", "Apply")
        self._workspace = workspace
        self.range_ratio = self.add_text("To this Γ", "2", SYMBOLS["Γ"])
        self.powers = self.add_choice("Distribution", {name: name for name in POWER_DISTRIBUTIONS})
        self.seed = self.add_text("Seed", "0")
        self.setMinimumWidth(360)
        widgets.column(self, self.form, self.message, self.buttons)

    def review(self) -> None:
        about = POWER_DISTRIBUTIONS[self.powers.currentData()]
        workspace, words = self._workspace, f"New powers: {about}."
        if workspace.network.gain.is_open_plane:
            words += " The discs keep their mean area."
        if workspace.display.what_if:
            words += f" They hold from slot {workspace.shown.slot:,} on, as What if is on."
        self.message.say(words)

    def apply(self) -> bool:
        choices = number(self.range_ratio), self.powers.currentData(), whole(self.seed)

        def spread(network: Network) -> Network:
            return edits.with_powers(network, spread_powers(network, *choices).power.tolist())

        self._workspace.editor.reshape("Spread powers", range(self._workspace.network.n), spread)
        return True
