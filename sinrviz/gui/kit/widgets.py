"""Small widgets and layouts that the panels and dialogs share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QEvent, QObject, QPointF, QSize, Qt, QTimer
from PySide6.QtGui import QFocusEvent, QHelpEvent, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QTableView,
    QTableWidget,
    QTableWidgetItem,
    QToolTip,
    QVBoxLayout,
    QWidget,
)

from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.kit.wording import tooltip

ICON = QSize(20, 20)
Policy = QSizePolicy.Policy


class Text(QLabel):
    """A label of wrapped plain text, styled by its tone: muted, good, bad or heading."""

    def __init__(self, text: str = "", tone: str = "") -> None:
        super().__init__(text, wordWrap=True)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("tone", tone)

    def say(self, text: str, tone: str | None = None) -> None:
        self.setText(text)
        if tone is not None and tone != self.property("tone"):
            self.setProperty("tone", tone)
            self.style().unpolish(self)
            self.style().polish(self)


class Line(Text):
    """A label that elides its text to fit, and shows all of it in the tooltip."""

    def __init__(self, text: str = "", tone: str = "") -> None:
        super().__init__(text, tone)
        self.setWordWrap(False)
        self.setSizePolicy(Policy.Ignored, Policy.Fixed)
        self._lines = 1
        #: Shown while there is no text.
        self.placeholder = ""

    def set_lines(self, lines: int) -> None:
        """Reserve height for this many lines, so that new text never moves the layout."""
        self._lines = lines
        self.updateGeometry()

    def sizeHint(self) -> QSize:
        return super().sizeHint() + QSize(0, (self._lines - 1) * self.fontMetrics().lineSpacing())

    def say(self, text: str, tone: str | None = None) -> None:
        super().say(" ".join(text.split()), tone)
        self.setToolTip(tooltip(text) if text else "")

    def paintEvent(self, event: QPaintEvent) -> None:
        area, metrics = self.contentsRect(), self.fontMetrics()
        lines = [""]
        for word in (self.text() or self.placeholder).split(" "):
            longer = f"{lines[-1]} {word}".lstrip()
            if len(lines) < self._lines and metrics.horizontalAdvance(longer) > area.width():
                lines.append(word)
            else:
                lines[-1] = longer
        cut = (
            metrics.elidedText(line, Qt.TextElideMode.ElideRight, area.width()) for line in lines
        )
        with QPainter(self) as painter:
            painter.drawText(area, self.alignment(), "\n".join(cut))


class Field(QLineEdit):
    """A text field that calls `commit` with its text only if the user has edited that text.

    This rule keeps a rounded number on display from overwriting the exact value. Enter commits and
    Esc reverts. Both keys release the keyboard focus, so that the window's shortcuts work again.
    """

    def __init__(self, commit: Callable[[str], object], tip: str = "") -> None:
        super().__init__()
        self.setToolTip(tooltip(tip) if tip else "")
        self._commit, self._shown = commit, ""
        self.editingFinished.connect(self.commit)
        self.returnPressed.connect(self.clearFocus)

    def display(self, text: str) -> None:
        self._shown = text
        if not self.isModified() and text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def commit(self) -> None:
        if self.isModified():
            self.setModified(False)
            self._commit(self.text())

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.key() != Qt.Key.Key_Escape:
            return super().event(event)
        if event.type() == QEvent.Type.KeyPress:
            self.setText(self._shown)
            self.clearFocus()
        event.accept()
        return True


class SelectOnClick(QObject):
    """An event filter that selects a field's text when a click gives it the focus."""

    def __init__(self, field: QLineEdit) -> None:
        super().__init__(field)
        field.installEventFilter(self)

    def eventFilter(self, field: QObject, event: QEvent) -> bool:
        clicked = (
            isinstance(event, QFocusEvent) and event.reason() == Qt.FocusReason.MouseFocusReason
        )
        if clicked and isinstance(field, QLineEdit) and field.hasFocus():
            # The press that follows would undo a selection made now.
            QTimer.singleShot(0, field, field.selectAll)
        return False


def finish_typing(window: QWidget) -> None:
    """Commit the text field or table cell that the user is editing in `window`, if any.

    Call this before a menu or toolbar command, so that the command sees the typed value.
    """
    if isinstance(typing := window.focusWidget(), QLineEdit):
        if isinstance(typing, Field):
            typing.commit()
        typing.clearFocus()


