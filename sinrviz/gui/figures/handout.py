"""Exporting all bookmarks (saved views) of a network as a PDF, a web page or images."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath, write_atomically
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.viewport import Viewport, view_of_area
from sinrviz.gui.figures.export import VIEWS, Figure, Progress
from sinrviz.gui.figures.page import Page, Picture
from sinrviz.gui.figures.web_page import bookmarks_page
from sinrviz.gui.figures.writers import format_of, pdf_pages
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.model.bookmarks import layers_of, nodes_of, notes_on, slot_of
from sinrviz.gui.model.display import Display
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.gui.model.runs.story import Story
from sinrviz.network import DEFAULT_POWER, Network
from sinrviz.network.bookmarks import Bookmark

HANDOUT_FORMATS = {
    "pdf": "One PDF",
    "html": "One web page",
    "png": "Numbered PNG files",
    "svg": "Numbered SVG files",
    "tex": "Numbered TikZ files",
}
#: In a narrower figure, the messages take the canvas's place instead of standing beside it.
_ROOM_FOR_BOTH = 560


def check_has_bookmarks(network: Network) -> None:
    if not network.bookmarks:
        raise InputError("There are no bookmarks to export. In the window, Ctrl+B sets one.")


@dataclass(frozen=True)
class _Stop(Figure):
    """The exported figure for one bookmark (a saved view of the network)."""

    area: tuple[float, ...] | None = None
    #: Gives the view of the whole network that all stops share, for a page and a canvas's height.
    shared_view: Callable[[Page, float], Viewport] | None = None

    def framed(self, width: float, height: float, footer: float | None = None) -> Scene:
        if self.area:
            view = view_of_area(self.area, width, height)
        else:
            assert self.shared_view
            view = replace(self.shared_view(self.page, height), width=width)
        return replace(self.scene, theme=self.page.lettered(self.scene.theme), view=view)

    def canvas_width(self, width: float) -> float:
        if self.view == "canvas":
            return width
        return width / 2 if width >= _ROOM_FOR_BOTH else 0

    def picture_at_size(self, width: float, height: float) -> Picture:
        if self.view != "messages":
            return super().picture_at_size(width, height)
        left = self.canvas_width(width)
        # The chart would note that it has only the messages near the slot, as is wanted here.
        chart = replace(super().picture_at_size(width - left, height), notes=())
        if not left:
            return chart
        canvas = VIEWS["canvas"].draw(self, left, height)

        def paint(painter: QPainter) -> None:
            for picture, x in ((canvas, 0), (chart, left)):
                painter.save()
                painter.translate(x, 0)
                painter.setClipRect(QRectF(0, 0, picture.width, height))
                picture.paint(painter)
                painter.restore()

        return replace(canvas, width=width, paint=paint)


def _shared_view(stops: Sequence[_Stop], page: Page, height: float) -> Viewport:
    """Return a common centre and zoom for the pages of a handout.

    `stops` describes the pages. On each page, the whole network is fitted into `height` pixels. The
    page that needs the smallest zoom decides. Pages that show only part of the network are ignored.
    """
    width = page.room[0]
    views = (
        Figure(stop.scene, page=page).framed(stop.canvas_width(width) or width, height).view
        for stop in stops
        if not stop.area
    )
    return min(views, key=lambda view: (view.scale, view.y))


@dataclass(frozen=True)
class Handout:
    """An export of a network's bookmarks (saved views), with one page for each.

    `story` holds the run to show. If it is None, the pages show only the network.
    """

    network: Network
    story: Story | None
    theme: Theme
    page: Page

    def picture(self) -> Picture:
        """Return the first page, as a preview."""
        return self._figures("pdf")[0].picture()

    def notes(self) -> list[str]:
        """Return a warning for each bookmarked view that can no longer be shown as saved."""
        return _by_bookmark([notes_on(b, self.network, self.story) for b in self.network.bookmarks])

    def paths(self, path: StrPath) -> list[Path]:
        """Return the files that exporting to `path` would write.

        A PDF or HTML export is one file. Other formats get one per page: `NAME-1.png` and so on.
        """
        path, count = Path(path), len(self.network.bookmarks)
        if format_of(path) in ("pdf", "html"):
            return [path]
        return [path.with_stem(f"{path.stem}-{n:0{len(str(count))}}") for n in range(1, count + 1)]

    def save(self, path: StrPath, progress: Progress = lambda done: None) -> list[str]:
        """Export a figure for each bookmark (saved view), and return remarks for the user.

        A .pdf or .html `path` gives one file. Other formats give a numbered file for each figure.
        """
        kind, paths = format_of(path), self.paths(path)
        if kind not in HANDOUT_FORMATS:
            raise InputError(f"{path}: bookmarks are saved as .{', .'.join(HANDOUT_FORMATS)}")
        figures = self._figures(kind)
        if kind == "html":
            text, notes = bookmarks_page(figures, progress)
            write_atomically(path, text)
            return self.notes() + notes
        pages, notes_of_each = [], []
        for number, figure in enumerate(figures):
            progress(number / len(figures))
            if kind == "pdf":
                pages.append(figure.picture())
            notes_of_each.append(list(pages[-1].notes) if pages else figure.save(paths[number]))
            if kind == "tex" and figure.scene.display.messages:
                notes_of_each[-1].append("TikZ leaves out the messages.")
        if pages:
            write_atomically(path, pdf_pages(pages))
        files = [f"The {len(paths)} files are {paths[0].name} to {paths[-1].name}."]
        return files * (len(paths) > 1) + self.notes() + _by_bookmark(notes_of_each)

    def _figures(self, kind: str) -> list[_Stop]:
        check_has_bookmarks(self.network)
        stops, count = [], len(self.network.bookmarks)
        for number, bookmark in enumerate(self.network.bookmarks, 1):
            scene = self._scene(bookmark)
            has_chart = bookmark.messages and scene.moment and len(scene.selected) > 1
            slot = f" · slot {scene.moment.slot:,}" if scene.moment else ""
            stop = _Stop(
                scene,
                # A web page has its own place for the messages.
                "messages" if has_chart and kind not in ("tex", "html") else "canvas",
                self.page,
                playhead=True,
                caption=bookmark.caption,
                # A web page tells each step's number and slot itself.
                heading="" if kind == "html" else f"{number} of {count}{slot}",
                area=bookmark.area,
            )
            stops.append(stop)
        page = stops[0].on_paper().page if kind == "tex" else self.page
        strips = (replace(stop, page=page).caption_strip().height for stop in stops)
        height, shared = 0 if kind == "html" else max(strips), cache(partial(_shared_view, stops))
        return [replace(s, page=page, caption_height=height, shared_view=shared) for s in stops]

    def _scene(self, bookmark: Bookmark) -> Scene:
        network, story = self.network, self.story
        moment = None
        if story and bookmark.slot is not None:
            moment = Moment(story, slot_of(bookmark, story.run))
        display = Display(
            layers_of(bookmark, network),
            "slot" if network.chosen_slot and not moment else "select",
            zone_power=(network.power.min() if network.n else DEFAULT_POWER) / 4,
            messages=bookmark.messages,
        )
        return Scene(
            network.at(moment.slot if moment else 0),
            Viewport(*self.page.room),
            self.theme,
            display,
            moment,
            selected=nodes_of(bookmark, network),
            source=network,
        )


def _by_bookmark(notes_of_each: Sequence[Sequence[str]]) -> list[str]:
    """Return each distinct warning once, in the form "Bookmarks 1, 3: <warning>".

    `notes_of_each` has a list of warnings for each bookmark (saved view), numbered from 1.
    """
    numbers: dict[str, list[str]] = {}
    for number, notes in enumerate(notes_of_each, 1):
        for note in notes:
            numbers.setdefault(note, []).append(str(number))
    return [
        f"Bookmark{'s' if len(about) > 1 else ''} {', '.join(about)}: {note}"
        for note, about in numbers.items()
    ]
