"""Choosing what the window shows."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from sinrviz.gui.canvas.widget import Canvas
from sinrviz.gui.dialogs.base import tell
from sinrviz.gui.dialogs.shortcuts import ShortcutsDialog
from sinrviz.gui.kit.theme import DARK, LIGHT
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.side import PAGES, SidePanel
from sinrviz.gui.shell.actions.registry import Action
from sinrviz.gui.shell.layout import MAGNIFICATIONS, Layout
from sinrviz.gui.timeline.panel import Timeline
from sinrviz.version import __version__

_ABOUT = (
    f"sinrviz {__version__}\n\nThe algorithms are those of Fabian Fuchs and Dorothea Wagner, "
    "“Arbitrary Transmission Power in the SINR Model: Local Broadcasting, Coloring and MIS”."
)


def plot_actions(timeline: Timeline, show_plot: Callable[[str, bool], None]) -> list[Action]:
    def is_shown(key: str) -> bool:
        return key in timeline.shown_plots

    def toggle(key: str) -> None:
        show_plot(key, not is_shown(key))

    return [
        Action(f"plot-{key}", title, partial(toggle, key), checked=partial(is_shown, key))
        for key, title in timeline.offered_plots().items()
    ]


def layout_actions(layout: Layout) -> list[Action]:
    def is_enlarged() -> bool:
        return layout.choices.magnification > MAGNIFICATIONS[0]

    return [
        Action(
            "present",
            "Present",
            layout.toggle_presenting,
            ("F11",),
            "presentation",
            checked=lambda: layout.presenting,
            tip="Present on the whole screen, or go back",
        ),
        Action(
            "timeline",
            "Timeline",
            layout.toggle_timeline,
            ("Ctrl+T",),
            checked=lambda: layout.choices.timeline,
        ),
        Action(
            "inspector",
            "Inspector",
            layout.toggle_inspector,
            ("Ctrl+I",),
            checked=lambda: layout.shows_inspector,
        ),
        Action(
            "larger",
            "Larger text and nodes",
            partial(layout.enlarge, 1),
            ("Ctrl+Up",),
            "format-font-size-increase",
            lambda: layout.choices.magnification < MAGNIFICATIONS[-1],
        ),
        Action(
            "smaller",
            "Smaller text and nodes",
            partial(layout.enlarge, -1),
            ("Ctrl+Down",),
            "format-font-size-decrease",
            is_enlarged,
        ),
        Action(
            "usual-size",
            "Usual size",
            partial(layout.enlarge, -len(MAGNIFICATIONS)),
            enabled=is_enlarged,
        ),
    ]


def view_actions(
    window: QWidget, workspace: Workspace, canvas: Canvas, timeline: Timeline, side: SidePanel
) -> list[Action]:
    axis, rows = timeline.axis, timeline.view

    def has_run() -> object:
        return workspace.shown.story

    def heat() -> bool:
        return "heat" in workspace.display.layers

    def is_open(key: str) -> bool:
        return side.current == key

    def toggle_panel(key: str) -> None:
        side.open(None if is_open(key) else key)

    def open_manual() -> None:
        # Loaded when it is wanted, as its Markdown parser would slow every start.
        from sinrviz.gui.dialogs.manual import Manual

        manual = window.findChild(Manual) or Manual(window, workspace)
        manual.show()
        manual.raise_()
        manual.activateWindow()

    return [
        Action("fit", "Fit the network", canvas.fit, ("F",), "fit-to-screen-outline"),
        Action("zoom-in", "Zoom in", partial(canvas.zoom, 1.4), ("Ctrl++", "Ctrl+=")),
        Action("zoom-out", "Zoom out", partial(canvas.zoom, 1 / 1.4), ("Ctrl+-",)),
        Action(
            "heat",
            "SINR heat map",
            lambda: workspace.set_layer("heat", not heat()),
            ("H",),
            "blur-radial",
            checked=heat,
        ),
        Action(
            "time-in", "Zoom the timeline in", partial(axis.zoom, 4), ("+", "="), enabled=has_run
        ),
        Action(
            "time-out", "Zoom the timeline out", partial(axis.zoom, 1 / 4), ("-",), enabled=has_run
        ),
        Action(
            "single-slots",
            "Zoom to single slots",
            axis.show_single_slots,
            ("Z",),
            "magnify-plus-outline",
            has_run,
        ),
        Action(
            "whole-run",
            "Show the whole run",
            axis.show_all,
            ("Shift+Z",),
            "arrow-expand-horizontal",
            has_run,
        ),
        Action(
            "event-time",
            "Event time",
            lambda: axis.set_event_time(not axis.event_time),
            ("T",),
            "arrow-collapse-horizontal",
            checked=lambda: axis.event_time,
            tip="Event time: squeeze the stretches in which nothing changes",
        ),
        Action(
            "all-rows",
            "Fit all rows",
            lambda: rows.show_all_rows(not rows.all_rows),
            (),
            "arrow-collapse-vertical",
            checked=lambda: rows.all_rows,
        ),
        *(
            Action(
                f"panel-{key}",
                page.title,
                partial(toggle_panel, key),
                (f"Ctrl+{number % 10}",) if number <= 10 else (),
                page.icon,
                checked=partial(is_open, key),
                tip=f"{page.title}: {page.tip[0].lower()}{page.tip[1:]}",
            )
            for number, (key, page) in enumerate(PAGES.items(), 1)
        ),
        Action(
            "dark",
            "Dark theme",
            lambda: workspace.set_theme(LIGHT if workspace.theme.dark else DARK),
            ("Ctrl+D",),
            checked=lambda: workspace.theme.dark,
        ),
        Action("manual", "Manual", open_manual, ("F1",)),
        Action(
            "shortcuts",
            "Keys and gestures",
            lambda: ShortcutsDialog(window, window.actions()).open(),
            ("Shift+F1",),
        ),
        Action(
            "about",
            "About sinrviz",
            lambda: tell(window, "About", _ABOUT).setIconPixmap(window.windowIcon().pixmap(64)),
        ),
    ]
