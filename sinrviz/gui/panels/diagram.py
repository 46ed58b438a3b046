"""The live state diagram: every state with the number of nodes that are in it at the playhead."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPainterPath, QPaintEvent

from sinrviz.engine import Protocol, Run
from sinrviz.engine.authoring.looks import Looks
from sinrviz.engine.record.run import ASLEEP
from sinrviz.gui.kit import drawing, widgets
from sinrviz.gui.kit.theme import faded, ink_on
from sinrviz.gui.kit.wording import shortened, tooltip
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.base import Panel
from sinrviz.protocols.declared import looks_of

_MOST_STATES = 24
_BOX_WIDTH = 196


class DiagramPanel(Panel, widgets.TooltipWidget):
    """The panel that draws the protocol's states as a column of boxes, joined by arrows.

    Arrows that skip ahead curve on the right, and arrows to earlier states curve on the left. Each
    is labelled with how often nodes have made that transition.
    """

    def __init__(self, workspace: Workspace) -> None:
        changes = (
            workspace.shown.story_changed,
            workspace.settings_changed,
            workspace.selection.changed,
            workspace.display_changed,
        )
        super().__init__(workspace, workspace.shown.playback.moved, *changes)
        self.workspace = workspace
        self._looks = Looks(())
        self.meanings: dict[str, str] = {}
        self.counts: dict[str, int] = {}
        self.arrows: dict[tuple[str, str], int] = {}

    def refresh(self) -> None:
        workspace, moment = self.workspace, self.workspace.shown.moment
        protocol = workspace.protocols.get(workspace.settings.algorithm)
        self.meanings, self.counts = dict(protocol.states) if protocol else {}, {}
        self.arrows = dict.fromkeys(protocol.transitions if protocol else (), 0)
        self._looks = moment.story.declared if moment else looks_of(protocol or Protocol)
        if moment:
            run = moment.run
            names = run.states[0 if run.network.with_what_ifs_applied.has_schedule else 1 :][
                :_MOST_STATES
            ]
            self.meanings = {name: run.algorithm.meanings.get(name, "") for name in names}
            counts = np.bincount(moment.states, minlength=len(run.states)).tolist()
            self.counts = dict(zip(run.states, counts, strict=True))
            self.arrows = dict.fromkeys(run.algorithm.transitions, 0) | _transition_counts(
                run, moment.slot
            )
        self.update()

    @property
    def _zoom(self) -> float:
        """The magnification of the state diagram, limited so that it fits in the panel."""
        fitting = min(
            self.width() / (_BOX_WIDTH + 90), self.height() / (44 + 36 * len(self.meanings))
        )
        return max(min(self.workspace.display.magnification, fitting), 1)

    @property
    def _unzoomed_size(self) -> QSizeF:
        return QSizeF(self.size()) / self._zoom

    def boxes(self) -> dict[str, QRectF]:
        pitch = min((self._unzoomed_size.height() - 44) / max(len(self.meanings), 1), 72)
        left, height = (self._unzoomed_size.width() - _BOX_WIDTH) / 2, min(pitch * 0.58, 34)
        return {
            name: QRectF(left, 20 + i * pitch, _BOX_WIDTH, height)
            for i, name in enumerate(self.meanings)
        }

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, boxes = self.workspace.theme, self.boxes()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(self._zoom, self._zoom)
            places = list(boxes)
            for (source, target), count in self.arrows.items():
                if source in boxes and target in boxes:
                    jump = places.index(target) - places.index(source)
                    self._paint_arrow(painter, boxes[source], boxes[target], jump, count)
            for name, box in boxes.items():
                self._paint_box(painter, name, box)
            hint = (
                "Click a state to select its nodes."
                if self.counts
                else "Run to see the nodes move."
            )
            drawing.text(
                painter,
                self._unzoomed_size.width() / 2,
                self._unzoomed_size.height() - 14,
                hint,
                theme.muted,
            )

    def _paint_box(self, painter: QPainter, name: str, box: QRectF) -> None:
        workspace, theme, moment = self.workspace, self.workspace.theme, self.workspace.shown.moment
        count, middle = self.counts.get(name, 0), box.center().y()
        state = moment.run.states.index(name) if moment and name in moment.run.states else None
        chosen = moment and state in moment.states[workspace.selection.nodes]
        painter.setPen(drawing.pen(theme.accent if chosen else theme.border, 2.5 if chosen else 1))
        painter.setBrush(QColor(theme.field))
        painter.drawRoundedRect(box, 7, 7)
        if moment and state is not None:
            look = moment.story.looks[state]
            painter.setPen(drawing.NO_PEN)
            painter.setBrush(faded(look.color, 0.3))
            share = count / max(moment.run.network.n, 1)
            painter.setClipRect(box.adjusted(0, 0, (share - 1) * box.width(), 0))
            painter.drawRoundedRect(box, 7, 7)
            painter.setClipping(False)
            painter.setBrush(QColor(look.color))
            painter.drawEllipse(QPointF(box.left() + 17, middle), 10, 10)
            drawing.text(
                painter, box.left() + 17, middle, look.letters, ink_on(look.color), 10, bold=True
            )
            ink = theme.text if count else theme.muted
            drawing.text(
                painter, box.right() - 10, middle, f"{count:,}", ink, 14, drawing.RIGHT, count > 0
            )
        title = drawing.elided(shortened(self._looks.title(name)), _BOX_WIDTH - 62, 12)
        drawing.text(painter, box.left() + 34, middle, title, theme.text, 12, drawing.LEFT)

    def _paint_arrow(
        self, painter: QPainter, source: QRectF, target: QRectF, jump: int, count: int
    ) -> None:
        theme = self.workspace.theme
        color = QColor(theme.muted) if count else faded(theme.muted, 0.4)
        if jump == 1:
            x = source.center().x()
            drawing.arrows(painter, (x, source.bottom(), x, target.top()), color, 1.3)
            spot = QPointF(x + 18, (source.bottom() + target.top()) / 2 - 2)
        else:
            side, x = (1, source.right()) if jump > 0 else (-1, source.left())
            reach = side * min(30 + 17 * abs(jump), (self._unzoomed_size.width() - _BOX_WIDTH) / 2)
            start, end = source.center().y() + 7 * side, target.center().y() - 7 * side
            path = QPainterPath(QPointF(x, start))
            path.cubicTo(x + reach, start, x + reach, end, x + 7 * side, end)
            painter.strokePath(path, drawing.pen(color, 1.3))
            drawing.arrows(painter, (x + 8 * side, end, x, end), color, 1.3)
            spot = QPointF(x + reach * 0.76 + 11 * side, (start + end) / 2)
        if count:
            drawing.text(painter, spot.x(), spot.y(), f"{count:,}", theme.muted, 10)

    def _state_at(self, at: QPointF) -> str | None:
        return next(
            (name for name, box in self.boxes().items() if box.contains(at / self._zoom)), None
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        moment, name = self.workspace.shown.moment, self._state_at(event.position())
        if moment and name in moment.run.states:
            there = moment.states == moment.run.states.index(name)
            self.workspace.selection.choose(np.flatnonzero(there).tolist())

    def describe(self, at: QPointF) -> str:
        name = self._state_at(at)
        return tooltip(f"{name}: {self.meanings[name]}") if name else ""


def _transition_counts(run: Run, slot: int) -> dict[tuple[str, str], int]:
    """Count how often nodes made each (from, to) change of state, up to `slot`.

    Falling asleep is left out, as it can follow any state.
    """
    past, size = np.searchsorted(run.changes.slot, slot, side="right"), len(run.states)
    keys, counts = np.unique(
        run.previous_states[:past] * size + run.changes.state[:past], return_counts=True
    )
    return {
        (run.states[key // size], run.states[key % size]): count
        for key, count in zip(keys.tolist(), counts.tolist(), strict=True)
        if key % size != ASLEEP
    }
