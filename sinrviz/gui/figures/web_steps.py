"""Choosing which slots to include when a run is exported as a web page."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sinrviz.engine import Run
from sinrviz.errors import InputError
from sinrviz.gui.model.runs.story import Story
from sinrviz.network import Network
from sinrviz.network.radio import Ints
from sinrviz.phrases import counted

if TYPE_CHECKING:
    from sinrviz.gui.figures.export import Figure

#: Each step holds a report on every node, so a large network gets fewer steps.
MOST_STEPS, MOST_REPORTS, MOST_NODES = 500, 30_000, 3_000
#: A broadcast's page shows so many slots with a loss, among so many of its first transmissions.
_MOST_LOSSES, _MOST_SEARCHED = 20, 50_000


def step_limit(network: Network) -> tuple[int, str]:
    """Return how many slides an exported web page may have, and a sentence that states this limit.

    The larger the network, the lower the limit.
    """
    if network.n > MOST_NODES:
        raise InputError(f"{network.n:,} nodes are past a web page's limit of {MOST_NODES:,}")
    most = min(MOST_STEPS, MOST_REPORTS // max(network.n, 1))
    return most, f"A page of {counted(network.n, 'node')} has at most {most:,} steps"


def page_steps(figure: Figure) -> tuple[list[int], list[str]]:
    """Return two lists: the slots that an exported web page shows, and notes on omitted slots."""
    if figure.scene.moment is None:
        raise InputError("a web page needs a run, not only a network")
    story, run = figure.scene.moment.story, figure.scene.moment.run
    most, limit = step_limit(run.network)
    if figure.of_traffic:
        start, stop = figure.start, min(figure.stop or run.end, run.end)
        slots = _with_traffic(run, min(start, stop), stop, most + 1)
        if not slots:
            raise InputError(f"nobody sends from slot {start:,} up to {figure.stop or stop:,}")
        notes = [f"{limit}, so the slots from {slot:,} on are left out." for slot in slots[most:]]
        return slots[:most], notes
    turning_points, events = _events(story)
    if len(events) <= most:
        return events.tolist(), []
    # The opening shows how the algorithm works, and the rest shows how far it has come.
    kept = list(dict.fromkeys([*turning_points, *events[: most // 3].tolist()]))[:most]
    rest = np.setdiff1d(events, kept)
    kept += rest[np.linspace(0, len(rest), most - len(kept), endpoint=False).astype(int)].tolist()
    return sorted(kept), [
        f"{limit}, so {len(events) - most:,} of the {len(events):,} slots with an event are left "
        "out. It keeps the opening and the first time that each state is entered, and spreads "
        "its other steps over the rest."
    ]


def _events(story: Story) -> tuple[list[int], Ints]:
    """Return two lists of slots, from which to choose the slides when a run is exported as HTML.

    The first list has only the milestones, such as the run's start and end, most important first.
    The second list is the full set of candidates, in time order. It has the milestones, plus slots
    with state changes, deliveries or losses.
    """
    run, changes = story.run, story.run.changes
    leaders = run.watched("leader")
    turning_points = [0, run.slots if run.status == "finished" else run.last_slot]
    turning_points += [run.shrunk.slot] if run.shrunk else []
    turning_points += sorted(changes.slot[np.unique(changes.state, return_index=True)[1]].tolist())
    turning_points += leaders.slot[leaders.value.astype(bool)][:1].tolist()
    turning_points += [what_if.slot for what_if in run.network.what_if]
    more = [changes.slot]
    if story.deliveries:
        # A broadcast hardly changes its states. Its story is what arrives, and what is lost.
        losses = _first_losses(run)
        turning_points += losses[:1]
        more += [story.deliveries.slot, story.deliveries.done_slot, np.array(losses, np.int64)]
    turning_points = [slot for slot in turning_points if slot <= run.last_slot]
    events = np.unique(np.concatenate([np.array(turning_points, np.int64), *more]))
    return turning_points, events[events <= run.last_slot]


def _first_losses(run: Run) -> list[int]:
    slots: list[int] = []
    searched = 0
    for stretch in run.replay.stretches():
        sent = run.replay.transmissions(*stretch)
        heard = run.replay.receptions(sent)
        slots += np.unique(heard.slot[~heard.decoded]).tolist()
        if len(slots) >= _MOST_LOSSES or (searched := searched + len(sent)) > _MOST_SEARCHED:
            break
    return slots[:_MOST_LOSSES]


def _with_traffic(run: Run, start: int, stop: int, most: int) -> list[int]:
    slots: list[int] = []
    for stretch in run.replay.stretches(start, stop):
        slots += np.unique(run.replay.transmissions(*stretch).slot)[: most - len(slots)].tolist()
        if len(slots) == most:
            break
    return slots
