"""Mouse drags on the canvas, such as panning or moving nodes. One Undo reverts a whole drag."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from sinrviz.gui.canvas import guides, picking
from sinrviz.gui.canvas.handles import PIXELS_PER_DECIBEL, knobs_use_decibels
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import faded
from sinrviz.gui.kit.wording import metres, watts
from sinrviz.gui.model.display import has_regions
from sinrviz.gui.model.document import edits, parts
from sinrviz.gui.model.document.editor import Editor
from sinrviz.gui.model.document.tried import with_link_toggled
from sinrviz.network import Network, to_dbm
from sinrviz.network.arranging import Part, boxes_of
from sinrviz.phrases import counted

if TYPE_CHECKING:
    from sinrviz.gui.canvas.widget import Canvas

#: A dragged node is drawn into line with another that is so near to being level or upright.
_GUIDE_PIXELS = 4


class Gesture:
    is_edit = False

    def __init__(self, canvas: Canvas, start: QPointF) -> None:
        self.canvas, self.viewing = canvas, canvas.viewing
        self.start = self.at = start
        self.base = self.viewing.network
        self.what_if = self.viewing.display.what_if
        #: The network in the slot shown, and the nodes' radius, when the drag began.
        self.still, self.radius = canvas.run_view.still, canvas.scene().page.radius

    def move(self, at: QPointF) -> None:
        self.at = at

    def finish(self) -> None:
        """Complete the gesture when the mouse button is released."""

    def paint(self, painter: QPainter, page: Scene) -> None:
        """Draw the drag's feedback, such as a selection box, over the canvas.

        `page` is the scene being drawn. The painter is scaled by `page.stretch`, so divide mouse
        positions by that factor.
        """


class Pan(Gesture):
    def move(self, at: QPointF) -> None:
        step = at - self.at
        self.canvas.set_view(self.canvas.view.panned(step.x(), step.y()))
        self.at = at


class Editing(Gesture):
    """The base class for drags that edit the selected nodes.

    If the drag starts on an unselected node, that node is selected first.
    """

    title: str
    is_edit = True

    def __init__(self, canvas: Canvas, editor: Editor, start: QPointF, node: int) -> None:
        super().__init__(canvas, start)
        selection = self.viewing.selection
        # With the Slot tool, keep the selection, so that the inspector still shows the slot.
        if node not in selection.nodes and self.viewing.display.tool != "slot":
            selection.choose([node])
        self.node, self.nodes = node, selection.nodes if node in selection.nodes else [node]
        self.editor = editor
        self.grip = canvas.view.to_metres(start.x(), start.y())

    def edited(self, network: Network) -> Network:
        raise NotImplementedError

    def move(self, at: QPointF) -> None:
        self.at = at
        with self.viewing.reporting_input_errors():
            self.editor.preview(self.nodes, self.edited)

    def finish(self) -> None:
        self.editor.keep(self.title, self.nodes, self.viewing.network)

    def paint(self, painter: QPainter, page: Scene) -> None:
        viewing = self.viewing
        if (
            not viewing.display.what_if
            and self.still.nodes[self.node] != self.base.nodes[self.node]
        ):
            words, theme = "with its whole course, from slot 0", viewing.theme
            at = self.at / page.stretch
            drawing.tag(painter, at.x(), at.y() + 30, words, theme.accent, theme)


class Move(Editing):
    """A mouse drag that moves a node, or the whole selection if the node is selected.

    The node snaps into line with other nodes, and guide lines show which ones.
    """

    title = "Move"

    def __init__(self, canvas: Canvas, editor: Editor, start: QPointF, node: int) -> None:
        super().__init__(canvas, editor, start, node)
        part = self.viewing.selection.part
        self._part = part if node in part.nodes else Part((node,))
        #: For the axes 0 (x) and 1 (y), the node that it is in line with.
        self.in_line: dict[int, int] = {}

    def edited(self, network: Network) -> Network:
        node = self.still.nodes[self.node]
        x, y = self.canvas.view.to_metres(self.at.x(), self.at.y())
        x, y = self.canvas.snapped(node.x + x - self.grip[0], node.y + y - self.grip[1])
        # The grid comes first: with snapping on, a guide only shows.
        slack = 0 if self.viewing.display.snap else _GUIDE_PIXELS / self.canvas.view.scale
        self.in_line = guides.nodes_in_line(self.still, self.nodes, x, y, slack)
        x = self.still.nodes[self.in_line[0]].x if 0 in self.in_line else x
        y = self.still.nodes[self.in_line[1]].y if 1 in self.in_line else y
        return parts.moved(network, self._part, x - node.x, y - node.y)

    def paint(self, painter: QPainter, page: Scene) -> None:
        guides.paint_guides(painter, page, self.node, self.in_line)
        super().paint(painter, page)


class MovePart(Gesture):
    """A drag that moves a wall or an annotation.

    If the dragged item is selected, the rest of the selection moves with it.
    """

    is_edit = True

    def __init__(self, canvas: Canvas, editor: Editor, start: QPointF, held: Part) -> None:
        super().__init__(canvas, start)
        self.viewing.selection.include(held)
        self._editor, self._part = editor, self.viewing.selection.part
        #: The point that snaps to the grid.
        self._anchor = (
            self.base.walls[held.walls[0]].points[0]
            if held.walls
            else tuple(boxes_of(self.base, held)[0, 0].tolist())
        )

    def move(self, at: QPointF) -> None:
        (x, y), step = self._anchor, (at - self.start) / self.canvas.view.scale
        to_x, to_y = self.canvas.snapped(x + step.x(), y - step.y())
        with self.viewing.reporting_input_errors():
            self._editor.preview(
                self._part.nodes, lambda old: parts.moved(old, self._part, to_x - x, to_y - y)
            )

    def finish(self) -> None:
        self._editor.keep("Move", self._part.nodes, self.viewing.network)


class MoveOrRequestLink(Move):
    """The dragging of a node, in the mode where the user picks who sends to whom in one slot.

    Dropping node A on node B switches "A sends to B" on or off. Dropping A elsewhere moves A.
    """

    target: int | None = None
    #: The scene with the node in its old place, for finding the node under the pointer.
    _before: Scene | None = None

    def move(self, at: QPointF) -> None:
        if self._before is None or self._before.view != self.canvas.view:
            self._before = replace(self.canvas.scene(), network=self.still)
        node = picking.node_at(self._before, at)
        self.target = None if node == self.node else node
        if self.target is None:
            super().move(at)
        else:
            self.editor.end_preview()

    def finish(self) -> None:
        if self.target is None:
            super().finish()
        else:
            self.editor.choose_slot(with_link_toggled(self.base, self.node, self.target))

    def paint(self, painter: QPainter, page: Scene) -> None:
        if self.target is None:
            super().paint(painter, page)
        else:
            ends = page.ends(self.node, self.target)
            drawing.arrows(painter, ends, page.theme.accent, 3, page.radius + 2)


class Resize(Editing):
    title = "Change power"

    def edited(self, network: Network) -> Network:
        node, view = self.still.nodes[self.node], self.canvas.view
        if knobs_use_decibels(self.canvas.scene()):
            centre = QPointF(*view.to_pixels(node.x, node.y))
            pixels = QLineF(centre, self.at).length() - QLineF(centre, self.start).length()
            decibels = pixels / self.viewing.display.magnification / PIXELS_PER_DECIBEL
            return edits.scaled(network, self.nodes, 10 ** (round(decibels, 1) / 10))
        x, y = view.to_metres(self.at.x(), self.at.y())
        step = self.canvas.snap_step
        reach = max(round(math.hypot(x - node.x, y - node.y) / step) * step, 3 / view.scale)
        return edits.scaled(network, self.nodes, network.model.power_for_range(reach) / node.power)

    def paint(self, painter: QPainter, page: Scene) -> None:
        super().paint(painter, page)
        network, theme = self.canvas.run_view.still, self.viewing.theme
        power, reach = network.power[self.node], network.broadcast_range[self.node]
        far = f"{metres(reach)} in the open" if network.walls else metres(reach)
        if not has_regions(network):
            far = f"reaches {counted(len(network.links.receivers_of(self.node)), 'node')}"
        words = f"{far} · {watts(power)} · {to_dbm(power):.1f} dBm"
        at = self.at / page.stretch
        drawing.tag(painter, at.x(), at.y() - 22, words, theme.accent, theme)


class Box(Gesture):
    def __init__(self, canvas: Canvas, start: QPointF, extend: bool) -> None:
        super().__init__(canvas, start)
        self.kept = self.viewing.selection.part if extend else Part()
        # Walls that are hidden cannot be picked.
        whole = parts.whole(self.base)
        self._all = whole if canvas.scene().shows("walls") else whole._replace(walls=())
        self._boxes = boxes_of(self.still, self._all)

    def move(self, at: QPointF) -> None:
        self.at, view = at, self.canvas.view
        corners = np.array([view.to_metres(point.x(), point.y()) for point in (self.start, at)])
        inside = (self._boxes >= corners.min(axis=0)) & (self._boxes <= corners.max(axis=0))
        kinds = np.split(inside.all(axis=(1, 2)), np.cumsum([*map(len, self._all[:2])]))
        chosen = (
            (*kept, *np.flatnonzero(kind).tolist())
            for kept, kind in zip(self.kept, kinds, strict=True)
        )
        self.viewing.selection.choose_part(Part(*chosen))

    def paint(self, painter: QPainter, page: Scene) -> None:
        painter.setPen(drawing.pen(self.viewing.theme.accent))
        painter.setBrush(faded(self.viewing.theme.accent, 0.1))
        painter.drawRect(QRectF(self.start / page.stretch, self.at / page.stretch).normalized())


class Ruler(Gesture):
    """A drag that measures a distance. Its ends snap to nodes.

    The measurement stays on the canvas until the next mouse press.
    """

    def __init__(self, canvas: Canvas, start: QPointF) -> None:
        super().__init__(canvas, start)
        self.first = self.second = self._snapped_point(start)

    @property
    def length(self) -> float:
        return math.dist(self.first, self.second)

    def _snapped_point(self, at: QPointF) -> tuple[float, float]:
        node = picking.node_at(self.canvas.scene(), at)
        if node is None:
            return self.canvas.snapped(*self.canvas.view.to_metres(at.x(), at.y()))
        spot = self.canvas.scene().network.nodes[node]
        return spot.x, spot.y

    def move(self, at: QPointF) -> None:
        self.second = self._snapped_point(at)

    def finish(self) -> None:
        self.canvas.ruler = self
