"""The timeline's markers for what-ifs: changes that the user makes in mid-run."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QMenu, QWidget

from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import Theme, faded
from sinrviz.gui.kit.wording import tooltip
from sinrviz.gui.model.document.what_ifs import describe_what_if
from sinrviz.gui.model.runs.scale import TimeView
from sinrviz.network.changes import WhatIf

_SIZE = 7
_MAX_LISTED = 12


class Marks:
    """Diamonds on the timeline that mark the user's mid-run changes, such as moving a node.

    `what_ifs` lists the changes. `top` is the y position at which the diamonds are drawn.
    """

    def __init__(self, what_ifs: Sequence[WhatIf], view: TimeView, top: float) -> None:
        self._what_ifs = [w for w in what_ifs if view.start <= w.slot + 0.5 <= view.stop]
        self._x = view.x(np.array([w.slot for w in self._what_ifs], float) + 0.5)
        self._y = top - 1

    def paint(self, painter: QPainter, theme: Theme, foot: float) -> None:
        places = np.unique(np.round(self._x, 1))
        painter.setPen(drawing.pen(faded(theme.highlight, 0.9), 1.2, drawing.DASHED))
        drawing.lines(painter, places, self._y, places, foot)
        for x in places.tolist():
            paint_diamond(painter, QPointF(x, self._y), theme)

    def at(self, point: QPointF) -> list[WhatIf]:
        """Return the user's mid-run edits whose timeline icons are at `point`, nearest first."""
        if abs(point.y() - self._y) > _SIZE + 1:
            return []
        away = np.abs(self._x - point.x())
        return [self._what_ifs[i] for i in np.argsort(away, kind="stable") if away[i] <= _SIZE + 1]


def paint_diamond(painter: QPainter, at: QPointF, theme: Theme) -> None:
    painter.setPen(drawing.pen(theme.canvas, 1.5))
    painter.setBrush(QColor(theme.highlight))
    across, down = _SIZE * np.array([[0, 1, 0, -1], [-1, 0, 1, 0]])
    painter.drawPolygon(drawing.polygon(at.x() + across, at.y() + down))


def described(what_ifs: Sequence[tuple[int, str]]) -> str:
    """Return the tooltip for a timeline marker of the user's mid-run changes (what-ifs).

    `what_ifs` has the slot and the description of each change.
    """
    lines = [f"Slot {slot:,}: what if {words}?" for slot, words in what_ifs[:_MAX_LISTED]]
    if len(what_ifs) > _MAX_LISTED:
        lines.append(f"And {len(what_ifs) - _MAX_LISTED:,} more.")
    return tooltip("\n".join([*lines, "Click to go there, or right-click to remove."]))


def removal_menu(
    parent: QWidget, what_ifs: Sequence[WhatIf], remove: Callable[[Sequence[WhatIf]], object]
) -> QMenu:
    menu = QMenu(parent)
    menu.setObjectName("what-ifs")
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    entries = [
        (f"Remove “{describe_what_if(w)}” from slot {w.slot:,}", [w])
        for w in what_ifs[:_MAX_LISTED]
    ]
    if len(what_ifs) > 1:
        entries.append((f"Remove all {len(what_ifs):,}", list(what_ifs)))
    for title, gone in entries:
        action = menu.addAction(title.replace("&", "&&"))
        action.triggered.connect(lambda _=False, gone=gone: remove(gone))
    return menu
