"""The timeline's plots of values over time: the standard ones, and a protocol's own."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from sinrviz.engine.authoring.looks import Looks, ValueLook
from sinrviz.engine.record.run import ASLEEP
from sinrviz.gui.kit.drawing import DASHED, DOTTED, RIGHT, pen, text_width
from sinrviz.gui.kit.theme import faded, fill_color
from sinrviz.gui.kit.wording import format_number, short_ids
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.timeline.chart import Chart
from sinrviz.gui.timeline.merit_plots import MERIT_PLOTS
from sinrviz.gui.timeline.plot_strip import Plot, PlotStrip

_MOST_COUNTERS = 300
_MOST_STEPS = 20_000
#: The curves of more nodes than this share one hue.
_MAX_DISTINCT_CURVES = 60
_HUES = 12
_GREYS = ("#000000", "#555555", "#8a8a8a")
_NUMERIC_TYPES = {int, float, bool}


def plots_of(declared: Looks) -> dict[str, Plot]:
    """Return {name: plot} in menu order: the standard plots, and the protocol's own plots."""
    return {
        "states": Plot("Nodes by state", "nodes by state", _plot_states),
        "traffic": Plot("Traffic", "expected transmissions in a slot", _plot_traffic),
        **{
            key: Plot(
                look.title, look.caption or look.title, partial(_PLOT_BY_KIND[look.kind], look)
            )
            for key, look in _plottable_values(declared).items()
        },
        "probability": Plot(
            "Probabilities", "each node's sending probability, log scale", _plot_probabilities
        ),
        **MERIT_PLOTS,
    }


def default_plots(story: Story) -> list[str]:
    """Name the plots, such as "traffic", that an exported timeline shows by default."""
    watched = set(story.run.values.name)
    own = [key for key, look in _plottable_values(story.declared).items() if look.name in watched]
    delivered = ["delivered"] if story.deliveries else []
    return ["states", "traffic", *(own or ["probability"]), *delivered]


def _plottable_values(declared: Looks) -> dict[str, ValueLook]:
    """Return {plot name: display style} for each node variable that the timeline can plot.

    `declared` holds the protocol's description of its variables and how to show them.
    """
    plotted: dict[str, ValueLook] = {}
    for look in declared.values.values():
        if look.title and look.kind in _PLOT_BY_KIND:
            key = look.title.lower()
            while key in ("states", "traffic", "probability", *MERIT_PLOTS, *plotted):
                key += "+"
            plotted[key] = look
    return plotted


