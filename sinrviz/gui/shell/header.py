"""The line above the canvas."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel

from sinrviz.engine import Protocol, Settings
from sinrviz.engine.constants import Value
from sinrviz.engine.simulation import constants_for
from sinrviz.errors import InputError
from sinrviz.gui.background.jobs import Job
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import having
from sinrviz.gui.kit.rich_text import tinted
from sinrviz.gui.kit.wording import SYMBOLS, figure, tooltip
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.base import Panel
from sinrviz.gui.shell.actions.editing import TOOLS
from sinrviz.network import Network

_GAP = 14
_TOLD = "\nThe value in force is the one that the nodes are told."
_TIPS = {
    "n": SYMBOLS["n"] + _TOLD,
    "Δ": SYMBOLS["Δ"] + _TOLD,
    "Γ": SYMBOLS["Γ"],
    "ℓ": SYMBOLS["ℓ"],
    "γ": "γ: the bound on the sum of sending probabilities in one transmission region, as it is "
    "in force. The proofs need the paper's value. The Model panel sets it.",
}


@dataclass(frozen=True)
class _InForce:
    constants: Mapping[str, Value] = field(default_factory=dict)
    paper_gamma: float | None = None


def _in_force(network: Network, protocol: type[Protocol] | None, settings: Settings) -> _InForce:
    """What is wrong with the settings is told by the Model panel, and by Run."""
    constants, paper_gamma = {}, None
    with suppress(InputError):
        paper_gamma = network.gamma
        constants = constants_for(network, protocol, settings) if protocol else {}
    return _InForce(constants, paper_gamma)


class Header(Panel):
    """n, Δ, Γ and ℓ of the playhead's still, the γ in force, and a one-line hint."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace,
            workspace.document.changed,
            workspace.shown.story_changed,
            workspace.shown.playback.moved,
            workspace.display_changed,
            workspace.settings_changed,
        )
        self.figures = {symbol: QLabel() for symbol in _TIPS}
        self.hint = widgets.Line(tone="muted")
        self.hint.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        line = widgets.row(*self.figures.values(), self.hint)
        line.setSpacing(_GAP)
        line.setStretchFactor(self.hint, 1)
        widgets.column(self, line, margin=0).setContentsMargins(10, 6, 10, 6)
        self.setSizePolicy(widgets.Policy.Ignored, widgets.Policy.Fixed)
        self._job = Job(self)
        self._inputs: tuple[object, ...] = (None, None, None)
        self._found = _InForce()

    def refresh(self) -> None:
        workspace, network = self.workspace, self.workspace.shown.still
        story, found = workspace.shown.story, self._find()
        constants = story.run.constants if story else found.constants
        told = constants if network.n else {}
        rows = (
            ("n", network.n, told.get("n"), "{} in force"),
            ("Δ", network.max_degree, told.get("max_degree"), "{} in force"),
            ("Γ", network.range_ratio, None, ""),
            ("ℓ", network.longest_chain, None, ""),
            ("γ", constants.get("gamma"), found.paper_gamma, "the paper's is {}"),
        )
        for row in rows:
            self._show(False, *row)
        if sum(label.sizeHint().width() + _GAP for label in self.figures.values()) > self.width():
            # A number that is cut short would read as another.
            for row in rows:
                self._show(True, *row)
        if workspace.display.tool != "select":
            title, _, _, use = TOOLS[workspace.display.tool]
            self.hint.say(f"{title}: {use}")
        elif workspace.display.what_if:
            self.hint.say("Drag a node or a rim; I leaves What if")
        elif story and network is not workspace.network:
            self.hint.say("A drag edits from slot 0 (What if is off)")
        elif story:
            self.hint.say("Space plays, ← → step, click for why")
        else:
            self.hint.say("Press Run, or drag a node or a rim")

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.schedule()

    def _show(self, brief: bool, symbol: str, value: object, other: object, remark: str) -> None:
        """The remark is made if the other value differs. With `brief`, a star stands for it."""
        tip = _TIPS[symbol]
        muted = self.workspace.theme.muted
        number = value if isinstance(value, int | float) else math.nan
        text = f"{tinted(symbol, muted)} <b>{'–' if math.isnan(number) else figure(number)}</b>"
        if isinstance(other, int | float) and not math.isclose(number, other):
            remark = remark.format(figure(other))
            text += tinted("*" if brief else f" ({remark})", muted)
            tip += f"\n* {remark}" if brief else ""
        having(self.figures[symbol], text=text, toolTip=tooltip(tip))

    def _find(self) -> _InForce:
        """Where nodes move, the constants depend on every still, and a job works them out."""
        workspace = self.workspace
        protocol = workspace.protocols.get(workspace.settings.algorithm)
        inputs = workspace.network, protocol, workspace.settings
        if all(new is old for new, old in zip(inputs, self._inputs, strict=True)):
            return self._found

        def keep(found: _InForce) -> None:
            self._inputs, self._found = inputs, found

        def arrived(found: _InForce) -> None:
            keep(found)
            self.schedule()

        if not workspace.network.has_changes:
            keep(_in_force(*inputs))
            return self._found
        if not self._job.busy:
            self._job.start(lambda task: _in_force(*inputs), arrived)
        return _InForce()
