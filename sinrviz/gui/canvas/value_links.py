"""Arrows on the canvas for protocol variables that hold node ids.

For example, if a node's variable "parent" holds the id 5, an arrow points from that node to node 5.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sinrviz.engine import Run
from sinrviz.engine.record.memo import once_per_run
from sinrviz.gui.canvas import marks
from sinrviz.gui.canvas.marks import Drawn, Lines
from sinrviz.gui.canvas.scene import Scene, cached_marks
from sinrviz.gui.kit.wording import shortened
from sinrviz.network.radio import Ints


@once_per_run
def _last_found(run: Run) -> dict[str, tuple[int, Ints]]:
    """Return this run's cache of computed arrows, keyed by the name of a protocol variable.

    A protocol can declare that a variable, such as "parent", names other nodes. The canvas then
    draws arrows to those nodes. Each cache entry is (number of assignments to the variable so far,
    the arrows).
    """
    return {}


def _links(run: Run, name: str, slot: int) -> Ints:
    """Return links from each node to the nodes that its protocol variable `name` refers to.

    For example, if node v has node w's id in its variable "parent", there is a link from v to w.
    The variables are read as they were in `slot`. The result is a 2×N array of node indices.
    """
    cache, settings = _last_found(run), int(np.count_nonzero(run.watched(name).slot <= slot))
    found = cache.get(name)
    if not found or found[0] != settings:
        found = cache[name] = (
            settings,
            np.array(run.links_at(name, slot), np.int64).reshape(-1, 2).T,
        )
    return found[1]


@cached_marks
def value_links_of(scene: Scene) -> Iterator[Drawn]:
    if not (moment := scene.moment) or not scene.shows("watched"):
        return
    looks = [look for look in moment.story.declared.values.values() if look.kind == "link"]
    for rank, look in enumerate(looks):
        pairs = _links(moment.run, look.name, moment.slot)
        mark = marks.WATCHED[rank % len(marks.WATCHED)]
        mark = replace(mark, words=shortened(look.title or look.name))
        yield Lines(mark, scene.ends(*pairs[:, scene.in_view(*pairs)]))
