"""Choosing the legend's entries: one for each kind of symbol that the canvas currently shows."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from sinrviz.engine.record.run import NO_COLOR
from sinrviz.gui.canvas import explanation, links, looks, marks, painting
from sinrviz.gui.canvas.heat import color_bar, heat_request
from sinrviz.gui.canvas.listed import OVER_LINKS, UNDER_LINKS
from sinrviz.gui.canvas.marks import Area, Around, Discs, Drawn, Lines, Mark
from sinrviz.gui.canvas.scene import Scene, once_per_scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import Entry, pen
from sinrviz.gui.kit.theme import Theme, ink_on
from sinrviz.gui.kit.wording import decibels, shortened

_MOST_COLORS = 9
#: In the legend, lines have this share of their full width, and nodes this radius.
SAMPLE_WEIGHT, SAMPLE_RADIUS = 0.8, 4
#: The scale of samples in a figure with a font size in points, whose rows are low.
SHRINK = 0.7
#: The marks that a legend gives up, in this order, where it lacks room.
_DISPENSABLE = (
    *(marks.SELECTED_WALL, marks.SELECTED_LINK, marks.SENDER_RANGE, marks.RANGE),
    *(marks.TWO_WAY, marks.ONE_WAY, marks.SENDS),
)
_DROP_ORDER = {mark.name: turn for turn, mark in enumerate(_DISPENSABLE, 1)}
#: The entries for a selected node and for a color are dropped before those for links.
_NODE_DROP_ORDER = _DROP_ORDER[marks.TWO_WAY.name] - 0.5
#: The marks that come and go from slot to slot, in the order in which they are listed.
_TRANSIENT_MARKS = (
    *(marks.DELIVERED, marks.CLASH, marks.SENDS, marks.SENDER_RANGE, marks.DECODED, marks.LOST),
    *(marks.DROPPED, marks.BEYOND, marks.INTERFERES, marks.OVERLAPS, marks.COLLISION_RANGE),
)


class Sample(NamedTuple):
    """A symbol in the legend: a line, a highlight around a node, or a filled patch."""

    mark: Mark
    kind: Literal["line", "around", "patch"]


class Key(NamedTuple):
    """One entry of the legend."""

    entry: Entry
    #: What the sample depicts, so that samples can be compared and TikZ can draw them.
    subject: Sample | looks.Look | Literal["crown", "words", "scale"] | tuple[int, str] | None
    #: The order in which entries are dropped for lack of room. With 0, it is kept longest.
    spared: float = 0
    #: Its tooltip.
    tip: str = ""

    @property
    def words(self) -> str:
        return self.entry[2]


@once_per_scene
def all_legend_keys(scene: Scene) -> list[Key]:
    """Return all entries of the canvas's legend, ending with those that vary from slot to slot."""
    samples = {sample.mark.words: sample for sample in _samples(scene) if sample.mark.words}
    turns = {mark.name: turn for turn, mark in enumerate(_TRANSIENT_MARKS, 1)}
    ordered = sorted(samples.values(), key=lambda sample: turns.get(sample.mark.name, 0))
    keys = [_key(sample, scene.theme) for sample in ordered]
    permanent_count = sum(sample.mark.name not in turns for sample in ordered)
    return [
        *keys[:permanent_count],
        *_heat_keys(scene),
        *_node_keys(scene),
        *keys[permanent_count:],
    ]


def _samples(scene: Scene) -> Iterable[Sample]:
    for kind, mark in (("two-way", marks.TWO_WAY), ("one-way", marks.ONE_WAY)):
        if len(scene.links_in_view[kind]):
            yield Sample(mark, "line")
    if scene.playing:
        yield from (Sample(marks.SENDS, "around"), Sample(marks.SENDER_RANGE, "patch"))
        yield from (Sample(marks.DECODED, "line"), Sample(marks.LOST, "line"))
    for layer in (*UNDER_LINKS, *OVER_LINKS, explanation.signals_of):
        items = (item for item in layer(scene) if not has_no_rim_in_view(scene, item))
        yield from map(_sample_of, items)
    if links.has_many_deliveries(scene):
        yield Sample(replace(marks.FLOODED.plain, opacity=1), "line")
    if scene.display.rings:
        yield Sample(marks.RING, "patch")
    if scene.heat:
        yield Sample(marks.RECEPTION_ZONE, "patch")


def has_no_rim_in_view(scene: Scene, item: Drawn) -> bool:
    """Return whether `item` is a set of circles whose outlines are all outside the visible area."""
    if not isinstance(item, Discs):
        return False
    (x, y), across, down = scene.pixels, scene.view.width / 2, scene.view.height / 2
    dx, dy = np.abs(x[item.nodes] - across), np.abs(y[item.nodes] - down)
    nearest = np.hypot((dx - across).clip(0), (dy - down).clip(0))
    radius = item.metres * scene.view.scale
    return not ((nearest < radius) & (radius < np.hypot(dx + across, dy + down))).any()


def _sample_of(item: Drawn) -> Sample:
    if isinstance(item, Lines) or (isinstance(item, Area) and painting.is_line(item.shape)):
        return Sample(item.mark, "line")
    return Sample(item.mark, "around" if isinstance(item, Around) else "patch")


