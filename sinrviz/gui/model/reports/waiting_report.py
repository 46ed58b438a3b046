"""Reports on one node: why it is waiting, and from whom it got a network-wide broadcast."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sinrviz.analysis.cycles import waiting_cycle
from sinrviz.analysis.verdicts import cannot_hear, cannot_reach, reach_words, waiting_for
from sinrviz.engine.record.run import ASLEEP, NO_COLOR
from sinrviz.gui.kit.rich_text import heading, node_link, node_links, paragraph, slot_link
from sinrviz.gui.kit.wording import escaped, typeset
from sinrviz.gui.model.runs.findings import Deliveries
from sinrviz.gui.model.runs.moment import Moment
from sinrviz.network import Network

_MAX_CHAIN_LENGTH = 40
#: The most steps to list. More would not fit into the inspector of a small screen.
_MAX_STEPS = 4


def waiting_chain(moment: Moment, node: int) -> list[int]:
    """Return a list that starts with `node`, in which each node is waiting for the next."""
    chain = [node]
    while len(chain) < _MAX_CHAIN_LENGTH and chain.count(chain[-1]) == 1:
        awaited = waiting_for(moment.run, chain[-1], moment.slot)
        if not awaited:
            break
        if gone := cannot_reach(moment.run, chain[-1], awaited, moment.slot):
            return [*chain, gone[0]]
        # Prefer a node that is waiting too, as it leads closer to the cause.
        held_up = [w for w in awaited if waiting_for(moment.run, w, moment.slot)]
        chain.append((held_up or awaited)[0])
    return chain


def why_waiting(moment: Moment, node: int) -> str:
    run, network = moment.run, moment.run.network
    chain = waiting_chain(moment, node)
    steps = []
    for v in chain[:-1]:
        awaited = waiting_for(run, v, moment.slot)
        verb = escaped(moment.story.looks[moment.states[v]].waits)
        steps.append(f"Node {node_link(network, v)} {verb} {node_links(network, awaited)}.")
    if steps and (cycle := waiting_cycle(run, moment.slot, node)):
        steps = [steps[0], _describe_cycle(moment, cycle)]
    elif steps:
        if len(steps) > _MAX_STEPS:
            between = f"Then {node_links(network, chain[1:-1])} each wait for the next."
            steps = [steps[0], between, steps[-1]]
        steps += [_describe_chain_end(moment, chain), _describe_dominance(moment, node, chain[1])]
    else:
        steps = [_describe_last_request(moment, node)]
    text = "".join(paragraph(step) for step in steps if step)
    return heading("Why is it waiting?") + text if text else ""


def _describe_cycle(moment: Moment, cycle: list[int]) -> str:
    return (
        f"These one-way links form a cycle: {cycle_text(moment.run.network, cycle)}. Each of its "
        "nodes lets the one before it choose first, so none ever does. In the paper that cannot "
        "happen, as a one-way link always leads to a weaker node."
    )


def cycle_text(network: Network, cycle: Sequence[int]) -> str:
    links = [node_link(network, node) for node in cycle[:_MAX_CHAIN_LENGTH]]
    more = ["…"] if len(cycle) > len(links) else []
    return " → ".join([*links, *more, links[0]])


def _describe_chain_end(moment: Moment, chain: list[int]) -> str:
    """Say in HTML what the last node of `chain` is doing.

    `chain` is a list of nodes in which each one waits for the next.
    """
    run, (waiter, head) = moment.run, chain[-2:]
    state = run.states[moment.states[head]]
    if cannot_reach(run, waiter, [head], moment.slot):
        own = node_link(run.network, waiter)
        ending = f"{reach_words(run)} {own}, so {own} cannot get the news that it waits for"
    elif chain.count(head) > 1:
        ending = "closes a circle: they wait for each other"
    elif moment.states[head] == ASLEEP:
        ending = "is asleep, but is still taken to be awake"
    elif doing := moment.story.looks[moment.states[waiter]].awaited:
        if cannot_hear(run, waiter, [head], moment.slot):
            return _describe_unheard_request(moment, waiter, head)
        ending = escaped(doing)
    elif waiting_for(run, head, moment.slot):
        ending = "waits too, and the chain goes on"
    elif moment.colors[head] != NO_COLOR:
        color, story = int(moment.colors[head]), moment.story
        has = f"has decided ({story.color_look(color).name})"
        has = has if color in story.goal.color_looks else f"has color {color}"
        ending = f"{escaped(has)}, but that news has not arrived yet"
    else:
        meaning = typeset(run.algorithm.meanings.get(state) or "is not done")
        ending = escaped(f"is still at work: it {meaning} ({moment.story.declared.title(state)})")
    return f"Node {node_link(run.network, head)} {ending}."


def _describe_unheard_request(moment: Moment, asker: int, asked: int) -> str:
    own, other = (node_link(moment.run.network, v) for v in (asker, asked))
    return (
        f"{other} cannot hear {own}: the link {other} → {own} is one-way, "
        f"so {own}'s request never arrives."
    )


def _describe_last_request(moment: Moment, node: int) -> str:
    """Return an HTML remark if the uncolored `node`'s last request cannot arrive, or else "".

    In the coloring algorithm, a node requests a color from a leader node. The request cannot arrive
    if the leader is out of range. `moment` is the state of the run in the displayed slot.
    """
    run, history = moment.run, moment.run.watched("waiting for")
    if moment.states[node] == ASLEEP or moment.colors[node] != NO_COLOR:
        return ""
    rows = history.rows_of(node)
    for row in rows[history.slot[rows] <= moment.slot][::-1]:
        # An entry without a name marks a sleep.
        if not history.name[row]:
            break
        if history.value[row] is None:
            continue
        slot = int(history.slot[row])
        asked = [w for w in waiting_for(run, node, slot) if moment.states[w] != ASLEEP]
        deaf = cannot_hear(run, node, asked, moment.slot)
        if deaf and moment.story.looks[run.states_at(slot)[node]].awaited:
            when = f"It asked {node_link(run.network, deaf[0])} in slot {slot_link(slot)}, in vain."
            return f"{when} {_describe_unheard_request(moment, node, deaf[0])}"
        break
    return ""


def _describe_dominance(moment: Moment, node: int, awaited: int) -> str:
    """Return HTML explaining why `node` lets the node `awaited` choose a color first.

    The reason is that `node` hears `awaited` but has too little power to answer. If the two ever
    chose the same color, `node` would have no way to object. Return "" if `node` waits for another
    reason.
    """
    run = moment.run
    looks = moment.story.declared.values.values()
    if (
        # A node that has asked for something waits for the answer, and not for its turn.
        moment.story.looks[moment.states[node]].awaited
        or not any(look.kind == "two-way neighbours" for look in looks)
        or not cannot_hear(run, node, [awaited], moment.slot)
    ):
        return ""
    own, other = node_link(run.network, node), node_link(run.network, awaited)
    return (
        f"Node {own} hears {other}, but is too weak to answer: {other} <i>dominates</i> it. "
        f"It could never tell {other} that they chose the same, so it lets {other} choose first."
    )


def flood(moment: Moment, node: int) -> str:
    """Return HTML that tells how a flooded message reached `node`, or why it has not.

    Return "" if the run floods no message, or the node is asleep.
    """
    source, network = moment.source, moment.run.network
    if source is None or moment.states[node] == ASLEEP:
        return ""
    if node == source:
        text = "It is the source, which has the message from the start."
    elif node in moment.out_of_reach:
        text = _describe_out_of_reach(moment, node, source)
    elif not moment.story.deliveries:
        return ""
    elif informing := _first_delivery(moment, moment.story.deliveries, node):
        sender, slot = informing
        text = f"It was informed by {node_link(network, sender)} in slot {slot_link(slot)}."
    else:
        text = (
            f"Not informed yet, but links lead to it from the source, {node_link(network, source)}."
        )
    return heading("The message") + paragraph(text)


def _first_delivery(moment: Moment, deliveries: Deliveries, node: int) -> tuple[int, int] | None:
    """Return (sender, slot) of the first message that `node` got after waking, or None."""
    changes = moment.run.changes
    sleeps = changes.slot[(changes.node == node) & (changes.state == ASLEEP)]
    since = sleeps[sleeps <= moment.slot].max(initial=-1)
    slots = deliveries.slot
    rows = np.flatnonzero((deliveries.receiver == node) & (slots > since) & (slots <= moment.slot))
    return (int(deliveries.sender[rows[0]]), int(slots[rows[0]])) if len(rows) else None


def _describe_out_of_reach(moment: Moment, node: int, source: int) -> str:
    network = moment.run.network
    is_static = not (
        network.with_what_ifs_applied.has_changes or network.with_what_ifs_applied.has_schedule
    )
    path = "links" if is_static else "awake nodes"
    text = f"It {moment.story.out_of_reach_phrase}: no path of {path}"
    text += f" leads to it from the source, {node_link(network, source)}."
    if not len(senders := network.at(moment.slot).links.senders_to(node)):
        return f"{text} No node is strong enough to have a link to it."
    cut_off = "out of reach too" if is_static else "asleep or out of reach too"
    return f"{text} All that it hears are {cut_off}: {node_links(network, senders)}."
