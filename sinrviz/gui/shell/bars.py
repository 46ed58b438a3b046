"""The bars around the canvas: tools and settings, the panels' rail, and the status."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QLabel, QProgressBar, QStatusBar, QToolBar, QToolButton

from sinrviz.engine.constants import parse_number
from sinrviz.engine.settings import CONSTANT_SETS
from sinrviz.gui.background.jobs import Job
from sinrviz.gui.canvas.signs import SIGN_HEIGHT
from sinrviz.gui.canvas.widget import Canvas
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import having
from sinrviz.gui.kit.sizing import magnify
from sinrviz.gui.kit.theme import ink_on
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.shell.actions.editing import TOOLS
from sinrviz.gui.shell.actions.registry import Registry, icon
from sinrviz.gui.shell.layout import LECTURE_PAGE
from sinrviz.gui.shell.toolbar_overflow import ToolbarOverflow
from sinrviz.gui.timeline.transport import Transport
from sinrviz.protocols.loading import file_and_class

Style = Qt.ToolButtonStyle
#: The buttons that a narrow window does without, the least needed first.
_SPARE = "experiment figure snap heat generate save open redo undo present fit samples"


class RunButton(QToolButton):
    def __init__(self, workspace: Workspace, action: QAction) -> None:
        super().__init__(toolButtonStyle=Style.ToolButtonTextBesideIcon)
        having(self, objectName="run", toolTip=action.toolTip())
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
        having(self, objectName="main", movable=False, iconSize=widgets.ICON)
        self.workspace = workspace
        groups = (["open", "samples", "generate", "save"], ["undo", "redo"], list(TOOLS))
        for keys in (*groups, ["snap", "fit", "heat"], ["figure", "experiment", "present"]):
            self.addActions(actions.listed(*keys))
            self.addSeparator()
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
        ToolbarOverflow(self, actions.listed(*_SPARE.split()))
        workspace.settings_changed.connect(self._show_settings)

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
        with self.workspace.complaining():
            seed = parse_number(text, "seed")
            self.workspace.configure(replace(self.workspace.settings, seed=seed))  # type: ignore[arg-type]
        self._show_settings()


class Rail(QToolBar):
    """A button for each panel. Their titles go where the window is too low for them."""

    def __init__(self, actions: list[QAction]) -> None:
        super().__init__("Panels")
        having(self, objectName="rail", movable=False, iconSize=widgets.ICON)
        self.setToolButtonStyle(Style.ToolButtonTextUnderIcon)
        self.addActions(actions)
        self._titled_height = 0

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.toolButtonStyle() == Style.ToolButtonTextUnderIcon:
            self._titled_height = self.sizeHint().height()
        fits = self._titled_height <= self.height()
        self.setToolButtonStyle(Style.ToolButtonTextUnderIcon if fits else Style.ToolButtonIconOnly)


class Foot:
    """The transport, with the buttons that stand in for the other bars while presenting."""

    def __init__(self, transport: Transport, actions: Registry) -> None:
        having(transport, objectName="transport", movable=False)
        there = transport.actions()
        holder = {transport.widgetForAction(action): action for action in there}
        #: What follows What if and its spacer is about the timeline's rows.
        self._for_rows = there[there.index(holder[transport.what_if]) + 2 :]
        self.run = RunButton(transport.workspace, actions["run"])
        self.page = QToolButton(toolButtonStyle=Style.ToolButtonTextOnly)
        self.page.setDefaultAction(actions[f"panel-{LECTURE_PAGE}"])
        sizes = actions.listed("smaller", "larger")
        plain = [*sizes, actions["present"]]
        self._for_lecture = [*map(transport.addWidget, (self.run, self.page)), *plain]
        transport.addActions(plain)
        spare = actions.listed("all-rows", "single-slots", "event-time", "whole-run")
        spare += [holder[transport.what_if], holder[transport.go_to]]
        self._overflow = ToolbarOverflow(
            transport, [*spare, *actions.listed("last", "first"), *sizes]
        )

    def suit(self, rows: bool, presenting: bool) -> None:
        self._overflow.withhold(
            [*(() if rows else self._for_rows), *(() if presenting else self._for_lecture)]
        )


class StatusBar(QStatusBar):
    """The verdict, the constants in force, and the progress of whatever is at work."""

    def __init__(self, workspace: Workspace, open_result: Callable[[], None]) -> None:
        super().__init__(sizeGripEnabled=False)
        self.workspace = workspace
        self.verdict = widgets.Line()
        self.verdict.setContentsMargins(8, 0, 0, 0)
        self.details = having(QToolButton(), text="Details")
        self.details.clicked.connect(open_result)
        self.constants = widgets.Line(tone="muted")
        self.constants.setSizePolicy(widgets.Policy.Preferred, widgets.Policy.Fixed)
        self.constants.setMinimumWidth(1)
        self.constants.setContentsMargins(6, 0, 8, 0)
        self.bar = having(QProgressBar(), textVisible=False, maximumHeight=10, maximumWidth=160)
        self.cancel = having(QToolButton(), text="Cancel")
        self.cancel.clicked.connect(self._cancel)
        self.addWidget(self.verdict, 1)
        for widget in (self.bar, self.cancel, self.details, self.constants):
            self.addPermanentWidget(widget)
        self.setFixedHeight(self.cancel.sizeHint().height() + 6)
        search = workspace.shown.playback.search
        self._jobs = workspace.file_job, workspace.loader, search, workspace.runner
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self.refresh)
        for signal in (
            *(job.changed for job in self._jobs),
            workspace.shown.story_changed,
            workspace.settings_changed,
            workspace.document.changed,
        ):
            signal.connect(self.refresh)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.constants.setMaximumWidth(self.width() // 2)

    def _busy_job(self) -> Job | None:
        return next((job for job in self._jobs if job.busy), None)

    def _cancel(self) -> None:
        if (job := self._busy_job()) is self.workspace.runner:
            self.workspace.runner.stop()
        elif job:
            job.cancel()

    def refresh(self) -> None:
        job, story, settings = self._busy_job(), self.workspace.shown.story, self.workspace.settings
        task, verdict = job and job.task, story and story.verdict
        changed = f", {len(settings.overrides)} overridden" if settings.overrides else ""
        caveat = settings.caveat(self.workspace.network)
        self.constants.say(f"{settings.constants} constants{changed}: {caveat}")
        self.bar.setVisible(bool(task))
        self.cancel.setVisible(bool(task))
        self.details.setVisible(bool(verdict and not verdict.valid and not task))
        if task:
            self.bar.setRange(0, 1000 if task.done else 0)
            self.bar.setValue(round(1000 * task.done))
            where = f" · slot {story.run.end:,}" if story and job is self.workspace.runner else ""
            self.verdict.say(f"{task.stage or 'Working'}…{where}", "")
            if not self._timer.isActive():
                self._timer.start()
            return
        self._timer.stop()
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


class Toast(widgets.Text):
    """What the last action had to say, over the top of the canvas. A click dismisses it."""

    def __init__(self, canvas: Canvas, workspace: Workspace) -> None:
        super().__init__()
        self.setParent(canvas)
        self.setObjectName("toast")
        self.setContentsMargins(10, 6, 10, 6)
        self.hide()
        self._canvas = canvas
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.hide)
        workspace.said.connect(self._announce)
        canvas.resized.connect(self._place)
        workspace.display_changed.connect(self._place)

    def _announce(self, text: str, complaint: bool) -> None:
        self.say(text[:900], "bad" if complaint else "")
        self.setVisible(bool(text))
        self._timer.start((8000 if complaint else 3000) + 50 * len(self.text()))
        self._place()

    def _place(self) -> None:
        size = self._canvas.workspace.display.magnification
        magnify(self, size)
        self.ensurePolished()
        room = self._canvas.width() - 24
        width = min(self.fontMetrics().horizontalAdvance(self.text()) + 34, room, round(720 * size))
        top = 8 + round(SIGN_HEIGHT * size) * self._canvas.workspace.display.what_if
        self.setGeometry((room + 24 - width) // 2, top, width, self.heightForWidth(width))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.hide()
