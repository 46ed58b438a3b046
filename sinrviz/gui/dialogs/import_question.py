"""The choices that the import dialog offers when a file can be read in several ways."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QRadioButton, QWidget

from sinrviz.files.importers.options import Answer
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.wording import shortened


class Question(QWidget):
    """Radio buttons that ask how to interpret an ambiguous file. Hidden until `ask` is called."""

    def __init__(self, choose: Callable[[Answer], object]) -> None:
        super().__init__()
        self._choose = choose
        self.answers: Sequence[Answer] = ()
        self.choices: list[QRadioButton] = []
        self._layout = widgets.column(self, widgets.Text("Read it as", "heading"), margin=0)
        self.hide()

    def ask(self, answers: Sequence[Answer]) -> None:
        """Show a radio button for each way to interpret the file, replacing any earlier buttons."""
        if answers == self.answers:
            return
        for button in self.choices:
            button.setParent(None)
        self.answers, self.choices = answers, []
        for answer in answers:
            purpose = ", for a network that is already open" if "walls" in answer.options else ""
            # A lone & would make the next letter of a column's name a shortcut.
            button = QRadioButton(shortened(answer.reading + purpose, 80).replace("&", "&&"))
            button.clicked.connect(partial(lambda chosen, *_: self._choose(chosen), answer))
            self._layout.addWidget(button)
            self.choices.append(button)
        self.show()
