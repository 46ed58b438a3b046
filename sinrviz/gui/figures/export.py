"""Exporting figures to files, for both the main window and the `render` command."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath, write_atomically
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.figures.animation import USUAL_FPS, frame_rate_notes, frame_slots, save_animation
from sinrviz.gui.figures.caption import Caption
from sinrviz.gui.figures.messages import messages_picture
from sinrviz.gui.figures.page import Page, Picture
from sinrviz.gui.figures.pictures import canvas_notes, canvas_picture, fitted, with_computed_layers
from sinrviz.gui.figures.tikz import Tikz, usual_page
from sinrviz.gui.figures.timeline import time_picture
from sinrviz.gui.figures.web_page import web_page
from sinrviz.gui.figures.writers import FORMATS, STILL_FORMATS, format_of, save_picture
from sinrviz.gui.model.runs.scale import TimeView
from sinrviz.gui.timeline.chart import Chart
from sinrviz.gui.timeline.plots import default_plots, plots_of

Progress = Callable[[float], None]


@dataclass(frozen=True)
class View:
    """One kind of exported figure, such as the canvas or the timeline. `VIEWS` lists them all."""

    title: str
    #: Makes the picture of a figure, for a width and a height in layout pixels.
    draw: Callable[[Figure, float, float], Picture]
    #: Whether it shows a stretch of a run's slots. If not, it shows the plane in one slot.
    over_time: bool = True
    #: Whether it draws the figure's `plots`.
    has_plots: bool = False
    #: The keys of `FORMATS` that it can be saved as.
    formats: tuple[str, ...] = tuple(STILL_FORMATS)


@dataclass(frozen=True)
class PlainFigure:
    """A figure to export that is just one still picture, with no animation or other options."""

    page: Page
    picture: Callable[[], Picture]

    def save(self, path: StrPath, progress: Progress = lambda done: None) -> list[str]:
        return save_picture(self.picture(), path, self.page.scale)


@dataclass(frozen=True)
class Figure:
    """A picture of the network, the timeline or the plots, with its options for export.

    `scene` holds the network, the slot and the theme to draw.
    """

    scene: Scene
    view: str = "canvas"
    page: Page = field(default_factory=Page)
    #: Whether the canvas shows the whole network, or the part that the scene's own view does.
    whole: bool = True
    #: The range of slots for the timeline, the plots and an animation.
    start: int = 0
    stop: int | None = None
    event_time: bool = True
    playhead: bool = False
    plots: tuple[str, ...] = ()
    #: The order of the timeline's rows.
    order: str = "network"
    frames: int = 60
    fps: float = USUAL_FPS
    #: Whether a web page steps through the slots with traffic, and not the changes of state.
    of_traffic: bool = False
    #: The words under the picture.
    caption: str = ""
    #: A bold line above the caption, which tells the slot.
    heading: str = ""
    #: The least height of the two together, by which the figures of a series stay alike.
    caption_height: float = 0

    def picture(self) -> Picture:
        strip, (width, height) = self.caption_strip(), self.page.room
        return self.page.filled(strip.under(self.picture_at_size(width, height - strip.height)))

    def caption_strip(self) -> Caption:
        theme = self.page.lettered(self.scene.theme)
        strip = Caption.fitted(self.heading, self.caption, *self.page.room, theme)
        return replace(strip, height=max(strip.height, self.caption_height))

    def captioned(self, caption: str) -> Figure:
        """Return a copy of the figure with this caption.

        If the figure shows a particular slot, the caption gets a heading such as "Slot 12".
        """
        moment = self.scene.moment
        has_slot = self.playhead or not VIEWS[self.view].over_time
        heading = f"Slot {moment.slot:,}" if moment and has_slot else ""
        return replace(self, caption=caption, heading=heading)

    def picture_at_size(self, width: float, height: float) -> Picture:
        """Return the figure, without its caption, laid out at this width and height in pixels."""
        view = VIEWS[self.view]
        if view.over_time and self.scene.moment is None:
            raise InputError(f"a figure of the {self.view} needs a run, not only a network")
        return view.draw(self, width, height)

    def chart(self, width: float, height: float) -> Chart:
        """Return the timeline's layout (time axis and node rows) for the figure's range of slots.

        The figure must show a run, and not only a network.
        """
        assert self.scene.moment
        story, theme = self.scene.moment.story, self.page.lettered(self.scene.theme)
        # Beside another run, the axis may go on after this one is over.
        end = int(story.slot_scale.slots[-1])
        start, stop = self.start, min(self.stop or end, end)
        if start >= stop:
            raise InputError(f"no slot of the run lies from {start:,} up to {stop:,}")
        view = TimeView(story.scale_for(self.event_time, stop - start), start, stop, width)
        return Chart(story, view, theme, self.scene.selected, height, order=self.order)

    def save(self, path: StrPath, progress: Progress = lambda done: None) -> list[str]:
        """Save the figure in the format that the path's suffix names.

        Returns notes for the user, such as what the format had to leave out.
        """
        kind, moment, page = format_of(path), self.scene.moment, self.page
        if kind not in VIEWS[self.view].formats:
            raise InputError(f"only the canvas can be saved as {FORMATS[kind]}")
        if kind in STILL_FORMATS:
            if moment and VIEWS[self.view].has_plots:
                # A preview may lack the counted data of plots, but a file waits for it.
                offered = plots_of(moment.story.declared)
                needs = [plot.need for key, plot in offered.items() if key in self.plots]
                moment.story.compute_findings(needs, progress)
            return save_picture(self.picture(), path, page.scale)
        if kind in ("tex", "html"):
            text, notes = self.tikz() if kind == "tex" else web_page(self, progress)
            write_atomically(path, text)
            return notes
        if moment is None:
            raise InputError("an animation needs a run, not only a network")
        stop = self.stop or moment.run.end
        slots = frame_slots(moment.story, self.start, stop, self.frames, self.event_time)
        # The legend changes from frame to frame, so it is given ample room once.
        footer = 50 if page.font_size is None else min(50, page.room[1] / 5)
        # Each frame tells its own slot.
        strip, (width, height) = replace(self, heading="").caption_strip(), page.room
        scene = self.framed(width, height - strip.height, footer * self.scene.shows("legend"))
        save_animation(scene, slots, path, page, self.fps, strip, progress)
        return [*strip.notes, *frame_rate_notes(self.fps)]

    def on_paper(self) -> Figure:
        """Return this figure with a size and a font size that suit print.

        A figure that already specifies a font size is returned unchanged. Any other is made 12 cm
        wide, with 7 pt text.
        """
        return self if self.page.font_size else replace(self, page=usual_page(self.scene))

    def tikz(self) -> tuple[str, list[str]]:
        """Return the figure as TikZ code, and notes for the user on what the code leaves out."""
        figure, display = self.on_paper(), self.scene.display
        plain = replace(self.scene, display=replace(display, layers=display.layers - {"heat"}))
        strip, (width, height) = figure.caption_strip(), figure.page.room
        scene = replace(figure, scene=plain).framed(width, height - strip.height)
        scene = with_computed_layers(scene, 1)
        writer = Tikz(replace(scene, display=display), figure.page)
        text = strip.under_tex(writer.text, figure.page)
        return text, [*writer.notes, *canvas_notes(scene), *strip.tex_notes()]

    def framed(self, width: float, height: float, footer: float | None = None) -> Scene:
        theme = self.page.lettered(self.scene.theme)
        # The window's magnification is for its screen, and only an animation plays.
        scene = replace(self.scene, theme=theme, magnification=1.0, playing=footer is not None)
        # A figure waits for all its regions.
        scene = replace(scene, region_queue=None)
        if self.whole:
            return fitted(scene, width, height, footer)
        return replace(scene, view=scene.view.resized(width, height))


def _draw_canvas(figure: Figure, width: float, height: float) -> Picture:
    return canvas_picture(figure.framed(width, height), figure.page.scale * figure.page.zoom)


def _draw_messages(figure: Figure, width: float, height: float) -> Picture:
    chart, moment = figure.chart(width, height), figure.scene.moment
    return messages_picture(chart, moment.slot if moment and figure.playhead else None)


def _draw_timeline(figure: Figure, width: float, height: float, with_rows: bool = True) -> Picture:
    chart, plots, moment = figure.chart(width, height), figure.plots, figure.scene.moment
    if not (with_rows or plots):
        room = max(int((height - 60) / 60), 1) if chart.theme.text_size else None
        plots = tuple(default_plots(chart.story)[:room])
    slot = moment.slot if moment and figure.playhead else None
    return time_picture(chart, with_rows, plots, slot, figure.scene.shows("legend"))


VIEWS = {
    "canvas": View("Canvas", _draw_canvas, over_time=False, formats=tuple(FORMATS)),
    "timeline": View("Timeline", _draw_timeline, has_plots=True),
    "plots": View("Plots", partial(_draw_timeline, with_rows=False), has_plots=True),
    "messages": View("Messages of the selection", _draw_messages),
}
