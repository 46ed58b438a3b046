"""The canvas widget: it paints the scene, and turns the mouse into gestures."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import (
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)

from sinrviz.gui.background.jobs import painting
from sinrviz.gui.canvas import gestures, picking
from sinrviz.gui.canvas.backdrop import Backdrop
from sinrviz.gui.canvas.legend import footer_height
from sinrviz.gui.canvas.painting import paint_scene
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.widgets import Described
from sinrviz.gui.kit.wording import metres, tooltip, watts
from sinrviz.gui.model import edits
from sinrviz.gui.model.story import Moment
from sinrviz.gui.model.workspace import Workspace

Button = Qt.MouseButton
Cursor = Qt.CursorShape
Modifier = Qt.KeyboardModifier
_EXTEND = Modifier.ShiftModifier | Modifier.ControlModifier
_DRAG_PIXELS = 4
_FOOTER = 44
#: How large the largest range may be drawn, in pixels.
_ZOOM_LIMITS = (1e-3, 1e6)


class Canvas(Described):
    menu_wanted = Signal(QPointF)
    resized = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.view = Viewport(400, 300)
        self.backdrop = Backdrop(self)
        self.gesture: gestures.Gesture | None = None
        self.ruler: gestures.Ruler | None = None
        self._press: tuple[QPointF, Button, Modifier] | None = None
        self._kept: defaultdict[str, drawing.Kept] = defaultdict(drawing.Kept)
        self._hovered: int | None = None
        #: Until the user takes over, the view stays fitted as the widget changes size.
        self._fitted = True
        self.setMouseTracking(True)
        self.setMinimumSize(240, 160)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setAccessibleName("Network canvas")
        workspace.document.changed.connect(self._network_changed)
        workspace.document.replaced.connect(self.fit)
        for signal in (
            workspace.selection.changed,
            workspace.shown.story_changed,
            workspace.display_changed,
            workspace.settings_changed,
            workspace.theme_changed,
            workspace.shown.playback.moved,
            self.backdrop.ready,
        ):
            signal.connect(self.update)

    def scene(self) -> Scene:
        workspace = self.workspace
        last, outdated = workspace.last_story, None
        if (
            workspace.live
            and not workspace.shown.story
            and last
            and last.run.network.ids == workspace.network.ids
        ):
            outdated = Moment(last, last.run.last_slot)
        moment = workspace.shown.moment
        if moment and workspace.display.tdma:
            # A frame is made of the final colors, wherever the playhead is.
            moment = Moment(moment.story, moment.run.last_slot)
        return Scene(
            workspace.network,
            self.view,
            workspace.theme,
            workspace.display,
            moment,
            outdated,
            tuple(workspace.selection.nodes),
            workspace.selection.link,
            self._hovered,
            kept=self._kept,
            on_screen=True,
        )

    def set_view(self, view: Viewport) -> None:
        self.view, self._fitted = view, False
        self.update()

    def fit(self) -> None:
        discs = "broadcasting" in self.workspace.display.layers
        network = self.workspace.network
        footer = max(footer_height(self.scene()) - 6, _FOOTER)
        self.set_view(Viewport.fitting(network, self.width(), self.height(), discs, footer))
        self._fitted = True

    def zoom(self, factor: float, at: QPointF | None = None) -> None:
        size = (self.workspace.network.max_range or 30) * self.view.scale * factor
        if size < _ZOOM_LIMITS[1] if factor > 1 else size > _ZOOM_LIMITS[0]:
            at = at or QPointF(self.rect().center())
            self.set_view(self.view.zoomed(factor, at.x(), at.y()))

    def reveal(self, node: int) -> None:
        """Pan to a node if it is out of sight."""
        spot = self.workspace.network.nodes[node]
        x, y = self.view.to_pixels(spot.x, spot.y)
        if not (0 < x < self.width() and 0 < y < self.height() - _FOOTER):
            self.set_view(replace(self.view, x=spot.x, y=spot.y))

    def snapped(self, x: float, y: float) -> tuple[float, float]:
        step = self.view.grid_step if self.workspace.display.snap else self.view.precision
        return float(f"{round(x / step) * step:.15g}"), float(f"{round(y / step) * step:.15g}")

    def abandon(self) -> bool:
        """Give up the gesture or the ruler. Returns whether there was one."""
        there = bool(self.gesture or self.ruler)
        self.gesture = self.ruler = self._press = None
        self.workspace.document.end_preview()
        self.update()
        return there

    def _network_changed(self) -> None:
        if self.gesture and self.gesture.base is not self.workspace.document.committed:
            self.gesture = self._press = None
        self._hovered, self.ruler, self._fitted = None, None, False
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with painting(), QPainter(self) as painter:
            paint_scene(painter, self.backdrop.dressed(self.scene(), self.devicePixelRatioF()))
            if overlay := self.gesture or self.ruler:
                overlay.paint(painter)
            if not self.workspace.network.n:
                adding = self.workspace.display.tool == "add"
                words = (
                    f"{'Click' if adding else 'Double-click'} to add a node, or drop a file here"
                )
                color = self.workspace.theme.muted
                drawing.text(painter, self.width() / 2, self.height() / 2, words, color, 15)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.view = replace(self.view, width=self.width(), height=self.height())
        if self._fitted:
            self.fit()
        self.resized.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._press is None:
            self.ruler = None
            self._press = event.position(), event.button(), event.modifiers()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if event.button() != Button.LeftButton or self.workspace.display.tool != "select":
            self.mousePressEvent(event)
        elif picking.node_at(self.scene(), at) is None:
            self.add_node(at)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if self._press is None:
            self._hover(at)
            return
        if self.gesture is None and (at - self._press[0]).manhattanLength() >= _DRAG_PIXELS:
            self.gesture = self._gesture_for(*self._press)
        if self.gesture:
            self.gesture.move(at)
            self.update()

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
            node = picking.node_at(self.scene(), at)
            if node is not None and node not in self.workspace.selection.nodes:
                self.workspace.selection.choose([node])
            self.menu_wanted.emit(event.globalPosition())
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        workspace, notches = self.workspace, event.angleDelta().y() / 120
        nodes = workspace.selection.nodes
        scaling = event.modifiers() & Modifier.ControlModifier or workspace.display.tool == "power"
        if not (scaling and nodes):
            self.zoom(1.2**notches, event.position())
        elif self.gesture is None:
            with workspace.complaining():
                network = edits.scaled(workspace.network, nodes, 10 ** (notches / 10))
                workspace.document.edit("Change power", network, ("wheel", nodes))

    def leaveEvent(self, event: QEvent) -> None:
        self._hovered = None
        self.update()

    def describe(self, at: QPointF) -> str:
        """The tooltip for a place."""
        scene = self.scene()
        node = picking.node_at(scene, at)
        if node is None:
            return ""
        network, moment = scene.network, scene.moment
        words = f"{network.ids[node]}\n{watts(network.power[node])}"
        words += f", range {metres(network.broadcast_range[node])}"
        if moment:
            words += f"\n{moment.run.states[moment.states[node]]}"
            words += f", color {moment.colors[node]}" if moment.colors[node] >= 0 else ""
        return tooltip(words)

    def add_node(self, at: QPointF) -> None:
        workspace = self.workspace
        with workspace.complaining():
            x, y = self.snapped(*self.view.to_metres(at.x(), at.y()))
            workspace.document.edit("Add node", edits.with_new_node(workspace.network, x, y))
            workspace.selection.choose([workspace.network.n - 1])

    def _gesture_for(self, at: QPointF, button: Button, modifiers: Modifier) -> gestures.Gesture:
        tool, scene = self.workspace.display.tool, self.scene()
        if button != Button.LeftButton or tool == "erase":
            return gestures.Pan(self, at)
        if tool == "ruler":
            return gestures.Ruler(self, at)
        node, rim = picking.node_at(scene, at), picking.rim_at(scene, at)
        if node is not None:
            return (gestures.Resize if tool == "power" else gestures.Move)(self, at, node)
        if rim is not None and not modifiers & _EXTEND:
            return gestures.Resize(self, at, rim)
        if tool == "select" or modifiers & _EXTEND:
            return gestures.Box(self, at, bool(modifiers & _EXTEND))
        return gestures.Pan(self, at)

    def _click(self, at: QPointF, extend: bool) -> None:
        workspace, scene = self.workspace, self.scene()
        tool, selection = workspace.display.tool, workspace.selection
        node = picking.node_at(scene, at)
        if node is None and tool == "add":
            self.add_node(at)
        elif node is not None and tool == "erase":
            workspace.document.edit("Delete", edits.without(workspace.network, [node]))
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
        scene, tool = self.scene(), self.workspace.display.tool
        node = picking.node_at(scene, at)
        cursor = Cursor.CrossCursor if tool in ("add", "ruler") else Cursor.ArrowCursor
        if node is not None and tool != "ruler":
            cursor = Cursor.PointingHandCursor
        elif tool not in ("erase", "ruler") and (node := picking.rim_at(scene, at)) is not None:
            cursor = Cursor.SizeHorCursor
        self.setCursor(cursor)
        if node != self._hovered:
            self._hovered = node
            self.update()
