"""What the legend lists: each kind of mark that is in the picture, and no other."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from sinrviz.engine.run import NO_COLOR
from sinrviz.gui.canvas import differences, explanation, links, looks, traffic, trails
from sinrviz.gui.canvas.heat import color_bar, heat_request
from sinrviz.gui.canvas.regions import varying_broadcasts
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import DASHED, DOTTED, Entry, pen
from sinrviz.gui.kit.theme import Theme, faded, fill_color, ink_on
from sinrviz.gui.kit.wording import shortened, watts

_MOST_COLORS = 9
_SHRINK = 0.7
#: The entries that a legend gives up, in this order, where it lacks room.
DISPENSABLE = ("sender's range", "range", "selected", "color", "two-way", "one-way", "sends")


def entries_of(scene: Scene) -> list[Entry]:
    """Those that change from slot to slot come last, so that the others keep their places."""
    small = _shrunk if scene.theme.text_size else list
    return [
        *small(_layer_entries(scene)),
        *([color_bar(scene)] if scene.heat else []),
        *small(_choice_entries(scene)),
        *_node_entries(scene),
        *small([*_link_entries(scene), *_traffic_entries(scene)]),
    ]


def _shrunk(entries: list[Entry]) -> list[Entry]:
    """For the low rows of a figure whose text has a size in points."""

    def sample(painter: QPainter, at: QPointF, paint: Callable[..., object]) -> None:
        painter.save()
        painter.translate(at)
        painter.scale(_SHRINK, _SHRINK)
        paint(painter, QPointF())
        painter.restore()

    return [(partial(sample, paint=draw), width * _SHRINK, words) for draw, width, words in entries]


def _along(paint: Callable[..., object], words: str, **style: Any) -> Entry:
    """A sample that is drawn by the canvas's own painter of such lines."""

    def sample(painter: QPainter, at: QPointF, **style: Any) -> None:
        paint(painter, ends=(at.x() - 12, at.y(), at.x() + 12, at.y()), **style)

    return partial(sample, **style), 24, words


def _stroke(line: QPen, words: str) -> Entry:
    def sample(painter: QPainter, at: QPointF) -> None:
        painter.setPen(line)
        painter.drawLine(at - QPointF(11, 0), at + QPointF(11, 0))

    return sample, 22, words


def _patch(rim: QPen, fill: QColor, words: str) -> Entry:
    def sample(painter: QPainter, at: QPointF) -> None:
        painter.setPen(rim)
        painter.setBrush(fill)
        painter.drawEllipse(at, 7, 7)

    return sample, 14, words


def _node(look: looks.Look, theme: Theme, words: str) -> Entry:
    if not theme.text_size:
        return partial(looks.paint_node, radius=8, look=look, theme=theme), 18, words
    if not look.letters:
        return partial(looks.paint_node, radius=5, look=look, theme=theme), 12, words
    # A disc around letters of full size would be higher than the row.
    width = max(drawing.text_width(look.letters, theme.text_size, True) + 6, 13)

    def pill(painter: QPainter, at: QPointF) -> None:
        rims = [looks.ring_pen(look, 1.5 if look.working else 0.8, theme)]
        if look.working and looks.contrast(look.ring, theme.canvas) < looks.CLEAR:
            rims.insert(0, pen(theme.muted, 2.4))
        painter.setBrush(QColor(look.fill))
        for rim in rims:
            painter.setPen(rim)
            painter.drawRoundedRect(QRectF(at.x() - width / 2, at.y() - 5.8, width, 11.6), 5.8, 5.8)
        ink = looks.letter_ink(look, theme)
        drawing.text(painter, at.x(), at.y(), look.letters, ink, theme.text_size, bold=True)

    return pill, width, words


def _swatch(color: int, fill: str) -> Entry:
    width = max(drawing.text_width(str(color), 10, True) + 8, 16)

    def sample(painter: QPainter, at: QPointF, color: int, fill: str) -> None:
        painter.setPen(drawing.NO_PEN)
        painter.setBrush(QColor(fill))
        painter.drawRoundedRect(QRectF(at.x() - width / 2, at.y() - 8, width, 16), 8, 8)
        drawing.text(painter, at.x(), at.y(), str(color), ink_on(fill), 10, bold=True)

    return partial(sample, color=color, fill=fill), width, ""


