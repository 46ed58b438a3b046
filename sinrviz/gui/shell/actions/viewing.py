"""Choosing what the window shows."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu, QToolButton

from sinrviz.gui.dialogs.base import tell
from sinrviz.gui.dialogs.shortcuts import ShortcutsDialog
from sinrviz.gui.kit.theme import DARK, LIGHT
from sinrviz.gui.panels.side import PAGES
from sinrviz.gui.shell.actions.registry import Command
from sinrviz.version import __version__

if TYPE_CHECKING:
    from sinrviz.gui.shell.window import Window

_ABOUT = (
    f"sinrviz {__version__}\n\nThe algorithms are those of Fabian Fuchs and Dorothea Wagner, "
    "“Arbitrary Transmission Power in the SINR Model: Local Broadcasting, Coloring and MIS”."
)


def _plot_command(window: Window, key: str) -> Command:
    def shown() -> bool:
        return key in window.timeline.shown_plots

    title = window.timeline.offered_plots()[key].replace("&", "&&")
    return Command(f"plot-{key}", title, lambda: window.show_plot(key, not shown()), checked=shown)


def offer_plots(window: Window) -> None:
    """Make each menu of plots list those that the timeline offers."""
    first, *others = window.timeline.offered_plots()
    actions = [window.commands.add(_plot_command(window, key)) for key in others]
    for menu in window.commands[f"plot-{first}"].associatedObjects():
        if isinstance(menu, QMenu | QToolButton):
            for action in menu.actions()[1:]:
                menu.removeAction(action)
            menu.addActions(actions)
    window.commands.refresh()


def view_commands(window: Window) -> list[Command]:
    workspace, canvas, side = window.workspace, window.canvas, window.side
    axis, rows = window.timeline.axis, window.timeline.view

    def has_run() -> object:
        return workspace.shown.story

    def heat() -> bool:
        return "heat" in workspace.display.layers

    def is_open(key: str) -> bool:
        return side.current == key

    def toggle_panel(key: str) -> None:
        window.open_panel(None if is_open(key) else key)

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
            "all-rows",
            "Fit all rows",
            lambda: rows.show_all_rows(not rows.all_rows),
            (),
            "arrow-collapse-vertical",
            checked=lambda: rows.all_rows,
        ),
        _plot_command(window, "states"),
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
