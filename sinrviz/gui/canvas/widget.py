"""The widget that shows the network, and turns clicks and drags into selections and edits."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import (
    QMouseEvent,
    QPainter,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication

from sinrviz.gui.canvas import gestures, legend, picking, wall_gestures
from sinrviz.gui.canvas.annotation_field import AnnotationField
from sinrviz.gui.canvas.handles import RESHAPING_TOOLS
from sinrviz.gui.canvas.link_gesture import AskForLink
from sinrviz.gui.canvas.node_choice import NodeChoice
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.viewer import Viewer
from sinrviz.gui.kit.wheel import notches, read_wheel
from sinrviz.gui.model.document import edits
from sinrviz.gui.model.document.tried import with_sender_toggled
from sinrviz.gui.model.viewing import Viewing
from sinrviz.network.arranging import Part
from sinrviz.network.wishes import LinkKind

Button = Qt.MouseButton
Cursor = Qt.CursorShape
Modifier = Qt.KeyboardModifier
_EXTEND = Modifier.ShiftModifier | Modifier.ControlModifier
_TOOLS_WITHOUT_RESIZE = ("erase", "ruler", "look", "wall")
#: How far the pointer moves before a press is a drag. It is further when presenting.
_DRAG_PIXELS, _PRESENTING_DRAG_PIXELS = 4, 24


def _link_kind(modifiers: Modifier) -> LinkKind:
    if modifiers & Modifier.ControlModifier:
        return "absent"
    return "two-way" if modifiers & Modifier.ShiftModifier else "one-way"


class Canvas(Viewer):
    """The widget that draws the network, and lets the user select and edit with the mouse."""

    menu_wanted = Signal(QPointF)

    def __init__(self, viewing: Viewing) -> None:
        super().__init__(viewing)
        self.editor = viewing.editor
        self.gesture: gestures.Gesture | None = None
        self.ruler: gestures.Ruler | None = None
        self._press: tuple[QPointF, Button, Modifier] | None = None
        self._hovered: int | None = None
        self.choice = NodeChoice(self, self.editor.workspace) if self.editor else None
        self.annotation_field = AnnotationField(self, self.editor) if self.editor else None
        self._pointer: QPointF | None = None
        self.setMouseTracking(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)

    def scene(self) -> Scene:
        scene = super().scene()
        held = self.gesture.radius if self.gesture and self.gesture.is_edit else None
        tags = self.choice.tags(scene.network) if self.choice else ()
        ruler = self.gesture if isinstance(self.gesture, gestures.Ruler) else self.ruler
        return replace(
            scene,
            hovered=self._hovered,
            tags=tags,
            drag_radius=held,
            ruler=(ruler.first, ruler.second) if ruler else None,
            annotations=tuple(self.viewing.selection.annotations),
        )

    @property
    def pointer(self) -> QPointF:
        """The mouse position in pixels, or the canvas's centre if the mouse is outside.

        While a context menu is open, it is the position at which the menu was opened.
        """
        return QPointF(self.rect().center()) if self._pointer is None else self._pointer

    @property
    def grid_step(self) -> float:
        return self.viewing.display.grid_step or self.view.grid_step

    @property
    def snap_step(self) -> float:
        """The spacing, in metres, to which dragged positions are rounded."""
        return self.grid_step if self.viewing.display.snap else self.view.precision

    def show_selection(self) -> None:
        """Zoom to the whole network if any selected node is out of sight."""
        if set(self.viewing.selection.nodes) - set(self.scene().visible.tolist()):
            self.fit()

    def reveal(self, *nodes: int) -> None:
        if self.gesture is None:
            super().reveal(*nodes)

    def snapped(self, x: float, y: float) -> tuple[float, float]:
        step = self.snap_step
        return float(f"{round(x / step) * step:.15g}"), float(f"{round(y / step) * step:.15g}")

    def abandon(self) -> bool:
        """Cancel any drag or ruler measurement, and stop waiting for the user to pick a node.

        Returns whether there was anything to cancel.
        """
        was_active = bool(self.gesture or self.ruler or self._picking)
        if self.choice:
            self.choice.pick(None)
        self.gesture = self.ruler = self._press = None
        if self.editor:
            self.editor.end_preview()
        self.redraw()
        return was_active

    @property
    def _corners(self) -> wall_gestures.Corners | None:
        """The wall that is being drawn click by click, if there is one."""
        return self.gesture if isinstance(self.gesture, wall_gestures.Corners) else None

    @property
    def _picking(self) -> bool:
        return bool(self.choice and self.choice.picking)

    @property
    def _tool(self) -> str:
        """The name of the active mouse tool.

        It is "look", which edits nothing, if the canvas is read-only or is waiting for the user to
        pick a node.
        """
        looking = self._picking or not self.editor
        return "look" if looking else self.viewing.display.tool

    def _network_changed(self) -> None:
        if self.gesture and self.editor and self.gesture.base is not self.editor.committed:
            self.gesture = self._press = None
        self._hovered = self.ruler = None
        super()._network_changed()

    def _display_changed(self) -> None:
        # A drag that began as a what-if must not end as an edit of the network.
        display = self.viewing.display
        if (self.gesture and self.gesture.what_if != display.what_if) or (
            self._corners and display.tool != "wall"
        ):
            self.abandon()
        super()._display_changed()

    def _paint_overlay(self, painter: QPainter, scene: Scene) -> None:
        super()._paint_overlay(painter, scene)
        if self.gesture:
            self.gesture.paint(painter, scene)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._press is None:
            self.ruler, self._pointer = None, event.position()
            self._press = event.position(), event.button(), event.modifiers()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if self._tool == "wall":
            self._finish()
            return
        adding = self._tool == "select" and not self.viewing.display.presenting
        left, texts = (
            event.button() == Button.LeftButton,
            picking.part_at(self.scene(), at).annotations,
        )
        if left and texts and self.annotation_field and not self.viewing.display.presenting:
            self.annotation_field.change(texts[0])
        elif not left or not adding or legend.is_on(self.scene(), at):
            self.mousePressEvent(event)
        elif self.editor and (wall := picking.wall_at(self.scene(), at)) is not None:
            with self.viewing.reporting_input_errors():
                wall_gestures.add_corner(self, self.editor, wall, at)
        elif picking.node_at(self.scene(), at) is None:
            self.add_node(at)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = self._pointer = event.position()
        if self._press is None and not self._corners:
            self._hover(at)
            return
        least = _PRESENTING_DRAG_PIXELS if self.viewing.display.presenting else _DRAG_PIXELS
        if self._press and not self.gesture and (at - self._press[0]).manhattanLength() >= least:
            self.gesture = self._gesture_for(*self._press)
        if self.gesture:
            self.gesture.move(at)
            self.redraw()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._press is None or event.button() != self._press[1]:
            return
        (at, button, modifiers), self._press = self._press, None
        if self.gesture:
            going_on = button == Button.LeftButton and self._corners and self._corners.add(at)
            if not going_on:
                self._finish()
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
            with viewing.reporting_input_errors():
                scale = partial(edits.scaled, nodes=nodes, factor=10 ** (decibels / 10))
                self.editor.reshape("Change power", nodes, scale, ("wheel", nodes))

    def leaveEvent(self, event: QEvent) -> None:
        self._hovered = None
        if QApplication.activePopupWidget() is None:
            self._pointer = None
        self.redraw()

    def _finish(self) -> None:
        gesture, self.gesture = self.gesture, None
        if gesture:
            with self.viewing.reporting_input_errors():
                gesture.finish()
        self.redraw()

    def add_node(self, at: QPointF) -> None:
        if self.editor:
            with self.viewing.reporting_input_errors():
                self.editor.add_node(*self.snapped(*self.view.to_metres(at.x(), at.y())))

    def _select_for_menu(self, at: QPointF) -> None:
        scene, selection = self.scene(), self.viewing.selection
        if (part := picking.part_at(scene, at)).size:
            selection.include(part)
        elif link := picking.link_at(scene, at):
            selection.choose_link(*link)

    def _gesture_for(self, at: QPointF, button: Button, modifiers: Modifier) -> gestures.Gesture:
        tool, scene, editor = self._tool, self.scene(), self.editor
        if button != Button.LeftButton or not editor or tool in ("erase", "look"):
            return gestures.Pan(self, at)
        if tool == "ruler":
            return gestures.Ruler(self, at)
        if tool == "wall":
            return wall_gestures.Draw(self, editor, at, room=bool(modifiers & _EXTEND))
        node, rim = picking.node_at(scene, at), picking.rim_at(scene, at)
        if node is not None and tool == "link":
            return AskForLink(self, editor, at, node, _link_kind(modifiers))
        if node is not None:
            kinds = {"power": gestures.Resize, "slot": gestures.MoveOrRequestLink}
            return kinds.get(tool, gestures.Move)(self, editor, at, node)
        if not modifiers & _EXTEND:
            part = picking.part_at(scene, at)
            if part.annotations:
                return gestures.MovePart(self, editor, at, part)
            if rim is not None:
                return gestures.Resize(self, editor, at, rim)
            if part.walls and tool in RESHAPING_TOOLS:
                if corner := picking.corner_at(scene, part.walls[0], at):
                    return wall_gestures.DragCorner(self, editor, at, part.walls[0], corner)
                return gestures.MovePart(self, editor, at, part)
        if tool == "select" or modifiers & _EXTEND:
            return gestures.Box(self, at, bool(modifiers & _EXTEND))
        return gestures.Pan(self, at)

    def _click(self, at: QPointF, extend: bool) -> None:
        viewing, scene = self.viewing, self.scene()
        selection = viewing.selection
        node, part = picking.node_at(scene, at), picking.part_at(scene, at)
        if node is None and legend.is_on(scene, at):
            viewing.show(legend_unfolded=not viewing.display.legend_unfolded)
        elif self.choice and self._picking:
            if node is not None:
                self.choice.take(scene.network.ids[node])
        elif self._edit_by_click(at, part, extend):
            pass
        elif part.size and extend:
            selection.toggle_part(part)
        elif node is not None:
            # Another click on nodes that share a spot goes on to the next of them.
            away = picking.distances(scene, at)
            stack = (away == away[node]).nonzero()[0].tolist()
            selection.choose([stack[stack.index(node) - (selection.single == node)]])
        elif part.size:
            selection.choose_part(part)
        elif link := picking.link_at(scene, at):
            selection.choose_link(*link)
        elif not extend:
            selection.clear()

    def _edit_by_click(self, at: QPointF, part: Part, extend: bool) -> bool:
        """Apply the current tool to a click, and return whether the tool handled it.

        `part` holds the node, annotation or wall clicked. `extend` is True if Shift or Ctrl is
        down.
        """
        if not (editor := self.editor):
            return False
        tool = self._tool
        with self.viewing.reporting_input_errors():
            if tool == "wall":
                self.gesture = wall_gestures.Corners(self, editor, at)
            elif tool == "add" and not (part.nodes or part.annotations):
                self.add_node(at)
            elif tool == "slot" and part.nodes and not extend:
                editor.choose_slot(with_sender_toggled(editor.committed, part.nodes[0]))
            elif tool == "erase" and part.nodes:
                editor.delete(part.nodes)
            elif tool == "erase" and part.size:
                editor.delete_part(part)
            else:
                return False
        return True

    def _hover(self, at: QPointF) -> None:
        scene, tool = self.scene(), self._tool
        node = picking.node_at(scene, at)
        aiming = tool in ("add", "ruler", "wall") or self._picking
        cursor = Cursor.CrossCursor if aiming else Cursor.ArrowCursor
        part = picking.part_at(scene, at)
        if (part.nodes or part.annotations) and tool not in ("ruler", "wall"):
            cursor = Cursor.PointingHandCursor
        elif tool not in _TOOLS_WITHOUT_RESIZE and (node := picking.rim_at(scene, at)) is not None:
            cursor = Cursor.SizeHorCursor
        elif tool in ("select", "slot", "erase") and part.walls:
            cursor = Cursor.PointingHandCursor
        self.setCursor(cursor)
        if node != self._hovered:
            self._hovered = node
            self.redraw()
