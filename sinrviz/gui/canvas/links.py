"""The canvas layers that draw the links and their highlights."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPen

from sinrviz.gui.canvas import marks
from sinrviz.gui.canvas.layer import Layer, set_pixmap_cache
from sinrviz.gui.canvas.marks import Around, Drawn, Lines
from sinrviz.gui.canvas.scene import Scene, cached_marks, once_per_scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import pen
from sinrviz.gui.kit.theme import faded
from sinrviz.gui.model.display import has_regions
from sinrviz.network import Network
from sinrviz.network.pairs import Pairs
from sinrviz.network.radio import Ints, with_tolerance

#: With more links in view, the screen gets hairlines, which Qt draws ten times as fast.
_HAIRLINE_THRESHOLD = 900
#: With more, a sample of them is drawn: they would merge into one blot anyway.
_MOST_ON_SCREEN = 40_000


class _Lines(Layer, pg.PlotCurveItem):
    def __init__(self) -> None:
        self._area = QRectF()
        super().__init__()
        self.setSegmentedLineMode("on")

    def boundingRect(self) -> QRectF:
        """Return the visible area plus a margin, which is quicker than measuring the lines."""
        return self._area

    def content(self, scene: Scene) -> object:
        # With every node in view, a pan brings in no other links.
        view = len(scene.visible) < scene.network.n and scene.view
        style = (
            scene.theme,
            scene.radius,
            scene.display.layers,
            scene.on_screen,
            scene.draft_quality,
        )
        return scene.network, view, style, bool(scene.moment)

    def set_lines(self, scene: Scene, ends: Any, line: QPen, lasting: bool = True) -> None:
        """Set the lines to draw: four pixel arrays (x1, y1, x2, y2), and their pen.

        Pass `lasting=False` for lines that change often, to skip antialiasing and caching.
        """
        smooth = (
            lasting
            and not scene.draft_quality
            and (not scene.on_screen or _visible_link_count(scene) < 4000)
        )
        x, y = drawing.segments(*ends)
        self.prepareGeometryChange()
        self._area = QRectF(-40, -40, scene.view.width + 80, scene.view.height + 80)
        self.setData(x, y, connect="pairs", pen=line, antialias=smooth, skipFiniteCheck=True)
        # While a run plays, the links stay as they are.
        set_pixmap_cache(self, lasting and bool(scene.moment) and not smooth)


class TwoWayLinks(_Lines):
    def fill(self, scene: Scene) -> None:
        links, crowded = scene.links_in_view["two-way"], _uses_hairlines(scene)
        ends = _sampled_ends(scene, links)
        # They are paler where each node has so many that they would merge.
        count = len(ends[0]) if crowded else _visible_link_count(scene)
        opacity = min(max(4 * len(scene.visible) / max(count, 1), 0.2), 1)
        line = marks.TWO_WAY.pen(scene.theme, 0 if crowded else scene.weight)
        # Opaque lines are quicker, and a little more ink does no harm in a drag.
        line.setColor(
            faded(line.color().name(), 1 if scene.draft_quality and opacity > 0.6 else opacity)
        )
        self.set_lines(scene, ends, line)


class OneWayHairlines(_Lines):
    """Draws one-way links as thin, simple arrows, which is faster when many are in view."""

    def fill(self, scene: Scene) -> None:
        self.setVisible(_uses_hairlines(scene))
        if not _uses_hairlines(scene):
            return
        x1, y1, x2, y2 = shafts = _sampled_ends(scene, scene.links_in_view["one-way"])
        length = np.hypot(x2 - x1, y2 - y1)
        long = length > 2 * scene.radius + 5
        dx, dy = (x2 - x1)[long] / length[long], (y2 - y1)[long] / length[long]
        x, y = x2[long] - dx * (scene.radius + 1), y2[long] - dy * (scene.radius + 1)
        wings = [(x, y, x - 5 * dx - side * dy, y - 5 * dy + side * dx) for side in (-2.2, 2.2)]
        self.set_lines(scene, np.hstack([shafts, *wings]), marks.ONE_WAY.pen(scene.theme, 0))


@cached_marks
def arrows_of(scene: Scene) -> Iterator[Drawn]:
    """Yield shapes that highlight links, such as one-way links and links that carried a message.

    When such links are very numerous, they are left out here, and other code draws them as thin
    lines.
    """
    if not has_many_deliveries(scene):
        each_way = scene.moment and scene.moment.story.broadcasts
        yield Lines(marks.DELIVERED if each_way else marks.FLOODED, delivered_ends(scene))
    if not _uses_hairlines(scene):
        yield Lines(marks.ONE_WAY, one_way_link_ends(scene))
    network = scene.network
    if scene.shows("one-way") and (cycle := network.cycle):
        yield Lines(marks.CYCLE, scene.ends(cycle, np.roll(cycle, -1)))
    if len(scene.selected) == 1 and not has_regions(network):
        # No range can be drawn truthfully, so highlight the links to the nodes that it reaches.
        reached = network.links.receivers_of(scene.selected[0])
        spokes = scene.ends(np.full(len(reached), scene.selected[0]), reached)
        yield Lines(marks.SPOKE, spokes)
        yield Around(marks.HEARS, scene.seen(reached))


@once_per_scene
def delivered_ends(scene: Scene) -> tuple[Any, Any, Any, Any]:
    """Return four arrays (x1, y1, x2, y2): a line for each link that has delivered a message.

    Links that have since broken are left out.

    In a local-broadcast run, each direction of a two-way link is drawn separately, as the half of
    the link that is nearer the receiver.
    """
    moment, network = scene.moment, scene.network
    if not moment or not moment.story.deliveries:
        return scene.ends(np.arange(0), np.arange(0))
    v, w = moment.story.deliveries.by(moment.slot)
    shown = np.flatnonzero(scene.in_view(v, w))
    shown = shown[:: len(shown) // _MOST_ON_SCREEN + 1 if scene.on_screen else 1]
    v, w = v[shown], w[shown]
    reach = with_tolerance(network.model.broadcast_range(network.peak_power))
    distance = _distances(network, v, w)
    # Without changes, a delivery from afar was heard under `hears_all`.
    near = (distance <= reach[v]) | (not scene.whole.with_what_ifs_applied.has_changes)
    back = distance if network.gain.is_symmetric else network.gain.distances(w, v)
    skipped = 0.5 * (back <= reach[w])[near] * bool(moment.story.broadcasts)
    x1, y1, x2, y2 = scene.ends(v[near], w[near])
    return x1 + skipped * (x2 - x1), y1 + skipped * (y2 - y1), x2, y2


def _distances(network: Network, v: Ints, w: Ints) -> Any:
    """Return how far node `w[i]` seems from node `v[i]`, judging by signal loss, for each i.

    A wall weakens the signal, so it counts as extra distance. In a network with walls, the result
    is infinity wherever `v[i]` cannot reach `w[i]` even at its highest power.
    """
    if not network.walls:
        return network.gain.distances(v, w)
    pairs, n = network.in_range, network.n
    keys = np.append(pairs.sender * n + pairs.receiver, n * n)
    rows = np.searchsorted(keys, v * n + w)
    return np.where(keys[rows] == v * n + w, np.append(pairs.distance, np.inf)[rows], np.inf)


def has_many_deliveries(scene: Scene) -> bool:
    return scene.on_screen and len(delivered_ends(scene)[0]) > _HAIRLINE_THRESHOLD


class DeliveredHairlines(_Lines):
    """Draws a thin line for each link that has delivered a message.

    This layer is used only when there are many such links.
    """

    def content(self, scene: Scene) -> object:
        if scene.moment and has_many_deliveries(scene):
            return super().content(scene), scene.moment.story, scene.moment.slot
        return ()

    def fill(self, scene: Scene) -> None:
        self.setVisible(has_many_deliveries(scene))
        if self.isVisible():
            self.set_lines(
                scene, delivered_ends(scene), pen(marks.DELIVERED.color(scene.theme), 0), False
            )


def _visible_link_count(scene: Scene) -> int:
    return sum(map(len, scene.links_in_view.values()))


def _uses_hairlines(scene: Scene) -> bool:
    return scene.draft_quality or (
        scene.on_screen and _visible_link_count(scene) > _HAIRLINE_THRESHOLD
    )


def _sampled_ends(scene: Scene, links: Pairs) -> tuple[Any, Any, Any, Any]:
    stride = _visible_link_count(scene) // _MOST_ON_SCREEN + 1 if scene.on_screen else 1
    return scene.ends(links.sender[::stride], links.receiver[::stride])


def one_way_link_ends(scene: Scene) -> tuple[Any, Any, Any, Any]:
    """Return (x1, y1, x2, y2) in pixels for the arrows of the one-way links in view.

    An arrow is shortened if it would hit the crown icon above a leader node.
    """
    links = scene.links_in_view["one-way"]
    x1, y1, x2, y2 = scene.ends(links.sender, links.receiver)
    if scene.moment:
        covered = scene.moment.leaders[links.receiver] & (y2 - y1 > 1.6 * np.abs(x2 - x1))
        back = covered * np.minimum(0.7 * scene.radius / np.maximum(y2 - y1, 1), 0.3)
        x2, y2 = x2 + (x1 - x2) * back, y2 + (y1 - y2) * back
    return x1, y1, x2, y2


@cached_marks
def link_highlights_of(scene: Scene) -> Iterator[Drawn]:
    """Yield the highlights that are drawn beneath links.

    They mark, for example, the longest path of one-way links, the selected link, and links between
    two nodes of the same color.
    """
    network, moment = scene.network, scene.moment
    if scene.shows("chain") and network.chain:
        yield Lines(marks.CHAIN, scene.ends(network.chain[:-1], network.chain[1:]))
    if scene.link:
        yield Lines(marks.SELECTED_LINK, scene.ends(*scene.link))
    if scene.on_screen and len(scene.selected) == 2:
        v, w = scene.selected
        if w not in network.links.receivers_of(v) and v not in network.links.receivers_of(w):
            yield Lines(marks.NO_LINK, scene.ends(v, w))
    if moment and (links := moment.clashes):
        links = links.where(scene.in_view(links.sender, links.receiver))
        yield Lines(marks.CLASH, scene.ends(links.sender, links.receiver))
    if scene.shows("dominance") and len(scene.selected) == 1:
        node = scene.selected[0]
        for mark, others in (
            (marks.DOMINATOR, network.one_way.senders_to(node)),
            (marks.DOMINATED, network.one_way.receivers_of(node)),
        ):
            yield Lines(marks.DOMINANCE, scene.ends(others, np.full(len(others), node)))
            yield Around(mark, others)
