"""All of a network's bookmarks at once: as one PDF, as one web page, or as numbered pictures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath, write_atomically
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.figures.export import Figure, Progress
from sinrviz.gui.figures.page import Page, Picture
from sinrviz.gui.figures.web_page import bookmarks_page
from sinrviz.gui.figures.writers import format_of, pdf_pages, save_picture
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.model.bookmarks import layers_of, nodes_of, notes_on, slot_of
from sinrviz.gui.model.display import Display
from sinrviz.gui.model.runs.story import Moment, Story
from sinrviz.network import DEFAULT_POWER, Network
from sinrviz.network.bookmarks import Bookmark

HANDOUT_FORMATS = {
    "pdf": "One PDF",
    "html": "One web page",
    "png": "Numbered PNG files",
    "svg": "Numbered SVG files",
    "tex": "Numbered TikZ files",
}
#: The share of a page's width that the canvas keeps when the messages stand beside it.
_CANVAS_SHARE = 0.5


def view_of_area(area: Sequence[float], width: float, height: float) -> Viewport:
    """Return the closest view of this size that shows all of a bookmark's area."""
    left, bottom, right, top = area
    scale = 1 / max((right - left) / width, (top - bottom) / height, 1e-12)
    return Viewport(width, height, (left + right) / 2, (bottom + top) / 2, scale)


def check_has_bookmarks(network: Network) -> None:
    if not network.bookmarks:
        raise InputError("There are no bookmarks to export. In the window, the key B sets one.")


@dataclass(frozen=True)
class Handout:
    """The bookmarks of `network`. Without a `story` of its run, each shows only the drawing."""

    network: Network
    story: Story | None
    theme: Theme
    page: Page

    def picture(self) -> Picture:
        """Return the first page, as a preview."""
        return self._picture(self._laid_out(self._figures())[0])

    def notes(self) -> list[str]:
        """Return a sentence on each bookmark that cannot be shown as it was set."""
        return _by_bookmark([notes_on(b, self.network, self.story) for b in self.network.bookmarks])

    def paths(self, path: StrPath) -> list[Path]:
        """Return the files that `save` writes: the path itself, or `NAME-1.png` and so on."""
        path, count = Path(path), len(self.network.bookmarks)
        if format_of(path) in ("pdf", "html"):
            return [path]
        return [path.with_stem(f"{path.stem}-{n:0{len(str(count))}}") for n in range(1, count + 1)]

    def save(self, path: StrPath, progress: Progress = lambda done: None) -> list[str]:
        """Write the file or the numbered files, and return notes on what they leave out."""
        kind, figures, paths = format_of(path), self._figures(), self.paths(path)
        if kind not in HANDOUT_FORMATS:
            raise InputError(f"{path}: bookmarks are saved as .{', .'.join(HANDOUT_FORMATS)}")
        if kind == "html":
            text, notes = bookmarks_page(figures, progress)
            write_atomically(path, text)
            return self.notes() + notes
        if kind == "tex":
            figures = [replace(figure, page=figures[0].on_paper().page) for figure in figures]
        pages, notes_of_each = [], []
        for number, figure in enumerate(self._laid_out(figures, kind != "tex")):
            progress(number / len(figures))
            if kind == "tex":
                lost = ["TikZ leaves out the messages."] * _shows_messages(figure)
                notes_of_each.append(figure.save(paths[number]) + lost)
                continue
            picture = self._picture(figure)
            notes_of_each.append(list(picture.notes))
            if kind == "pdf":
                pages.append(picture)
            else:
                save_picture(picture, paths[number], self.page.scale)
        if pages:
            write_atomically(path, pdf_pages(pages))
        files = [f"The {len(paths)} files are {paths[0].name} to {paths[-1].name}."]
        return files * (len(paths) > 1) + self.notes() + _by_bookmark(notes_of_each)

    def _figures(self) -> list[Figure]:
        check_has_bookmarks(self.network)
        figures, count = [], len(self.network.bookmarks)
        for number, bookmark in enumerate(self.network.bookmarks, 1):
            scene = self._scene(bookmark)
            slot = f" · slot {scene.moment.slot:,}" if scene.moment else ""
            figure = Figure(scene, page=self.page, whole=bookmark.area is None, playhead=True)
            figures.append(
                replace(figure, caption=bookmark.caption, heading=f"{number} of {count}{slot}")
            )
        return figures

    def _scene(self, bookmark: Bookmark) -> Scene:
        network, story, (width, height) = self.network, self.story, self.page.room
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
            view_of_area(bookmark.area or (0, 0, 1, 1), width, height),
            self.theme,
            display,
            moment,
            selected=nodes_of(bookmark, network),
            source=network,
        )

    def _laid_out(self, figures: list[Figure], messages: bool = True) -> list[Figure]:
        """Give all captions the same room, and all views of the whole network the same scale."""
        width, height = figures[0].page.room
        strip = max(figure.caption_strip().height for figure in figures)
        scenes = []
        for figure, bookmark in zip(figures, self.network.bookmarks, strict=True):
            room = width * (_CANVAS_SHARE if messages and _shows_messages(figure) else 1)
            view = bookmark.area and view_of_area(bookmark.area, room, height - strip)
            scenes.append(
                replace(figure.scene, view=view) if view else figure.framed(room, height - strip)
            )
        # The view with the smallest scale, and then the highest legend, has room for them all.
        fitted = [scene.view for scene, figure in zip(scenes, figures, strict=True) if figure.whole]
        common = min(fitted, key=lambda view: (view.scale, view.y), default=scenes[0].view)
        laid_out = []
        for scene, figure in zip(scenes, figures, strict=True):
            view = replace(common, width=scene.view.width) if figure.whole else scene.view
            scene = replace(scene, view=view)
            laid_out.append(replace(figure, scene=scene, whole=False, caption_height=strip))
        return laid_out

    def _picture(self, figure: Figure) -> Picture:
        view, width = figure.scene.view, self.page.room[0]
        picture = figure.laid_out(view.width, view.height)
        if _shows_messages(figure):
            chart = replace(figure, view="messages").laid_out(width - view.width, view.height)
            picture = _side_by_side(picture, chart)
        return self.page.filled(figure.caption_strip().under(picture))


def _shows_messages(figure: Figure) -> bool:
    scene = figure.scene
    return bool(scene.display.messages and scene.moment and len(scene.selected) > 1)


def _side_by_side(left: Picture, right: Picture) -> Picture:
    def paint(painter: QPainter) -> None:
        for picture, x in ((left, 0), (right, left.width)):
            painter.save()
            painter.translate(x, 0)
            painter.setClipRect(QRectF(0, 0, picture.width, picture.height))
            picture.paint(painter)
            painter.restore()

    # The chart would note that it shows only the messages near the slot, which is what is wanted.
    return replace(left, width=left.width + right.width, paint=paint)


def _by_bookmark(notes_of_each: Sequence[Sequence[str]]) -> list[str]:
    """Return each note once, after the numbers of the bookmarks that it is about."""
    numbers: dict[str, list[str]] = {}
    for number, notes in enumerate(notes_of_each, 1):
        for note in notes:
            numbers.setdefault(note, []).append(str(number))
    return [
        f"Bookmark{'s' * (len(about) > 1)} {', '.join(about)}: {note}"
        for note, about in numbers.items()
    ]
