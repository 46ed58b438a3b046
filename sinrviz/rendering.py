"""The Python API for drawing figures. Qt is loaded on first use, and needs no display."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from sinrviz.analysis.verdicts import verdict
from sinrviz.engine import Run
from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath
from sinrviz.gui.shell.application import start_qt
from sinrviz.limits import MAX_TEXT_LENGTH
from sinrviz.network import Network
from sinrviz.phrases import shown
from sinrviz.protocols import ALGORITHMS, simulate
from sinrviz.protocols.suggested import saved_settings
from sinrviz.validation import saved_text, slot_count

if TYPE_CHECKING:
    from sinrviz.gui.canvas.scene import Scene
    from sinrviz.gui.figures.page import Page

#: Names, in a list or in one string with commas.
Names = str | Iterable[str]


def render(
    source: Network | Run,
    path: StrPath,
    *,
    slot: int | None = None,
    view: str | None = None,
    style: str = "print",
    size: str | None = None,
    font_size: float | None = None,
    dpi: float | None = None,
    width: int | None = None,
    height: int | None = None,
    scale: float | None = None,
    layers: Names = (),
    select: Names = (),
    slots: tuple[int, int | None] = (0, None),
    plots: Names = (),
    frames: int = 60,
    fps: float = 5,
    even_time: bool = False,
    caption: str | None = None,
    bookmarks: bool = False,
    progress: Callable[[float], None] | None = None,
) -> list[str]:
    """Save a picture, animation or web page of a network or a run, as `sinrviz render` does.

    Return remarks for the user, such as what the figure leaves out.

    Args:
        path: The file to write: a .png, .svg, .pdf, .tex, .gif or .html.
        slot: The slot of the run to show, by default the last.
        view: "canvas" (a map of the nodes), "timeline", "plots" or "messages".
        style: The color scheme: "print", "grey", "light" or "dark".
        size: Such as "8.9x6cm". Or give `width` and `height`, in units of 1/96 inch.
        font_size: In points.
        dpi: The resolution of a PNG or GIF. Or give `scale`, where 1 means 96 dpi.
        layers: What to add to the map or remove from it, such as "heat,no-labels".
        select: The ids of the nodes to show as selected.
        slots: The (start, stop) of the slots to show in a timeline, plot, GIF or web page.
        plots: The plots to draw, such as "energy,losses".
        frames: The number of frames in a GIF. `fps` is the number shown per second.
        even_time: Give all slots the same width. By default, quiet periods are compressed.
        caption: Text to write under the picture. Pass "" for an automatic description of the slot.
        bookmarks: Draw each of the network's bookmarks, as the pages of a PDF, the steps of a web
            page, or numbered files. If a bookmark needs a run and `source` is a network, a run is
            simulated with the network's saved settings.
        progress: Called now and then with the fraction that is done.
    """
    start_drawing()
    from sinrviz.gui.figures.animation import frame_rate
    from sinrviz.gui.figures.export import VIEWS, Figure
    from sinrviz.gui.figures.page import page_of
    from sinrviz.gui.figures.web_page import WIDE
    from sinrviz.gui.figures.writers import format_of
    from sinrviz.gui.model.bookmarks import usual_caption

    if caption:
        saved_text(caption, "caption", MAX_TEXT_LENGTH)
    animated, is_page = format_of(path) == "gif", format_of(path) == "html"
    page = page_of(size, font_size, dpi, (width, height), scale, animated)
    if is_page and (size, font_size, width, height) == (None,) * 4:
        page = WIDE
    if bookmarks:
        options = {"slot": slot is not None, "view": view not in (None, "canvas"), "plots": plots}
        options |= {"layers": layers, "select": select, "slots": slots != (0, None)}
        options["caption"] = caption
        unused = ", ".join(name for name, is_given in options.items() if is_given)
        notes = _render_bookmarks(source, path, style, page, progress or (lambda done: None))
        if unused:
            notes.append(f"Each bookmark has its own view, so this is ignored: {unused}.")
        return notes
    keys = tuple(map(str.strip, _as_list(plots)))
    view = view or ("plots" if keys else "canvas")
    if view not in VIEWS:
        raise InputError(f"unknown view {shown(view)}; choose from {', '.join(VIEWS)}")
    if not isinstance(slots, tuple | list) or len(slots) != 2:
        raise InputError(f"slots takes a start and a stop, such as (0, 5000), not {shown(slots)}")
    scene = _scene(source, slot, style, layers, select)
    figure = Figure(
        scene,
        view,
        page,
        start=slot_count(slots[0] or 0, "slots"),
        stop=None if slots[1] is None else slot_count(slots[1], "slots"),
        event_time=not even_time,
        playhead=slot is not None,
        plots=keys,
        frames=slot_count(frames, "frames", least=2),
        fps=frame_rate(fps),
        of_traffic=bool(slots[0] or slots[1] is not None),
    )
    if caption == "" and (moment := scene.moment) and not animated:
        figure = figure.captioned(usual_caption(moment, moment.narration(scene.selected)))
    elif caption:
        figure = figure.captioned(caption)
    notes = figure.save(path, progress or (lambda done: None))
    if caption is not None and is_page:
        notes.append("Each step of a web page has its own sentence, so the caption is ignored.")
    elif caption == "" and not figure.caption:
        notes.append("There is no single slot to tell of, so give the caption's text.")
    if idle := not scene.selected and scene.display.layers & {"proximity", "zone", "dominance"}:
        notes.append(
            f"With no node selected, these layers show nothing: {', '.join(sorted(idle))}."
        )
    if keys and not VIEWS[view].has_plots:
        notes.append(f"The view “{view}” has no plots: choose the view timeline or plots.")
    if animated and slot is not None:
        notes.append("A GIF shows a stretch of slots, so the single slot is ignored.")
    if not (VIEWS[view].over_time or animated or is_page) and figure.of_traffic:
        notes.append("A picture of the canvas shows one slot, so the stretch of slots is ignored.")
    return notes


def _render_bookmarks(
    source: Network | Run, path: StrPath, style: str, page: Page, progress: Callable[[float], None]
) -> list[str]:
    from sinrviz.gui.figures.handout import Handout

    scene, notes = _scene(source, style=style), []
    network, story = scene.whole, scene.moment.story if scene.moment else None
    if story is None and any(bookmark.slot is not None for bookmark in network.bookmarks):
        settings = saved_settings(network, None)
        if settings.algorithm in ALGORITHMS:
            moment = _scene(simulate(network, **vars(settings), progress=progress)).moment
            story = moment.story if moment else None
        else:
            notes.append(
                "The network was saved with a protocol of your own, and a file never starts such "
                "code, so only the drawing is shown. Render a saved run to see the slots."
            )
    return notes + Handout(network, story, scene.theme, page).save(path, progress)


def notebook_png(source: Network | Run) -> bytes:
    start_drawing()
    from sinrviz.gui.figures.export import Figure
    from sinrviz.gui.figures.page import Page
    from sinrviz.gui.figures.writers import encoded

    figure = Figure(_scene(source), page=Page(720, 480, 1))
    return encoded(figure.picture(), "png", figure.page.scale)


def _as_list(names: Names | None) -> list[str]:
    if isinstance(names, str) or names is None:
        return names.split(",") if names else []
    return list(map(str, names if isinstance(names, Iterable) else [names]))


def _scene(
    source: Network | Run,
    slot: int | None = None,
    style: str = "print",
    layers: Names = (),
    select: Names = (),
) -> Scene:
    from sinrviz.gui.canvas.scene import Scene
    from sinrviz.gui.canvas.viewport import Viewport
    from sinrviz.gui.figures.page import theme_of
    from sinrviz.gui.model.display import Display, chosen_layers
    from sinrviz.gui.model.runs.moment import Moment
    from sinrviz.gui.model.runs.story import Story

    run, network = (source, source.network) if isinstance(source, Run) else (None, source)
    if not isinstance(network, Network):
        raise InputError(f"a figure is made of a Network or a Run, not of {shown(source)}")
    if slot is None:
        slot = run.last_slot if run else 0
    elif run is None:
        raise InputError("a figure of a slot needs a run, not only a network")
    elif (slot := slot_count(slot, "slot")) > run.last_slot:
        raise InputError(f"slot {slot:,} is past the run's last slot, {run.last_slot:,}")
    ids, shown_layers = _as_list(select), chosen_layers(network, ",".join(_as_list(layers)))
    for id_ in ids:
        if id_ not in network.index:
            raise InputError(f"there is no node {shown(id_)} to select")
    tool = "slot" if network.chosen_slot and not run else "select"
    return Scene(
        network.at(slot),
        Viewport(100, 100),
        theme_of(style),
        Display(shown_layers, tool, zone_power=network.power.min(initial=1) / 4),
        Moment(Story(run, verdict(run)), slot) if run else None,
        selected=tuple(network.index[id_] for id_ in ids),
        source=network,
    )


def start_drawing() -> None:
    """Start Qt without a display, so that figures can be drawn."""
    if threading.current_thread() is not threading.main_thread():
        raise InputError("Qt draws only on the main thread, so a figure must be made there")
    start_qt(headless=True)
