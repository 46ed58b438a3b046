"""The menu commands that change the view: zoom, panels, plots, theme and presenting."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from sinrviz.gui.actions.registry import Action
from sinrviz.gui.canvas.widget import Canvas
from sinrviz.gui.dialogs.base import tell
from sinrviz.gui.dialogs.shortcuts import ShortcutsDialog
from sinrviz.gui.kit.theme import DARK, LIGHT
from sinrviz.gui.model.display import why_not_drawn
from sinrviz.gui.model.runs.playback import result_slot
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.side import PAGES, SidePanel
from sinrviz.gui.shell.layout import MAGNIFICATIONS, Layout
from sinrviz.gui.shell.side_tabs import GROUPS, SideTabs
from sinrviz.gui.timeline.panel import Timeline
from sinrviz.version import __version__

_ABOUT = (
    f"sinrviz {__version__}\n\nThe algorithms are those of Fabian Fuchs and Dorothea Wagner, "
    "“Arbitrary Transmission Power in the SINR Model: Local Broadcasting, Coloring and MIS”."
)

#: The keys of the panels that come after the ten with a digit.
_PANEL_KEYS = {"bookmarks": ("Ctrl+Shift+B",)}

VIEW_MENU = (
    "fit zoom-in zoom-out heat legend - Panels inspector messages Timeline Plots - "
    "present larger smaller usual-size - dark"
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


def layout_actions(layout: Layout, workspace: Workspace) -> list[Action]:
    playback, tour = workspace.shown.playback, workspace.tour

    def advance() -> None:
        """Handle a presenter's Next button: show the next saved view, or step the simulation."""
        if tour.current is not None:
            tour.step()
        elif playback.story is None:
            workspace.run()
        elif playback.slot >= result_slot(playback.story.run):
            playback.seek(0)
        else:
            playback.step(playback.unit, False, workspace.selection.nodes)

    def go_back() -> None:
        if tour.current is not None:
            tour.step(backwards=True)
        else:
            playback.step(playback.unit, True, workspace.selection.nodes)

    def has_clicker() -> bool:
        return layout.presenting or tour.current is not None

    def is_presenting() -> bool:
        return layout.presenting

    def is_enlarged() -> bool:
        return layout.choices.magnification > MAGNIFICATIONS[0]

    return [
        Action(
            "present",
            "Present",
            layout.toggle_presenting,
            ("F11", "Ctrl+Shift+P"),
            "presentation",
            checked=is_presenting,
            tip="Present on the whole screen, or go back",
        ),
        Action(
            "clicker-on", "Step on, in a talk or tour", advance, ("PgDown",), enabled=has_clicker
        ),
        Action(
            "clicker-back", "Step back, in a talk or tour", go_back, ("PgUp",), enabled=has_clicker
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
    window: QWidget,
    workspace: Workspace,
    canvas: Canvas,
    timeline: Timeline,
    side: SidePanel,
    groups: SideTabs,
) -> list[Action]:
    rows = timeline.view

    def heat() -> bool:
        return "heat" in workspace.display.layers

    def why_no_heat() -> str:
        reason = why_not_drawn("heat", workspace.network)
        return reason and f"There is no heat map, as {reason}."

    def is_open(key: str) -> bool:
        return side.current == key

    def shows_group(key: str) -> bool:
        return groups.group == key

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
            why_not=why_no_heat,
        ),
        Action(
            "legend",
            "Unfold the legend",
            lambda: workspace.show(legend_unfolded=not workspace.display.legend_unfolded),
            checked=lambda: workspace.display.legend_unfolded,
        ),
        Action(
            "all-rows",
            "Fit all rows",
            lambda: rows.show_all_rows(not rows.all_rows),
            checked=lambda: rows.all_rows,
        ),
        *(
            Action(
                f"panel-{key}",
                page.title,
                partial(toggle_panel, key),
                (f"Ctrl+{number % 10}",) if number <= 10 else _PANEL_KEYS.get(key, ()),
                page.icon,
                checked=partial(is_open, key),
                tip=f"{page.title}. {page.tip}",
            )
            for number, (key, page) in enumerate(PAGES.items(), 1)
        ),
        *(
            Action(
                f"group-{key}",
                group.title,
                partial(groups.toggle, key),
                icon=group.icon,
                checked=partial(shows_group, key),
                tip=group.tip,
            )
            for key, group in GROUPS.items()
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
