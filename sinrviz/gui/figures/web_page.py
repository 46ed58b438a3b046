"""Exporting a run, or its bookmarks, as a single web page that plays like a slide show."""

from __future__ import annotations

import base64
import gzip
import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from string import Template
from typing import TYPE_CHECKING, Any

import numpy as np

from sinrviz.analysis.verdicts import verdict
from sinrviz.errors import InputError
from sinrviz.files.bundled import resource_path
from sinrviz.files.escaping import xml_text
from sinrviz.gui.canvas.labels import placed_labels
from sinrviz.gui.canvas.legend import footer_height
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.figures.layered_svg import LayeredSvg
from sinrviz.gui.figures.messages import messages_picture
from sinrviz.gui.figures.metadata import provenance
from sinrviz.gui.figures.page import Page
from sinrviz.gui.figures.pictures import with_computed_layers
from sinrviz.gui.figures.timeline import TimePicture
from sinrviz.gui.figures.web_reports import NodeReports
from sinrviz.gui.figures.web_steps import page_steps, step_limit
from sinrviz.gui.figures.writers import encoded
from sinrviz.gui.model.display import FEW_NODES
from sinrviz.gui.model.reports.node_report import node_report
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.gui.model.runs.story import Story
from sinrviz.gui.timeline.rows import named_rows
from sinrviz.gui.timeline.scene import RULER_HEIGHT

if TYPE_CHECKING:
    from sinrviz.gui.figures.export import Figure, Progress

#: The canvas size for a laptop, with room left for the timeline, and that for a phone.
WIDE, _NARROW = Page(900, 460), Page(380, 380, font_size=8)
_MOST_PROBLEMS = 10
#: The greatest height of the timeline, and that of the messages which take its place.
_TALLEST = 300
#: Play leaves this many seconds to read each bookmark's caption.
_CAPTION_SECONDS = 6


