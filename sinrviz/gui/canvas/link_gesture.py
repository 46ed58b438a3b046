"""Dragging from one node to another to add or remove a link by adjusting their powers.

During the drag, a preview shows which other links would change.
"""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from sinrviz.errors import InputError
from sinrviz.gui.canvas import picking
from sinrviz.gui.canvas.gestures import Gesture
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.model.document.arranger import Arranger
from sinrviz.gui.model.document.editor import Editor
from sinrviz.network.wishes import LinkKind, Wish, wish_for
from sinrviz.phrases import counted

if TYPE_CHECKING:
    from sinrviz.gui.canvas.widget import Canvas

_TITLES = {"one-way": "one-way", "two-way": "two-way", "absent": "no link"}
_MOST_DRAWN = 300


class AskForLink(Gesture):
    """A mouse drag from one node to another, to add or remove the link between them.

    A preview is shown during the drag. Releasing the button on the second node adjusts the nodes'
    powers to add or remove the link.
    """

    def __init__(
        self, canvas: Canvas, editor: Editor, start: QPointF, node: int, kind: LinkKind
    ) -> None:
        super().__init__(canvas, start)
        self.viewing.shown.playback.pause()
        self.viewing.say("")
        self._arranger, self._node, self._kind = Arranger(editor), node, kind
        self._target: int | None = None
        #: What letting go would do. It is None off a node, and where no powers can give the link.
        self.wish: Wish | None = None

    def move(self, at: QPointF) -> None:
        self.at, node = at, picking.node_at(self.canvas.scene(), at)
        target = None if node == self._node else node
        if target != self._target:
            self._target, self.wish = target, None
            if target is not None:
                # The cause is told on letting go, as the pointer may only be passing.
                with suppress(InputError):
                    self.wish = wish_for(self._arranger.still, self._node, target, self._kind)

    def finish(self) -> None:
        if self._target is not None:
            self._arranger.ask_for_link(self._node, self._target, self._kind)
            self.viewing.selection.choose_pair(self._node, self._target)
        elif picking.node_at(self.canvas.scene(), self.at) is None:
            self.viewing.say("To ask for a link, let go on another node.")

    def paint(self, painter: QPainter, page: Scene) -> None:
        theme, at, gap = page.theme, self.at / page.stretch, page.radius + 2
        x1, y1, x2, y2 = page.ends(self._node, self._node if self._target is None else self._target)
        if self._target is None:
            x2, y2 = at.x(), at.y()
        if self.wish:
            _paint_side_effects(painter, page, self.wish)
        if self._kind == "absent":
            painter.setPen(drawing.pen(theme.accent, 2, drawing.DOTTED))
            drawing.lines(painter, x1, y1, x2, y2)
            painter.setPen(drawing.pen(theme.accent, 3))
            drawing.crosses(painter, (x1 + x2) / 2, (y1 + y2) / 2, 6)
        else:
            drawing.arrows(painter, (x1, y1, x2, y2), theme.accent, 3, gap)
        if self._kind == "two-way":
            drawing.arrows(painter, (x2, y2, x1, y1), theme.accent, 3, gap)
        words = self.words
        half = drawing.text_width(words, 11) / 2 + 8
        x = min(max(at.x(), half), page.view.width - half)
        drawing.tag(painter, x, at.y() + 34, words, theme.accent, theme)

    @property
    def words(self) -> str:
        """The label beside the pointer while the user drags from node to node to change their link.

        It names what the user wants: "one-way", "two-way" or "no link". Achieving that means
        changing the nodes' powers, so the label also says how many other links would appear or
        vanish.
        """
        facts, wish = [_TITLES[self._kind]], self.wish
        if wish is None:
            return facts[0] if self._target is None else "no powers can do that"
        if wish.appearing:
            facts.append(f"{counted(len(wish.appearing), 'other link')} would appear")
        if wish.vanishing:
            facts.append(f"{counted(len(wish.vanishing), 'other link')} would vanish")
        if len(facts) == 1:
            facts.append("no other link changes" if wish.powers else "as it is already")
        return " · ".join(facts)


def _paint_side_effects(painter: QPainter, page: Scene, wish: Wish) -> None:
    """Preview `wish`, a change of powers that adds or removes a link at the user's request.

    The new ranges are drawn as circles. Other links may change as a side effect. Added links are
    drawn in green, and removed links are crossed out.
    """
    theme = page.theme
    if page.network.gain.is_open_plane:
        painter.setPen(drawing.pen(theme.accent, 1.2, drawing.DASHED))
        painter.setBrush(drawing.NO_BRUSH)
        for node, power in wish.powers.items():
            radius = float(page.network.model.broadcast_range(power)) * page.view.scale
            painter.drawEllipse(QPointF(*page.ends(node, node)[:2]), radius, radius)
    for links, vanish in ((wish.appearing, False), (wish.vanishing, True)):
        if links:
            ends = x1, y1, x2, y2 = page.ends(*np.transpose(links[:_MOST_DRAWN]))
            color = theme.bad if vanish else theme.good
            drawing.arrows(painter, ends, color, 2.4, page.radius + 2, dashes=(2.5, 1.5))
            if vanish:
                painter.setPen(drawing.pen(color, 2.4))
                drawing.crosses(painter, (x1 + x2) / 2, (y1 + y2) / 2, 5)
