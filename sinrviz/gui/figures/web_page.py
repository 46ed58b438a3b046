"""A run as one web page. The pictures and the words are the window's, and a player shows them."""

from __future__ import annotations

import base64
import gzip
import hashlib
import json
import re
from collections.abc import Callable
from dataclasses import replace
from string import Template
from typing import TYPE_CHECKING, Any

import numpy as np

from sinrviz.analysis.verdicts import verdict
from sinrviz.engine import Run
from sinrviz.errors import InputError
from sinrviz.files.bundled import resource_path
from sinrviz.files.escaping import xml_text
from sinrviz.gui.canvas.legend import footer_height
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.canvas.shapes import compute_shapes
from sinrviz.gui.figures.metadata import provenance
from sinrviz.gui.figures.page import Page
from sinrviz.gui.figures.pictures import canvas_picture
from sinrviz.gui.figures.writers import encoded
from sinrviz.gui.model.reports.node_report import node_report
from sinrviz.gui.model.runs.scale import TimeView
from sinrviz.gui.model.runs.story import Moment, Story
from sinrviz.gui.timeline.chart import with_gutter
from sinrviz.phrases import counted

if TYPE_CHECKING:
    from sinrviz.gui.figures.export import Figure

#: Each step holds a report on every node, so a large network gets fewer steps.
MOST_STEPS, MOST_REPORTS, MOST_NODES = 500, 30_000, 3_000
#: The usual size, which leaves a laptop room for the timeline, and that for a phone.
WIDE, _NARROW = Page(900, 460), Page(380, 380, font_size=8)
_MOST_PROBLEMS = 10


