"""The menu actions that add and visit bookmarks, which are saved views of a network."""

from __future__ import annotations

from functools import partial

from PySide6.QtWidgets import QWidget

from sinrviz.files.bundled import TOURS, load_sample
from sinrviz.gui.actions.registry import Action
from sinrviz.gui.canvas.viewport import Viewport, view_of_area
from sinrviz.gui.canvas.widget import Canvas
from sinrviz.gui.kit.wording import shortened
from sinrviz.gui.model.bookmarks import layer_changes, run_digest, usual_caption
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.shell.actions.files import Contents, FileActions
from sinrviz.gui.timeline.panel import Timeline
from sinrviz.limits import MAX_TEXT_LENGTH
from sinrviz.network.bookmarks import Bookmark

BOOKMARK_ITEMS = (
    "bookmark bookmark-drawing - next-bookmark previous-bookmark end-tour - "
    "panel-bookmarks export-bookmarks"
)
#: A view with all nodes in it counts as "the whole network" down to this share of the fitted scale.
_LEAST_SCALE_OF_WHOLE = 0.55


class BookmarkActions:
    def __init__(
        self,
        window: QWidget,
        workspace: Workspace,
        canvas: Canvas,
        timeline: Timeline,
        files: FileActions,
    ) -> None:
        self._window, self._workspace, self._tour = window, workspace, workspace.tour
        self._canvas, self._timeline, self._files = canvas, timeline, files
        #: The area of the last bookmark shown, with the centre and scale that it gave the canvas.
        self._framed: tuple[tuple[float, ...], tuple[float, float, float]] | None = None
        self._tour.arrived.connect(lambda bookmark: self._show_area(bookmark.area))
        canvas.resized.connect(self._keep_area_in_view)

    def actions(self) -> list[Action]:
        tour = self._tour

        def has_bookmarks() -> bool:
            return bool(tour.bookmarks)

        return [
            # A letter would be taken from the protocols that step to their notes with it.
            Action(
                "bookmark", "Bookmark this view", self.add, ("Ctrl+B", "*"), "bookmark-plus-outline"
            ),
            Action(
                "bookmark-drawing",
                "Bookmark the drawing only",
                partial(self.add, with_slot=False),
                ("Ctrl+Alt+B",),
            ),
            Action("next-bookmark", "Next bookmark", tour.step, ("]",), enabled=has_bookmarks),
            Action(
                "previous-bookmark",
                "Previous bookmark",
                partial(tour.step, True),
                ("[",),
                enabled=has_bookmarks,
            ),
            Action("end-tour", "End the tour", tour.end, enabled=lambda: tour.current is not None),
            Action(
                "export-bookmarks",
                "Export the bookmarks…",
                self._export,
                ("Ctrl+Alt+E",),
            ),
            *(
                Action(name, f"Tour {number}: {title}", partial(self.open_tour, name))
                for number, (name, title) in enumerate(TOURS.items(), 1)
            ),
        ]

    def _export(self) -> None:
        from sinrviz.gui.dialogs.handout import HandoutDialog

        HandoutDialog(self._window, self._workspace).open()

    def open_tour(self, sample: str) -> None:
        self._files.replace_document(Contents(load_sample(sample)), lambda _: self._tour.go_to(0))

    def add(self, with_slot: bool = True) -> None:
        workspace, network = self._workspace, self._workspace.document.committed
        moment = self._canvas.scene().moment if with_slot else None
        caption = usual_caption(moment, self._timeline.sentence.text()) if moment else ""
        nodes = workspace.selection.nodes or workspace.selection.link or ()
        self._tour.add(
            Bookmark(
                shortened(caption, MAX_TEXT_LENGTH),
                moment.slot if moment else None,
                tuple(network.ids[node] for node in nodes),
                layer_changes(network, workspace.display.layers),
                self._visible_area(),
                workspace.display.messages,
                run_digest(moment) if moment else "",
            )
        )
        workspace.say(f"Bookmark {len(self._tour.bookmarks)} is set. Ctrl+Shift+B lists them all.")

    def _visible_area(self) -> tuple[float, ...] | None:
        """Return the area in view as (left, bottom, right, top) in metres.

        Returns None if the view is simply fitted to the whole network, or nearly so.
        """
        view, workspace = self._canvas.view, self._workspace
        x, y = view.to_pixels(workspace.shown.still.x, workspace.shown.still.y)
        has_all_nodes = ((x >= 0) & (x <= view.width) & (y >= 0) & (y <= view.height)).all()
        discs = "broadcasting" in workspace.display.layers
        fitted = Viewport.fitting(workspace.network, view.width, view.height, discs)
        if has_all_nodes and _LEAST_SCALE_OF_WHOLE <= view.scale / fitted.scale <= 1.1:
            return None
        return (*view.to_metres(0, view.height), *view.to_metres(view.width, 0))

    def _show_area(self, area: tuple[float, ...] | None) -> None:
        canvas, self._framed = self._canvas, None
        if area is None:
            canvas.fit()
        else:
            canvas.set_view(view := view_of_area(area, canvas.width(), canvas.height()))
            self._framed = area, (view.x, view.y, view.scale)

    def _keep_area_in_view(self) -> None:
        """After the canvas is resized, zoom to fit the saved view that the user last opened.

        Do nothing if the user has panned or zoomed since opening that view.
        """
        view = self._canvas.view
        if self._framed and self._framed[1] == (view.x, view.y, view.scale):
            self._show_area(self._framed[0])
