"""The side panel for editing the radio model and the algorithm's constants."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLabel, QScrollArea, QWidget

from sinrviz.engine import Constant, Settings
from sinrviz.engine.authoring.constants import Value, merged, parse_number
from sinrviz.engine.running.simulation import constants_for
from sinrviz.errors import InputError
from sinrviz.gui.background.jobs import Job
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.kit.wording import (
    RULE_TITLES,
    SYMBOLS,
    escaped,
    format_number,
    read_number,
    shortened,
    subscripted,
    tooltip,
    typeset,
)
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.base import Panel
from sinrviz.gui.panels.gain_fit import GainFit
from sinrviz.limits import MAX_SLOT
from sinrviz.network import Bounds, Network, RadioModel
from sinrviz.network.radio import MODEL_CHOICES

_PARAMETERS = {"alpha": "α", "beta": "β", "noise": "N"}
_PARTS = ("min", "actual", "max")
#: The title and the explanation of each switch of the model.
_SWITCHES = {
    "clocks": (
        "Unaligned slots",
        "Each node's slots begin late by its phase, a part of a slot, so packets overlap in part",
    ),
    "fading": (
        "Rayleigh fading",
        "Each received power is multiplied by a random factor whose mean is 1",
    ),
}
_RULE_TIP = "Who decodes. In a graph model only ranges count, and not the strengths of signals."
_COLLISION_TIP = "A packet disturbs the nodes within this many times its range. It is at least 1."
_NO_SHADOWING = "Measured gains have their shadowing in them already"
_SHADOWING = {
    "shadowing_db": ("shadowing σ", f"{SYMBOLS['σ']}. With 0 there is none."),
    "shadowing_seed": ("shadowing seed", "Another seed draws other losses, and so other links"),
}


class RadioForm(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        self.fields: dict[tuple[str, str], widgets.Field] = {}
        for column, part in enumerate(_PARTS, 1):
            grid.addWidget(widgets.Text(part, "muted"), 0, column)
        for row, (name, symbol) in enumerate({**_PARAMETERS, "delta": "δ"}.items(), 1):
            grid.addWidget(
                with_properties(QLabel(symbol), toolTip=tooltip(SYMBOLS[symbol])), row, 0
            )
            for column, part in enumerate(_PARTS, 1):
                if name != "delta" or part == "actual":
                    field = widgets.Field(partial(self._commit, name, part), SYMBOLS[symbol])
                    self.fields[name, part] = field
                    grid.addWidget(field, row, column)
        self.switches = {}
        for name, (title, tip) in _SWITCHES.items():
            box = self.switches[name] = with_properties(QCheckBox(title), toolTip=tooltip(tip))
            box.clicked.connect(lambda on, name=name: self._switch(name, on))
            grid.addWidget(box, grid.rowCount(), 0, 1, 4)
        self.shadowing = {}
        for name, (label, tip) in _SHADOWING.items():
            self.shadowing[name] = widgets.Field(partial(self._set_number, name), tip)
            self.shadowing[name].setAccessibleName(label)
        self._shadowing_row, (sigma, seed) = QWidget(), self.shadowing.values()
        widgets.column(
            self._shadowing_row, widgets.row("Shadowing σ (dB)", sigma, "seed", seed), margin=0
        )
        grid.addWidget(self._shadowing_row, grid.rowCount(), 0, 1, 4)
        self.rule = with_properties(
            widgets.choice(RULE_TITLES, _RULE_TIP), accessibleName="interference"
        )
        self.rule.activated.connect(self._choose_rule)
        self.collision_range = widgets.Field(
            partial(self._set_number, "collision_range"), _COLLISION_TIP
        )
        self.collision_range.setAccessibleName("collision range")
        self._collisions = QWidget()
        widgets.column(
            self._collisions,
            widgets.row("Collision range", self.collision_range, "× range"),
            margin=0,
        )
        grid.addLayout(widgets.row("Interference", self.rule, None), grid.rowCount(), 0, 1, 4)
        grid.addWidget(self._collisions, grid.rowCount(), 0, 1, 4)

    def _choose_rule(self) -> None:
        chosen = {"interference": self.rule.currentData()}
        self._set("interference", lambda model: model.overridden(chosen))

    def _set_number(self, name: str, text: str) -> None:
        self._set(name, lambda model: model.overridden({name: parse_number(text, name)}))

    def _set(self, name: str, change: Callable[[RadioModel], RadioModel]) -> None:
        workspace, network = self.workspace, self.workspace.network
        workspace.say("")
        with workspace.reporting_input_errors():
            workspace.editor.edit(f"Set {name}", replace(network, model=change(network.model)))
        self.refresh()

    def _switch(self, name: str, on: bool) -> None:
        self._set(name, lambda model: model.overridden({name: MODEL_CHOICES[name][on]}))

    def refresh(self) -> None:
        model, measured = self.workspace.network.model, self.workspace.network.gain.is_measured
        for name, box in self.switches.items():
            box.setChecked(getattr(model, name) != MODEL_CHOICES[name][0])
        for (name, part), field in self.fields.items():
            value = getattr(model, name)
            field.display(f"{value if name == 'delta' else getattr(value, part):.10g}")
        for name, field in self.shadowing.items():
            field.display(str(getattr(model, name)).removesuffix(".0"))
            field.setToolTip(tooltip(_NO_SHADOWING if measured else _SHADOWING[name][1]))
        self._shadowing_row.setEnabled(not measured)
        widgets.pick(self.rule, model.interference)
        self.collision_range.display(f"{model.collision_range:.10g}")
        self._collisions.setVisible(
            model.interference == "collisions" or model.collision_range != 1
        )

    def _commit(self, name: str, part: str, text: str) -> None:
        def change(model: RadioModel) -> RadioModel:
            value: float | Bounds = read_number(text, name)
            old = getattr(model, name)
            # While the three are equal, a new actual value takes its bounds along.
            if name != "delta" and not (old.exact and part == "actual"):
                value = replace(old, **{part: value})
            return replace(model, **{name: value})  # type: ignore[arg-type]

        self._set(name, change)


class ModelPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.document.changed, workspace.settings_changed)
        self.workspace = workspace
        self.radio = RadioForm(workspace)
        #: Made for the first network with measured gains, as a plot is slow to make.
        self.fit: GainFit | None = None
        self._gains = widgets.column(None, margin=0)
        self.warning, self.problem = widgets.Text(tone="bad"), widgets.Text(tone="bad")
        self.reset = widgets.button("Reset all", lambda: self._override({}), "Drop every override")
        self.editors: dict[str, widgets.Field | QCheckBox] = {}
        self._paper_labels: dict[str, QLabel] = {}
        self._constants: list[Constant] = []
        self._maxima_job = Job(self)
        self._maxima_known_for: Network | None = None
        self._grid = QGridLayout()
        self._grid.setVerticalSpacing(1)
        self._grid.setColumnStretch(0, 1)
        page = QWidget()
        widgets.column(
            page,
            self._gains,
            widgets.Text("Radio", "heading"),
            widgets.Text(
                "The channel uses the actual values; nodes know only the bounds.", "muted"
            ),
            self.radio,
            self.warning,
            widgets.row(widgets.Text("Constants", "heading"), None, self.reset),
            widgets.Text("Type to override one, and clear it to go back.", "muted"),
            self.problem,
            self._grid,
            None,
        )
        self.scroller = with_properties(
            QScrollArea(), widgetResizable=True, frameShape=QScrollArea.Shape.NoFrame
        )
        self.scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.scroller.setWidget(page)
        widgets.column(self, self.scroller, margin=0)

    def refresh(self) -> None:
        workspace, settings = self.workspace, self.workspace.settings
        self.radio.refresh()
        self._show_fit()
        self.warning.say(". ".join(workspace.network.model.warnings))
        self.warning.setVisible(bool(self.warning.text()))
        protocol = workspace.protocols.get(settings.algorithm)
        constants = merged(protocol.constants) if protocol else []
        if constants != self._constants:
            self._build(constants)
        if not self._ensure_maxima():
            return
        paper, _ = self._values(Settings(settings.algorithm, "paper"))
        values, problem = self._values(settings)
        self.problem.say(problem)
        self.problem.setVisible(bool(problem))
        self.reset.setVisible(bool(settings.overrides))
        for name, editor in self.editors.items():
            value = values.get(name, settings.overrides.get(name))
            self._paper_labels[name].setText(_format_constant(name, paper.get(name)))
            if isinstance(editor, QCheckBox):
                editor.setChecked(bool(value))
            else:
                editor.setPlaceholderText(_format_constant(name, value))
                overridden = name in settings.overrides
                editor.display(
                    f"{value:.12g}"
                    if overridden and type(value) is float
                    else str(value)
                    if overridden
                    else ""
                )

    def _show_fit(self) -> None:
        measured = self.workspace.network.gain.is_measured
        if measured and self.fit is None:
            self.fit = GainFit(self.workspace)
            self._gains.addWidget(self.fit)
        if self.fit:
            self.fit.setVisible(measured)
            if measured:
                self.fit.refresh()

    def _ensure_maxima(self) -> bool:
        """Return whether the network's `max_degree` and `range_ratio` can be read without a delay.

        Both are slow to compute if nodes move or change power. In that case, start computing them
        in the background, and return False until they are ready.
        """
        network = self.workspace.network
        if not network.has_changes or network is self._maxima_known_for:
            return True

        def measure(task: object) -> object:
            # Ignore errors here: `_values` reports them.
            with suppress(InputError):
                return network.max_degree, network.range_ratio
            return None

        def measured(figures: object) -> None:
            self._maxima_known_for = network
            self.schedule()

        if not self._maxima_job.busy:
            self._maxima_job.start(measure, measured)
        return False

    def _values(self, settings: Settings) -> tuple[dict[str, Value], str]:
        try:
            return constants_for(self.workspace.network, self.workspace.protocol, settings), ""
        except InputError as error:
            return {}, str(error)

    def _build(self, constants: list[Constant]) -> None:
        while item := self._grid.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        self._constants, self.editors, self._paper_labels = constants, {}, {}
        self._grid.addWidget(widgets.Text("in force", "muted"), 0, 1)
        self._grid.addWidget(widgets.Text("paper", "muted"), 0, 2)
        for number, constant in enumerate(constants):
            editor: widgets.Field | QCheckBox
            if constant.kind == "switch":
                editor = QCheckBox()
                editor.clicked.connect(lambda on, own=constant: self._commit(own, str(on)))
            else:
                editor = widgets.Field(partial(self._commit, constant), typeset(constant.meaning))
                editor.setFixedWidth(84)
            editor.setAccessibleName(constant.name)
            self.editors[constant.name] = editor
            self._paper_labels[constant.name] = with_properties(
                QLabel(), minimumWidth=66, textFormat=Qt.TextFormat.PlainText
            )
            symbol = constant.symbol if constant.symbol != constant.name else ""
            title = QLabel(f"<qt><b>{subscripted(symbol)}</b> {escaped(constant.name)}</qt>")
            title.setSizePolicy(widgets.Policy.Ignored, widgets.Policy.Preferred)
            meaning = widgets.Text(
                f'<span style="font-size:11px">{subscripted(constant.meaning)}</span>', "muted"
            )
            meaning.setTextFormat(Qt.TextFormat.RichText)
            meaning.setContentsMargins(0, 0, 0, 7)
            for column, widget in enumerate((title, editor, self._paper_labels[constant.name])):
                self._grid.addWidget(widget, 2 * number + 1, column)
            self._grid.addWidget(meaning, 2 * number + 2, 0, 1, 3)

    def _commit(self, constant: Constant, text: str) -> None:
        workspace, overrides = self.workspace, dict(self.workspace.settings.overrides)
        overrides.pop(constant.name, None)
        workspace.say("")
        with workspace.reporting_input_errors():
            if text.strip():
                value = constant.checked(text)
                usual, _ = self._values(replace(workspace.settings, overrides=overrides))
                if constant.kind != "switch" or value != usual.get(constant.name):
                    overrides[constant.name] = value
                settings = replace(workspace.settings, overrides=overrides)
                constants_for(workspace.network, workspace.protocol, settings)
            self._override(overrides)
        self.refresh()

    def _override(self, overrides: dict[str, Value]) -> None:
        self.workspace.configure(replace(self.workspace.settings, overrides=overrides))


def _format_constant(name: str, value: object) -> str:
    if isinstance(value, str) and value:
        return shortened(value, 10)
    if not isinstance(value, int | float):
        return "–"
    if value == MAX_SLOT:
        return "never" if name == "keep_alive_from" else "2⁶²"
    return format_number(value)