def page_steps(figure: Figure) -> tuple[list[int], list[str]]:
    """The slots that the page steps through, and a note if some are left out."""
    if figure.scene.moment is None:
        raise InputError("a web page needs a run, not only a network")
    run = figure.scene.moment.run
    if run.network.n > MOST_NODES:
        raise InputError(f"{run.network.n:,} nodes are past a web page's limit of {MOST_NODES:,}")
    most = min(MOST_STEPS, MOST_REPORTS // max(run.network.n, 1))
    limit = f"A page of {counted(run.network.n, 'node')} has at most {most:,} steps"
    if figure.of_traffic:
        start, stop = figure.start, min(figure.stop or run.end, run.end)
        slots = _with_traffic(run, min(start, stop), stop, most + 1)
        if not slots:
            raise InputError(f"nobody sends from slot {start:,} up to {figure.stop or stop:,}")
        notes = [f"{limit}, so the slots from {slot:,} on are left out." for slot in slots[most:]]
        return slots[:most], notes
    what_ifs = [what_if.slot for what_if in run.network.what_if]
    end = run.slots if run.status == "finished" else run.last_slot
    events = np.unique(np.concatenate([run.changes.slot, np.array([0, end, *what_ifs], np.int64)]))
    events = events[events <= run.last_slot]
    if len(events) <= most:
        return events.tolist(), []
    kept = events[np.linspace(0, len(events) - 1, most).round().astype(int)]
    left_out = f"{len(events) - most:,} of the {len(events):,} slots with a change of state"
    return kept.tolist(), [f"{limit}, so {left_out} are left out, evenly."]


def _with_traffic(run: Run, start: int, stop: int, most: int) -> list[int]:
    slots: list[int] = []
    for stretch in run.replay.stretches(start, stop):
        slots += np.unique(run.replay.transmissions(*stretch).slot)[: most - len(slots)].tolist()
        if len(slots) == most:
            break
    return slots


class _Pieces(dict[str, int]):
    """Steps share most of their pictures and words, so each piece of text is kept once."""

    def number(self, text: str) -> int:
        return self.setdefault(text, len(self))

    def numbers(self, text: str) -> list[int]:
        return [self.number(piece) for piece in re.split(r"(?=<g |<p )", text)]


def web_page(figure: Figure, progress: Callable[[float], None]) -> tuple[str, list[str]]:
    """The HTML, and notes on what it leaves out."""
    slots, notes = page_steps(figure)
    assert figure.scene.moment
    story, network, pieces = figure.scene.moment.story, figure.scene.moment.run.network, _Pieces()
    shown = figure.scene.moment.slot
    story = story if story.verdict else story.judged(verdict(story.run))
    stretch = (slots[0], slots[-1] + 1) if figure.of_traffic else (0, story.run.end)
    figure = replace(figure, start=stretch[0], stop=stretch[1], playhead=False, plots=())
    pages = figure.page, _NARROW
    layouts = [_Layout(replace(figure, page=page), story, slots, pieces) for page in pages]
    steps = []
    for number, slot in enumerate(slots):
        progress(number / len(slots))
        moment, still = Moment(story, slot), network.at(slot)
        reports = (node_report(still, v, moment, figure.scene.theme) for v in range(network.n))
        steps.append(
            {
                # Slots go past the whole numbers that JavaScript can hold.
                "slot": str(slot),
                "sentence": moment.narration((), figure.of_traffic),
                "reports": [pieces.numbers(report) for report in reports],
                "pictures": [layout.picture(moment) for layout in layouts],
            }
        )
    opening = int(np.searchsorted(slots, shown, side="right")) - 1 if shown < stretch[1] else 0
    data = {
        "ids": network.ids,
        "fps": figure.fps,
        "opening": max(opening, 0),
        "steps": steps,
        "timelines": [layout.timeline for layout in layouts],
        "pieces": list(pieces),
    }
    return _html(figure.scene, story, data, notes), notes


class _Layout:
    """The pictures for one size of screen."""

    def __init__(self, figure: Figure, story: Story, slots: list[int], pieces: _Pieces) -> None:
        self._page, self._pieces = figure.page, pieces
        width, height = figure.page.room
        # The legend changes from step to step, and the network must stay where it is.
        plain = figure.framed(width, height, 0)
        some = [*slots[:: len(slots) // 12 + 1], slots[-1]]
        footer = max(footer_height(plain.at(Moment(story, slot))) for slot in some)
        self._scene = figure.framed(width, height, footer)
        rows = min(12 * story.run.network.n + 100, 300)
        scene = figure.scene.at(Moment(story, slots[0]))
        chart = replace(figure, scene=scene, view="timeline").laid_out(width, max(rows, 150))
        self.timeline = pieces.number(encoded(chart, "svg").decode())
        start, stop = figure.start, figure.stop or 1
        axis = TimeView(story.scale_for(figure.event_time, stop - start), start, stop, width)
        self._axis = with_gutter(axis, story, self._scene.theme)

    def picture(self, moment: Moment) -> dict[str, Any]:
        """The SVG in pieces, and the places of the nodes and of the playhead, from 0 to 1."""
        changed = moment.run.changes.between(moment.slot, moment.slot + 1).node
        scene = replace(self._scene.at(moment), featured=tuple(changed[-1:].tolist()))
        if not scene.shapes or scene.shapes.network is not scene.network:
            scene = replace(scene, shapes=compute_shapes(scene.network, scene.display.layers))
        self._scene = scene
        svg = encoded(self._page.filled(canvas_picture(scene, 1)), "svg").decode()
        places = np.column_stack(scene.pixels) / (scene.view.width, scene.view.height)
        return {
            "svg": self._pieces.numbers(svg),
            "places": self._pieces.number(json.dumps(places.round(4).tolist())),
            "playhead": round(float(self._axis.x(moment.slot + 0.5)) / self._axis.width, 5),
        }


def _html(scene: Scene, story: Story, data: dict[str, Any], notes: list[str]) -> str:
    run, judged = story.run, story.verdict
    assert judged
    problems = [problem.text for problem in judged.problems[:_MOST_PROBLEMS]]
    if more := len(judged.problems) - len(problems):
        problems.append(f"and {more:,} more")
    player = resource_path("player.js").read_text("utf-8")
    packed = gzip.compress(json.dumps(data, separators=(",", ":")).encode(), 6, mtime=0)
    colors = ("canvas", "window", "border", "text", "muted", "accent", "highlight", "good", "bad")
    words = {
        "title": run.network.name or "A run",
        "verdict": judged.summary,
        "description": run.network.description,
        "notes": " ".join(notes),
        "about": f"{provenance(run.network, run)}; {run.settings.caveat(run.network)}.",
    }
    return Template(resource_path("player.html").read_text("utf-8")).substitute(
        {key: xml_text(text) for key, text in words.items()},
        problems="".join(f"<li>{xml_text(problem)}</li>" for problem in problems),
        tone="good" if judged.valid else "bad",
        scheme="dark" if scene.theme.dark else "light",
        colors=" ".join(f"--{name}: {getattr(scene.theme, name)};" for name in colors),
        data=base64.b64encode(packed).decode(),
        player=player,
        digest=base64.b64encode(hashlib.sha256(player.encode()).digest()).decode(),
    )
