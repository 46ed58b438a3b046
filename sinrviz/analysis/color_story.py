"""Explaining in a few sentences why a node got its particular color in a run."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from sinrviz.analysis.causes import step_of
from sinrviz.engine import Run
from sinrviz.engine.record.run import NO_COLOR
from sinrviz.phrases import counted, join_ids
from sinrviz.protocols.declared import goal_of

_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth".split()  # noqa: SIM905


class Contest(NamedTuple):
    """A period in which a node competed with its neighbours to win one color."""

    node: int
    color: int
    start: int
    end: int


def why_this_color(run: Run, node: int, slot: int) -> str:
    """Return a few sentences on why a node has its color in `slot`, or "" if it has no color."""
    if (color := int(run.colors_at(slot)[node])) == NO_COLOR:
        return ""
    colors = run.watched("color")
    since = int(colors.slot[colors.latest(slot, np.array([node]))[0]])
    contests, goal = _contests(run, node, since), goal_of(run)
    won = contests[-1] if contests and contests[-1].end == since else None
    sentences = []
    if won and color not in goal.color_looks:
        sentences = _of_leader(run, won, color) if won.color == 0 else _of_follower(run, contests)
    elif won and run.leaders_at(slot)[node]:
        sentences = ["It is a member, as it heard of none while it counted.", _rivals(run, won)]
    if sentences:
        return " ".join(filter(None, sentences))
    why = run.changes.why[run.changes.latest(since, np.array([node]))[0]]
    has = f"been {look.name}" if (look := goal.color_looks.get(color)) else f"had color {color}"
    return f"It has {has} since slot {since:,}" + (f": {why}." if why else ".")


def _of_leader(run: Run, won: Contest, color: int) -> list[str]:
    values = run.values_at(won.node, won.end)
    heard = _entries(values, "known colors")
    holder = {held: id_ for id_, held in heard.items()}
    if color == 0:
        first = "It leads with color 0, the lowest, as it had heard that from no neighbour."
    elif color <= len(holder) and all(lower in holder for lower in range(color)):
        taken = [f"{lower} from node {holder[lower]}" for lower in range(min(color, 4))]
        listed = ", ".join(taken[:-1]) + (" and " if color > 1 else "") + taken[-1]
        more = ", and more" if color > 4 else ""
        first = f"It leads with color {color}, as it had heard {listed}{more}."
    else:
        first = f"It leads with color {color}, which its own rule chose among those not heard."
    leads = run.leaders_at(won.end)
    deaf = [w for w in heard if leads[run.network.index[w]] and w not in _entries(values, "Out")]
    if not deaf:
        return [first, _rivals(run, won) or "No neighbour led, or competed with it to lead."]
    lead = "leads" if len(deaf) == 1 else "lead"
    second = f"It could not ask for a color: {join_ids(deaf)} {lead} too, but cannot hear it."
    return [first, second, _rivals(run, won)]


def _of_follower(run: Run, contests: list[Contest]) -> list[str]:
    """Return sentences that tell the user how a node that is not a leader got its color.

    Such a node is offered a color by a leader, and competes with its neighbours for that color. If
    it loses, it tries another. `contests` lists the node's attempts, ending with the one it won.
    """
    won, first = contests[-1], len(contests) - 1
    while first and contests[first - 1].color and contests[first - 1].end == contests[first].start:
        first -= 1
    offer, own = contests[first], run.network.ids[won.node]
    awaited = _history(run, "waiting for", won.node, offer.start)
    leader = run.network.index.get(str(awaited[-1][1][0])) if awaited else None
    if leader is None:
        return [f"It competed for color {won.color}, and won it in slot {won.end:,}."]
    queue = run.watched("request queue")
    rows = queue.rows_of(leader)
    rows = rows[queue.slot[rows] <= offer.start]
    # A leader forgets its requesters when it sleeps, which leaves a row with no name.
    rows = rows[max([0, *np.flatnonzero(queue.name[rows] == "")]) :]
    askers = list(dict.fromkeys(key for key in queue.key[rows] if key is not None))
    rank = askers.index(own) if own in askers else len(askers)
    place = f"the {_ORDINALS[rank]}" if rank < len(_ORDINALS) else f"number {rank + 1:,}"
    sentences = [
        f"Leader {run.network.ids[leader]} offered it {offer.color}, as it was {place} to ask."
    ]
    if offer == won:
        sentences += [f"It heard of no neighbour with {won.color}.", _rivals(run, won)]
    else:
        heard = _entries(run.values_at(won.node, offer.end), "known colors")
        holder = next((id_ for id_, held in heard.items() if held == offer.color), None)
        sentences.append(
            f"But node {holder} had taken {offer.color}, so it moved on, to {won.color}."
        )
        sentences.append(_loss(run, offer, holder))
    if not sentences[-1] and first and contests[first - 1].color == 0:
        sentences[-1] = _loss(run, contests[first - 1], run.network.ids[leader])
    return sentences


def _loss(run: Run, lost: Contest, winner: str | None) -> str:
    """Return a sentence on how a node lost a color: "It had competed for 4, but node b won …".

    `lost` is the node's failed attempt, and `winner` is the id of the node that got the color.
    Return "" if the winner is unknown, or if the two nodes did not compete at the same time.
    """
    if winner is None:
        return ""
    for other in _contests(run, run.network.index[winner], lost.end)[-1:]:
        if _overlap(other, lost):
            prize = f"for {lost.color}" if lost.color else "to lead"
            return f"It had competed {prize}, but node {winner} won{_margin(run, other, [lost])}."
    return ""


def _rivals(run: Run, won: Contest) -> str:
    """Return a sentence on which neighbours a node beat to win its color, and how it beat them.

    In the coloring algorithm, neighbours that want the same color compete for it. `won` is the
    node's successful attempt. Return "" if no neighbour competed.
    """
    links = run.network.at(won.end).two_way
    neighbours = np.append(links.receivers_of(won.node), links.senders_to(won.node))
    stays = (_contests(run, v, won.end)[-1:] for v in np.sort(neighbours).tolist())
    rivals = [other for own in stays for other in own if _overlap(other, won)]
    if not rivals:
        return ""
    names = join_ids([run.network.ids[rival.node] for rival in rivals])
    return f"It beat {names}{_margin(run, won, rivals)}."


def _margin(run: Run, won: Contest, rivals: list[Contest]) -> str:
    """Return a phrase that says why a node won a color, to be appended to a sentence.

    An example is ", having begun to compete 5 slots sooner". `won` is the winner's attempt to get
    the color, and `rivals` are the losers' attempts.
    """
    stays = {run.network.ids[each.node]: each for each in (won, *rivals)}
    # For each time that a count was set back: the node whose count did that, if the run says.
    setters = [
        step_of(run, run.notes, row).sender
        for each in stays.values()
        for row in run.notes.rows_of(each.node)
        if run.notes.kind[row] == "reset" and each.start <= run.notes.slot[row] <= each.end
    ]
    if any(setter in stays for setter in setters):
        return " by luck: their counts were close, and chance decided whose was heard first"
    if not setters and (lead := min(rival.start for rival in rivals) - won.start) > 0:
        return f", having begun to compete {counted(lead, 'slot')} sooner"
    return ", as its count ran out first"


def _overlap(one: Contest, other: Contest) -> bool:
    return one.color == other.color and one.start < other.end and other.start < one.end


def _contests(run: Run, node: int, slot: int) -> list[Contest]:
    """Return a node's attempts, up to `slot`, to claim a color before a neighbour claims it."""
    history, contests = run.watched("competing for"), []
    rows = history.rows_of(node).tolist()
    for row, later in zip(rows, [*rows[1:], None], strict=False):
        if history.slot[row] <= slot and type(color := history.value[row]) is int:
            end = run.end if later is None else int(history.slot[later])
            contests.append(Contest(node, color, int(history.slot[row]), end))
    return contests


def _history(run: Run, name: str, node: int, slot: int) -> list[tuple[int, Any]]:
    """Return the logged values of a node's variable `name` up to `slot`, as (slot, value) pairs.

    The variable holds a list, such as a list of awaited neighbours. Empty lists are skipped.
    """
    history = run.watched(name)
    rows = ((int(history.slot[row]), history.value[row]) for row in history.rows_of(node))
    return [(at, value) for at, value in rows if at <= slot and isinstance(value, list) and value]


def _entries(values: dict[str, Any], name: str) -> dict[str, Any]:
    return entries if isinstance(entries := values.get(name), dict) else {}
