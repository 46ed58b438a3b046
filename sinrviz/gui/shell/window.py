"""The main window, which assembles the views, bars and actions, and saves its layout."""

from __future__ import annotations

from PySide6.QtCore import QByteArray, QPointF, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QResizeEvent
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QMainWindow,
    QMenu,
)

from sinrviz.engine import NoteLook, Protocol
from sinrviz.files.bundled import TOURS, resource_path
from sinrviz.gui.actions.registry import Registry
from sinrviz.gui.actions.stepping import StepActions, cause_actions, steppable_notes, time_actions
from sinrviz.gui.background.jobs import end_jobs
from sinrviz.gui.canvas.widget import Canvas
from sinrviz.gui.dialogs.base import tell
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.properties import with_properties
from sinrviz.gui.kit.theme import DARK, LIGHT, THEMES, palette, style_sheet
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.display import DEFAULT_LAYERS, LAYERS
from sinrviz.gui.model.document.recovery import Autosave
from sinrviz.gui.model.preferences import Preferences
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels.inspector import Inspector
from sinrviz.gui.panels.side import SidePanel
from sinrviz.gui.shell import menus
from sinrviz.gui.shell.actions.bookmarks import BOOKMARK_ITEMS, BookmarkActions
from sinrviz.gui.shell.actions.editing import EditActions
from sinrviz.gui.shell.actions.exporting import ExportActions
from sinrviz.gui.shell.actions.files import FileActions
from sinrviz.gui.shell.actions.running import RunActions
from sinrviz.gui.shell.actions.tools import MATERIAL_KEYS, tool_actions
from sinrviz.gui.shell.actions.viewing import layout_actions, plot_actions, view_actions
from sinrviz.gui.shell.bars import BottomBar, MainBar, Rail, StatusBar
from sinrviz.gui.shell.header import Header
from sinrviz.gui.shell.layout import Layout
from sinrviz.gui.shell.notice import Notice
from sinrviz.gui.shell.side_tabs import SideTabs
from sinrviz.gui.shell.toast import Toast
from sinrviz.gui.shell.tour_bar import TourBar, TourOffer
from sinrviz.gui.timeline.panel import Timeline
from sinrviz.gui.timeline.transport import Transport
from sinrviz.protocols.declared import looks_of

