"""One slot's traffic: who sends, who decodes, and who loses."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from sinrviz.engine.tables import DROPPED
from sinrviz.gui.canvas import marks
from sinrviz.gui.canvas.marks import Around, Drawn, Lines, Mark
from sinrviz.gui.canvas.regions import ranges
from sinrviz.gui.canvas.scene import Scene, listed_once
from sinrviz.gui.model.display import TdmaView
from sinrviz.network.radio import Floats, Ints

_CROWD = 150


@listed_once
def traffic_of(scene: Scene) -> Iterator[Drawn]:
    nodes, reach = _senders(scene)
    mark = marks.SENDER_RANGE.filled(len(nodes) <= 12 and not scene.heat)
    yield from ranges(scene, mark, nodes, reach)
    yield Around(marks.SENDS, waving(scene))
    if scene.moment and not scene.display.tdma and scene.radius > 4:
        yield Around(marks.OVERLAPS, scene.seen(scene.moment.overlapping))
    found = {mark: pairs[:, scene.in_view(*pairs)] for mark, pairs in _outcomes(scene).items()}
    crowded = sum(pairs.shape[1] for pairs in found.values()) > _CROWD or scene.radius < 4
    for mark, pairs in found.items():
        plain = scene.on_screen and crowded and mark in (marks.DECODED, marks.LOST)
        yield Lines(mark.plain if plain else mark, scene.ends(*pairs))


def _senders(scene: Scene) -> tuple[Ints, Floats]:
    """The nodes that send, and how far each reaches."""
    if scene.channel:
        return scene.channel.sent.node, scene.channel.sent.reach
    nodes = np.array(scene.display.tdma.senders if scene.display.tdma else (), np.int64)
    return nodes, scene.network.broadcast_range[nodes]


def waving(scene: Scene) -> Ints:
    """The senders that have waves around them. In a crowd, their ranges alone are drawn."""
    nodes = _senders(scene)[0]
    return scene.seen(nodes if scene.radius > 4 or len(nodes) < 10 else ())


def _outcomes(scene: Scene) -> dict[Mark, Ints]:
    """For each outcome, a row of senders and a row of receivers."""
    if (slot := scene.channel) is None:
        return _of_tdma(scene, scene.display.tdma) if scene.display.tdma else {}
    if not len(slot.sent):
        return {}
    heard = slot.receptions
    pairs, dropped = np.array([heard.sender, heard.node]), heard.outcome == DROPPED
    found = {
        marks.DECODED: pairs[:, heard.decoded],
        marks.LOST: pairs[:, ~heard.decoded & ~dropped],
        marks.DROPPED: pairs[:, dropped],
    }
    if scene.radius > 5 and len(slot.sent) < 20:
        found[marks.BEYOND] = _rows(slot.out_of_range)
    return found


def _of_tdma(scene: Scene, view: TdmaView) -> dict[Mark, Ints]:
    links = scene.network.links.where(np.isin(scene.network.links.sender, view.senders))
    if scene.moment:
        links = links.where(scene.moment.colors[links.receiver] >= 0)
    pairs = set(zip(links.sender.tolist(), links.receiver.tolist(), strict=True))
    decoded = sorted(pairs - set(view.failures))
    return {marks.DECODED: _rows(decoded), marks.LOST: _rows(view.failures)}


def _rows(pairs: Any) -> Ints:
    return np.array(pairs, np.int64).reshape(-1, 2).T
