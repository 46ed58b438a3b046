"""The text field for typing an annotation (a free text label) directly on the canvas."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent

from sinrviz.errors import InputError
from sinrviz.gui.canvas.annotations import annotation_box
from sinrviz.gui.kit import widgets
from sinrviz.gui.model.document import parts
from sinrviz.gui.model.document.editor import Editor
from sinrviz.limits import MAX_ANNOTATIONS, MAX_TEXT_LENGTH
from sinrviz.network.annotations import Annotation
from sinrviz.network.arranging import Part

if TYPE_CHECKING:
    from sinrviz.gui.canvas.widget import Canvas

_LEAST_WIDTH = 250
#: What stands for a line break, as the field has only one line.
_BREAK = "↵"


class AnnotationField(widgets.Field):
    """The field for editing a text annotation on the canvas.

    Enter or a click elsewhere saves the text, and Esc cancels. Empty text deletes the annotation.
    """

    def __init__(self, canvas: Canvas, editor: Editor) -> None:
        super().__init__(self._keep)
        self.setParent(canvas)
        self.setAccessibleName("Annotation")
        self.setPlaceholderText("Type, and press Enter")
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.hide()
        self._canvas, self._editor = canvas, editor
        self._index, self._annotation, self._box = 0, Annotation("", 0, 0), QRectF()
        self.returnPressed.connect(self._finish)
        self.textChanged.connect(self._place)
        editor.workspace.document_switched.connect(self._close)

    def add(self, at: QPointF) -> None:
        count = len(self._editor.committed.annotations)
        if count >= MAX_ANNOTATIONS:
            raise InputError(f"A network can have at most {MAX_ANNOTATIONS} annotations.")
        place = self._canvas.snapped(*self._canvas.view.to_metres(at.x(), at.y()))
        self._open(count, Annotation("", *place), QRectF(at, at))

    def change(self, index: int) -> None:
        if box := annotation_box(self._canvas.scene(), index):
            self._open(index, self._editor.committed.annotations[index], box.adjusted(-5, -5, 5, 5))

    def _open(self, index: int, annotation: Annotation, box: QRectF) -> None:
        """Start editing annotation number `index`.

        The text field appears over `box`, the rectangle in which the annotation is drawn.
        """
        self._index, self._annotation, self._box = index, annotation, box
        self.setModified(False)
        self.display(annotation.text.replace("\n", _BREAK))
        self._place()
        self.show()
        self.setFocus()
        self.selectAll()

    def _place(self) -> None:
        room, centre = self._canvas.size(), self._box.center()
        height = max(self.sizeHint().height(), round(self._box.height()))
        wanted = self.fontMetrics().horizontalAdvance(self.text()) + 40
        width = min(max(wanted, _LEAST_WIDTH, round(self._box.width())), room.width())
        x = min(max(centre.x() - width / 2, 0), room.width() - width)
        y = min(max(centre.y() - height / 2, 0), room.height() - height)
        self.setGeometry(round(x), round(y), width, height)

    def _keep(self, text: str) -> None:
        workspace, network, old = self._editor.workspace, self._editor.committed, self._annotation
        if len(text) > MAX_TEXT_LENGTH:
            # It counts as still being typed, so the field stays open and the text can be cut down.
            self.setModified(True)
            workspace.complain(
                f"An annotation can have at most {MAX_TEXT_LENGTH:,} characters, not {len(text):,}."
            )
            return
        self._close()
        text = text.replace(_BREAK, "\n").strip()
        # A new annotation goes to the end, as does one that was deleted while it was being typed.
        is_there = network.annotations[self._index : self._index + 1] == (old,)
        index = self._index if is_there else len(network.annotations)
        with workspace.reporting_input_errors():
            new = Annotation(text, old.x, old.y) if text else None
            title = "Edit annotation" if is_there else "Add annotation"
            self._editor.edit(title, parts.with_annotations(network, {index: new}))
            workspace.selection.choose_part(Part(annotations=(index,) if new else ()))

    def _finish(self) -> None:
        self.commit()
        if not self.isModified():
            self._close()

    def _close(self) -> None:
        self.setModified(False)
        if self.window().focusWidget() in (self, None):
            self._canvas.setFocus()
        self.hide()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_enter and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.insert(_BREAK)
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        # A menu or another window takes the focus only for a while.
        passing = Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason
        if event.reason() not in passing:
            self._finish()
