"""From a choice of view, size and format to a file. The window and `render` both come here."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath, write_atomically
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.figures.animation import frame_slots, save_animation
from sinrviz.gui.figures.page import Page, Picture
from sinrviz.gui.figures.pictures import canvas_picture, fitted
from sinrviz.gui.figures.tikz import tikz_of
from sinrviz.gui.figures.timeline import time_picture
from sinrviz.gui.figures.writers import FORMATS, format_of, save_picture
from sinrviz.gui.model.scale import TimeView
from sinrviz.gui.timeline.chart import Chart
from sinrviz.gui.timeline.plots import plots_of, usual_plots

VIEWS = {"canvas": "Canvas", "timeline": "Timeline", "plots": "Plots"}


@dataclass(frozen=True)
class Figure:
    """`scene` brings the network, the moment, the layers and the theme."""

    scene: Scene
    view: str = "canvas"
    width: int = 900
    height: int = 600
    scale: float = 2.0
    #: Whether the canvas shows the whole network, or the part that the scene's own view does.
    whole: bool = True
    #: The stretch for the timeline, the plots and an animation.
    start: int = 0
    stop: int | None = None
    event_time: bool = True
    playhead: bool = False
    plots: tuple[str, ...] = ()
    frames: int = 60

    def picture(self) -> Picture:
        Page(self.width, self.height, self.scale)
        if self.view == "canvas":
            return canvas_picture(self._framed(), self.scale)
        moment = self.scene.moment
        if moment is None:
            raise InputError(f"a figure of the {self.view} needs a run, not only a network")
        story = moment.story
        slots = frame_slots(story, self.start, self.stop or story.run.end, 2)
        scale = story.scale_for(self.event_time, slots[-1] + 1 - slots[0])
        view = TimeView(scale, slots[0], slots[-1] + 1, self.width)
        chart = Chart(story, view, self.scene.theme, self.scene.selected, self.height)
        plots = self.plots or (usual_plots(story) if self.view == "plots" else ())
        return time_picture(
            chart, self.view == "timeline", plots, moment.slot if self.playhead else None
        )

    def save(self, path: StrPath, progress: Callable[[float], None] = lambda done: None) -> None:
        kind, moment = format_of(path), self.scene.moment
        if kind not in ("tex", "gif"):
            if moment and self.view != "canvas":
                # A preview cannot wait for a count, but a file does.
                offered = plots_of(moment.story.declared)
                needs = [plot.need for key, plot in offered.items() if key in self.plots]
                moment.story.work_out(needs, progress)
            save_picture(self.picture(), path, self.scale)
        elif self.view != "canvas":
            raise InputError(f"only the canvas can be saved as {FORMATS[kind]}")
        elif kind == "tex":
            write_atomically(path, tikz_of(self.scene))
        elif moment is None:
            raise InputError("an animation needs a run, not only a network")
        else:
            Page(self.width, self.height, self.scale)
            slots = frame_slots(moment.story, self.start, self.stop or moment.run.end, self.frames)
            # The legend changes from frame to frame, so it is given ample room once.
            save_animation(self._framed(footer=50), slots, path, self.scale, progress)

    def _framed(self, footer: float | None = None) -> Scene:
        if self.whole:
            return fitted(self.scene, self.width, self.height, footer)
        return replace(self.scene, view=self.scene.view.resized(self.width, self.height))
