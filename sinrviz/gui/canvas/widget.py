"""The canvas widget: it shows the scene on a stage, and turns the mouse into gestures."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import (
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)

from sinrviz.gui.background.jobs import painting
from sinrviz.gui.canvas import framing, gestures, picking
from sinrviz.gui.canvas.backdrop import Backdrop
from sinrviz.gui.canvas.layer import Painted
from sinrviz.gui.canvas.legend import footer_height
from sinrviz.gui.canvas.node_choice import NodeChoice
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.signs import paint_signs
from sinrviz.gui.canvas.stage import Stage
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.kit.wheel import notches, read_wheel
from sinrviz.gui.kit.widgets import Described
from sinrviz.gui.kit.wording import metres, tooltip, watts
from sinrviz.gui.model import edits
from sinrviz.gui.model.editor import Editor
from sinrviz.gui.model.runs import RunView
from sinrviz.gui.model.story import Moment
from sinrviz.gui.model.workspace import Workspace

Button = Qt.MouseButton
Cursor = Qt.CursorShape
Modifier = Qt.KeyboardModifier
_EXTEND = Modifier.ShiftModifier | Modifier.ControlModifier
_RIMLESS = ("erase", "ruler", "look")
_DRAG_PIXELS = 4
_FOOTER = 44
#: How large the largest range may be drawn, in pixels.
_ZOOM_LIMITS = (1e-3, 1e6)


class _Screen(Stage):
    """It asks for the scene as a frame begins, so a burst of changes costs one frame."""

    def __init__(self, canvas: Canvas, source: Callable[[], Scene], overlay: Painted) -> None:
        super().__init__(overlay)
        self._source = source
        self.setParent(canvas)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.viewport().setAutoFillBackground(False)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def paintEvent(self, event: QPaintEvent) -> None:
        with painting():
            self.present(self._source())
            super().paintEvent(event)


class Canvas(Described):
    """The network and the run of `run_view`, at its playhead."""

    menu_wanted = Signal(QPointF)
    resized = Signal()
    #: It has been panned or zoomed.
    view_moved = Signal()

    def __init__(self, workspace: Workspace, run_view: RunView) -> None:
        super().__init__()
        self.workspace, self.run_view = workspace, run_view
        self.editor = Editor(workspace)
        self.view = Viewport(400, 300)
        self.backdrop = Backdrop(self)
        self.gesture: gestures.Gesture | None = None
        self.ruler: gestures.Ruler | None = None
        self._press: tuple[QPointF, Button, Modifier] | None = None
        self._hovered: int | None = None
        #: Until the user takes over, the view stays fitted as the widget changes size.
        self._fitted = True
        self._size = workspace.display.magnification
        self.stage = _Screen(self, self._dressed_scene, Painted(self._paint_overlay))
        self.choice = NodeChoice(self)
        #: The nodes to mark as differing from the run beside this one.
        self.differing: tuple[int, ...] = ()
        #: Where the last step landed, and the nodes of its event.
        self._event: tuple[Moment | None, tuple[int, ...]] = None, ()
        self.setMouseTracking(True)
        self.setMinimumSize(240, 160)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setAccessibleName("Network canvas")
        workspace.document.changed.connect(self._network_changed)
        workspace.document.replaced.connect(self.fit)
        workspace.moved_on.connect(self.fit)
        run_view.playback.landed.connect(self._landed)
        workspace.display_changed.connect(self._display_changed)
        for signal in (
            workspace.selection.changed,
            self.run_view.story_changed,
            workspace.display_changed,
            workspace.settings_changed,
            workspace.theme_changed,
            self.run_view.playback.moved,
            self.run_view.playback.changed,
            self.backdrop.ready,
        ):
            signal.connect(self.redraw)

    def scene(self) -> Scene:
        workspace, shown = self.workspace, self.run_view
        last, outdated, moment = workspace.last_story, None, shown.moment
        if workspace.live and not moment and last and last.run.network.ids == shown.network.ids:
            outdated = Moment(last, last.run.last_slot)
        if moment and workspace.display.tdma and not workspace.display.what_if:
            # A frame is made of the final colors, wherever the playhead is.
            moment = Moment(moment.story, moment.run.last_slot)
        still = shown.network.at(moment.slot) if moment else shown.still
        return Scene(
            still,
            self.view,
            workspace.theme,
            workspace.display,
            moment,
            outdated,
            tuple(workspace.selection.nodes_in(still)),
            workspace.selection.link_in(still),
            self._hovered,
            on_screen=True,
            source=shown.network,
            held_slot=shown.slot,
            differing=self.differing,
            featured=self._event[1] if moment is self._event[0] else (),
            tags=self.choice.tags(still),
            editable=workspace.editable,
            playing=shown.playback.playing,
            magnification=workspace.display.magnification,
        )

    def redraw(self) -> None:
        self.stage.viewport().update()

    def set_view(self, view: Viewport) -> None:
        self.look_as(view)
        self.view_moved.emit()

    def look_as(self, view: Viewport) -> None:
        """Take over the centre and the scale of a view, such as another canvas's."""
        self.view, self._fitted = replace(view, width=self.width(), height=self.height()), False
        self.redraw()

    def fit(self) -> None:
        discs = "broadcasting" in self.workspace.display.layers
        network = self.run_view.network
        # The legend lists what is in view, so its height is that of a first fit.
        self.look_as(Viewport.fitting(network, self.width(), self.height(), discs))
        size = self.workspace.display.magnification
        footer = max(footer_height(self.scene().page) - 6, _FOOTER)
        page = Viewport.fitting(network, self.width() / size, self.height() / size, discs, footer)
        self.look_as(replace(page, scale=page.scale * size))
        self._fitted = True

    def zoom(self, factor: float, at: QPointF | None = None) -> None:
        size = (self.run_view.network.max_range or 30) * self.view.scale * factor
        if size < _ZOOM_LIMITS[1] if factor > 1 else size > _ZOOM_LIMITS[0]:
            at = at or QPointF(self.rect().center())
            self.set_view(self.view.zoomed(factor, at.x(), at.y()))

    def reveal(self, *nodes: int) -> None:
        """Pan to nodes that are out of sight. In a paused run, zoom in until they are lettered."""
        if self.gesture is None:
            lettered = self.run_view.story is not None and not self.run_view.playback.playing
            scene = self.scene()
            footer = max(footer_height(scene), _FOOTER * scene.magnification)
            view = framing.view_showing(scene, nodes, footer, lettered)
            if view != self.view:
                self.set_view(view)

    def _landed(self, kind: str, node: int) -> None:
        moment = self.run_view.moment
        if moment and node >= 0 and not self.run_view.playback.playing:
            self._event = moment, tuple(framing.nodes_of_event(moment, kind, node))
            self.reveal(*self._event[1])
            self.redraw()

    def snapped(self, x: float, y: float) -> tuple[float, float]:
        step = self.view.grid_step if self.workspace.display.snap else self.view.precision
        return float(f"{round(x / step) * step:.15g}"), float(f"{round(y / step) * step:.15g}")

    def abandon(self) -> bool:
        """Give up the gesture, the ruler or the picking. Returns whether there was one."""
        there = bool(self.gesture or self.ruler or self.choice.picking)
        self.choice.pick(None)
        self.gesture = self.ruler = self._press = None
        self.workspace.document.end_preview()
        self.redraw()
        return there

    @property
    def _tool(self) -> str:
        """With "look", the pointer edits nothing."""
        looking = self.choice.picking or not self.workspace.editable
        return "look" if looking else self.workspace.display.tool

    def _network_changed(self) -> None:
        if self.gesture and self.gesture.base is not self.workspace.document.committed:
            self.gesture = self._press = None
        self._hovered, self.ruler, self._fitted = None, None, False
        self.redraw()

    def _display_changed(self) -> None:
        # A drag that began as a what-if must not end as an edit of the network.
        if self.gesture and self.gesture.what_if != self.workspace.display.what_if:
            self.abandon()
        size, self._size = self._size, self.workspace.display.magnification
        if size != self._size and self._fitted:
            self.fit()

    def _dressed_scene(self) -> Scene:
        return self.backdrop.dressed(self.scene(), self.devicePixelRatioF())

    def _paint_overlay(self, painter: QPainter, scene: Scene) -> None:
        paint_signs(painter, scene)
        if overlay := self.gesture or self.ruler:
            overlay.paint(painter, scene)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent):
            self._navigate(event)
            return True
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.stage.resize(self.size())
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
        if event.button() != Button.LeftButton or self._tool != "select":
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
            node = picking.node_at(self.scene(), at)
            if node is not None and node not in self.workspace.selection.nodes:
                self.workspace.selection.choose([node])
            self.menu_wanted.emit(event.globalPosition())
        self.redraw()

    def wheelEvent(self, event: QWheelEvent) -> None:
        workspace, modifiers = self.workspace, event.modifiers()
        nodes, (_, pan) = workspace.selection.nodes, read_wheel(event)
        by_tool = workspace.display.tool == "power" and pan.isNull()
        scaling = modifiers & Modifier.ShiftModifier or by_tool
        if modifiers & Modifier.ControlModifier or not (scaling and nodes) or self._tool == "look":
            self._navigate(event)
        elif self.gesture is None and (decibels := notches(event)):
            with workspace.complaining():
                scale = partial(edits.scaled, nodes=nodes, factor=10 ** (decibels / 10))
                self.editor.reshape("Change power", nodes, scale, ("wheel", nodes))

    def _navigate(self, event: QWheelEvent | QNativeGestureEvent) -> None:
        factor, pan = read_wheel(event)
        if factor != 1:
            self.zoom(factor, self.mapFromGlobal(event.globalPosition()))
        elif not pan.isNull():
            self.set_view(self.view.panned(pan.x(), pan.y()))

    def leaveEvent(self, event: QEvent) -> None:
        self._hovered = None
        self.redraw()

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
            words += "\n" + ", ".join(moment.standing(node))
            words += f"\n{moment.story.unreached_words}" if node in moment.out_of_reach else ""
        return tooltip(words)

    def add_node(self, at: QPointF) -> None:
        workspace = self.workspace
        with workspace.complaining():
            self.editor.refuse_in_mid_run()
            x, y = self.snapped(*self.view.to_metres(at.x(), at.y()))
            workspace.document.edit("Add node", edits.with_new_node(workspace.network, x, y))
            workspace.selection.choose([workspace.network.n - 1])

    def _gesture_for(self, at: QPointF, button: Button, modifiers: Modifier) -> gestures.Gesture:
        tool, scene = self._tool, self.scene()
        if button != Button.LeftButton or tool in ("erase", "look"):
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
        tool, selection = self._tool, workspace.selection
        node = picking.node_at(scene, at)
        if self.choice.picking:
            if node is not None:
                self.choice.take(scene.network.ids[node])
        elif node is None and tool == "add":
            self.add_node(at)
        elif node is not None and tool == "erase":
            with workspace.complaining():
                self.editor.refuse_in_mid_run()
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
        scene, tool = self.scene(), self._tool
        node = picking.node_at(scene, at)
        aiming = tool in ("add", "ruler") or self.choice.picking
        cursor = Cursor.CrossCursor if aiming else Cursor.ArrowCursor
        if node is not None and tool != "ruler":
            cursor = Cursor.PointingHandCursor
        elif tool not in _RIMLESS and (node := picking.rim_at(scene, at)) is not None:
            cursor = Cursor.SizeHorCursor
        self.setCursor(cursor)
        if node != self._hovered:
            self._hovered = node
            self.redraw()
