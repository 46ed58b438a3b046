"""The dialog that loads a floor plan image, and sets its scale from two clicked points."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from sinrviz.errors import InputError
from sinrviz.gui.canvas.floor_plan import qt_image
from sinrviz.gui.dialogs.base import FormDialog, Preview, choose_file, number
from sinrviz.gui.kit import drawing, widgets
from sinrviz.gui.kit.theme import LIGHT
from sinrviz.gui.kit.wording import metres, read_number
from sinrviz.gui.model.workspace import Workspace
from sinrviz.network.floor_plan import MAX_BYTES, FloorPlan, Point, decoded, on_white, storable
from sinrviz.phrases import counted, shown

_KINDS = [("Pictures", ".png *.jpg *.jpeg *.bmp *.gif *.tif *.tiff *.webp"), ("All files", "")]
_WAYS = {"distance": "the distance between two points", "places": "the places of two points"}
_PLACE = "a node's id, or x, y"
#: A click within so many pixels of a point takes hold of it.
_GRIP = 10
_MOST_DOTS = 2000


def open_floor_plan(parent: QWidget, workspace: Workspace) -> None:
    FloorPlanDialog(parent.window(), workspace).open()


class PointPicker(Preview):
    """An image preview in which the user marks two points by clicking.

    Once both are set, a click or a drag moves whichever point is nearer.
    """

    picked = Signal()

    def __init__(self) -> None:
        super().__init__(400, 300)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setAccessibleName("The picture")
        #: The picked points, in the picture's own pixels.
        self.points: list[Point] = []
        #: Where the nodes would lie, also in the picture's pixels.
        self.nodes: list[Point] = []
        self._size, self._dragged_index = (1, 1), 0

    def show_plan(self, plan: FloorPlan) -> None:
        image = on_white(decoded(plan.picture))
        image.thumbnail((1400, 1400))
        self.points, self._size = [], plan.size
        self.display(qt_image(image))

    def show_nodes(self, nodes: list[Point]) -> None:
        """Show a dot for each of these positions that lies on the picture."""
        width, height = self._size
        self.nodes = [(x, y) for x, y in nodes if 0 <= x <= width and 0 <= y <= height]
        self.update()

    def _area(self) -> QRectF:
        area = self.rect()
        area.setSize(self.image.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio))
        area.moveCenter(self.rect().center())
        return QRectF(area)

    def spot(self, point: Point) -> QPointF:
        area = self._area()
        x, y = point[0] / self._size[0], point[1] / self._size[1]
        return area.topLeft() + QPointF(x * area.width(), y * area.height())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.image.isNull():
            return
        away = [(self.spot(point) - event.position()).manhattanLength() for point in self.points]
        moving = len(away) == 2 or min(away, default=_GRIP) < _GRIP
        self._dragged_index = away.index(min(away)) if moving else len(away)
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        area = self._area()
        if self.image.isNull() or area.isEmpty():
            return
        at = event.position() - area.topLeft()
        x, y = (min(max(share, 0), 1) for share in (at.x() / area.width(), at.y() / area.height()))
        self.points[self._dragged_index : self._dragged_index + 1] = [
            (x * self._size[0], y * self._size[1])
        ]
        self.update()
        self.picked.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.image.isNull():
                middle, ink = self.rect().center(), self.palette().placeholderText().color()
                drawing.text(painter, middle.x(), middle.y(), "No picture yet", ink)
            painter.setPen(drawing.pen(LIGHT.canvas))
            painter.setBrush(QColor(LIGHT.accent))
            for node in self.nodes[:: len(self.nodes) // _MOST_DOTS + 1]:
                painter.drawEllipse(self.spot(node), 3.5, 3.5)
            for label, at in enumerate(map(self.spot, self.points), 1):
                for color, width in ((LIGHT.canvas, 4), (LIGHT.bad, 1.5)):
                    painter.setPen(drawing.pen(color, width))
                    drawing.crosses(painter, at.x(), at.y(), 7)
                x = at.x() + (20 if at.x() < self.width() / 2 else -20)
                y = at.y() + (16 if at.y() < self.height() / 2 else -16)
                drawing.tag(painter, x, y, str(label), LIGHT.bad, LIGHT)


class FloorPlanDialog(FormDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Floor plan")
        self.workspace = workspace
        self.plan = self._before = workspace.network.floor_plan
        self.picker = PointPicker()
        self.picker.picked.connect(self.changed)
        self.choose = widgets.button("Choose a picture…", self._choose)
        self.remove = widgets.button("Remove", self._remove, "Take the picture out of the network")
        self.remove.setEnabled(self.plan is not None)
        self.form.addRow(widgets.row(self.choose, self.remove))
        self.way = self.add_choice("Scale by", _WAYS, "What you know of the two points")
        self.distance = self.add_text("Distance (m)", "", "From point 1 to point 2")
        self.first = self.add_text("Point 1 is at", "", "Places are in metres", _PLACE)
        self.second = self.add_text("Point 2 is at", "", "Places are in metres", _PLACE)
        opacity = self.plan.opacity if self.plan else FloorPlan.opacity
        self.opacity = self.add_text("Opacity (%)", f"{100 * opacity:g}")
        side = widgets.column(None, self.form, self.message, None, self.buttons, margin=0)
        both = widgets.row(self.picker, side)
        both.setStretch(0, 1)
        widgets.column(self, both)
        self.resize(900, 480)
        if self.plan:
            self.picker.show_plan(self.plan)
        (self.distance if self.plan else self.choose).setFocus()

    def _choose(self) -> None:
        choose_file(self, "Choose a picture", _KINDS, self._load)

    def _load(self, path: Path) -> None:
        try:
            with path.open("rb") as stream:
                plan = FloorPlan(storable(stream.read(MAX_BYTES + 1)))
        except (OSError, InputError) as error:
            self.complain(f"{path.name}: {getattr(error, 'strerror', None) or error}")
            return
        self.plan = plan
        self.picker.show_plan(plan)
        self._review()
        self.way.setFocus()

    def _next_instruction(self) -> str:
        """Return what the user has to do next, or "" if nothing is missing."""
        if self.plan is None:
            return "Choose a picture, such as a floor plan or a map."
        if self.plan is self._before and not self.picker.points:
            fields = self.distance, self.first, self.second
            if not any(field.text().strip() for field in fields):
                return ""
        if len(self.picker.points) < 2:
            known = "distance" if self.way.currentData() == "distance" else "places"
            number = len(self.picker.points) + 1
            return f"Click point {number} of 2 in the picture. Take two whose {known} you know."
        if self.way.currentData() == "distance":
            return "" if self.distance.text().strip() else "Type the distance between the points."
        both_given = self.first.text().strip() and self.second.text().strip()
        return "" if both_given else "Type the node or the place that each point stands for."

    def _read_position(self, field: QLineEdit) -> Point:
        network, text, name = self.workspace.network, field.text().strip(), field.accessibleName()
        if text in network.index:
            node = network.nodes[network.index[text]]
            return node.x, node.y
        if len(parts := text.split(",")) != 2:
            raise InputError(f"{name} {shown(text)}, which is neither a node's id nor x, y")
        return read_number(parts[0], "x"), read_number(parts[1], "y")

    def _positioned_plan(self) -> FloorPlan:
        if (instruction := self._next_instruction()) or self.plan is None:
            raise InputError(instruction)
        if not 0 <= (opacity := number(self.opacity)) <= 100:
            raise InputError(f"The opacity must be from 0 to 100%, not {opacity:g}%")
        plan, points = replace(self.plan, opacity=opacity / 100), self.picker.points
        if not points:
            return plan
        if self.way.currentData() == "places":
            return plan.matched(
                points, [self._read_position(self.first), self._read_position(self.second)]
            )
        plan = plan.measured(points[0], points[1], number(self.distance))
        if self.first.text().strip():
            return plan.pinned(points[0], self._read_position(self.first))
        return plan.pinned(plan.middle, self._middle())

    def _middle(self) -> Point:
        """Return the floor plan's centre in metres, or the nodes' centre if there is no plan."""
        network, before = self.workspace.network, self._before
        if before:
            return before.to_metres(*before.middle)
        x, y = (float(v.min() + v.max()) / 2 if network.n else 0.0 for v in (network.x, network.y))
        return x, y

    def review(self) -> None:
        by_distance = self.way.currentData() == "distance"
        self.form.setRowVisible(self.distance, by_distance)
        self.form.setRowVisible(self.second, not by_distance)
        self.first.setPlaceholderText(f"optional: {_PLACE}" if by_distance else _PLACE)
        for field in (self.way, self.distance, self.first, self.second, self.opacity, self.ok):
            field.setEnabled(self.plan is not None)
        self.picker.show_nodes([])
        if instruction := self._next_instruction():
            self.message.say(instruction)
            return
        plan = self._positioned_plan()
        width, height = (metres(side * plan.scale) for side in plan.size)
        turned = f", turned by {plan.angle:.1f}°" if abs(plan.angle) >= 0.05 else ""
        hint = "Drag a point to move it." if self.picker.points else "Click two points to rescale."
        network = self.workspace.network
        self.picker.show_nodes(list(zip(*plan.to_pixels(network.x, network.y), strict=True)))
        count = f"{len(self.picker.nodes):,} of {counted(network.n, 'node')}"
        dots = f" It holds {count}, shown as blue dots." if network.n else ""
        self.message.say(f"The picture is {width} by {height}{turned}.{dots} {hint}")

    def apply(self) -> bool:
        self._commit("Floor plan", self._positioned_plan())
        self.workspace.set_layer("floor-plan", True)
        return True

    def _remove(self) -> None:
        self._commit("Remove floor plan", None)
        self.accept()

    def _commit(self, title: str, plan: FloorPlan | None) -> None:
        editor = self.workspace.editor
        editor.edit(title, replace(editor.committed, floor_plan=plan))
