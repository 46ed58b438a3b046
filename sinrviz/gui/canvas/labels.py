"""Drawing the labels that show a node's id and power.

Each label goes on the least crowded side of its node.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from sinrviz.gui.canvas import explanation, looks, marks, traffic
from sinrviz.gui.canvas.layer import PaintedLayer
from sinrviz.gui.canvas.legend import footer_height
from sinrviz.gui.canvas.marks import Lines
from sinrviz.gui.canvas.measures import free_texts
from sinrviz.gui.canvas.painting import SQUARE_MARGIN
from sinrviz.gui.canvas.regions import MOST_SELECTED
from sinrviz.gui.canvas.scene import Scene, once_per_scene
from sinrviz.gui.canvas.text_boxes import TextBox
from sinrviz.gui.canvas.walls import walls_of
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import faded, font
from sinrviz.gui.kit.wording import level, metres, short_ids, shortened, watts
from sinrviz.gui.model.display import FEW_NODES
from sinrviz.network import Network
from sinrviz.network.radio import Floats, to_dbm

_MOST_LABELS = 160
_ANGLES = np.radians([-40, 40, -140, 140, 0, 180, 90, -90])
#: On paper, a label also finds the narrow gaps between links.
_FINE_ANGLES = np.radians([*range(-40, 320, 10)])
_CELL, _GRID_MARGIN = 4, 80


def named_nodes(scene: Scene) -> list[int]:
    """Return the visible nodes that must get a label even where the view is crowded."""
    selected = scene.selected if len(scene.selected) == 1 else ()
    reception = explanation.explained(scene)
    involved = (reception.sender, reception.receiver, *reception.interferers) if reception else ()
    nodes = [*involved, *scene.featured, *selected]
    return list(dict.fromkeys(scene.seen(nodes).tolist()))


class Tag(NamedTuple):
    node: int
    words: str
    color: str
    box: QRectF


@once_per_scene
def tags(scene: Scene) -> list[Tag]:
    """Return the text and position of the tags under nodes, such as "source" or an SINR."""
    source = scene.moment.source if scene.moment else None
    named = dict.fromkeys((*scene.tags, *([] if source is None else [("source", source)])))
    tagged = [(node, shortened(words), scene.theme.accent) for words, node in named]
    tagged += [(v, words, mark.color(scene.theme)) for v, words, mark in traffic.sinr_tags(scene)]
    placed: list[Tag] = []
    for node, words, color in tagged:
        if node in scene.visible:
            x, y = scene.ends(node, node)[:2]
            width = drawing.text_width(words, scene.theme.size(11)) + 10
            # It stays within the view, and under its node.
            left = min(max(x - width / 2, 1), scene.view.width - width - 1)
            box = QRectF(min(max(left, x - width + 7), x - 7), y + scene.radius + 7, width, 18)
            while any(box.intersects(other.box) for other in placed):
                box.translate(0, 20)
            placed.append(Tag(node, words, color, box))
    return placed


class Label(NamedTuple):
    #: Nodes at the same position share a label.
    nodes: list[int]
    #: The id, and a further line for each layer of powers.
    words: str
    box: QRectF
    #: For a boxed label, the point on the node where its leader line starts.
    rim: QPointF | None

    def text(self, scene: Scene) -> TextBox:
        return TextBox(tuple(self.words.split("\n")), self.box, label_size(scene), scene.theme.text)


#: For each layer of powers, the function that words the power of a network's node.
POWER_LAYERS: dict[str, Callable[[Network, int], str]] = {
    "powers": lambda network, node: watts(network.power[node]),
    "powers-dbm": lambda network, node: level(to_dbm(network.power[node]), "dBm"),
    "powers-range": lambda network, node: f"range {metres(network.broadcast_range[node])}",
}


def _rows(scene: Scene, stack: list[int], has_id: bool) -> list[str]:
    """Return the lines of a node's label: its id if `has_id`, then its power if powers are shown.

    Nodes at the same position share one label, and `stack` lists them. The label describes the
    first of them and counts the rest: "7 +2" means node 7 and two more.
    """
    network, node = scene.network, stack[0]
    rows = [words(network, node) for layer, words in POWER_LAYERS.items() if scene.shows(layer)]
    if has_id:
        others = f" +{len(stack) - 1}" if len(stack) > 1 else ""
        rows.insert(0, short_ids(network.ids, 16)[node] + others)
    return rows


def label_size(scene: Scene) -> int:
    return scene.theme.size(12 if scene.radius >= 9 else 10)


class Labels(PaintedLayer):
    """The canvas layer that draws node labels.

    While nodes are dragged, their labels move along with them instead of being laid out again.
    """

    def __init__(self) -> None:
        super().__init__(lambda painter, scene: paint_labels(painter, scene, self._labels))
        self._labels: list[Label] = []

    def fill(self, scene: Scene) -> None:
        before = self._shown
        if (
            scene.dragging
            and before
            and before.dragging
            and (before.view, before.network.n) == (scene.view, scene.network.n)
        ):
            dx, dy = (now - then for now, then in zip(scene.pixels, before.pixels, strict=True))
            for row, (nodes, words, box, rim) in enumerate(self._labels):
                if dx[nodes[0]] or dy[nodes[0]]:
                    step = QPointF(dx[nodes[0]], dy[nodes[0]])
                    self._labels[row] = Label(
                        nodes, words, box.translated(step), rim and rim + step
                    )
        else:
            self._labels = placed_labels(scene)
        super().fill(scene)


def paint_labels(painter: QPainter, scene: Scene, labels: list[Label]) -> None:
    # The lower ones come first, so that their tips pass under the others.
    for node, words, color, box in reversed(tags(scene)):
        # The tip points at the tag's node, as another may lie just as near.
        x, y = scene.ends(node, node)[:2]
        painter.setPen(drawing.NO_PEN)
        painter.setBrush(QColor(color))
        top = box.top()
        painter.drawPolygon(drawing.polygon([x - 5, x, x + 5], [top, y + scene.radius, top]))
        drawing.tag(painter, box.center().x(), box.center().y(), words, color, scene.theme)
    for label in labels:
        box, rim = label.box, label.rim
        if rim:
            # A leader line joins the label to its node.
            painter.setPen(drawing.pen(scene.theme.text, 1.3))
            painter.drawLine(rim, box.center())
            painter.setBrush(QColor(scene.theme.canvas))
            painter.drawRoundedRect(box.adjusted(-3, -3, 3, 3), 3, 3)
        elif scene.theme.text_size:
            painter.setPen(drawing.NO_PEN)
            painter.setBrush(faded(scene.theme.canvas, 0.85))
            painter.drawRoundedRect(box.adjusted(-1, -1, 1, 1), 3, 3)
        label.text(scene).paint(painter)


class _OccupancyGrid:
    """A grid that records which parts of the view are occupied, so labels can avoid them.

    The grid is finer when drawing a figure for print, so that labels can fit into narrow gaps.
    """

    def __init__(self, scene: Scene) -> None:
        width, height = scene.view.width, scene.view.height
        self._cell = max(width, height, 1000) / 1000 if scene.theme.text_size else _CELL
        shape = [int((side + 2 * _GRID_MARGIN) / self._cell) for side in (width, height)]
        self.taken = np.zeros(shape, bool)

    def cells(self, x: Any, y: Any, across: Any, down: Any) -> Any:
        """Return the (left, right, top, bottom) cell indices of boxes centred on (x, y).

        `across` and `down` are half the width and half the height of each box, in pixels.
        """
        edges = np.stack(np.broadcast_arrays(x - across, x + across, y - down, y + down), -1)
        return np.maximum(np.round((edges + _GRID_MARGIN) / self._cell), 0).astype(int)

    def under(self, cells: Sequence[int]) -> Any:
        return self.taken[cells[0] : cells[1], cells[2] : cells[3]]

    def take(self, x: Any, y: Any, across: Any, down: Any) -> None:
        for cells in self.cells(x, y, across, down).reshape(-1, 4).tolist():
            self.under(cells)[:] = True

    def take_lines(self, ends: Any) -> None:
        """Mark a grid cell as occupied if one of the given lines crosses it.

        `ends` is a 4 × n array, whose rows are x1, y1, x2 and y2. The lines must not extend beyond
        the grid.
        """
        steps = np.hypot(*(ends[2:] - ends[:2])).max() / self._cell
        x, y = (
            np.linspace(ends[:2], ends[2:], int(steps) + 2).swapaxes(0, 1) + _GRID_MARGIN
        ) / self._cell
        self.taken[x.astype(int), y.astype(int)] = True


def _grid_for_print(scene: Scene) -> _OccupancyGrid:
    """Return a grid of the places that labels must avoid in a figure for print.

    The margin, the legend, the nodes and the crown icons of leader nodes are marked as occupied.
    """
    grid, view, radius = _OccupancyGrid(scene), scene.view, scene.radius + 1
    height = view.height - footer_height(scene)
    grid.taken[:] = True
    grid.under(grid.cells(view.width / 2, height / 2, view.width / 2, height / 2))[:] = False
    crown = looks.crown_size(scene.radius, scene.theme)
    x, y = (values[scene.visible] for values in scene.pixels)
    for across, down in ((1, 0.4), (0.92, 0.72), (0.72, 0.92), (0.4, 1)):
        grid.take(x, y, radius * across, radius * down)
    if scene.moment:
        leads = scene.moment.leaders[scene.visible]
        grid.take(x[leads], y[leads] - radius - 0.7 * crown, 1.15 * crown, 0.7 * crown)
    return grid


def placed_labels(scene: Scene) -> list[Label]:
    """Return the node labels, each placed on a free side of its node.

    A label that finds no free side is left out, unless its node must always be labelled.
    """
    visible, named, on_paper = scene.visible.tolist(), named_nodes(scene), scene.theme.text_size
    nodes = named + sorted(set(scene.selected[:MOST_SELECTED]).intersection(visible))
    crowded = len(visible) > FEW_NODES
    with_ids = set(visible if scene.shows("labels") else nodes)
    has_powers = any(map(scene.shows, POWER_LAYERS))
    if (scene.shows("labels") or has_powers) and len(visible) <= _MOST_LABELS:
        nodes += visible
    if not nodes:
        return []
    (xs, ys), radius, size = scene.pixels, scene.radius, label_size(scene)
    spots: dict[tuple[float, float], list[int]] = {}
    for node in dict.fromkeys(nodes):
        spots.setdefault((float(xs[node]), float(ys[node])), []).append(node)
    stacks, (x, y) = list(spots.values()), np.array(list(spots)).T[..., None]
    grid = _grid_for_print(scene) if on_paper else _OccupancyGrid(scene)
    grid.take(x, y, radius * 0.7, radius * 0.7)
    for item in walls_of(scene):
        if isinstance(item, Lines) and item.mark != marks.SELECTED_WALL:
            grid.take_lines(item.ends)
    for *_, box in tags(scene):
        grid.take(box.center().x(), box.center().y(), box.width() / 2, 9)
    for _, box, *_ in free_texts(scene):
        grid.take(box.center().x(), box.center().y(), box.width() / 2 + 1, box.height() / 2)

    def labels_of(some: Iterable[int]) -> Any:
        others = set(some)
        return np.array([[not others.isdisjoint(stack)] for stack in stacks])

    squared, square = labels_of(scene.differing), radius + SQUARE_MARGIN
    grid.take(x[squared], y[squared], square - 2, square - 2)
    # From here on, each label has a row, and each of its places a column, the best first.
    angles = _FINE_ANGLES if on_paper else _ANGLES
    crossings = _side_costs(scene, [stack[0] for stack in stacks], angles)
    angles = angles[np.argsort(crossings, 1, kind="stable")]
    dx, dy = np.cos(angles), np.sin(angles)
    texts = [_rows(scene, stack, stack[0] in with_ids) for stack in stacks]
    widths = [max(drawing.text_width(words, size) for words in rows) for rows in texts]
    further_rows = np.array([[len(rows) - 1] for rows in texts])
    half_width = np.array(widths)[:, None] / 2
    half_height = QFontMetricsF(font(size)).capHeight() / 2 + 1 + further_rows * (size + 4) / 2
    away = radius + np.where(labels_of(named) & crowded, 16, 3.5 if on_paper else 5)
    if on_paper or scene.trying:
        away += 0.5 * radius * labels_of(traffic.senders_with_waves(scene).tolist())
    away = np.where(squared, (square + 4) / np.maximum(np.abs(dx), np.abs(dy)), away)
    beside = dx.shape[1]
    if has_powers and not crowded:
        # So large a label may find no room beside its node. It then stands off, on a line.
        away = np.hstack([away + step for step in (0, 14, 30)])
        dx, dy = np.tile(dx, 3), np.tile(dy, 3)
    across = x + dx * away + half_width * np.clip(dx * 1.5, -1, 1)
    down = y + dy * (away + half_height)
    # The screen's cells are coarse, and two ids side by side must not read as one.
    cells = grid.cells(across, down, half_width + (1 if on_paper else 3), half_height + 1)
    labels = []
    for row, (stack, boxes) in enumerate(zip(stacks, cells.tolist(), strict=True)):
        half, high, order = half_width.item(row), half_height.item(row), list(range(len(boxes)))
        if on_paper:
            near = across[row, :beside], down[row, :beside]
            order[:beside] = _least_ambiguous_first(scene, stack[0], *near, half, high)
        free = next((side for side in order if not grid.under(boxes[side]).any()), None)
        if not (required := stack[0] in named) and free is None:
            continue
        side = int(np.argmin([grid.under(box).sum() for box in boxes])) if free is None else free
        grid.under(boxes[side])[:] = True
        at, rim = (row, side), None
        box = QRectF(across.item(at) - half, down.item(at) - high, 2 * half, 2 * high)
        if (required and (crowded or free is None)) or side >= beside:
            rim = QPointF(x.item(row) + radius * dx[at], y.item(row) + radius * dy[at])
        labels.append(Label(stack, "\n".join(texts[row]), box, rim))
    return labels


def _least_ambiguous_first(
    scene: Scene, node: int, x: Floats, y: Floats, across: float, down: float
) -> list[int]:
    """Rank the candidate positions (x, y) for a node's label, and return their indices.

    Positions near other nodes come last. `across` and `down` are half the label's width and height.
    """
    others = scene.ends(scene.visible, scene.visible)
    dx, dy = np.abs(others[0] - x[:, None]) - across, np.abs(others[1] - y[:, None]) - down
    gaps = np.hypot(dx.clip(0), dy.clip(0))
    own = gaps[:, scene.visible == node]
    return list(np.argsort((gaps < 1.25 * own).sum(axis=1), kind="stable").tolist())


def _side_costs(scene: Scene, nodes: list[int], angles: Floats) -> Floats:
    """Return a penalty for placing a label at each of `angles` around each of `nodes`.

    The penalties steer a label away from its node's links, and from the spot just above the node.
    """
    links = scene.network.links
    row = np.full(scene.network.n, -1)
    row[nodes] = np.arange(len(nodes))
    cost = np.tile(np.linspace(0, 0.15, len(angles)), (len(nodes), 1))
    for own, other in ((links.sender, links.receiver), (links.receiver, links.sender)):
        mine = row[own] >= 0
        x1, y1, x2, y2 = scene.ends(own[mine], other[mine])
        closeness = np.cos(np.arctan2(y2 - y1, x2 - x1)[:, None] - angles)
        np.add.at(cost, row[own[mine]], np.square(np.square(np.square(closeness.clip(min=0)))))
    # A leader node wears a crown icon there.
    cost += 2 * (np.sin(angles) < -0.9)
    return cost
