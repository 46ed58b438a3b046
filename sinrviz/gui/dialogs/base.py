"""Shared dialog parts: message boxes, file choosers, an image preview and a form base class."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QIcon, QImage, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QMessageBox,
    QScrollArea,
    QWidget,
)

from sinrviz.errors import InputError
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.kit.sizing import max_window_size
from sinrviz.gui.kit.wording import read_number, read_slot, tooltip
from sinrviz.gui.model.preferences import Preferences
from sinrviz.validation import slot_count

Standard = QDialogButtonBox.StandardButton
#: With more text, a message's buttons would be off a small screen.
_MOST_LINES, _LINE_LENGTH = 16, 70
_RELAYOUT = (QEvent.Type.LayoutRequest, QEvent.Type.Resize)


class FormDialog(QDialog):
    """A dialog that validates its form as it is edited, and stays open on bad input."""

    #: Whether closing only hides the dialog, and does not delete it.
    kept = False

    def __init__(self, parent: QWidget, title: str, verb: str = "OK") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, not self.kept)
        self.form = QFormLayout()
        self.message = widgets.Text(tone="muted")
        self.buttons = QDialogButtonBox(Standard.Ok | Standard.Cancel)
        self.ok = self.buttons.button(Standard.Ok)
        self.ok.setText(verb)
        for button in self.buttons.buttons():
            button.setIcon(QIcon())
        self.buttons.accepted.connect(self._confirm)
        self.buttons.rejected.connect(self.reject)
        self._timer = QTimer(self, singleShot=True, interval=120)
        self._timer.timeout.connect(self._review)
        self._timer.start(0)

    def review(self) -> None:
        """Override this to check the form after each edit. An InputError is shown to the user."""

    def apply(self) -> bool:
        """Do what the dialog is for, and return whether to close it. May raise InputError."""
        raise NotImplementedError

    def changed(self) -> None:
        self._timer.start(120)

    def add_text(self, label: str, text: str, tip: str = "", hint: str = "") -> QLineEdit:
        field = with_properties(
            QLineEdit(text), placeholderText=hint, toolTip=tooltip(tip) if tip else ""
        )
        field.setAccessibleName(label)
        field.textChanged.connect(self.changed)
        self.form.addRow(label, field)
        return field

    def add_choice(self, label: str, options: Mapping[Any, str], tip: str = "") -> QComboBox:
        box = widgets.choice(options, tip)
        box.currentIndexChanged.connect(self.changed)
        self.form.addRow(label, box)
        return box

    def scrolled_form(self, width: int) -> QScrollArea:
        """Return the form in a scroll area, so that the dialog fits on a small screen."""
        sheet, area = (
            QWidget(),
            with_properties(QScrollArea(), widgetResizable=True, fixedWidth=width),
        )
        sheet.setLayout(self.form)
        self.form.setContentsMargins(0, 0, 6, 0)
        area.setWidget(sheet)
        area.setFrameShape(QScrollArea.Shape.NoFrame)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        return area

    def showEvent(self, event: QShowEvent) -> None:
        self.resize(self.size().boundedTo(max_window_size(self)))
        super().showEvent(event)

    def event(self, event: QEvent) -> bool:
        """Handle a Qt event. After a resize or relayout, update the dialog's minimum height.

        Otherwise a long message that wraps over several lines would squash the form's fields.
        """
        handled = super().event(event)
        if event.type() in _RELAYOUT and (layout := self.layout()) and layout.hasHeightForWidth():
            needed = layout.totalMinimumHeightForWidth(self.width())
            self.setMinimumHeight(min(needed, max_window_size(self).height()))
        return handled

    def complain(self, text: str) -> None:
        self.message.say(text, "bad")

    @contextmanager
    def reporting_input_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.complain(str(error))

    def _review(self) -> None:
        self.message.say("", "muted")
        with self.reporting_input_errors():
            self.review()

    def _confirm(self) -> None:
        self._timer.stop()
        with self.reporting_input_errors():
            if self.apply():
                self.accept()


def number(field: QLineEdit) -> float:
    return read_number(field.text(), field.accessibleName())


def whole(field: QLineEdit, least: int = 0) -> int:
    name = field.accessibleName()
    return slot_count(read_slot(field.text(), name), name, least)


class Preview(QWidget):
    """A widget that shows an image, scaled to fit."""

    def __init__(self, width: int, height: int) -> None:
        super().__init__()
        self.image = QImage()
        self.setMinimumSize(width, height)
        self.setSizePolicy(widgets.Policy.Expanding, widgets.Policy.Expanding)

    def display(self, image: QImage) -> None:
        self.image = image
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.image.isNull():
            return
        area = self.rect()
        area.setSize(self.image.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio))
        area.moveCenter(self.rect().center())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(area, self.image)
            painter.setPen(self.palette().mid().color())
            painter.drawRect(area.adjusted(0, 0, -1, -1))


def tell(
    parent: QWidget | None,
    title: str,
    text: str,
    answers: Mapping[str, Callable[[], object] | None] | None = None,
    details: str = "",
) -> QMessageBox:
    """Open a plain-text message box, and return it without waiting for an answer.

    `answers` maps each button's label to its callback, or to None. The first button is the default.
    Esc closes the box without calling any callback.
    """
    box = QMessageBox(parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setIcon(QMessageBox.Icon.Question if answers else QMessageBox.Icon.Warning)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setWindowTitle(title)
    shown = _truncated(text)
    box.setText(shown)
    box.setDetailedText(details if shown == text else f"{text}\n\n{details}".strip())
    actions: dict[QAbstractButton, Callable[[], object] | None] = {}
    offered = dict(answers or {"OK": None})
    if all(offered.values()):
        offered["Cancel"] = None
    for label, action in offered.items():
        role = QMessageBox.ButtonRole.AcceptRole if action else QMessageBox.ButtonRole.RejectRole
        button = box.addButton(f"&{label}", role)
        if not actions:
            box.setDefaultButton(button)
        if action is None:
            box.setEscapeButton(button)
        actions[button] = action
    box.finished.connect(lambda _: (actions.get(box.clickedButton()) or (lambda: None))())
    box.open()
    return box


def _truncated(text: str) -> str:
    """Truncate text to what fits in a message box."""
    lines = list(islice(re.finditer(f".{{1,{_LINE_LENGTH}}}\n?|\n", text), _MOST_LINES + 1))
    return text if len(lines) <= _MOST_LINES else f"{text[: lines[-1].start()].rstrip()}…"


def choose_file(
    parent: QWidget,
    title: str,
    kinds: Sequence[tuple[str, str]],
    then: Callable[[Path], object],
    name: str | None = None,
) -> QFileDialog:
    """Open a file dialog, and call `then` with the path that the user chooses.

    It is a Save dialog if a suggested file `name` is given, and otherwise an Open dialog. `kinds`
    lists the file types as (title, suffix).
    """
    filters = {f"{kind} (*{suffix})": suffix for kind, suffix in kinds}
    dialog = QFileDialog(parent, title, str(Preferences().value("folder", "")))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setNameFilters(list(filters))
    if name is None:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    else:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(kinds[0][1])
        dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(filters[chosen]))
        stem = "".join(c if c.isalnum() or c in " -_" else "-" for c in name)[:80]
        dialog.selectFile(stem + kinds[0][1])

    def chosen() -> None:
        path = Path(dialog.selectedFiles()[0])
        Preferences().setValue("folder", str(path.parent))
        then(path)

    dialog.accepted.connect(chosen)
    dialog.open()
    return dialog
