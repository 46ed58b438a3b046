"""Drawing one slot's traffic: who sends, and which packets are decoded or lost."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from sinrviz.engine.record.tables import COLLISION, DECODED, DROPPED, OUT_OF_RANGE
from sinrviz.gui.canvas import marks
from sinrviz.gui.canvas.marks import Area, Around, Drawn, Lines, Mark
from sinrviz.gui.canvas.regions import ranges
from sinrviz.gui.canvas.scene import Scene, cached_marks, once_per_scene
from sinrviz.gui.kit.wording import decibels, short_ids
from sinrviz.gui.model.display import TdmaView
from sinrviz.gui.model.document.tried import asked_links, tried_slot
from sinrviz.network.decoding import passes_threshold
from sinrviz.network.radio import Floats, Ints

_MAX_STYLED_LINES = 150
#: With more senders, their ranges are not filled, and are hidden in draft quality.
_FEW_SENDERS = 12
#: With more receivers in view, only hovered or selected ones show their SINR.
_MOST_TAGS = 24
_IN_GRAPH_MODELS = {DECODED: "decoded", COLLISION: "collision", OUT_OF_RANGE: "out of range"}


@cached_marks
def traffic_of(scene: Scene) -> Iterator[Drawn]:
    nodes, reach = _senders(scene)
    mark = marks.SENDER_RANGE.filled(len(nodes) <= _FEW_SENDERS and not scene.heat)
    requested = asked_links(scene.network) if scene.trying else []
    # Under the SINR, whether a link fits has nothing to do with its sender's range.
    matters = not requested or scene.network.model.rule.is_graph
    if matters and not (scene.draft_quality and len(nodes) > _FEW_SENDERS):
        yield from ranges(scene, mark, nodes, reach)
        if (factor := scene.network.model.rule.collision_range) > 1:
            yield from ranges(scene, marks.COLLISION_RANGE, nodes, factor * reach)
    yield Around(
        marks.SENDS.plain if scene.draft_quality else marks.SENDS, senders_with_waves(scene)
    )
    if scene.moment and scene.channel and scene.radius > 4:
        yield Around(marks.OVERLAPS, scene.seen(scene.moment.overlapping))
    found = {mark: pairs[:, scene.in_view(*pairs)] for mark, pairs in _outcomes(scene).items()}
    crowded = (
        sum(pairs.shape[1] for pairs in found.values()) > _MAX_STYLED_LINES
        or scene.radius < 4
        or scene.draft_quality
    )
    for mark, pairs in found.items():
        plain = scene.on_screen and crowded and mark in (marks.DECODED, marks.LOST)
        yield Lines(mark.plain if plain else mark, scene.ends(*pairs))
    for sender, receiver in requested:
        lost = tried_slot(scene.network).budget(sender, receiver).outcome
        yield from _requested_link(scene, marks.LOST if lost else marks.DECODED, sender, receiver)


def _requested_link(scene: Scene, mark: Mark, sender: int, receiver: int) -> Iterator[Drawn]:
    """Yield the shapes that draw a line from `sender` to `receiver`, in the style `mark`.

    The line is curved if a straight one would pass through other nodes.
    """
    (x, y), ends = scene.pixels, scene.ends(sender, receiver)
    start, way = complex(*ends[:2]), complex(*ends[2:]) - complex(*ends[:2])
    along = (x + 1j * y - start) / (way or 1)
    passed = (abs(along.real - 0.5) < 0.499) & (abs(along.imag * way) < scene.radius + 4)
    places = start + way * np.array([0, 1])
    if passed.any() and abs(way) > 8 * scene.radius:
        # The arc ends in a straight piece, which has room for its arrow or its cross.
        last = 1 - min(6 * scene.radius / abs(way), 0.45)
        share = np.linspace(0, last, 24)
        arc = start + way * (share - 0.6j * share * (1 - share))
        places = np.array([arc[-1], places[1]])
        arc = np.append(arc, (places[0] + places[1]) / 2)
        line = shapely.linestrings(*scene.view.to_metres(arc.real, arc.imag))
        yield Area(replace(mark, words="", shape="line", name=f"{mark.name} arc"), line)
    yield Lines(mark, (places[0].real, places[0].imag, places[1].real, places[1].imag))


@once_per_scene
def sinr_tags(scene: Scene) -> list[tuple[int, str, Mark]]:
    """Return labels that compare each receiver's SINR with the decoding threshold.

    Each label is (receiver, text, style). The list is empty unless the user is choosing nodes by
    hand to test what happens when they send together.
    """
    if not scene.trying:
        return []
    slot, network = tried_slot(scene.network), scene.network
    requested = {receiver: sender for sender, receiver in asked_links(network)}
    heard = {w for pairs in _outcomes(scene).values() for w in pairs[1].tolist()}
    others = scene.seen(sorted(heard - requested.keys())).tolist()
    if len(others) > _MOST_TAGS:
        others = [node for node in others if node in (scene.hovered, *scene.selected[:_MOST_TAGS])]
    tags = []
    for node in (*scene.seen(list(requested)[:_MOST_TAGS]).tolist(), *others):
        if node not in slot.sent.node:
            budget = slot.budget(requested.get(node, int(slot.strongest.sender[node])), node)
            is_enough = passes_threshold(network.model.rule, budget.sinr)
            words = f"{decibels(budget.sinr)} {'≥' if is_enough else '<'} β"
            if network.model.rule.is_graph:
                words = f"{_IN_GRAPH_MODELS[budget.outcome]} (SINR: {words})"
            elif budget.outcome and budget.interference > budget.noise:
                words += f", lost to {short_ids(network.ids, 10)[budget.interferers[0][0]]}"
            tags.append((node, words, marks.LOST if budget.outcome else marks.DECODED))
    return tags


def _senders(scene: Scene) -> tuple[Ints, Floats]:
    """Return the nodes that send in the slot shown, and the range of each."""
    if scene.channel:
        return scene.channel.sent.node, scene.channel.sent.reach
    nodes = np.array(scene.display.tdma.senders if scene.display.tdma else (), np.int64)
    return nodes, scene.network.broadcast_range[nodes]


def senders_with_waves(scene: Scene) -> Ints:
    """Return the visible senders that get a radio wave icon.

    No sender gets one if there are ten or more senders and the nodes are drawn tiny.
    """
    nodes = _senders(scene)[0]
    return scene.seen(nodes if scene.radius > 4 or len(nodes) < 10 else ())


@once_per_scene
def _outcomes(scene: Scene) -> dict[Mark, Ints]:
    """Group the displayed slot's (sender, receiver) pairs by outcome, such as decoded or lost.

    The result maps each outcome's drawing style to an array with two rows: senders and receivers.
    """
    if (slot := scene.channel) is None:
        return _tdma_outcomes(scene, scene.display.tdma) if scene.display.tdma else {}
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
    if scene.trying and (requested_senders := [sender for sender, _ in asked_links(scene.network)]):
        # For a sender with requested links, only those links are drawn.
        found = {
            mark: pairs[:, ~np.isin(pairs[0], requested_senders)] for mark, pairs in found.items()
        }
    return found


def _tdma_outcomes(scene: Scene, view: TdmaView) -> dict[Mark, Ints]:
    links = scene.network.links.where(np.isin(scene.network.links.sender, view.senders))
    if scene.moment:
        links = links.where(scene.moment.colors[links.receiver] >= 0)
    pairs = set(zip(links.sender.tolist(), links.receiver.tolist(), strict=True))
    decoded = sorted(pairs - set(view.failures))
    return {marks.DECODED: _rows(decoded), marks.LOST: _rows(view.failures)}


def _rows(pairs: Any) -> Ints:
    return np.array(pairs, np.int64).reshape(-1, 2).T
