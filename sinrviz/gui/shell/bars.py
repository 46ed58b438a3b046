"""The main window's bars: the top and left toolbars, the playback bar and the status bar."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QLabel, QStatusBar, QToolBar, QToolButton, QWidget

from sinrviz.engine.authoring.constants import parse_number
from sinrviz.engine.settings import CONSTANT_SETS
from sinrviz.gui.actions.registry import Registry, icon
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.progress import JobProgress
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.kit.sizing import magnify
from sinrviz.gui.kit.theme import ink_on
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.shell.actions.tools import TOOLS
from sinrviz.gui.shell.layout import LECTURE_PAGE
from sinrviz.gui.shell.side_tabs import GROUPS
from sinrviz.gui.shell.toolbar_overflow import ToolbarOverflow
from sinrviz.gui.timeline.transport import Transport
from sinrviz.protocols.loading import file_and_class

Style = Qt.ToolButtonStyle
#: The buttons that a narrow window hides, the least needed first.
_SPARE = "erase ruler save open redo undo samples"
#: The buttons that show their titles, and the window width, in letters, that this needs.
_TITLED, _ROOM_FOR_TITLES = ("samples", "select", "add", "power", "link", "wall", "slot"), 170
_RAIL_TITLES = {"fit": "Fit", "heat": "Heat map", "figure": "Export", "present": "Present"}


class RunButton(QToolButton):
    def __init__(self, workspace: Workspace, action: QAction) -> None:
        super().__init__(toolButtonStyle=Style.ToolButtonTextBesideIcon)
        with_properties(self, objectName="run", toolTip=action.toolTip())
        self._workspace = workspace
        self.clicked.connect(action.trigger)
        workspace.runner.changed.connect(self._show_running)
        workspace.theme_changed.connect(self._show_running)

    def _show_running(self) -> None:
        busy, theme = self._workspace.runner.busy, self._workspace.theme
        self.setText("Stop" if busy else "Run")
        self.setIcon(icon("stop" if busy else "play", theme, ink_on(theme.accent)))


class MainBar(QToolBar):
    def __init__(self, workspace: Workspace, actions: Registry) -> None:
        super().__init__("Tools")
        with_properties(self, objectName="main", movable=False, iconSize=widgets.ICON)
        self.workspace = workspace
        for keys in (["open", "save", "samples"], TOOLS):
            self.addActions(actions.get_all(*keys))
            self.addSeparator()
        # They come last, so that no button moves when they appear.
        self._history = actions.get_all("undo", "redo")
        self.addActions(self._history)
        for action in self.actions():
            if action.objectName() not in _TITLED:
                action.setPriority(QAction.Priority.LowPriority)
        self.algorithm = widgets.choice({}, "The algorithm")
        self.algorithm.setSizeAdjustPolicy(self.algorithm.SizeAdjustPolicy.AdjustToContents)
        self.algorithm.activated.connect(
            lambda _: workspace.choose_algorithm(self.algorithm.currentData())
        )
        self.constants = widgets.choice(
            {name: f"{name} constants" for name in CONSTANT_SETS},
            "The paper's constants are proven but take billions of slots; the practical are quick",
        )
        self.constants.activated.connect(
            lambda _: workspace.configure(
                replace(workspace.settings, constants=self.constants.currentData())
            )
        )
        self.seed = widgets.Field(self._set_seed, "The same seed gives the same run")
        self.seed.setFixedWidth(56)
        self.run = RunButton(workspace, actions["run"])
        self.live = QToolButton(toolButtonStyle=Style.ToolButtonTextBesideIcon)
        self.live.setDefaultAction(actions["live"])
        parts = widgets.spacer(), self.algorithm, self.constants, QLabel(" seed "), self.seed
        for widget in (*parts, self.live, self.run):
            self.addWidget(widget)
        self._overflow = ToolbarOverflow(self, actions.get_all(*_SPARE.split()))
        workspace.document.history.indexChanged.connect(self._update_undo_buttons)
        self._update_undo_buttons()
        workspace.settings_changed.connect(self._show_settings)

    def resizeEvent(self, event: QResizeEvent) -> None:
        wide = self.width() >= _ROOM_FOR_TITLES * self.fontMetrics().horizontalAdvance("n")
        self.setToolButtonStyle(
            Style.ToolButtonTextBesideIcon if wide else Style.ToolButtonIconOnly
        )
        self._overflow.refit_buttons()

    def _update_undo_buttons(self) -> None:
        self._overflow.set_hidden_actions(
            () if self.workspace.document.history.count() else self._history
        )

    def _show_settings(self) -> None:
        settings = self.workspace.settings
        titles = {
            k: str(kind.title or kind.__name__) for k, kind in self.workspace.protocols.items()
        }
        file, name = file_and_class(settings.algorithm)
        titles.setdefault(
            settings.algorithm, f"{shortened(name or (file.name if file else ''), 15)} (not loaded)"
        )
        self.algorithm.clear()
        for name, title in titles.items():
            self.algorithm.addItem(shortened(title, 28), name)
        widgets.pick(self.algorithm, settings.algorithm)
        widgets.pick(self.constants, settings.constants)
        self.seed.display(str(settings.seed))

    def _set_seed(self, text: str) -> None:
        with self.workspace.reporting_input_errors():
            seed = parse_number(text, "seed")
            self.workspace.configure(replace(self.workspace.settings, seed=seed))  # type: ignore[arg-type]
        self._show_settings()


class Rail(QToolBar):
    """The left toolbar, whose buttons open the side panels and control the view.

    The buttons show only their icons if the window is too short for their titles.
    """

    def __init__(self, actions: Registry) -> None:
        super().__init__("Panels")
        with_properties(self, objectName="rail", movable=False, iconSize=widgets.ICON)
        self.setToolButtonStyle(Style.ToolButtonTextUnderIcon)
        self._groups = {key: actions[f"group-{key}"] for key in GROUPS}
        self.addActions(list(self._groups.values()))
        gap = QWidget()
        gap.setSizePolicy(widgets.Policy.Preferred, widgets.Policy.Expanding)
        self.addWidget(gap)
        for key, title in _RAIL_TITLES.items():
            actions[key].setIconText(title)
            self.addAction(actions[key])
        self._titled_height = 0

    def update_visibility(self, has_runs: bool, open_group: str | None) -> None:
        for key, action in self._groups.items():
            action.setVisible(has_runs or key == open_group or not GROUPS[key].needs_a_run)
        self._fit_titles()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_titles()

    def _fit_titles(self) -> None:
        if self.toolButtonStyle() == Style.ToolButtonTextUnderIcon:
            self._titled_height = self.sizeHint().height()
        fits = self._titled_height <= self.height()
        self.setToolButtonStyle(Style.ToolButtonTextUnderIcon if fits else Style.ToolButtonIconOnly)


class BottomBar:
    """Decides which buttons the playback bar shows.

    Presentation mode hides the other toolbars, so this bar then gains buttons such as Run.
    """

    def __init__(self, transport: Transport, actions: Registry) -> None:
        with_properties(transport, objectName="transport", movable=False)
        existing = transport.actions()
        holder = {transport.widgetForAction(action): action for action in existing}
        #: The actions after What if and its spacer, which apply only while the timeline is shown.
        self._timeline_actions = existing[existing.index(holder[transport.what_if]) + 2 :]
        self.run = RunButton(transport.workspace, actions["run"])
        self.page = QToolButton(toolButtonStyle=Style.ToolButtonTextOnly)
        self.page.setDefaultAction(actions[f"panel-{LECTURE_PAGE}"])
        sizes = actions.get_all("smaller", "larger")
        plain = [*sizes, actions["present"]]
        self._presenting_actions = [*map(transport.addWidget, (self.run, self.page)), *plain]
        transport.addActions(plain)
        spare = [
            holder[transport.view],
            actions["messages"],
            holder[transport.what_if],
            holder[transport.go_to],
        ]
        self._overflow = ToolbarOverflow(
            transport, [*spare, *actions.get_all("last", "first"), *sizes]
        )

    def update_visibility(self, rows: bool, presenting: bool) -> None:
        self._overflow.set_hidden_actions(
            [
                *(() if rows else self._timeline_actions),
                *(() if presenting else self._presenting_actions),
            ]
        )


class StatusBar(QStatusBar):
    """Shows the run's result, a background job's progress, and the algorithm's parameter preset."""

    def __init__(
        self, workspace: Workspace, open_result: Callable[[], None], shrink: QAction
    ) -> None:
        super().__init__(sizeGripEnabled=False)
        self.workspace = workspace
        self.verdict = widgets.Line()
        self.verdict.setContentsMargins(8, 0, 0, 0)
        self.details = with_properties(QToolButton(), text="Details")
        self.details.clicked.connect(open_result)
        self.shrink = with_properties(QToolButton(), text="Shrink", toolTip=shrink.toolTip())
        self.shrink.clicked.connect(shrink.trigger)
        self.constants = widgets.Line(tone="muted")
        self.constants.setSizePolicy(widgets.Policy.Preferred, widgets.Policy.Fixed)
        self.constants.setMinimumWidth(1)
        self.constants.setContentsMargins(6, 0, 8, 0)
        self.progress = JobProgress(*workspace.jobs)
        self.progress.setContentsMargins(8, 0, 0, 0)
        self.addWidget(self.verdict, 1)
        self.addWidget(self.progress, 1)
        for widget in (self.details, self.shrink, self.constants):
            self.addPermanentWidget(widget)
        for signal in (
            *(job.changed for job in workspace.jobs),
            workspace.display_changed,
            workspace.shown.story_changed,
            workspace.settings_changed,
            workspace.document.changed,
        ):
            signal.connect(self.refresh)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.constants.setMaximumWidth(self.width() // 2)

    def refresh(self) -> None:
        story, settings = self.workspace.shown.story, self.workspace.settings
        busy, verdict, display = self.progress.job, story and story.verdict, self.workspace.display
        magnify(self.verdict, display.magnification if display.presenting else 1)
        heights = self.progress.cancel.sizeHint().height(), self.verdict.sizeHint().height()
        self.setFixedHeight(max(heights) + 4)
        self.constants.setVisible(not display.presenting)
        changed = f", {len(settings.overrides)} overridden" if settings.overrides else ""
        if story and story.run.shrunk:
            changed = " of the whole network"
        caveat = settings.caveat(self.workspace.network)
        self.constants.say(f"{settings.constants} constants{changed}: {caveat}")
        self.details.setVisible(bool(verdict and not verdict.valid and not busy))
        self.shrink.setVisible(not busy and self.workspace.shrinker.possible)
        self.verdict.setVisible(not busy)
        if verdict:
            self.verdict.say(
                f"{'✓' if verdict.valid else '✗'} {verdict.summary}",
                "good" if verdict.valid else "bad",
            )
        else:
            self.verdict.say(
                "The last run is out of date" if self.workspace.last_story and not story else "",
                "muted",
            )
