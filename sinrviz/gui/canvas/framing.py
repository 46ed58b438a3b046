"""Panning and zooming to show where something happened in a run, such as a lost message."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sinrviz.gui.canvas.scene import MIN_RADIUS_FOR_LETTERS, Scene
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.model.runs.moment import Moment

#: The share of the view that the nodes of one event may span.
_SPAN = 0.7
_ZOOM_STEP, _MOST_STEPS = 1.3, 40


def nodes_of_event(moment: Moment, kind: str, node: int) -> list[int]:
    """Return the nodes to bring into view for an event at `node`.

    If the event is a lost or received message, its sender is included. `moment` is the run at the
    event's slot.
    """
    if kind not in ("loss", "slot"):
        return [node]
    heard = moment.channel.receptions
    senders = heard.sender[(heard.node == node) & (heard.decoded == (kind != "loss"))]
    return [node, *senders[:1].tolist()]


def view_showing(scene: Scene, nodes: Sequence[int], footer: float, lettered: bool) -> Viewport:
    """Return a viewport in which all `nodes` are visible: the current one, if they already are.

    The bottom `footer` pixels do not count as visible. With `lettered`, also zoom in until the
    nodes are large enough to show the letters that mark their states.
    """
    view, chosen = scene.view, list(nodes)
    left, top = (values[chosen] for values in scene.pixels)
    inside = (left > 0) & (left < view.width) & (top > 0) & (top < view.height - footer)
    if inside.all() and (not lettered or scene.page.radius >= MIN_RADIUS_FOR_LETTERS):
        return view
    x, y = scene.network.x[chosen], scene.network.y[chosen]
    spread = max(np.ptp(x) / view.width, np.ptp(y) / max(view.height - footer, 20), 1e-30)
    closest = float(_SPAN / spread)
    middle = float(x.min() + x.max()) / 2, float(y.min() + y.max()) / 2
    scale = min(view.scale, closest)
    for _ in range(_MOST_STEPS):
        view = replace(view, x=middle[0], y=middle[1] - footer / 2 / scale, scale=scale)
        if (
            not lettered
            or scale == closest
            or replace(scene, view=view).page.radius >= MIN_RADIUS_FOR_LETTERS
        ):
            break
        scale = min(scale * _ZOOM_STEP, closest)
    return view
