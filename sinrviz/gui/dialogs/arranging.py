"""The small dialogs of the Arrange menu, which ask for an angle, a scale or distances."""

from __future__ import annotations

import math

import numpy as np
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from sinrviz.errors import InputError
from sinrviz.gui.dialogs.base import FormDialog, number, whole
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.document.arranger import Arranger
from sinrviz.gui.model.workspace import Workspace
from sinrviz.limits import MAX_COORDINATE, MAX_NODES
from sinrviz.phrases import shown

_FINEST_GRID = 1e-6


class ArrangeDialog(FormDialog):
    """The base class of the dialogs that rotate, scale or move the selected objects."""

    title: str

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, self.title, "Apply")
        workspace.shown.playback.pause()
        self.workspace, self.arranger = workspace, Arranger(workspace.editor)
        self.still, self.selection = self.arranger.still, workspace.selection
        first = self.add_fields()
        self.setMinimumWidth(380)
        widgets.column(self, self.form, self.message, self.buttons)
        first.setFocus()
        first.selectAll()

    def add_fields(self) -> QLineEdit:
        """Add the dialog's input fields, and return the one that should have the focus first."""
        raise NotImplementedError

    def arrange(self) -> None:
        raise NotImplementedError

    def apply(self) -> bool:
        self.arrange()
        return True

    def node_in(self, field: QLineEdit) -> int:
        """Return the index of the node whose id the user has typed into `field`."""
        index, text = self.still.index, field.text()
        if (node := index.get(text, index.get(text.strip()))) is None:
            raise InputError(f"There is no node {shown(text)}.")
        return node

    def gap(self, first: int, second: int) -> str:
        return f"{math.sqrt(self.still.gain.map_squares(first, second)):.6g}"

    def nearest_to(self, node: int) -> list[int]:
        """Return the two nodes nearest to `node`, by straight-line distance."""
        squares = self.still.gain.map_squares(node, np.arange(self.still.n))
        return [v for v in np.argsort(squares, kind="stable")[:3].tolist() if v != node][:2]


class RotateDialog(ArrangeDialog):
    title = "Rotate"

    def add_fields(self) -> QLineEdit:
        self.angle = self.add_text("Degrees anticlockwise", "90", "About the selection's middle")
        return self.angle

    def arrange(self) -> None:
        self.arranger.rotate(number(self.angle))


class ScaleDialog(ArrangeDialog):
    title = "Scale"

    def add_fields(self) -> QLineEdit:
        self.factor = self.add_text("Factor", "2", "About the selection's middle")
        self.ranges = QCheckBox("Scale the ranges too, so that the links stay")
        # Without geometry the links stay anyway, and other ranges would change them.
        self.ranges.setChecked(self.still.gain.has_geometry and bool(self.selection.nodes))
        self.form.addRow(self.ranges)
        self.ranges.setVisible(self.ranges.isChecked())
        return self.factor

    def arrange(self) -> None:
        self.arranger.scale(number(self.factor), self.ranges.isChecked())


class CircleDialog(ArrangeDialog):
    title = "Put on a circle"

    def add_fields(self) -> QLineEdit:
        nodes, centres = self.selection.nodes, self.arranger.boxes.mean(axis=1)
        hubs = self.nearest_to(nodes[0])[:1] if len(nodes) == len(centres) == 1 else []
        centre = self.arranger.place_of(hubs[0]) if hubs else centres.mean(axis=0)
        radius = np.hypot(*(centres - centre).T).mean() or self.still.broadcast_range.max(initial=1)
        self.radius = self.add_text("Radius (m)", f"{radius:.3g}")
        tip = "If you ask for more than are selected, copies of the last one fill the circle"
        self.count = self.add_text("Nodes", "", tip, f"{len(nodes):,}, or more to add copies")
        self.hub = self.add_text(
            "Around node", self.still.ids[hubs[0]] if hubs else "", hint="the selection's middle"
        )
        return self.radius

    def arrange(self) -> None:
        hub = self.node_in(self.hub) if self.hub.text().strip() else None
        chosen = len(set(self.selection.nodes) - {hub})
        copies = whole(self.count, chosen) - chosen if self.count.text().strip() else 0
        if self.still.n + copies > MAX_NODES:
            raise InputError(f"That is past the limit of {MAX_NODES:,} nodes.")
        self.arranger.put_on_circle(number(self.radius), hub, copies)


class DistanceDialog(ArrangeDialog):
    title = "Set the distance"

    def add_fields(self) -> QLineEdit:
        assert self.selection.pair
        self._pair = self.selection.pair
        self.distance = self.add_text("Distance (m)", self.gap(*self._pair))
        return self.distance

    def review(self) -> None:
        anchor, node = (shortened(self.still.ids[node]) for node in self._pair)
        self.message.say(f"Node {node} moves, and node {anchor} stays.")

    def arrange(self) -> None:
        self.arranger.set_distance(*self._pair, number(self.distance))


class PlaceDialog(ArrangeDialog):
    """A dialog that moves the last selected node to given distances from two reference nodes.

    If three nodes are selected, the first two are the default references. If only one node is
    selected, its two nearest nodes are used.
    """

    title = "Place at distances"

    def add_fields(self) -> QLineEdit:
        *others, self._node = self.selection.nodes
        anchors, ids = others or sorted(self.nearest_to(self._node)), self.still.ids
        self.form.addRow(widgets.Text(f"Place node {shortened(ids[self._node])}"))
        self.anchors, self.distances = [], []
        for anchor, which in zip(anchors, ("first", "second"), strict=True):
            self.anchors.append(self.add_text(f"From the {which} node", ids[anchor]))
            self.distances.append(self.add_text("at a distance (m)", self.gap(anchor, self._node)))
        tip = "To give the triangle's third side too. The second node moves"
        self.base = self.add_text("Between those two (m)", "", tip)
        return self.distances[0]

    def review(self) -> None:
        self.base.setPlaceholderText(f"{self.gap(*map(self.node_in, self.anchors))}, as it is")

    def arrange(self) -> None:
        first, second = map(self.node_in, self.anchors)
        distances = number(self.distances[0]), number(self.distances[1])
        base = number(self.base) if self.base.text().strip() else None
        self.arranger.place_at_distances(self._node, (first, second), distances, base)


class GridDialog(ArrangeDialog):
    title = "Grid step"

    def add_fields(self) -> QLineEdit:
        step = self.workspace.display.grid_step
        self.step = self.add_text("Step (m)", f"{step:g}" if step else "", hint="follows the zoom")
        return self.step

    def arrange(self) -> None:
        if not self.step.text().strip():
            self.workspace.show(grid_step=0.0)
        elif _FINEST_GRID <= (step := number(self.step)) <= MAX_COORDINATE:
            self.workspace.show(grid_step=step, snap=True)
        else:
            raise InputError(f"The step must be from {_FINEST_GRID:g} to {MAX_COORDINATE:g} m.")
