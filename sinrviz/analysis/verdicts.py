"""Whether a run did its job, judged from the geometry and never from what the nodes believe."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sinrviz.analysis.broadcasts import broadcasts
from sinrviz.analysis.memo import once_per_run
from sinrviz.engine import Run
from sinrviz.engine.replay import Progress
from sinrviz.engine.run import ASLEEP, NO_COLOR
from sinrviz.network import Network
from sinrviz.network.pairs import Pairs
from sinrviz.network.radio import Ints
from sinrviz.phrases import counted
from sinrviz.protocols.mis import MEMBER


@dataclass(frozen=True)
class Problem:
    text: str
    nodes: tuple[str, ...]


@dataclass(frozen=True)
class Verdict:
    """A run is valid if it finished and has no problems."""

    valid: bool
    summary: str
    problems: tuple[Problem, ...]


@once_per_run
def verdict(run: Run, progress: Progress | None = None) -> Verdict:
    """Judge a run at its end."""
    goal = run.algorithm.goal
    colors = run.colors_at(run.last_slot)
    problems = _unfinished(run)
    if run.status in ("running", "cancelled", "failed"):
        reason = f": {run.reason}" if run.status == "failed" else ""
        place = "" if reason else f" at slot {run.last_slot:,}"
        return Verdict(False, f"{run.status}{place}{reason}", ())
    if goal == "coloring":
        problems += _uncolored(run, colors) + _clashes(run.network, colors)
        what, figure = "coloring", counted(len(set(run.colors.values())), "color")
    elif goal == "mis":
        members = np.where(colors == MEMBER, MEMBER, NO_COLOR)
        problems += _uncolored(run, colors) + _clashes(run.network, members)
        problems += _uncovered(run, colors)
        what, figure = "MIS", counted(int(np.sum(colors == MEMBER)), "member")
    elif goal is not None:
        missed, figure = _missed(run, progress)
        problems += missed
        what = "broadcast"
    else:
        what, figure = "run", counted(len(run.changes), "state change")
    valid = run.status == "finished" and not problems
    if run.status == "finished":
        head = f"{'valid' if valid else 'invalid'} {what} · {figure}"
        summary = f"{head} · {counted(run.slots, 'slot')}"
    else:
        summary = f"{run.status} at slot {run.last_slot:,}: {run.reason}"
    return Verdict(valid, summary, tuple(problems))


def clashing_links(network: Network, colors: Ints) -> Pairs:
    """The links, each once, that join two nodes of one color."""
    links = network.links
    same = (colors[links.sender] == colors[links.receiver]) & (colors[links.sender] != NO_COLOR)
    return links.where(same & ((links.sender < links.receiver) | ~network.is_two_way))


def _clashes(network: Network, colors: Ints) -> list[Problem]:
    links, ids = clashing_links(network, colors), network.ids
    return [
        Problem(f"{ids[v]} and {ids[w]} are linked and share color {colors[v]}", (ids[v], ids[w]))
        for v, w in zip(links.sender, links.receiver, strict=True)
    ]


def _uncolored(run: Run, colors: Ints) -> list[Problem]:
    if run.status != "finished":
        return []
    ids, awake = run.network.ids, run.states_at(run.last_slot) != ASLEEP
    nodes = np.flatnonzero(awake & (colors == NO_COLOR))
    return [Problem(f"{ids[v]} has no color", (ids[v],)) for v in nodes]


def _uncovered(run: Run, colors: Ints) -> list[Problem]:
    links, ids = run.network.links, run.network.ids
    uncovered = (colors != MEMBER) & (colors != NO_COLOR)
    uncovered[links.receiver[colors[links.sender] == MEMBER]] = False
    return [
        Problem(f"{ids[v]} is outside the set and hears no member", (ids[v],))
        for v in np.flatnonzero(uncovered)
    ]


def _unfinished(run: Run) -> list[Problem]:
    """Who is still at work in a run that stalled, and whom they wait for."""
    if run.status not in ("stalled", "stopped"):
        return []
    network, states = run.network, run.states_at(run.last_slot)
    problems = []
    for node, code in enumerate(states):
        if code == ASLEEP or run.states[code] in run.algorithm.final_states:
            continue
        awaited = waiting_for(run, node, run.last_slot)
        names = [network.ids[w] + (" (asleep)" if states[w] == ASLEEP else "") for w in awaited]
        doing = f"waits for {', '.join(names)}" if names else f"is still in {run.states[code]}"
        involved = tuple(network.ids[v] for v in (node, *awaited))
        problems.append(Problem(f"{network.ids[node]} {doing}", involved))
    return problems


def waiting_for(run: Run, node: int, slot: int) -> list[int]:
    """The nodes that a node itself says it is waiting for."""
    awaited, index = run.values_at(node, slot).get("waiting for"), run.network.index
    names = awaited if isinstance(awaited, list) else [awaited]
    return [index[name] for name in names if isinstance(name, str) and name in index]


def _missed(run: Run, progress: Progress | None) -> tuple[list[Problem], str]:
    ids, found = run.network.ids, broadcasts(run, progress)
    complete = [broadcast for broadcast in found if broadcast.complete]
    problems = []
    for broadcast in complete:
        if broadcast.missed:
            sender, missed = ids[broadcast.node], [ids[w] for w in broadcast.missed]
            problems.append(
                Problem(f"{sender} never reached {', '.join(missed)}", (sender, *missed))
            )
    figure = f"{len(complete) - len(problems):,} of {len(complete):,} reached every neighbour"
    if len(complete) < len(found):
        figure += f", {len(found) - len(complete):,} cut short by sleep"
    return problems, figure
