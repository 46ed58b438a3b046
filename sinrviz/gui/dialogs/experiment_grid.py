"""The Experiment dialog's controls for choosing what to run.

The user chooses a network, some algorithms, and which parameters to vary.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit

from sinrviz.analysis.columns import OUTCOME
from sinrviz.analysis.sweeps.keys import (
    CONSTANT_PREFIX,
    GENERATOR_KEYS,
    MODEL_PREFIX,
    generator_keys,
    has_constant,
)
from sinrviz.analysis.sweeps.rows import RESERVED
from sinrviz.analysis.sweeps.titles import key_title, value_title
from sinrviz.engine import Constant, Settings
from sinrviz.engine.authoring.constants import merged
from sinrviz.engine.settings import CONSTANT_SETS
from sinrviz.errors import InputError
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.checkable_combo import CheckableComboBox
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.kit.wording import SYMBOLS, shortened, subscripted
from sinrviz.gui.model.workspace import Workspace
from sinrviz.network import GENERATORS, POWER_DISTRIBUTIONS, Network
from sinrviz.network.radio import MODEL_CHOICES, MODEL_KEYS

Box = TypeVar("Box", bound=QComboBox)

_KEY_CHOICES: dict[str, tuple[Any, ...]] = {
    "constants": CONSTANT_SETS,
    "powers": tuple(POWER_DISTRIBUTIONS),
    **{MODEL_PREFIX + key: words for key, words in MODEL_CHOICES.items()},
}
#: The default values of each numeric key.
_DEFAULT_VALUES = {
    "n": "10, 20, 40, 80",
    "degree": "2, 4, 8, 16",
    "range_ratio": "1, 2, 4, 8",
    "chain_length": "1, 2, 4, 8, 16",
    "clusters": "2, 4, 8",
    "gamma": "0.25, 0.5, 1, 2, 4",
    "model.alpha": "3, 4, 5",
    "model.beta": "1, 1.5, 3, 10",
    "model.collision_range": "1, 1.5, 2",
    "model.noise": "5e-10, 1e-9, 2e-9",
    "model.delta": "1.5, 2, 4",
    "model.shadowing_db": "0, 4, 8",
    "model.shadowing_seed": "0, 1, 2",
}
_MODEL_MEANINGS = {
    "alpha": SYMBOLS["α"],
    "beta": SYMBOLS["β"],
    "interference": "who decodes: by the SINR, or in a graph model with collisions or with none",
    "collision_range": "with collisions, the multiple of its range within which a packet disturbs",
    "noise": SYMBOLS["N"],
    "delta": SYMBOLS["δ"],
    "clocks": "whether the slots of all nodes begin together",
    "fading": "whether each received power is multiplied by a random factor",
    "shadowing_db": "how far, in dB, the loss of a pair strays from that of its distance",
    "shadowing_seed": "which draw of the shadowing the pairs get",
}
_MOST_KEYS = 3


class Question(NamedTuple):
    """A ready-made experiment that the user can pick, such as "Success rate against γ"."""

    source: str
    #: The parameter to vary. The results are plotted as column `y` against column `x`.
    key: str
    x: str
    y: str
    #: The algorithms to compare. If empty, the one selected in the main window is used.
    algorithms: tuple[str, ...] = ()
    numbers: str = ""


_COLORINGS = ("coloring", "uniform-coloring", "random-coloring")
QUESTIONS = {
    "Runtime against Δ": Question("uniform", "degree", "max_degree", "slots"),
    "Runtime against Γ": Question("uniform", "range_ratio", "range_ratio", "slots"),
    "Runtime against ℓ": Question("chain", "chain_length", "longest_chain", "slots"),
    "Success rate against γ": Question("", "gamma", "gamma", "valid"),
    "Three colorings against Γ": Question(
        "uniform", "range_ratio", "range_ratio", "valid", _COLORINGS, "1, 1.2, 2, 4"
    ),
    "The cost of unaligned slots": Question("", "model.clocks", "model.clocks", "reached_at"),
    "The cost of fading": Question("", "model.fading", "model.fading", "reached_at"),
    "The cost of shadowing": Question(
        "uniform", "model.shadowing_db", "model.shadowing_db", "slots"
    ),
}


class Varied(NamedTuple):
    """The three widgets that set up one varied parameter of an experiment.

    The user picks the parameter in the drop-down list `key`. Numeric values are typed into
    `numbers`. Other values are ticked in the list `words`.
    """

    key: QComboBox
    numbers: QLineEdit
    words: CheckableComboBox


class Grid(QObject):
    """The form rows in which the user sets up a parameter sweep.

    They offer only the parameters that apply to the chosen network and to all chosen algorithms.
    """

    #: The user has chosen another network, algorithm or key.
    edited = Signal()

    def __init__(self, form: QFormLayout, workspace: Workspace) -> None:
        super().__init__(form)
        self._form, self._workspace, self._window_algorithm = form, workspace, ""
        sources = {"": "the window's network", **{k: f"generated: {k}" for k in GENERATORS}}
        tip = "A generator makes a fresh network for each seed, under the default radio model"
        self.source = widgets.choice(sources, tip)
        self.algorithms = narrow(CheckableComboBox())
        form.addRow("Network", self.source)
        form.addRow("Algorithms", self.algorithms)
        self.varied: list[Varied] = []
        for number in range(_MOST_KEYS):
            numbers = with_properties(QLineEdit(), placeholderText="numbers, with commas")
            row = Varied(narrow(widgets.choice({})), numbers, narrow(CheckableComboBox()))
            for label, field in zip(
                ("and" if number else "Vary", "over", "over"), row, strict=True
            ):
                form.addRow(label, field)
            row.key.activated.connect(lambda _, row=row: self._key_chosen(row))
            self.varied.append(row)
        for signal in (self.source.activated, self.algorithms.edited):
            signal.connect(lambda *_: self._edited())
        self.follow_window()

    def follow_window(self) -> None:
        """Refresh the lists of algorithms and parameters from the main window.

        If the main window's algorithm has changed, only the new algorithm is left ticked.
        """
        chosen = self._workspace.settings.algorithm
        self._tick(self.algorithms.ticked if chosen == self._window_algorithm else [chosen])
        self._window_algorithm = chosen
        self._update_keys()

    def ask(self, question: Question) -> None:
        widgets.pick(self.source, question.source)
        self._tick(list(question.algorithms) or [self._workspace.settings.algorithm])
        self._update_keys()
        for row in self.varied:
            widgets.pick(row.key, question.key if row is self.varied[0] else "")
            self._reset_values(row)
        if question.numbers:
            self.varied[0].numbers.setText(question.numbers)
        self._show_rows()

    def chosen(self) -> tuple[Network | str, Settings, dict[str, list[Any]]]:
        """Return the sweep that the form describes, as (network, settings, values by parameter).

        In place of a network, the first item may name a kind of random network, such as "grid".
        """
        workspace, names = self._workspace, self.algorithms.ticked
        if not names:
            raise InputError("Tick at least one algorithm.")
        if workspace.settings.algorithm in names:
            _ = workspace.protocol
        vary = {"algorithm": names} if len(names) > 1 else {}
        for row in self.varied:
            if not (key := row.key.currentData()):
                continue
            typed = [text.strip() for text in row.numbers.text().split(",") if text.strip()]
            if key in vary:
                raise InputError(f"The {key_title(key)} is varied twice.")
            vary[key] = row.words.ticked if self._choices(key) else typed
            if not vary[key]:
                raise InputError(f"Give at least one value for the {key_title(key)}.")
        overrides = {
            _key_of(name): value
            for name, value in workspace.settings.overrides.items()
            if any(has_constant(workspace.protocols[each], name) for each in names)
        }
        settings = replace(workspace.settings, algorithm=names[0], seed=0, overrides=overrides)
        return self.source.currentData() or workspace.network, settings, vary

    def _tick(self, names: list[str]) -> None:
        offered = [*self._workspace.protocols, self._workspace.settings.algorithm]
        self.algorithms.offer({name: value_title("algorithm", name) for name in offered}, names)

    def _edited(self) -> None:
        self._update_keys()
        self.edited.emit()

    def _key_chosen(self, row: Varied) -> None:
        self._reset_values(row)
        self._show_rows()
        self.edited.emit()

    def _constants(self) -> dict[str, Constant]:
        known = self._workspace.protocols
        protocols = [known[name] for name in self.algorithms.ticked if name in known]
        return {
            _key_of(constant.name): constant
            for constant in merged(protocols[0].constants if protocols else ())
            if all(has_constant(protocol, constant.name) for protocol in protocols)
        }

    def _update_keys(self) -> None:
        generator = self.source.currentData()
        groups: list[Mapping[str, str]] = [
            {key: GENERATOR_KEYS[key] for key in (generator_keys(generator) if generator else ())},
            {MODEL_PREFIX + key: _MODEL_MEANINGS[key] for key in MODEL_KEYS},
            {
                "constants": "the paper's constants, or the practical ones",
                **{key: constant.meaning for key, constant in self._constants().items()},
            },
        ]
        for row in self.varied:
            box, before = row.key, row.key.currentData()
            box.clear()
            box.addItem("nothing", "")
            for group in filter(None, groups):
                box.insertSeparator(box.count())
                for key, meaning in group.items():
                    box.addItem(key_title(key), key)
                    tip = f"<qt>{subscripted(meaning)}</qt>"
                    box.setItemData(box.count() - 1, tip, Qt.ItemDataRole.ToolTipRole)
            box.setCurrentIndex(max(box.findData(before), 0) if before else 0)
            if words := self._choices(box.currentData()):
                row.words.offer(words, row.words.ticked)
        self._show_rows()

    def _choices(self, key: str) -> dict[Any, str]:
        """Map each possible value of the parameter `key` to its label. Empty if it is numeric."""
        constant = self._constants().get(key)
        kind: str = constant.kind if constant else ""
        if kind == "node" and not self.source.currentData():
            return {id_: shortened(id_) for id_ in self._workspace.network.ids}
        values = (False, True) if kind == "switch" else _KEY_CHOICES.get(key, ())
        return {value: value_title(key, value) for value in values}

    def _reset_values(self, row: Varied) -> None:
        key = row.key.currentData()
        words = self._choices(key)
        row.words.offer(words, list(words)[:2])
        row.numbers.setText(_DEFAULT_VALUES.get(key, ""))

    def _show_rows(self) -> None:
        """Show the form rows that have a parameter chosen, and one empty row to add another."""
        spare = next((row for row in self.varied if not row.key.currentData()), None)
        for row in self.varied:
            key = row.key.currentData()
            has_choices = bool(self._choices(key))
            self._form.setRowVisible(row.key, bool(key) or row is spare)
            self._form.setRowVisible(row.numbers, bool(key) and not has_choices)
            self._form.setRowVisible(row.words, has_choices)


def narrow(box: Box) -> Box:
    """Stop long entries from widening a combo box, and return the box."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(14)
    return box


def _key_of(constant: str) -> str:
    """Return the key by which an experiment refers to the algorithm parameter `constant`.

    This is normally the parameter's name. If another setting has the same name, such as the
    network's density, the key gets a prefix: "constant.density".
    """
    taken = constant in (*GENERATOR_KEYS, *OUTCOME, *RESERVED, "density") and constant != "gamma"
    return CONSTANT_PREFIX + constant if taken else constant
