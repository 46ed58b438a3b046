"""The line of network statistics above the canvas."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QToolButton

from sinrviz.engine import Protocol, Settings
from sinrviz.engine.authoring.constants import Value
from sinrviz.engine.running.simulation import constants_for
from sinrviz.errors import InputError
from sinrviz.gui.background.jobs import Job
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.kit.rich_text import tinted
from sinrviz.gui.kit.wording import SYMBOLS, format_number, tooltip
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.base import Panel
from sinrviz.gui.shell.actions.tools import TOOLS, material_title
from sinrviz.network import Network

_GAP, _MARGIN = 14, 10
_IN_FORCE_TIP = "\nThe value in force is the one that the nodes are told."
_TIPS = {
    "n": SYMBOLS["n"] + _IN_FORCE_TIP,
    "Δ": SYMBOLS["Δ"] + _IN_FORCE_TIP,
    "Γ": SYMBOLS["Γ"],
    "ℓ": SYMBOLS["ℓ"],
    "γ": "γ: the bound on the sum of sending probabilities in one transmission region, as it is "
    "in force. The proofs need the paper's value. The Model panel sets it.",
}
#: The words around each figure. Where room is short, the last ones go.
_WORDS = {
    "n": "{} nodes",
    "Δ": "up to {} within one range",
    "ℓ": "longest one-way chain {}",
    "Γ": "ranges differ {}-fold",
    "γ": "sending limit {}",
}


@dataclass(frozen=True)
class _ConstantsInUse:
    constants: Mapping[str, Value] = field(default_factory=dict)
    paper_gamma: float | None = None


def _constants_in_use(
    network: Network, protocol: type[Protocol] | None, settings: Settings
) -> _ConstantsInUse:
    """Compute the protocol constants that a run with these settings would use.

    If the network or the settings are invalid, the result has no constants. No error is raised,
    since other parts of the window report the problem.
    """
    constants, paper_gamma = {}, None
    with suppress(InputError):
        paper_gamma = network.gamma
        constants = constants_for(network, protocol, settings) if protocol else {}
    return _ConstantsInUse(constants, paper_gamma)


class Header(Panel):
    """The line above the canvas with the network's statistics at the playhead, and a usage hint.

    Each statistic's tooltip gives its mathematical symbol and its meaning.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace,
            workspace.document.changed,
            workspace.shown.story_changed,
            workspace.shown.playback.moved,
            workspace.display_changed,
            workspace.settings_changed,
            workspace.selection.changed,
        )
        self.workspace = workspace
        self.figures = {symbol: QLabel() for symbol in _WORDS}
        self.hint = widgets.Line(tone="muted")
        self.hint.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        #: The button for the walls' material. The window fills its menu.
        self.material = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self.material.setStyleSheet("QToolButton { padding: 0; }")
        self.material.setFixedHeight(self.hint.sizeHint().height())
        line = widgets.row(*self.figures.values(), self.hint, self.material)
        line.setSpacing(_GAP)
        line.setStretchFactor(self.hint, 1)
        widgets.column(self, line, margin=0).setContentsMargins(_MARGIN, 6, _MARGIN, 6)
        self.setSizePolicy(widgets.Policy.Ignored, widgets.Policy.Fixed)
        self._job = Job(self)
        self._inputs: tuple[object, ...] = (None, None, None)
        self._cached = _ConstantsInUse()

    def refresh(self) -> None:
        workspace, network = self.workspace, self.workspace.shown.still
        story, found = workspace.shown.story, self._current_constants()
        constants = story.run.constants if story else found.constants
        # The line below says once that a shrunk network has the whole one's constants.
        node_constants = constants if network.n and not (story and story.run.shrunk) else {}
        rows = (
            ("n", network.n, node_constants.get("n"), "{} in force"),
            ("Δ", network.max_degree, node_constants.get("max_degree"), "{} in force"),
            ("Γ", network.range_ratio, None, ""),
            ("ℓ", network.longest_chain, None, ""),
            ("γ", constants.get("gamma"), found.paper_gamma, "the paper's is {}"),
        )
        for row in rows:
            self._show_statistic(*row)
        material = workspace.editor.material
        self.material.setText(f"{material_title(material) if material else 'Material'} ▾")
        self.material.setVisible(
            workspace.display.tool == "wall" or bool(workspace.selection.walls)
        )
        self.hint.say(self._hint())
        self._hide_overflow()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.schedule()

    def _hint(self) -> str:
        workspace = self.workspace
        if workspace.display.tool != "select":
            title, _, _, use = TOOLS[workspace.display.tool]
            return f"{title}: {use}"
        if workspace.display.what_if:
            return "Drag a node or a rim; I leaves What if"
        if not workspace.shown.story:
            if workspace.network.gain.has_geometry:
                return "Press Run, or drag a node or a rim"
            return "Press Run, or drag a node"
        if workspace.shown.still is not workspace.network:
            return "A drag edits from slot 0 (What if is off)"
        return "Click a node for why"

    def _hide_overflow(self) -> None:
        """Hide the statistics that do not fit, since a clipped number would be misread."""
        room = self.width() - 2 * _MARGIN - _GAP
        room -= self.fontMetrics().horizontalAdvance(self.hint.text())
        room -= 0 if self.material.isHidden() else self.material.sizeHint().width() + _GAP
        first, *others = self.figures.values()
        room -= first.sizeHint().width()
        for label in others:
            room -= label.sizeHint().width() + _GAP
            label.setVisible(room >= 0)
        hidden = "".join(f"<br>{label.text()}" for label in others if label.isHidden())
        first.setToolTip(first.toolTip() + hidden)

    def _show_statistic(self, symbol: str, value: object, other: object, remark: str) -> None:
        """Show one statistic in the header, such as the number of nodes.

        `symbol` says which statistic, such as "n". If the reference value `other` differs from
        `value`, then `remark.format(other)` is added in brackets.
        """
        number = value if isinstance(value, int | float) else math.nan
        text = _WORDS[symbol].format(
            f"<b>{'–' if math.isnan(number) else format_number(number)}</b>"
        )
        if symbol == "ℓ" and value is None:
            text = "one-way links form a <b>cycle</b>"
        elif (symbol, value) == ("Γ", 1):
            text = "all ranges are <b>equal</b>"
        elif (symbol, value) == ("n", 1):
            text = "<b>1</b> node"
        if isinstance(other, int | float) and not math.isclose(number, other):
            text += tinted(f" ({remark.format(format_number(other))})", self.workspace.theme.muted)
        with_properties(self.figures[symbol], text=text, toolTip=tooltip(_TIPS[symbol]))

    def _current_constants(self) -> _ConstantsInUse:
        """Return the values that the protocol's constants would have in a run started now.

        If nodes move or change power during the run, a background job computes the values. The
        result is empty until that job finishes.
        """
        workspace = self.workspace
        protocol = workspace.protocols.get(workspace.settings.algorithm)
        inputs = workspace.network, protocol, workspace.settings
        if all(new is old for new, old in zip(inputs, self._inputs, strict=True)):
            return self._cached

        def keep(found: _ConstantsInUse) -> None:
            self._inputs, self._cached = inputs, found

        def on_result(found: _ConstantsInUse) -> None:
            keep(found)
            self.schedule()

        if not workspace.network.has_changes:
            keep(_constants_in_use(*inputs))
            return self._cached
        if not self._job.busy:
            self._job.start(lambda task: _constants_in_use(*inputs), on_result)
        return _ConstantsInUse()
