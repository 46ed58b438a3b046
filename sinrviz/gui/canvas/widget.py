"""The canvas widget: it turns the mouse into selections and gestures."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import (
    QMouseEvent,
    QPainter,
    QWheelEvent,
)

from sinrviz.gui.canvas import gestures, legend, picking
from sinrviz.gui.canvas.node_choice import NodeChoice
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.viewer import Viewer
from sinrviz.gui.kit.wheel import notches, read_wheel
from sinrviz.gui.model import edits
from sinrviz.gui.model.runs import RunView
from sinrviz.gui.model.viewing import Viewing

Button = Qt.MouseButton
Cursor = Qt.CursorShape
Modifier = Qt.KeyboardModifier
_EXTEND = Modifier.ShiftModifier | Modifier.ControlModifier
_RIMLESS = ("erase", "ruler", "look")
#: How far the pointer goes before a press is a drag. Before an audience, hands slip further.
_DRAG_PIXELS, _PRESENTING_DRAG_PIXELS = 4, 24


class Canvas(Viewer):
    """A viewer in which the pointer selects and edits."""

    menu_wanted = Signal(QPointF)

    def __init__(self, viewing: Viewing, run_view: RunView | None = None) -> None:
        super().__init__(viewing, run_view)
        self.editor = viewing.editor
        self.gesture: gestures.Gesture | None = None
        self.ruler: gestures.Ruler | None = None
        self._press: tuple[QPointF, Button, Modifier] | None = None
        self._hovered: int | None = None
        self.choice = NodeChoice(self, self.editor.workspace) if self.editor else None
        self.setMouseTracking(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)

    def scene(self) -> Scene:
        scene = super().scene()
        tags = self.choice.tags(scene.network) if self.choice else ()
        return replace(scene, hovered=self._hovered, tags=tags)

    def reveal(self, *nodes: int) -> None:
        if self.gesture is None:
            super().reveal(*nodes)

    def snapped(self, x: float, y: float) -> tuple[float, float]:
        step = self.view.grid_step if self.viewing.display.snap else self.view.precision
        return float(f"{round(x / step) * step:.15g}"), float(f"{round(y / step) * step:.15g}")

    def abandon(self) -> bool:
        """Give up the gesture, the ruler or the picking. Returns whether there was one."""
        there = bool(self.gesture or self.ruler or self._picking)
        if self.choice:
            self.choice.pick(None)
        self.gesture = self.ruler = self._press = None
        if self.editor:
            self.editor.end_preview()
        self.redraw()
        return there

    @property
    def _picking(self) -> bool:
        return bool(self.choice and self.choice.picking)

    @property
    def _tool(self) -> str:
        """With "look", the pointer edits nothing."""
        looking = self._picking or not self.editor
        return "look" if looking else self.viewing.display.tool

    def _network_changed(self) -> None:
        if self.gesture and self.editor and self.gesture.base is not self.editor.committed:
            self.gesture = self._press = None
        self._hovered = self.ruler = None
        super()._network_changed()

    def _display_changed(self) -> None:
        # A drag that began as a what-if must not end as an edit of the network.
        if self.gesture and self.gesture.what_if != self.viewing.display.what_if:
            self.abandon()
        super()._display_changed()

    def _paint_overlay(self, painter: QPainter, scene: Scene) -> None:
        super()._paint_overlay(painter, scene)
        if overlay := self.gesture or self.ruler:
            overlay.paint(painter, scene)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._press is None:
            self.ruler = None
            self._press = event.position(), event.button(), event.modifiers()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        adding = self._tool == "select" and not self.viewing.display.presenting
        if event.button() != Button.LeftButton or not adding or legend.is_on(self.scene(), at):
            self.mousePressEvent(event)
        elif picking.node_at(self.scene(), at) is None:
            self.add_node(at)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if self._press is None:
            self._hover(at)
            return
        least = _PRESENTING_DRAG_PIXELS if self.viewing.display.presenting else _DRAG_PIXELS
        if self.gesture is None and (at - self._press[0]).manhattanLength() >= least:
            self.gesture = self._gesture_for(*self._press)
        if self.gesture:
            self.gesture.move(at)
            self.redraw()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._press is None or event.button() != self._press[1]:
            return
        (at, button, modifiers), gesture = self._press, self.gesture
        self._press = self.gesture = None
        if gesture:
            gesture.finish()
        elif button == Button.LeftButton:
            self._click(at, bool(modifiers & _EXTEND))
        elif button == Button.RightButton:
            self._select_for_menu(at)
            self.menu_wanted.emit(event.globalPosition())
        self.redraw()

    def wheelEvent(self, event: QWheelEvent) -> None:
        viewing, modifiers = self.viewing, event.modifiers()
        nodes, (_, pan) = viewing.selection.nodes, read_wheel(event)
        by_tool = viewing.display.tool == "power" and pan.isNull()
        scaling = modifiers & Modifier.ShiftModifier or by_tool
        if modifiers & Modifier.ControlModifier or not (scaling and nodes) or self._tool == "look":
            self._navigate(event)
        elif self.editor and self.gesture is None and (decibels := notches(event)):
            with viewing.complaining():
                scale = partial(edits.scaled, nodes=nodes, factor=10 ** (decibels / 10))
                self.editor.reshape("Change power", nodes, scale, ("wheel", nodes))

    def leaveEvent(self, event: QEvent) -> None:
        self._hovered = None
        self.redraw()

    def add_node(self, at: QPointF) -> None:
        if self.editor:
            with self.viewing.complaining():
                self.editor.add_node(*self.snapped(*self.view.to_metres(at.x(), at.y())))

    def _select_for_menu(self, at: QPointF) -> None:
        scene, selection = self.scene(), self.viewing.selection
        if (node := picking.node_at(scene, at)) is not None:
            if node not in selection.nodes:
                selection.choose([node])
        elif link := picking.link_at(scene, at):
            selection.choose_link(*link)

    def _gesture_for(self, at: QPointF, button: Button, modifiers: Modifier) -> gestures.Gesture:
        tool, scene, editor = self._tool, self.scene(), self.editor
        if button != Button.LeftButton or not editor or tool in ("erase", "look"):
            return gestures.Pan(self, at)
        if tool == "ruler":
            return gestures.Ruler(self, at)
        node, rim = picking.node_at(scene, at), picking.rim_at(scene, at)
        if node is not None:
            return (gestures.Resize if tool == "power" else gestures.Move)(self, editor, at, node)
        if rim is not None and not modifiers & _EXTEND:
            return gestures.Resize(self, editor, at, rim)
        if tool == "select" or modifiers & _EXTEND:
            return gestures.Box(self, at, bool(modifiers & _EXTEND))
        return gestures.Pan(self, at)

    def _click(self, at: QPointF, extend: bool) -> None:
        viewing, scene = self.viewing, self.scene()
        tool, selection = self._tool, viewing.selection
        node = picking.node_at(scene, at)
        if node is None and legend.is_on(scene, at):
            viewing.show(legend_unfolded=not viewing.display.legend_unfolded)
        elif self.choice and self._picking:
            if node is not None:
                self.choice.take(scene.network.ids[node])
        elif node is None and tool == "add":
            self.add_node(at)
        elif node is not None and tool == "erase" and self.editor:
            with viewing.complaining():
                self.editor.delete([node])
        elif node is not None and extend:
            selection.toggle(node)
        elif node is not None:
            # Another click on nodes that share a spot goes on to the next of them.
            away = picking.distances(scene, at)
            stack = (away == away[node]).nonzero()[0].tolist()
            selection.choose([stack[stack.index(node) - (selection.single == node)]])
        elif link := picking.link_at(scene, at):
            selection.choose_link(*link)
        elif not extend:
            selection.clear()

    def _hover(self, at: QPointF) -> None:
        scene, tool = self.scene(), self._tool
        node = picking.node_at(scene, at)
        aiming = tool in ("add", "ruler") or self._picking
        cursor = Cursor.CrossCursor if aiming else Cursor.ArrowCursor
        if node is not None and tool != "ruler":
            cursor = Cursor.PointingHandCursor
        elif tool not in _RIMLESS and (node := picking.rim_at(scene, at)) is not None:
            cursor = Cursor.SizeHorCursor
        self.setCursor(cursor)
        if node != self._hovered:
            self._hovered = node
            self.redraw()