def _plot_states(strip: PlotStrip, chart: Chart) -> None:
    story, run, x = chart.story, chart.story.run, chart.columns
    y = strip.y_axis(0, run.network.n)
    slots = chart.view.slot((x[1:] + x[:-1]) / 2).astype(np.int64)
    counts = story.counts[np.searchsorted(run.changes.slot, slots, side="right")]
    below, labelled = np.zeros(len(slots)), list[tuple[float, float]]()
    for state in range(len(run.states) - 1, ASLEEP, -1):
        look, above = story.looks[state], below + counts[:, state]
        if counts[:, state].any():
            strip.area(QColor(look.color), x, y(below), y(above), chart.shade(state))
            peak = np.flatnonzero(counts[:, state] == counts[:, state].max())
            at = peak[len(peak) // 2]
            if y(below[at]) - y(above[at]) > 11 and 8 < at < len(slots) - 8:
                middle = y((below[at] + above[at]) / 2)
                if all(abs(x[at] - px) > 20 or abs(middle - py) > 11 for px, py in labelled):
                    labelled.append((x[at], middle))
                    strip.label(x[at], middle, look.letters)
        below = above


def _plot_traffic(strip: PlotStrip, chart: Chart) -> None:
    x = chart.columns
    rates = np.nan_to_num(chart.story.run.replay.traffic.mean_rates(chart.view.slot(x)))
    y = strip.y_axis(0, float(rates.max()))
    strip.area(faded(chart.theme.accent, 0.6), x, y(0 * rates), np.round(y(rates), 1))


def _in_view(chart: Chart, start: Any, stop: Any) -> Any:
    return np.flatnonzero((start < chart.view.stop) & (stop > chart.view.start) & (stop > start))


def _as_numbers(values: Any) -> Any:
    """Convert values of any type to an array of floats, with NaN for the unplottable ones."""
    numbers = np.array([v if type(v) in _NUMERIC_TYPES else np.nan for v in values], object)
    with np.errstate(invalid="ignore"):
        return np.where(abs(numbers) < 1e300, numbers, np.nan).astype(float)


def _visible_history(chart: Chart, name: str) -> tuple[Any, Any, Any, Any]:
    """Return the data for plotting the variable `name`, which nodes recorded during the run.

    The result is (history, ends, rows, numbers):
    - history: a table with one row for each recorded value.
    - ends: for each row, the slot in which its value was replaced or the run ended.
    - rows: the indices of the table rows to plot.
    - numbers: the value of every table row, as a float. Rows that are not plotted have NaN.
    """
    run = chart.story.run
    history = run.watched(name)
    ends = np.append(history.slot, run.end)[history.following]
    shown = _in_view(chart, history.slot, ends)
    numbers = np.full(len(history), np.nan)
    numbers[shown] = _as_numbers(history.value[shown])
    return history, ends, np.flatnonzero(~np.isnan(numbers)), numbers


def _axis_with_limit(
    strip: PlotStrip, chart: Chart, look: ValueLook, low: float, high: float
) -> Any:
    """Set up a y axis for data from `low` to `high`, and return a function from value to pixel.

    If the protocol gives the plotted variable a limit, such as a threshold, a dashed line marks it.
    """
    limit = _as_numbers([chart.story.run.constants.get(look.limit)])
    limits = limit[~np.isnan(limit)]
    y = strip.y_axis(float(min(low, 0, *limits)), float(max(high, 0, *limits)))
    for height in map(y, limits):
        strip.lines(
            pen(chart.theme.muted, 1, DASHED), chart.view.left, height, chart.view.right, height
        )
    return y


def _line_color(chart: Chart, node: int) -> QColor:
    if chart.selected:
        chosen = node in chart.selected
        return QColor(chart.theme.accent) if chosen else faded(chart.theme.muted, 0.35)
    if chart.theme.grey:
        return QColor(_GREYS[node % len(_GREYS)])
    color = QColor(fill_color(node % _HUES))
    lightness = max(color.lightnessF(), 0.6) if chart.theme.dark else min(color.lightnessF(), 0.4)
    return QColor.fromHslF(color.hslHueF(), color.hslSaturationF(), lightness)


def _group_by_color(chart: Chart, nodes: Any) -> Iterator[tuple[int, Any]]:
    """Group `nodes` by the color of their curves, so that each group can be drawn with one pen.

    Each group is yielded as (one node of the group, a mask of the group over `nodes`).
    """
    # The selected nodes sort last, so that their curves are drawn on top.
    inks = np.isin(nodes, chart.selected) if chart.selected else nodes % _HUES
    for ink, first in zip(*np.unique(inks, return_index=True), strict=True):
        yield int(nodes[first]), inks == ink


def _label_curves(strip: PlotStrip, chart: Chart, xs: Any, ys: Any, nodes: Any) -> None:
    """Label the curves with their nodes' ids, skipping labels that would collide."""
    placed: list[QRectF] = []
    for x, y, node in zip(xs.tolist(), ys.tolist(), nodes.tolist(), strict=True):
        words = short_ids(chart.story.run.network.ids, 8)[node]
        width = text_width(words, 10)
        box = QRectF(max(x - 3 - width, chart.view.left) - 2, y - 5, width + 4, 10)
        if (not chart.selected or node in chart.selected) and not any(map(box.intersects, placed)):
            placed.append(box)
            strip.write(box.right() - 2, y, words, _line_color(chart, node), 10, RIGHT)


def _plot_counters(look: ValueLook, strip: PlotStrip, chart: Chart) -> None:
    view = chart.view
    history, ends, shown, zeros = _visible_history(chart, look.name)
    if len(shown) > _MOST_COUNTERS:
        shown = shown[np.isin(history.node[shown], chart.selected)][:_MOST_COUNTERS]
        if not len(shown):
            return strip.say(chart, "too many counters: zoom in, or select some nodes")
    if not len(shown):
        return strip.say(chart, "no counter runs in these slots")
    start, stop = np.maximum(history.slot[shown], view.start), np.minimum(ends[shown], view.stop)
    x = np.linspace(view.x(start), view.x(stop), 16).T
    counters = view.slot(x) - zeros[shown, None]
    y = _axis_with_limit(strip, chart, look, np.floor(counters.min()), counters.max() - 1)
    after, heights = history.following[shown], y(counters)
    fallen = np.clip(y(ends[shown] - _as_numbers(history.value[after])), 0, chart.height)
    falls = (after >= 0) & (ends[shown] <= view.stop) & ~np.isnan(fallen)
    for node, own in _group_by_color(chart, history.node[shown]):
        ink, fall = _line_color(chart, node), own & falls
        strip.polylines(pen(ink, 1.6), x[own], heights[own])
        strip.lines(
            pen(ink, 1.6, DOTTED), x[fall, -1], heights[fall, -1], x[fall, -1], fallen[fall]
        )
    return _label_curves(strip, chart, x[:, 0], heights[:, 0], history.node[shown])


def _plot_numbers(look: ValueLook, strip: PlotStrip, chart: Chart) -> None:
    history, ends, shown, numbers = _visible_history(chart, look.name)
    if not len(shown):
        return strip.say(chart, "no node has this value in these slots")
    y = _axis_with_limit(strip, chart, look, numbers[shown].min(), numbers[shown].max())
    return _draw_steps(
        strip, chart, history.node[shown], history.slot[shown], ends[shown], y(numbers[shown])
    )


def _plot_probabilities(strip: PlotStrip, chart: Chart) -> None:
    spans = chart.story.run.spans
    shown = _in_view(chart, spans.start, spans.end)
    # Skip single `transmit` calls: the probability that the protocol used is unknown.
    shown = shown[(spans.probability[shown] < 1) | (spans.end[shown] - spans.start[shown] > 1)]
    if not len(shown):
        return strip.say(chart, "nobody has a standing broadcast in these slots")
    levels = np.log10(spans.probability[shown])
    low, high = float(levels.min()), float(levels.max())
    low = low if high - low > 0.1 else high - 1
    y = strip.y_axis(low, high, lambda level: format_number(float(f"{10**level:.2g}")))
    return _draw_steps(
        strip, chart, spans.node[shown], spans.start[shown], spans.end[shown], y(levels)
    )


def _draw_steps(
    strip: PlotStrip, chart: Chart, nodes: Any, start: Any, end: Any, height: Any
) -> None:
    """Draw a step curve for each node, from horizontal segments given as parallel arrays.

    A vertical line joins two segments of a node if one ends in the slot where the other starts.
    """
    view, chosen = chart.view, np.isin(nodes, chart.selected)
    crowded = len(nodes) > _MOST_STEPS or len(np.unique(nodes)) > _MAX_DISTINCT_CURVES
    others = np.flatnonzero(~chosen)[:: len(nodes) // _MOST_STEPS + 1]
    kept = np.append(others, np.flatnonzero(chosen)[:_MOST_STEPS])
    kept = kept[np.lexsort((start[kept], nodes[kept]))]
    nodes, start, end, height = nodes[kept], start[kept], end[kept], height[kept]
    left, right = np.maximum(view.x(start), view.left), np.minimum(view.x(end), view.right)
    last = np.append(nodes[1:] != nodes[:-1], True)
    joined, following = ~last & (np.roll(start, -1) == end), np.roll(height, -1)
    for node, own in _group_by_color(chart, np.where(crowded & ~chosen[kept], -1, nodes)):
        ink, rise = pen(_line_color(chart, node), 2 if node in chart.selected else 1), own & joined
        strip.lines(ink, left[own], height[own], right[own], height[own])
        strip.lines(ink, right[rise], height[rise], right[rise], following[rise])
    named = np.flatnonzero(last & chosen[kept])[:_MOST_COUNTERS]
    _label_curves(strip, chart, right[named], height[named] + 8, nodes[named])


_PLOT_BY_KIND = {"counter": _plot_counters, "number": _plot_numbers}