def _key(sample: Sample, theme: Theme) -> Key:
    (mark, kind), size = sample, SHRINK if theme.text_size else 1

    def paint(painter: QPainter, at: QPointF) -> None:
        painter.save()
        painter.translate(at)
        painter.scale(size, size)
        if kind == "line":
            painting.paint_lines(painter, mark, (-12, 0, 12, 0), theme, SAMPLE_WEIGHT, 0)
        elif kind == "around":
            painting.paint_around(painter, mark, 0, 0, theme, SAMPLE_WEIGHT / 2, SAMPLE_RADIUS)
        else:
            # So small a patch needs a firmer rim.
            painting.set_pen_and_brush(painter, replace(mark, opacity=1), theme)
            painter.drawEllipse(QPointF(), 7, 7)
        painter.restore()

    width = (24 if kind == "line" else 16) * size
    return Key((paint, width, mark.words), sample, _DROP_ORDER.get(mark.name, 0))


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


def _swatch(color: int, fill: str, words: str, tip: str) -> Key:
    width = max(drawing.text_width(str(color), 10, True) + 8, 16)

    def sample(painter: QPainter, at: QPointF) -> None:
        painter.setPen(drawing.NO_PEN)
        painter.setBrush(QColor(fill))
        painter.drawRoundedRect(QRectF(at.x() - width / 2, at.y() - 8, width, 16), 8, 8)
        drawing.text(painter, at.x(), at.y(), str(color), ink_on(fill), 10, bold=True)

    return Key((sample, width, words), (color, fill), tip=tip)


def remark(words: str, tip: str = "", gap: float = 0) -> Key:
    return Key((lambda painter, at: None, gap - 5, words), "words", tip=tip)


def _heat_keys(scene: Scene) -> list[Key]:
    if scene.heat:
        return [Key(color_bar(scene), None)]
    if scene.shows("heat") and scene.on_screen and not heat_request(scene, 1):
        of_slot = scene.trying or (scene.channel and not scene.display.heat_of_selection)
        return [remark(f"heat map: {'nobody sends' if of_slot else 'select the senders'}")]
    return []


def _looks_in_view(scene: Scene) -> list[tuple[looks.Look | None, str]]:
    """Return (style, legend text) for each style in which the visible nodes are drawn.

    A style of None stands for the crown icon that marks a leader node.
    """
    moment, theme, nodes = scene.moment, scene.theme, scene.visible
    if moment is None:
        return []
    story, barred = moment.story, scene.seen(moment.out_of_reach)
    keys: list[tuple[looks.Look | None, str]] = []
    free = np.setdiff1d(nodes, barred, assume_unique=True)
    states, colors = moment.states[free], moment.colors[free]
    for state in np.flatnonzero(np.bincount(states)).tolist():
        name, own = moment.run.states[state], colors[states == state]
        # Finished nodes that have a color need no entry for their state.
        if (own == NO_COLOR).any() or name not in moment.run.algorithm.final_states:
            # The sample has a color if all such nodes do, as it must look like them.
            keys.append(
                (
                    looks.look_of(scene, state, int(own.min()), False),
                    shortened(story.looks[state].title),
                )
            )
    if len(barred):
        keys.append((looks.look_of_node(scene, barred[0]), story.out_of_reach_phrase))
    used = [color for color in np.unique(colors).tolist() if color != NO_COLOR]
    named_colors = {
        story.color_look(color).name: color for color in used if color in story.goal.color_looks
    }
    if moment.leaders[nodes].any():
        # Where the crown and a color mean the same, they share their words.
        keys.append((None, "" if story.goal.crown in named_colors else story.goal.crown))
    for name in sorted(named_colors, key=lambda name: name != story.goal.crown):
        keys.append((looks.colored(story, named_colors[name], theme), shortened(name)))
    return keys


def _numbered_colors(scene: Scene) -> list[int]:
    """Return the visible nodes' color numbers that the legend should list, such as [0, 1, 2].

    An algorithm gives each node an integer as its color. Some of these integers stand for a role,
    such as "member of the independent set". The legend names those in words, so they are left out.
    """
    assert scene.moment
    named = {NO_COLOR, *scene.moment.story.goal.color_looks}
    return sorted(set(scene.moment.colors[scene.visible].tolist()) - named)


def _node_keys(scene: Scene) -> list[Key]:
    moment, theme = scene.moment, scene.theme

    def key(look: looks.Look | None, words: str, spared: float = 0) -> Key:
        if look:
            return Key(_node(look, theme, words), look, spared)
        crown = looks.crown(4, 5 if theme.text_size else 6, theme)
        return Key((partial(looks.paint_part, part=crown), 14, words), "crown")

    keys = [key(looks.halo(theme), "selected", _NODE_DROP_ORDER)] if scene.selected else []
    if scene.trying and scene.network.chosen_slot:
        keys.append(remark(f"threshold β = {decibels(scene.network.model.beta.actual)}", gap=6))
    if moment is None:
        return [*keys, remark("pale colors are out of date")] if scene.outdated else keys
    keys += [key(look, words) for look, words in _looks_in_view(scene)]
    if not (numbered := _numbered_colors(scene)):
        return keys
    story = moment.story
    if theme.grey or theme.text_size:
        return [
            *keys,
            key(looks.colored(story, numbered[0], theme), "color", _NODE_DROP_ORDER + 0.1),
        ]
    why = story.why_these_colors if scene.on_screen else ""
    listed, more = numbered[:_MOST_COLORS], len(numbered) - _MOST_COLORS
    # With no words at all, the last would join the entry that follows.
    last = f"and {more} more" if more > 0 else "(why these?)" if why else " "
    return [
        *keys,
        remark("colors", why),
        *(_swatch(color, story.fill(color), last * (color == listed[-1]), why) for color in listed),
    ]
