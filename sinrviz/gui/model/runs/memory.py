"""Measuring the memory that a run takes, including the data computed from it."""

from __future__ import annotations

from sinrviz.engine.record import size as arrays
from sinrviz.gui.model.runs.story import Story


def bytes_of(story: Story) -> int:
    """Return the size in bytes of a run's arrays, including cached statistics and gains.

    `story` holds the run together with what the window has computed from it.
    """
    holders = story, story.deliveries, *story.found.values(), story.run.network.gain
    return arrays.bytes_of(story.run) + sum(map(arrays.array_bytes, holders))


def megabytes(size: int) -> str:
    return f"{max(size / 1e6, 0.1):.1f} MB" if size < 1e7 else f"{size / 1e6:,.0f} MB"
