"""Choosing what the window shows."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from sinrviz.gui.dialogs.base import tell
from sinrviz.gui.dialogs.shortcuts import ShortcutsDialog
from sinrviz.gui.kit.theme import DARK, LIGHT
from sinrviz.gui.panels.side import PAGES
from sinrviz.gui.shell.actions.registry import Command
from sinrviz.gui.timeline.plots import PLOTS
from sinrviz.version import __version__

if TYPE_CHECKING:
    from sinrviz.gui.shell.window import Window

_ABOUT = (
    f"sinrviz {__version__}\n\nThe algorithms are those of Fabian Fuchs and Dorothea Wagner, "
    "“Arbitrary Transmission Power in the SINR Model: Local Broadcasting, Coloring and MIS”."
)


def view_commands(window: Window) -> list[Command]:
    workspace, canvas, side = window.workspace, window.canvas, window.side
    axis, lanes, plots = window.timeline.axis, window.timeline.lanes, window.timeline.plots

    def has_run() -> object:
        return workspace.shown.story

    def heat() -> bool:
        return "heat" in workspace.display.layers

    def is_open(key: str) -> bool:
        return side.current == key

    def toggle_panel(key: str) -> None:
        window.open_panel(None if is_open(key) else key)

    def is_shown(key: str) -> bool:
        return not plots[key].isHidden()

    def toggle_plot(key: str) -> None:
        window.show_plot(key, not is_shown(key))

    return [
        Command("fit", "Fit the network", canvas.fit, ("F",), "fit-to-screen-outline"),
        Command("zoom-in", "Zoom in", partial(canvas.zoom, 1.4), ("Ctrl++", "Ctrl+=")),
        Command("zoom-out", "Zoom out", partial(canvas.zoom, 1 / 1.4), ("Ctrl+-",)),
        Command(
            "heat",
            "SINR heat map",
            lambda: workspace.set_layer("heat", not heat()),
            ("H",),
            "blur-radial",
            checked=heat,
        ),
        Command(
            "time-in", "Zoom the timeline in", partial(axis.zoom, 4), ("+", "="), enabled=has_run
        ),
        Command(
            "time-out", "Zoom the timeline out", partial(axis.zoom, 1 / 4), ("-",), enabled=has_run
        ),
        Command(
            "single-slots",
            "Zoom to single slots",
            axis.show_single_slots,
            ("Z",),
            "magnify-plus-outline",
            has_run,
        ),
        Command(
            "whole-run",
            "Show the whole run",
            axis.show_all,
            ("Shift+Z",),
            "arrow-expand-horizontal",
            has_run,
        ),
        Command(
            "event-time",
            "Event time",
            lambda: axis.set_event_time(not axis.event_time),
            ("T",),
            "arrow-collapse-horizontal",
            checked=lambda: axis.event_time,
            tip="Event time: squeeze the stretches in which nothing changes",
        ),
        Command(
            "all-lanes",
            "Fit all lanes",
            lambda: lanes.show_all_lanes(not lanes.all_lanes),
            (),
            "arrow-collapse-vertical",
            checked=lambda: lanes.all_lanes,
        ),
        *(
            Command(
                f"plot-{key}", plot.title, partial(toggle_plot, key), checked=partial(is_shown, key)
            )
            for key, plot in PLOTS.items()
        ),
        *(
            Command(
                f"panel-{key}",
                page.title,
                partial(toggle_panel, key),
                (f"Ctrl+{number}",),
                page.icon,
                checked=partial(is_open, key),
                tip=page.tip,
            )
            for number, (key, page) in enumerate(PAGES.items(), 1)
        ),
        Command(
            "dark",
            "Dark theme",
            lambda: workspace.set_theme(LIGHT if workspace.theme.dark else DARK),
            ("Ctrl+D",),
            checked=lambda: workspace.theme.dark,
        ),
        Command(
            "shortcuts",
            "Keys and gestures",
            lambda: ShortcutsDialog(window, window.commands).open(),
            ("F1",),
        ),
        Command(
            "about",
            "About sinrviz",
            lambda: tell(window, "About", _ABOUT).setIconPixmap(window.windowIcon().pixmap(64)),
        ),
    ]
