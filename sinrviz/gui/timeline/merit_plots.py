"""Timeline plots of a run's progress and cost: deliveries, finished nodes, energy and more."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from sinrviz.analysis.merit import CAUSES
from sinrviz.gui.kit.theme import faded
from sinrviz.gui.timeline.chart import Chart
from sinrviz.gui.timeline.plot_strip import Plot, PlotStrip

#: For each cause of a loss, its word in the key and the name of its color in the theme.
_CAUSES = {
    "interference": ("interference", "bad"),
    "busy": ("while sending", "one_way"),
    "fading": ("fading", "highlight"),
    "dropped": ("dropped", "muted"),
    "collision": ("collisions", "bad"),
}


def _plot_needing(
    title: str, caption: str, draw: Callable[[PlotStrip, Chart], None], need: str
) -> Plot:
    def draw_when_ready(strip: PlotStrip, chart: Chart) -> None:
        story = chart.story
        if not story.missing_statistics([need]):
            draw(strip, chart)
        elif story.halted:
            strip.say(chart, f"{story.halted}; the Result panel can count again")
        else:
            strip.say(chart, "counting…" if story.verdict else "counted once the run is over")

    return Plot(title, caption, draw_when_ready, need)


def _fill_steps(
    strip: PlotStrip, chart: Chart, slots: Any, levels: Any, top: int, color: str
) -> None:
    """Plot a filled step curve that starts at 0 and changes to `levels[i]` at `slots[i]`.

    The y axis runs from 0 to `top`.
    """
    x = chart.columns
    middles = chart.view.slot((x[1:] + x[:-1]) / 2)
    values = np.append(0, levels)[np.searchsorted(slots, middles, side="right")]
    y = strip.y_axis(0, top)
    strip.area(faded(color, 0.6), x, y(0 * values), y(values))


def _plot_delivered(strip: PlotStrip, chart: Chart) -> None:
    story = chart.story
    slots = story.deliveries.slot if story.deliveries else story.found["merit"].history.delivered_at
    _fill_steps(strip, chart, slots, np.arange(len(slots)) + 1, len(slots), chart.theme.good)


def _plot_done(strip: PlotStrip, chart: Chart) -> None:
    slots = chart.story.found["outline"].done_at
    slots, count = np.sort(slots[slots >= 0]), chart.story.run.network.n
    _fill_steps(strip, chart, slots, np.arange(len(slots)) + 1, count, chart.theme.good)


def _plot_clashes(strip: PlotStrip, chart: Chart) -> None:
    slots, counts = chart.story.found["clashes"]
    if not counts.any():
        return strip.say(chart, "no clash found")
    return _fill_steps(strip, chart, slots, counts, int(counts.max()), chart.theme.bad)


def _totals_by_column(chart: Chart, totals: Any) -> Any:
    """Resample a running total, such as energy used, at the times of the plot's points.

    `totals` holds one value for each slot at which the run's statistics were sampled.
    """
    slots = chart.story.found["merit"].history.slots
    return np.interp(chart.view.slot(chart.columns[1:]), slots, totals)


def _plot_energy(strip: PlotStrip, chart: Chart) -> None:
    totals = chart.story.found["merit"].history.energy
    y, energy = strip.y_axis(0, float(totals[-1])), _totals_by_column(chart, totals)
    strip.area(faded(chart.theme.accent, 0.6), chart.columns, y(0 * energy), np.round(y(energy), 1))


def _plot_losses(strip: PlotStrip, chart: Chart) -> None:
    totals = chart.story.found["merit"].history.losses
    if not totals.any():
        return strip.say(chart, "nothing is lost in this run")
    y, x = strip.y_axis(0, int(totals[-1].sum())), chart.columns
    below, key = np.zeros(len(x) - 1), list[tuple[str, str]]()
    for cause, own in zip(CAUSES, totals.T, strict=True):
        if own.any():
            word, color = _CAUSES[cause][0], getattr(chart.theme, _CAUSES[cause][1])
            above = below + _totals_by_column(chart, own)
            strip.area(
                faded(color, 0.75), x, np.round(y(below), 1), np.round(y(above), 1), len(key)
            )
            below = above
            key.append((f"{word} {own[-1]:,}", color))
    return strip.key(key)


MERIT_PLOTS = {
    "delivered": _plot_needing(
        "Links delivered", "links delivered so far", _plot_delivered, "deliveries"
    ),
    "done": _plot_needing("Nodes done", "nodes that are done for good", _plot_done, "outline"),
    "clashes": _plot_needing(
        "Clashing links", "links that join two of one color", _plot_clashes, "clashes"
    ),
    "energy": _plot_needing("Energy", "energy so far, in watt-slots", _plot_energy, "merit"),
    "losses": _plot_needing("Losses", "losses so far", _plot_losses, "merit"),
}