def _words(words: str) -> Entry:
    return lambda painter, at: None, -5, words


def _layer_entries(scene: Scene) -> list[Entry]:
    t, network = scene.theme, scene.network
    clear, chosen = faded(t.canvas, 0), bool(scene.selected or scene.link)
    shown, shapes = scene.links_in_view, scene.shapes
    one_way = _along(drawing.arrows, "one-way", color=t.one_way, width=1.9)
    # While the shapes are still computed, their entries keep the room.
    holed = not shapes or (shapes.holes is not None and not shapes.holes.is_empty)
    grouped = not shapes or shapes.components
    zone = f"one-way zone for {watts(scene.display.zone_power)}"
    candidates = [
        ("two-way", len(shown["two-way"]), _stroke(pen(t.link, 1.6), "two-way")),
        ("one-way", len(shown["one-way"]), one_way),
        (
            "broadcasting",
            network.n,
            _patch(pen(t.region), faded(t.region, 0.08 * (not t.grey)), "range"),
        ),
        ("transmission", network.n, _patch(pen(t.region, 1, DASHED), clear, "transmission range")),
        ("proximity", chosen, _patch(pen(t.muted, 1.4, DOTTED), clear, "proximity")),
        ("zone", chosen, _patch(pen(t.one_way, 1, DASHED), faded(t.one_way, 0.2), zone)),
        ("coverage", network.n, _patch(pen(t.good), faded(t.good, 0.1), "covered")),
        ("coverage", holed, _patch(pen(t.bad, 1.4, DASHED), faded(t.bad, 0.25), "hole")),
        (
            "components",
            grouped,
            _patch(pen(t.muted), faded(t.tone(fill_color(0)), 0.25), "component"),
        ),
        (
            "chain",
            scene.shows("chain") and len(network.chain) > 1,
            _stroke(links.chain_pen(t, 7), "longest chain"),
        ),
        ("heat", scene.heat, _patch(pen(t.text, 1.3), clear, "reception zone")),
    ]
    entries = [entry for layer, present, entry in candidates if present and scene.shows(layer)]
    if not scene.heat and scene.shows("heat") and scene.on_screen and not heat_request(scene, 1):
        of_slot = scene.moment and not scene.display.heat_of_selection
        entries.append(_words(f"heat map: {'nobody sends' if of_slot else 'select the senders'}"))
    if scene.shows("dominance") and len(scene.selected) == 1:
        node, mark = scene.selected[0], links.dominance_mark
        if len(network.one_way.senders_to(node)):
            entries.append((lambda p, at: mark(p, scene, at, 6, False), 14, "dominator"))
        if len(network.one_way.receivers_of(node)):
            entries.append((lambda p, at: mark(p, scene, at, 6, True), 16, "dominated"))
    if varying_broadcasts(scene):
        entries.append(_stroke(pen(t.good, 2), "guaranteed range"))
        entries.append(_stroke(pen(t.highlight, 2, DASHED), "range reached"))
    if scene.display.rings:
        entries.append(
            _patch(pen(t.highlight), faded(t.highlight, 0.2), "rings, × the worst point")
        )
    return entries


def _choice_entries(scene: Scene) -> list[Entry]:
    """What is drawn because of the selection, or of the run beside this one."""
    theme = scene.theme
    entries: list[Entry] = []
    if scene.selected:
        entries.append(_node(looks.halo(theme), theme, "selected"))
    if scene.link:
        entries.append(_stroke(pen(faded(theme.accent, 0.4), 7), "selected link"))
    ways = list(trails.trails(scene))
    for part, words in enumerate(("way so far", "way ahead")):
        if any(np.ptp(way[part], axis=1).any() for way in ways):
            entries.append(_stroke(trails.trail_pens(theme)[part], words))
    if len(differences.differing_in_view(scene)):
        square = differences.paint_squares
        entries.append((lambda p, at: square(p, at.x(), at.y(), 6.5, theme), 14, "differs"))
    return entries


