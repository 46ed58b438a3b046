"""Figures from Python. Qt is loaded when the first is made, and needs no display."""

from __future__ import annotations

import threading
from collections.abc import Iterable
from dataclasses import replace

from sinrviz.analysis.sweeps import Row
from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath
from sinrviz.gui.shell.application import start_qt
from sinrviz.version import __version__


def render_sweep(
    rows: Iterable[Row],
    path: StrPath,
    x: str,
    y: str = "slots",
    *,
    log_x: bool | None = None,
    log_y: bool | None = None,
    growth: bool = True,
    style: str = "print",
    size: str = "16x10cm",
    font_size: float | None = None,
    dpi: float | None = None,
) -> list[str]:
    """Write the plot of a sweep's figure `y` against its column `x`, as PNG, SVG or PDF."""
    _start()
    from sinrviz.gui.figures.graph import graph_picture
    from sinrviz.gui.figures.page import page_of, theme_of
    from sinrviz.gui.figures.writers import save_picture
    from sinrviz.gui.kit.sweep_chart import SweepChart

    rows, page = list(rows), page_of(size, font_size, dpi)
    graph = SweepChart(rows, x, y, log_x, log_y, growth).graph
    if not graph.curves:
        raise InputError(f"there is nothing to plot: no finished run has both {x} and {y}")
    about = f"sinrviz {__version__}; {y} against {x}, from {len(rows):,} runs"
    picture = graph_picture(replace(graph, description=about), page, theme_of(style))
    return save_picture(picture, path, page.scale)


def _start() -> None:
    if threading.current_thread() is not threading.main_thread():
        raise InputError("Qt draws only on the main thread, so a figure must be made there")
    start_qt(headless=True)