def web_page(figure: Figure, progress: Progress) -> tuple[str, list[str]]:
    """Return an HTML slide show of the run shown in `figure`, and warnings of what is left out."""
    shown = figure.scene.moment
    figure = replace(figure, scene=_judged(figure.scene), caption="")
    slots, notes = page_steps(figure)
    assert shown and figure.scene.moment
    story = figure.scene.moment.story
    start, stop = (slots[0], slots[-1] + 1) if figure.of_traffic else (0, story.run.end)
    pages = figure.page, _NARROW
    writer = _Writer(replace(figure, start=start, stop=stop), pages)
    some = [Moment(story, slot) for slot in (*slots[:: len(slots) // 12 + 1], slots[-1])]
    layouts = [_Layout(replace(figure, page=page), some) for page in pages]
    for number, slot in enumerate(slots):
        progress(number / len(slots))
        moment = Moment(story, slot)
        step = writer.add_step(figure.scene.at(moment), [each.at(moment) for each in layouts])
        step["sentence"] = usual = _sentence(moment, (), figure.of_traffic)
        own = {v: _sentence(moment, (v,), figure.of_traffic) for v in _involved(moment)}
        step["sentences"] = {v: sentence for v, sentence in own.items() if sentence != usual}
    opening = int(np.searchsorted(slots, shown.slot, side="right")) - 1 if shown.slot < stop else 0
    scope = f"Only slots {start:,} to {stop - 1:,} are shown, of a run that ends in slot "
    scope = f"{scope}{story.run.last_slot:,}." if figure.of_traffic else ""
    return writer.html(notes, scope, fps=figure.fps, opening=max(opening, 0)), notes


def bookmarks_page(figures: Sequence[Figure], progress: Progress) -> tuple[str, list[str]]:
    """Return two things: an HTML slide show of the figures, and warnings about omissions.

    All figures must show the same network. Those that show a run must all show the same run.
    """
    if not figures:
        raise InputError("there are no bookmarks to export")
    most, limit = step_limit(figures[0].scene.whole)
    notes = [f"{limit}, so the later bookmarks are left out."] if len(figures) > most else []
    first = next((figure for figure in figures if figure.scene.moment), figures[0])
    whole_run = replace(first, scene=replace(_judged(first.scene), selected=()), start=0, stop=None)
    writer = _Writer(whole_run, pages := (WIDE, _NARROW))
    figures = figures[:most]
    for number, figure in enumerate(figures):
        progress(number / len(figures))
        scene, sized = figure.scene, [replace(figure, page=page) for page in pages]
        framed = (with_computed_layers(each.framed(*each.page.room), 1) for each in sized)
        step = writer.add_step(scene, [_drawn(LayeredSvg(), each) for each in framed])
        if scene.display.messages and scene.moment and len(scene.selected) > 1:
            for picture, each in zip(step["pictures"], sized, strict=True):
                chart = messages_picture(each.chart(each.page.room[0], _TALLEST), scene.moment.slot)
                picture["messages"] = encoded(chart, "svg").decode()
        step["sentence"] = figure.caption or (scene.moment.narration() if scene.moment else "")
        step["chosen"] = int(scene.selected[0]) if scene.selected else -1
    return writer.html(notes, "", fps=1 / _CAPTION_SECONDS, opening=0), notes


def _judged(scene: Scene) -> Scene:
    if (moment := scene.moment) is None or moment.story.verdict:
        return scene
    return replace(scene, moment=Moment(moment.story.judged(verdict(moment.run)), moment.slot))


def _sentence(moment: Moment, nodes: tuple[int, ...], of_traffic: bool) -> str:
    """Return a caption that says what happens to `nodes` (all, if empty) in `moment`'s slot.

    The caption describes an event, such as a node changing state. If there is no event, or if
    `of_traffic` is true, it describes the slot's transmissions instead.
    """
    run, slot = moment.run, moment.slot
    landmarks = run.slots, run.last_slot, run.shrunk and run.shrunk.slot
    is_landmark = slot in (*landmarks, *(what_if.slot for what_if in run.network.what_if))
    is_uneventful = not is_landmark and moment.story.last_event(slot, nodes)[0] < slot
    return moment.narration(nodes, of_traffic or is_uneventful)


def _involved(moment: Moment) -> set[int]:
    """Return the nodes to which something happens in this slot.

    Such a node sends or loses a packet, changes state, logs an event or reaches its goal.
    """
    run, slot, heard = moment.run, moment.slot, moment.channel.receptions
    nodes = [table.between(slot, slot + 1).node for table in (run.changes, run.notes)]
    nodes += [moment.channel.sent.node, heard.node[~heard.decoded]]
    if done := moment.story.deliveries:
        nodes.append(done.done_node[done.done_slot == slot])
    return set(np.concatenate(nodes).tolist())


#: A picture's SVG in parts, and the x and y of each node in it, from 0 to 1.
Drawing = tuple[list[str], list[list[float]]]


def _drawn(svg: LayeredSvg, scene: Scene) -> Drawing:
    places = np.column_stack(scene.pixels) / (scene.view.width, scene.view.height)
    return svg.parts(scene), places.round(4).tolist()


class _Layout:
    """The network's layout for one screen size, such as a phone's, in an exported web page."""

    def __init__(self, figure: Figure, samples: list[Moment]) -> None:
        # The legend changes from step to step, and the network must stay where it is.
        plain = figure.framed(*figure.page.room, 0)
        footer = max(footer_height(plain.at(moment)) for moment in samples)
        self._scene, self._svg = figure.framed(*figure.page.room, footer), LayeredSvg()
        labels = placed_labels(self._scene) if len(self._scene.visible) <= FEW_NODES else []
        #: The nodes that are easy to find by their ids. Others are pointed out when they change.
        self._labelled = {node for label in labels for node in label.nodes}

    def at(self, moment: Moment) -> Drawing:
        changed = moment.run.changes.between(moment.slot, moment.slot + 1).node[-1:].tolist()
        scene = replace(self._scene.at(moment), featured=tuple(set(changed) - self._labelled))
        if scene.shapes and scene.shapes.network is not scene.network:
            scene = replace(scene, shapes=None)
        self._scene = with_computed_layers(scene, 1)
        return _drawn(self._svg, self._scene)


class _Writer:
    """Builds the HTML page that shows a run or network as a slide show.

    The slides share most of their text, so each piece of text is stored only once.
    """

    def __init__(self, figure: Figure, pages: Iterable[Page]) -> None:
        self._scene = scene = figure.scene
        self._story = story = scene.moment.story if scene.moment else None
        self._pieces: dict[str, int] = {}
        self._steps: list[dict[str, Any]] = []
        self._reports = NodeReports(story, scene.theme) if story else None
        height = min(max(12 * scene.whole.n + 100, 150), _TALLEST)
        plain = replace(figure, view="timeline", playhead=False, plots=(), caption="")
        self._timelines: list[TimePicture] = []
        for page in pages if story else ():
            picture = replace(plain, page=page).picture_at_size(page.room[0], height)
            assert isinstance(picture, TimePicture)
            self._timelines.append(picture)

    def _numbers(self, texts: Iterable[str]) -> list[int]:
        return [self._pieces.setdefault(text, len(self._pieces)) for text in texts if text]

    def add_step(self, scene: Scene, drawings: list[Drawing]) -> dict[str, Any]:
        """Add a slide to the exported web page, and return the dict of the slide's data.

        `scene` is the network in one slot, and supplies the slide's text about each node.
        `drawings` holds two versions of the slide's picture: one for laptops and one for phones.
        """
        moment, network_now = scene.moment, scene.network
        reports: Iterable[list[str]]
        if moment and self._reports:
            reports = self._reports.at(moment)
        else:
            reports = (
                [node_report(network_now, node, None, scene.theme)] for node in range(network_now.n)
            )
        step: dict[str, Any] = {
            # Slots go past the whole numbers that JavaScript can hold.
            "slot": moment and str(moment.slot),
            "reports": [self._numbers(report) for report in reports],
            "pictures": [
                {"svg": self._numbers(svg), "places": self._numbers([json.dumps(places)])[0]}
                for svg, places in drawings
            ],
        }
        for picture, timeline in zip(step["pictures"], self._timelines, strict=False):
            x = float(timeline.chart.view.x(moment.slot + 0.5)) if moment else None
            picture["playhead"] = x and round(x / timeline.width, 5)
        self._steps.append(step)
        return step

    def html(self, notes: list[str], scope: str, **settings: float) -> str:
        """Return the exported web page's HTML, which includes the warnings in `notes`.

        `scope` is a sentence that tells the reader which slots the page shows. It may be empty.
        `settings`, such as `fps`, are passed to the page's JavaScript player.
        """
        theme, network, story = self._scene.theme, self._scene.whole, self._story
        data = {
            "ids": network.ids,
            "steps": self._steps,
            "timelines": [_timeline_data(picture) for picture in self._timelines],
            "pieces": list(self._pieces),
        }
        run, judged = (story.run, story.verdict) if story else (None, None)
        found = judged.problems if judged else []
        problems = [problem.text for problem in found[:_MOST_PROBLEMS]]
        if more := len(found) - len(problems):
            problems.append(f"and {more:,} more")
        player = resource_path("player.js").read_text("utf-8")
        packed = gzip.compress(
            json.dumps(data | settings, separators=(",", ":")).encode(), mtime=0, compresslevel=6
        )
        colors = "canvas window border text muted accent highlight good bad".split()  # noqa: SIM905
        caveat = f"; {run.settings.caveat(run.network)}" if run else ""
        words = {
            "title": network.name or ("A run" if run else "A network"),
            "verdict": judged.summary if judged else "",
            "scope": scope,
            "introduction": _introduction(story),
            "description": network.description,
            "notes": " ".join(notes),
            "about": f"{provenance(run.network if run else network, run)}{caveat}.",
        }
        return Template(resource_path("player.html").read_text("utf-8")).substitute(
            {key: xml_text(text) for key, text in words.items()},
            problems="".join(f"<li>{xml_text(problem)}</li>" for problem in problems),
            tone="good" if judged and judged.valid else "bad",
            scheme="dark" if theme.dark else "light",
            colors=" ".join(f"--{name}: {getattr(theme, name)};" for name in colors),
            data=base64.b64encode(packed).decode(),
            player=player,
            digest=base64.b64encode(hashlib.sha256(player.encode()).digest()).decode(),
        )


def _timeline_data(picture: TimePicture) -> dict[str, Any]:
    """Return a dict of the timeline's SVG and row layout, for the web page's script.

    Positions are fractions of the picture's size.
    """
    chart = picture.chart
    return {
        "svg": encoded(picture, "svg").decode(),
        "nodes": chart.nodes.tolist(),
        "named": list(chart.rows[named_rows(chart)]),
        "right": chart.view.left / picture.width,
        "top": RULER_HEIGHT / picture.height,
        "rowHeight": chart.row_height / picture.height,
    }


def _introduction(story: Story | None) -> str:
    """Return the page's opening text, which explains the nodes and links in its picture."""
    nodes = "Each small circle is a radio, or node, with its name beside it"
    numbers = "A node with more power reaches farther."
    if story:
        title = story.run.algorithm.title
        nodes += f", and all run the algorithm “{title}” in short steps of time called slots"
        numbers = "The letters in a node tell its state, as the legend lists."
        if any(color >= 0 and color not in story.goal.color_looks for color in story.final_colors):
            numbers = (
                "Letters in a node tell its state, and a number is the color that it has chosen: "
                "its turn to send, which no neighbour should share."
            )
    links = (
        "A line joins two nodes that can hear each other, and an arrow points to a node that "
        "hears the other but cannot answer it."
    )
    return f"{nodes}. {links} {numbers}"