_FIRST_SIZE = QSize(1440, 900)
_TITLE_BAR = 40
#: The default layers of the old versions, whose preferences list only the layers that are on.
_LEGACY_DEFAULT_LAYERS = ["two-way", "one-way", "labels", "broadcasting", "legend"]


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        with_properties(self, acceptDrops=True)
        workspace = self.workspace = Workspace(self)
        self.preferences = Preferences()
        self.autosave = Autosave(workspace)
        self.canvas = Canvas(workspace)
        self.timeline = Timeline(workspace)
        self.inspector, self.side = Inspector(workspace), SidePanel(workspace)
        self.header, self.toast = Header(workspace), Toast(self.canvas, workspace)
        self.files = FileActions(self, workspace, self.preferences, self.autosave)
        self.running = RunActions(self, workspace, self.files)
        self.notice = Notice(workspace, self.running.load_named_protocol)
        self.bookmarks = BookmarkActions(self, workspace, self.canvas, self.timeline, self.files)
        self.tour_bar = TourBar(workspace, self.bookmarks.open_tour)
        self.tour_offer = TourOffer(self.canvas, workspace, self.bookmarks.open_tour)
        self.toast.raise_()
        self.groups = SideTabs(self.side)
        views = self.canvas, self.timeline, self.inspector, self.side, self.groups
        self.views = Layout(self, workspace, (self.header, self.notice, self.tour_bar), *views)
        self._add_actions()
        self._notes: list[NoteLook] = []
        self._note_steps: list[str] = []
        self._plot_keys: list[str] = []
        self._reported_failure: object = None
        self._may_close = False
        self._add_bars()
        self.setWindowIcon(QIcon(str(resource_path("icon.svg"))))

        document = workspace.document
        for signal in (document.replaced, document.saved, document.unsaved_changed):
            signal.connect(self._show_title)
        workspace.theme_changed.connect(self._apply_theme)
        workspace.file_job.refused.connect(self._report_file_error)
        workspace.selection.changed.connect(self._reveal_selection)
        workspace.shown.story_changed.connect(self._report_failure)
        for signal in (workspace.shown.story_changed, workspace.settings_changed):
            signal.connect(self._update_note_actions)
        for signal in (self.views.changed, workspace.recent.changed):
            signal.connect(self._show_bars)
        self.timeline.plots_changed.connect(self._update_plot_actions)
        self._update_plot_actions()
        self._restore_preferences()
        self.canvas.setFocus()

    def _add_actions(self) -> None:
        workspace, canvas = self.workspace, self.canvas
        unpin = self.inspector.slot.pin
        self.editing = EditActions(self, workspace, canvas, self.files, unpin, self.views)
        self.exporting = ExportActions(self, workspace, canvas, self.timeline)

        def has_run() -> object:
            return workspace.shown.story

        playback = workspace.shown.playback
        self._steps = StepActions(
            playback,
            has_run,
            lambda kind, back: playback.step(kind, back, workspace.selection.nodes),
        )
        actions = [
            *self.files.actions(),
            *self.exporting.actions(),
            *self.bookmarks.actions(),
            *self.editing.actions(),
            *self.running.actions(),
            *tool_actions(workspace),
            *self._steps.actions(lambda: self.transport.type_slot()),
            *cause_actions(workspace),
            *time_actions(lambda: self.timeline.axis, has_run),
            *view_actions(self, workspace, canvas, self.timeline, self.side, self.groups),
            *layout_actions(self.views, workspace),
        ]
        signals = (
            workspace.document.history.indexChanged,
            workspace.document_switched,
            workspace.shrinker.changed,
            workspace.tour.changed,
            workspace.trail.changed,
        )
        self.action = Registry(self, workspace, actions, workspace.settings_changed, *signals)

    def _add_bars(self) -> None:
        workspace, action = self.workspace, self.action
        self._menus = {
            title: menus.fill_menu(self.menuBar().addMenu(title), action, self.files, items)
            for title, items in menus.MENUS.items()
        }
        bookmarks = menus.fill_menu(QMenu("Bookmarks", self), action, self.files, BOOKMARK_ITEMS)
        self._menus["&View"].insertMenu(action["inspector"], bookmarks)
        self._menus["&Help"].insertActions(action["shortcuts"], action.get_all(*TOURS))
        for menu in self._menus.values():
            menu.aboutToShow.connect(action.refresh)
        self.context_menu = QMenu(self)
        self.canvas.menu_wanted.connect(self._open_context_menu)
        self.header.material.addActions(action.get_all(*MATERIAL_KEYS.values()))
        self.bar = MainBar(workspace, action)
        self.addToolBar(self.bar)
        self.rail = Rail(action)
        self.addToolBar(Qt.ToolBarArea.LeftToolBarArea, self.rail)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.transport: Transport = Transport(workspace, workspace.shown, action.by_key)
        self.foot = BottomBar(self.transport, action)
        self.addToolBar(Qt.ToolBarArea.BottomToolBarArea, self.transport)
        self.status = StatusBar(workspace, lambda: self.open_panel("result"), action["shrink"])
        self.setStatusBar(self.status)

    def _open_context_menu(self, at: QPointF) -> None:
        items = menus.context_items(self.workspace.selection, self.workspace.display.tool)
        self.action.refresh()
        self.context_menu.clear()
        menus.fill_menu(self.context_menu, self.action, self.files, items).popup(at.toPoint())

    def _show_bars(self) -> None:
        presenting = self.views.presenting
        for bar in (self.menuBar(), self.bar, self.rail, self.header):
            bar.setVisible(not presenting)
        self.transport.setVisible(presenting or self.views.has_run)
        self.rail.update_visibility(
            self.views.has_run or bool(self.workspace.recent.runs), self.groups.group
        )
        self.foot.update_visibility(self.views.choices.timeline, presenting)
        self.action.refresh()

    def open_panel(self, key: str | None) -> None:
        self.side.open(key)

    def _update_note_actions(self) -> None:
        story, algorithm = self.workspace.shown.story, self.workspace.settings.algorithm
        looks = (
            story.declared if story else looks_of(self.workspace.protocols.get(algorithm, Protocol))
        )
        if (notes := steppable_notes(looks, story.note_kinds if story else ())) != self._notes:
            self.action.remove(self._note_steps)
            steps = self._steps.for_notes(notes, self.action.keys_taken)
            self._note_steps = self.action.add(steps, self._menus["&Step"], self.transport.go_to)
            self._notes = notes
            self.action.refresh()

    def _update_plot_actions(self) -> None:
        self.action.remove(self._plot_keys)
        holders = *self.findChildren(QMenu, "Plots"), self.transport.plots
        plots = plot_actions(self.timeline, self.views.show_plot)
        self._plot_keys = self.action.add(plots, *holders)
        self.action.refresh()

    def _report_failure(self) -> None:
        story = self.workspace.shown.story
        if story and story.run.status == "failed" and story.run is not self._reported_failure:
            self._reported_failure = story.run
            self.open_panel("result")

    def _reveal_selection(self) -> None:
        node = self.workspace.selection.single
        if node is not None and not self.canvas.underMouse():
            self.canvas.reveal(node)

    def _report_file_error(self, text: str) -> None:
        tell(self, "That did not work", text)

    def _show_title(self) -> None:
        document = self.workspace.document
        self.setWindowTitle(
            f"{shortened(document.title, 80).replace('[*]', '[*][*]')}[*] – sinrviz"
        )
        self.setWindowModified(document.unsaved)

    def _apply_theme(self) -> None:
        theme = self.workspace.theme
        QApplication.setPalette(palette(theme))
        self.setStyleSheet(style_sheet(theme))

    def _restore_preferences(self) -> None:
        saved = self.preferences
        room = self.screen().availableSize()
        self.resize(room.boundedTo(_FIRST_SIZE))
        if isinstance(geometry := saved.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)
        elif self.size() != _FIRST_SIZE or room.height() < self.height() + _TITLE_BAR:
            self.setWindowState(Qt.WindowState.WindowMaximized)
        self.views.restore(saved)
        for key in saved.texts("plots"):
            self.timeline.show_plot(key, True)
        if saved.contains("layers"):
            on = frozenset(saved.texts("layers"))
            off = (
                saved.texts("layers-off")
                if saved.contains("layers-off")
                else _LEGACY_DEFAULT_LAYERS
            )
            # A layer that is newer than the preferences is in neither list, and starts as usual.
            self.workspace.show(layers=(DEFAULT_LAYERS.difference(off) | on).intersection(LAYERS))
        prefers_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.workspace.set_theme(
            THEMES.get(str(saved.value("theme")), DARK if prefers_dark else LIGHT)
        )

    def _save_preferences(self) -> None:
        saved = self.preferences
        self.views.remember(saved)
        saved.setValue("plots", self.timeline.shown_plots)
        saved.setValue("layers", sorted(self.workspace.display.layers))
        saved.setValue("layers-off", sorted(LAYERS.keys() - self.workspace.display.layers))
        saved.setValue("theme", self.workspace.theme.name)
        saved.sync()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.views.arrange()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if event.mimeData().hasUrls() or event.mimeData().hasText():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.editing.receive(event.mimeData())

    def closeEvent(self, event: QCloseEvent) -> None:
        widgets.finish_typing(self)
        if self.workspace.document.unsaved and not self._may_close:
            event.ignore()
            self.files.after_save_prompt(self.close_without_prompt)
            return
        self.workspace.tour.end()
        self._save_preferences()
        self.workspace.set_live(False)
        self.workspace.shown.playback.pause()
        end_jobs(self)
        for dialog in self.findChildren(QDialog):
            dialog.hide()
        self.autosave.close()
        # The stack empties itself as it is destroyed, and would tell views that are gone.
        self.workspace.document.history.blockSignals(True)

    def close_without_prompt(self) -> None:
        self._may_close = True
        self.close()
