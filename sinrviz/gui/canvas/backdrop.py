"""Computing the canvas's slow layers, such as the heat map, off the GUI thread."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from sinrviz.gui.background.jobs import Job, Task
from sinrviz.gui.background.kernels import await_kernels
from sinrviz.gui.canvas.heat import Heat, HeatRequest, compute_heat, heat_request
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.shapes import SHAPE_LAYERS, Shapes, compute_shapes
from sinrviz.gui.canvas.wall_regions import RegionQueue
from sinrviz.gui.model.display import FEW_NODES

#: With more nodes times wall segments, the coverage is too slow to be worked out within a frame.
_MAX_NODE_WALL_PAIRS = 1000


class Backdrop(QObject):
    """Computes the canvas's slow layers, such as the heat map, in the background.

    The results are cached. An outdated job is left to finish before a new one starts.
    """

    ready = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.heat: Heat | None = None
        self.shapes: Shapes | None = None
        self._heat_job, self._shapes_job = Job(self), Job(self)
        self.regions = RegionQueue(self)
        self.regions.ready.connect(self.ready)

    def with_computed_layers(self, scene: Scene, density: float) -> Scene:
        """Return `scene` with its heat map and coverage outlines added, if they are ready.

        Missing ones are started in the background. `density` is the screen's device pixel ratio.
        """
        heat, shapes = self._heat_for(heat_request(scene, density)), self._shapes_for(scene)
        return replace(scene, heat=heat, shapes=shapes) if heat or shapes else scene

    def _heat_for(self, request: HeatRequest | None) -> Heat | None:
        if request is None:
            return None
        made = self.heat.request if self.heat else None
        if made != request and not self._heat_job.busy:

            def work(task: Task) -> Heat:
                await_kernels(task)
                return compute_heat(request)

            self._heat_job.start(work, lambda heat: self._store_layer("heat", heat))
        # During a drag or a pan, show the previous map until the new one is ready.
        same = made and made.senders == request.senders and made.network.ids == request.network.ids
        return self.heat if same else None

    def _shapes_for(self, scene: Scene) -> Shapes | None:
        network, layers = scene.network, scene.display.layers & SHAPE_LAYERS
        if not layers:
            return None
        if self.shapes and self.shapes.network is network and self.shapes.layers == layers:
            return self.shapes
        if (
            network.n <= FEW_NODES
            and network.n * len(network.gain.segments) <= _MAX_NODE_WALL_PAIRS
        ):
            self.shapes = compute_shapes(network, layers)
            return self.shapes
        if not self._shapes_job.busy:
            self._shapes_job.start(
                lambda task: compute_shapes(network, layers),
                lambda made: self._store_layer("shapes", made),
            )
        # While nodes move, show the previous shapes until the new ones are ready.
        old = self.shapes
        moving = scene.moment and scene.whole.with_what_ifs_applied.has_changes
        same = old and moving and old.layers == layers and old.network.ids == network.ids
        return old if same else None

    def _store_layer(self, name: str, layer: object) -> None:
        setattr(self, name, layer)
        self.ready.emit()