class TooltipWidget(QWidget):
    """A widget whose tooltip depends on where the pointer is."""

    def describe(self, at: QPointF) -> str:
        raise NotImplementedError

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), self.describe(QPointF(event.pos())), self)
            return True
        return super().event(event)


class TableView(QTableView):
    """A table view without type-to-search, so that letter keys stay free for shortcuts."""

    def __init__(self) -> None:
        super().__init__()
        self.setEditTriggers(self.EditTrigger.DoubleClicked | self.EditTrigger.EditKeyPressed)

    def keyboardSearch(self, search: str) -> None:
        """Disable Qt's type-to-search, so that typing does not jump to another row.

        Such a jump would also select nodes or move the playhead.
        """


class _RowHeight(QObject):
    """An event filter that fits a table's row height to its font."""

    def __init__(self, view: QTableView) -> None:
        super().__init__(view)
        self.eventFilter(view, QEvent(QEvent.Type.FontChange))
        view.installEventFilter(self)

    def eventFilter(self, view: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FontChange and isinstance(view, QTableView):
            view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 8)
        return False


def style_table(view: QTableView) -> None:
    view.verticalHeader().hide()
    view.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
    _RowHeight(view)
    view.horizontalHeader().setHighlightSections(False)
    view.horizontalHeader().setStretchLastSection(True)
    view.horizontalHeader().setDefaultAlignment(
        Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
    )
    view.horizontalHeader().setResizeContentsPrecision(50)
    view.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    view.setShowGrid(False)
    view.setAlternatingRowColors(True)
    view.setWordWrap(False)


class Table(QTableWidget):
    """A short read-only table of text."""

    def __init__(self, *headings: str) -> None:
        super().__init__(0, len(headings))
        self.setHorizontalHeaderLabels(headings)
        style_table(self)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)

    def fill(self, rows: Iterable[Sequence[object]], headings: Sequence[str] | None = None) -> None:
        all_rows = list(rows)
        if headings is not None:
            self.setColumnCount(len(headings))
            self.setHorizontalHeaderLabels(list(headings))
        self.setRowCount(len(all_rows))
        for number, cells in enumerate(all_rows):
            for place, cell in enumerate(cells):
                item = QTableWidgetItem(str(cell))
                if len(str(cell)) > 24:
                    item.setToolTip(tooltip(str(cell)))
                self.setItem(number, place, item)
        for place in range(self.columnCount() - 1):
            self.resizeColumnToContents(place)

    def wrap(self) -> None:
        """Wrap the text in cells, and fit each row's height to it."""
        self.setWordWrap(True)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)

    def fit_height(self) -> None:
        rows = self.verticalHeader().length() + self.horizontalHeader().sizeHint().height()
        self.setFixedHeight(rows + 4)


def choice(options: Mapping[Any, str], tip: str = "") -> QComboBox:
    """Create a combo box from a {key: title} dict. `currentData()` returns the selected key."""
    box = with_properties(QComboBox(), toolTip=tooltip(tip) if tip else "")
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    for key, title in options.items():
        box.addItem(title, key)
    return box


def pick(box: QComboBox, key: Any) -> None:
    box.setCurrentIndex(box.findData(key))


def button(title: str, action: Callable[[], object], tip: str = "") -> QPushButton:
    widget = with_properties(
        QPushButton(title), toolTip=tooltip(tip) if tip else "", autoDefault=False
    )
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    widget.clicked.connect(lambda: action())
    return widget


def spacer() -> QWidget:
    widget = QWidget()
    widget.setSizePolicy(Policy.Expanding, Policy.Preferred)
    return widget


Part = QWidget | QLayout | str | None


def column(owner: QWidget | None, *parts: Part, margin: int = 10, spacing: int = 6) -> QBoxLayout:
    """Create a vertical layout of `parts`, and install it on `owner` unless that is None.

    Among the parts, a string becomes a label and None becomes stretchable space.
    """
    layout = _add_parts(QVBoxLayout(owner) if owner else QVBoxLayout(), parts)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    return layout


def row(*parts: Part) -> QBoxLayout:
    return _add_parts(QHBoxLayout(), parts)


def _add_parts(layout: QBoxLayout, parts: Sequence[Part]) -> QBoxLayout:
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(QLabel(part) if isinstance(part, str) else part)
    return layout