def node_keys(scene: Scene) -> list[tuple[looks.Look | None, str]]:
    """The looks that nodes in view have, with their words. None stands for the crown."""
    moment, theme, nodes = scene.moment, scene.theme, scene.visible
    if moment is None:
        return []
    story, barred = moment.story, scene.seen(moment.out_of_reach)
    keys: list[tuple[looks.Look | None, str]] = []
    free = np.setdiff1d(nodes, barred, assume_unique=True)
    states, colors = moment.states[free], moment.colors[free]
    for state in np.flatnonzero(np.bincount(states)).tolist():
        name, own = moment.run.states[state], colors[states == state]
        # Nodes that are done and colored are told by their colors.
        if (own == NO_COLOR).any() or name not in moment.run.algorithm.final_states:
            # The sample has a color if all such nodes do, as it must look like them.
            keys.append((looks.look_of(scene, state, int(own.min()), False), shortened(name)))
    if len(barred):
        keys.append((looks.look_of_node(scene, barred[0]), story.unreached_words))
    used = [color for color in np.unique(colors).tolist() if color != NO_COLOR]
    meant = {
        story.color_look(color).name: color for color in used if color in story.goal.color_looks
    }
    if moment.leaders[nodes].any():
        # Where the crown and a color mean the same, they share their words.
        keys.append((None, "" if story.goal.crown in meant else story.goal.crown))
    for name in sorted(meant, key=lambda name: name != story.goal.crown):
        keys.append((looks.colored(story, meant[name], theme), shortened(name)))
    if (theme.grey or theme.text_size) and (numbered := _numbered(scene)):
        keys.append((looks.colored(story, numbered[0], theme), "color"))
    return keys


def _numbered(scene: Scene) -> list[int]:
    """The colors in view that are shown by their numbers."""
    assert scene.moment
    named = {NO_COLOR, *scene.moment.story.goal.color_looks}
    return sorted(set(scene.moment.colors[scene.visible].tolist()) - named)


def _node_entries(scene: Scene) -> list[Entry]:
    moment, theme = scene.moment, scene.theme
    if moment is None:
        return [_words("pale colors are out of date")] if scene.outdated else []
    crown = partial(looks.paint_mark, mark=looks.crown(4, 5 if theme.text_size else 6, theme))
    entries = [
        _node(look, theme, words) if look else (crown, 14, words)
        for look, words in node_keys(scene)
    ]
    if not (theme.grey or theme.text_size) and (numbered := _numbered(scene)):
        entries.append(_words("colors"))
        entries += [_swatch(color, moment.story.fill(color)) for color in numbered[:_MOST_COLORS]]
        if len(numbered) > _MOST_COLORS:
            entries.append(_words(f"and {len(numbered) - _MOST_COLORS} more"))
        else:
            # With no words at all, the last would join the entry that follows.
            entries[-1] = entries[-1][0], entries[-1][1], " "
    return entries


def _link_entries(scene: Scene) -> list[Entry]:
    entries = []
    if scene.moment and len(links.delivered_ends(scene)[0]):
        words = "delivered to this end" if scene.moment.story.broadcasts else "delivered"
        band = partial(links.paint_deliveries, scene=scene, weight=0.75, gap=0)
        entries.append(_along(band, words))
    if (pairs := links.clashes(scene)) and scene.in_view(pairs.sender, pairs.receiver).any():
        entries.append(_stroke(links.clash_pen(scene.theme, 7), "clash"))
    return entries


def _traffic_entries(scene: Scene) -> list[Entry]:
    theme, found, told = scene.theme, traffic.outcomes(scene), explanation.explained(scene)
    senders, entries = traffic.senders(scene)[0], list[Entry]()
    if scene.playing or len(traffic.waving(scene)):
        entries.append((partial(traffic.waves, radius=4, theme=theme), 16, "sends"))
    if scene.playing or len(senders):
        rim, fill = pen(faded(theme.accent, 0.8)), faded(theme.accent, 0.09)
        entries.append(_patch(rim, fill, "sender's range"))
    usual = (traffic.DECODED, traffic.LOST) if scene.playing else ()
    for outcome in dict.fromkeys([*usual, *found, *([told.outcome] if told else [])]):
        plain = traffic.is_plain(scene, found) and not told
        style = {"outcome": outcome, "theme": theme, "radius": 9, "gap": 0, "plain": plain}
        entries.append(_along(traffic.paint_outcome, outcome, **style))
    if told and told.interferers:
        entries.append(_along(explanation.paint_interference, "interferes", theme=theme))
    if len(traffic.overlapping(scene)):
        ring = partial(traffic.overlap, radius=4.5, theme=theme)
        entries.append((ring, 16, "overlaps from the slot before or after"))
    return entries
