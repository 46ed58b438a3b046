"""The field in which an annotation is typed, in its place on the canvas."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, Qt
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


class AnnotationField(widgets.Field):
    """Enter or a click elsewhere keeps the text, and Esc gives it up. No text deletes it."""

    def __init__(self, canvas: Canvas, editor: Editor) -> None:
        super().__init__(self._keep)
        self.setParent(canvas)
        self.setAccessibleName("Annotation")
        self.setPlaceholderText("Type, and press Enter")
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.hide()
        self._canvas, self._editor = canvas, editor
        self._index, self._annotation, self._centre = 0, Annotation("", 0, 0), QPointF()
        self.textChanged.connect(self._place)
        editor.workspace.moved_on.connect(self._give_up)

    def add(self, at: QPointF) -> None:
        count = len(self._editor.committed.annotations)
        if count >= MAX_ANNOTATIONS:
            raise InputError(f"A network can have at most {MAX_ANNOTATIONS} annotations.")
        place = self._canvas.snapped(*self._canvas.view.to_metres(at.x(), at.y()))
        self._open(count, Annotation("", *place), at)

    def change(self, index: int) -> None:
        if box := annotation_box(self._canvas.scene(), index):
            self._open(index, self._editor.committed.annotations[index], box.center())

    def _open(self, index: int, annotation: Annotation, centre: QPointF) -> None:
        self._index, self._annotation, self._centre = index, annotation, centre
        self.display(annotation.text)
        self._place()
        self.show()
        self.setFocus()
        self.selectAll()

    def _place(self) -> None:
        room, height = self._canvas.size(), self.sizeHint().height()
        wanted = self.fontMetrics().horizontalAdvance(self.text()) + 40
        width = min(max(wanted, _LEAST_WIDTH), room.width())
        x = min(max(self._centre.x() - width / 2, 0), room.width() - width)
        y = min(max(self._centre.y() - height / 2, 0), room.height() - height)
        self.setGeometry(round(x), round(y), width, height)

    def _keep(self, text: str) -> None:
        workspace, network, old = self._editor.workspace, self._editor.committed, self._annotation
        with workspace.complaining():
            new = Annotation(text.strip(), old.x, old.y) if text.strip() else None
            title = "Edit annotation" if old.text else "Add annotation"
            self._editor.edit(title, parts.with_annotations(network, {self._index: new}))
            workspace.selection.choose_part(Part(annotations=(self._index,) if new else ()))

    def _give_up(self) -> None:
        self.setModified(False)
        self.hide()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.insert("\n")
        elif len(self.text()) > MAX_TEXT_LENGTH:
            # The field stays open, so that the text can be shortened.
            self._editor.workspace.complain(
                f"An annotation can have at most {MAX_TEXT_LENGTH:,} characters, not "
                f"{len(self.text()):,}."
            )
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        # The field's own context menu takes the focus only for a moment.
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self._give_up()
            if event.reason() == Qt.FocusReason.OtherFocusReason:
                self._canvas.setFocus()
