"""The read-only canvas widget, which can be panned and zoomed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import (
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)

from sinrviz.gui.background.jobs import painting
from sinrviz.gui.canvas import framing, legend, picking
from sinrviz.gui.canvas.backdrop import Backdrop
from sinrviz.gui.canvas.captions import captions_height
from sinrviz.gui.canvas.layer import PaintedLayer
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.signs import paint_signs
from sinrviz.gui.canvas.stage import Stage
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.kit.wheel import read_wheel
from sinrviz.gui.kit.widgets import TooltipWidget
from sinrviz.gui.kit.wording import metres, tooltip, watts
from sinrviz.gui.model.display import FEW_NODES, has_regions
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.gui.model.viewing import Viewing
from sinrviz.network.floor_plan import FloorPlan
from sinrviz.phrases import counted

#: How large the largest range may be drawn, in pixels.
_ZOOM_LIMITS = (1e-3, 1e6)


class _Screen(Stage):
    """The graphics view that draws the network inside the canvas widget.

    It fetches what to draw only when Qt repaints it, so many changes in a row cost one redraw.
    """

    def __init__(self, canvas: Viewer, source: Callable[[], Scene], overlay: PaintedLayer) -> None:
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


def _view_of_plan(plan: FloorPlan, view: Viewport) -> Viewport:
    """Return a copy of `view` that is panned and zoomed to show the whole floor plan."""
    x, y = plan.to_metres(*np.array([[0, 1, 0, 1], [0, 0, 1, 1]]) * np.array(plan.size)[:, None])
    spread = max(np.ptp(x) / view.width, np.ptp(y) / view.height, plan.scale / view.width)
    return replace(view, x=float(x.mean()), y=float(y.mean()), scale=float(0.88 / spread))


class Viewer(TooltipWidget):
    """A widget that draws a network. During a run, it shows the nodes in the current time slot."""

    resized = Signal()
    #: It has been panned or zoomed.
    view_moved = Signal()

    def __init__(self, viewing: Viewing) -> None:
        super().__init__()
        self.viewing, self.run_view = viewing, viewing.shown
        self.view = Viewport(400, 300)
        self.backdrop = Backdrop(self)
        #: Until the user takes over, the view stays fitted as the widget changes size.
        self._fitted = True
        self._magnification, self._plan = viewing.display.magnification, viewing.network.floor_plan
        self.stage = _Screen(self, self._next_frame, PaintedLayer(self._paint_overlay))
        #: The nodes to mark as differing from the run beside this one.
        self.differing: tuple[int, ...] = ()
        #: The slot that the last step went to, and the nodes of its event.
        self._event: tuple[Moment | None, tuple[int, ...]] = None, ()
        self.setMinimumSize(240, 160)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Network canvas")
        viewing.network_changed.connect(self._network_changed)
        viewing.document_switched.connect(self.fit)
        self.run_view.playback.landed.connect(self._reveal_event)
        viewing.display_changed.connect(self._display_changed)
        for signal in (
            viewing.selection.changed,
            self.run_view.story_changed,
            viewing.display_changed,
            viewing.run_changed,
            viewing.theme_changed,
            self.run_view.playback.moved,
            self.run_view.playback.changed,
            self.backdrop.ready,
        ):
            signal.connect(self.redraw)

    def scene(self) -> Scene:
        viewing, shown = self.viewing, self.run_view
        last, outdated, moment = viewing.last_story, None, shown.moment
        if viewing.live and not moment and last and last.run.network.ids == shown.network.ids:
            outdated = Moment(last, last.run.last_slot)
        if moment and viewing.display.tdma and not viewing.display.what_if:
            # A TDMA frame uses the final colors, wherever the playhead is.
            moment = Moment(moment.story, moment.run.last_slot)
        if viewing.display.tool == "slot" or viewing.drawing_only:
            moment = outdated = None
        still = shown.network.at(moment.slot) if moment else shown.still
        return Scene(
            still,
            self.view,
            viewing.theme,
            viewing.display,
            moment,
            outdated,
            tuple(viewing.selection.nodes_in(still)),
            viewing.selection.link_in(still),
            tuple(viewing.selection.walls),
            region_queue=self.backdrop.regions,
            on_screen=True,
            source=shown.network,
            held_slot=shown.slot,
            differing=self.differing,
            featured=self._event[1] if moment is self._event[0] else (),
            editable=viewing.editor is not None,
            playing=shown.playback.playing,
            magnification=viewing.display.magnification,
        )

    def redraw(self) -> None:
        self.stage.viewport().update()

    def set_view(self, view: Viewport) -> None:
        self.adopt_view(view)
        self.view_moved.emit()

    def adopt_view(self, view: Viewport) -> None:
        """Copy the centre and scale of a view, without emitting `view_moved`."""
        self.view, self._fitted = replace(view, width=self.width(), height=self.height()), False
        self.redraw()

    def fit(self) -> None:
        discs = "broadcasting" in self.viewing.display.layers
        network = self.run_view.network
        size = self.viewing.display.magnification
        footer = legend.SCREEN_FOOTER / size + captions_height(self.scene(), self.width() / size)
        page = Viewport.fitting(network, self.width() / size, self.height() / size, discs, footer)
        if (plan := self.viewing.network.floor_plan) and not network.n:
            page = _view_of_plan(plan, page)
        self.adopt_view(replace(page, scale=page.scale * size))
        self._fitted = True

    def zoom(self, factor: float, at: QPointF | None = None) -> None:
        network = self.run_view.network
        # Without geometry, a range is no length on the map.
        by_range = network.gain.has_geometry or not network.n
        length = network.max_range if by_range else float(np.ptp(network.x))
        size = (length or 30) * self.view.scale * factor
        if size < _ZOOM_LIMITS[1] if factor > 1 else size > _ZOOM_LIMITS[0]:
            at = at or QPointF(self.rect().center())
            self.set_view(self.view.zoomed(factor, at.x(), at.y()))

    def reveal(self, *nodes: int) -> None:
        """Pan the view to show these nodes, if they are out of view.

        In a paused run, also zoom in until each node has room for the letter that shows its state.
        """
        lettered = self.run_view.story is not None and not self.run_view.playback.playing
        scene = self.scene()
        # Keep a small network wholly in view, even if its letters do not fit.
        lettered &= not (self._fitted and scene.network.n <= FEW_NODES)
        footer = max(legend.footer_height(scene), legend.SCREEN_FOOTER)
        if (view := framing.view_showing(scene, nodes, footer, lettered)) != self.view:
            self.set_view(view)

    def _reveal_event(self, kind: str, node: int) -> None:
        moment = self.run_view.moment
        if moment and node >= 0 and not self.run_view.playback.playing:
            self._event = moment, tuple(framing.nodes_of_event(moment, kind, node))
            self.reveal(*self._event[1])
            self.redraw()

    def _network_changed(self) -> None:
        network, before = self.viewing.network, self._plan
        self._fitted, self._plan = False, network.floor_plan
        if self._plan is not before and not network.n:
            self.fit()
        self.redraw()

    def _display_changed(self) -> None:
        size, self._magnification = self._magnification, self.viewing.display.magnification
        if size != self._magnification and self._fitted:
            self.fit()

    def _paint_overlay(self, painter: QPainter, scene: Scene) -> None:
        paint_signs(painter, scene)

    def _next_frame(self) -> Scene:
        self.backdrop.regions.begin_frame()
        return self._scene_with_layers()

    def _scene_with_layers(self) -> Scene:
        return self.backdrop.with_computed_layers(self.scene(), self.devicePixelRatioF())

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

    def _navigate(self, event: QWheelEvent | QNativeGestureEvent) -> None:
        factor, pan = read_wheel(event)
        if factor != 1:
            self.zoom(factor, self.mapFromGlobal(event.globalPosition()))
        elif not pan.isNull():
            self.set_view(self.view.panned(pan.x(), pan.y()))

    def describe(self, at: QPointF) -> str:
        """Return the tooltip for the node, legend entry or wall at a point."""
        scene = self._scene_with_layers()
        node = picking.node_at(scene, at)
        if node is None:
            tip = legend.is_on(scene, at) and legend.tip_at(scene, at)
            if not tip and (wall := picking.wall_at(scene, at)) is not None:
                own = scene.network.walls[wall]
                tip = f"{own.material or 'wall'}: {own.loss_db:g} dB for each crossing"
            return tooltip(tip) if tip else ""
        network, moment = scene.network, scene.moment
        words = f"{network.ids[node]}\n{watts(network.power[node])}"
        if has_regions(network):
            words += f", range {metres(network.broadcast_range[node])}"
            if network.walls:
                words += " where no wall is in the way"
        else:
            words += f", reaches {counted(len(network.links.receivers_of(node)), 'node')}"
        if moment:
            words += "\n" + ", ".join(moment.standing(node))
            words += f"\n{moment.story.out_of_reach_phrase}" if node in moment.out_of_reach else ""
        return tooltip(words)
