"""Finding the smallest power changes that create or remove a link between two given nodes."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sinrviz.errors import InputError
from sinrviz.network.network import Network
from sinrviz.network.pairs import Pairs
from sinrviz.network.radio import Floats, with_tolerance
from sinrviz.phrases import counted, shown

LinkKind = Literal["one-way", "two-way", "absent"]
Link = tuple[int, int]
#: A new range passes the distance between the two nodes, or falls short of it, by this factor.
MARGIN = 1.02
#: Distances that differ by less than this factor are equal, so no rim is put between them.
_EQUAL = 1 + 1e-9
_MOST_NAMED = 6


@dataclass(frozen=True)
class Wish:
    """The user's request to link or unlink two nodes, and the powers that would achieve it.

    `kind` says what is wanted: a one-way link from `first` to `second`, a two-way link, or no link.
    """

    network: Network
    first: int
    second: int
    kind: LinkKind
    #: The new power of each node that needs one, in watts.
    powers: dict[int, float]
    #: The other links that the new powers create and break, as (sender, receiver) indices.
    appearing: tuple[Link, ...]
    vanishing: tuple[Link, ...]


def wish_for(network: Network, first: int, second: int, kind: LinkKind) -> Wish:
    """Return the power changes that make two nodes' link "one-way", "two-way" or "absent".

    A one-way link goes from `first` to `second`. Raises InputError if no powers can achieve `kind`.
    """
    model, powers = network.model, {}
    appearing: list[Link] = []
    vanishing: list[Link] = []
    ways = (first, second, kind != "absent"), (second, first, kind == "two-way")
    for sender, receiver, wanted in ways:
        away = network.gain.distances(sender, np.arange(network.n))
        _check_distance(network, sender, receiver, away[receiver], wanted)
        before = away <= with_tolerance(network.broadcast_range[sender])
        if before[receiver] == wanted:
            continue
        powers[sender] = model.power_for_range(_new_range(away, float(away[receiver]), wanted))
        changed = before != (away <= with_tolerance(model.broadcast_range(powers[sender])))
        changed[receiver] = False
        (appearing if wanted else vanishing).extend(
            (sender, node) for node in np.flatnonzero(changed).tolist()
        )
    return Wish(network, first, second, kind, powers, tuple(appearing), tuple(vanishing))


def _check_distance(network: Network, v: int, w: int, distance: float, wanted: bool) -> None:
    sender, receiver = shown(network.ids[v]), shown(network.ids[w])
    if distance == 0:
        raise InputError(
            f"Nodes {sender} and {receiver} are on one spot, so they reach each other with any "
            "power. Move them apart first."
        )
    if wanted and math.isinf(distance):
        raise InputError(
            f"No gain was measured from {sender} to {receiver}, so no power can make that link."
        )


def _new_range(away: Floats, distance: float, reaching: bool) -> float:
    """Return a range for a sender that just reaches, or just misses, a node at `distance`.

    `reaching` says which of the two is wanted. `away` holds the sender's distance to every node.
    The result is so close to `distance` that no value in `away` lies between the two.
    """
    if reaching:
        beyond = float(away[away > distance * _EQUAL].min(initial=np.inf))
        return min(distance * MARGIN, (distance + beyond) / 2)
    within = float(away[away < distance / _EQUAL].max(initial=0))
    return max(distance / MARGIN, (distance + within) / 2)


def closed_cycle(wish: Wish) -> list[int]:
    """Return the nodes of the shortest cycle of one-way links that a new link would complete.

    `wish` describes the link that the user wants to add. Return [] if it completes no such cycle.
    """
    if wish.kind != "one-way":
        return []
    before, queue = {wish.second: wish.second}, [wish.second]
    for node in queue:
        for receiver in wish.network.one_way.receivers_of(node).tolist():
            # A link straight back is only turned round.
            if receiver not in before and (node, receiver) != (wish.second, wish.first):
                before[receiver] = node
                queue.append(receiver)
    if wish.first not in before:
        return []
    cycle = [wish.first]
    while cycle[-1] != wish.second:
        cycle.append(before[cycle[-1]])
    return cycle[::-1]


def explain_wish(wish: Wish, name: Callable[[str], str] = str) -> str:
    """Describe the side effects of a power change that is meant to add or remove one link.

    `wish` holds the user's request and the new powers. The text says which other links appear or
    vanish, and why. `name` formats a node id.
    """
    network = wish.network

    def arrows(nodes: tuple[int, ...] | list[int]) -> str:
        return " → ".join(name(network.ids[node]) for node in nodes)

    # It is one-way links that a user builds up, so a change that undoes one is explained first.
    undoing = [link for link in wish.appearing if _has(network.one_way, link[::-1])]
    undoing += [link for link in wish.vanishing if _has(network.one_way, link)]
    sentences, explained = [], next(iter([*undoing, *wish.vanishing, *wish.appearing]), None)
    cycle = closed_cycle(wish) if network.gain.is_symmetric else []
    if cycle:
        way = arrows([*cycle, cycle[0]]) if len(cycle) <= _MOST_NAMED else f"{len(cycle)} links"
        sentences.append(
            f"One-way links cannot close a cycle ({way}), so another link has changed instead. "
            "Ranges fall along every one-way link, and a cycle needs measured links."
        )
    if explained:
        sentences.append(_reason(wish, explained, name))
    if undoing and wish.kind == "one-way" and not cycle:
        sentences.append(
            "For a chain, each gap must be shorter than the last."
            if network.gain.is_open_plane
            else "For a chain, each node must reach the next more easily than the one before."
        )
    for title, links in (("Also new", wish.appearing), ("Also gone", wish.vanishing)):
        if others := [link for link in links if link != explained]:
            few = len(others) <= _MOST_NAMED
            words = ", ".join(map(arrows, others)) if few else counted(len(others), "link")
            sentences.append(f"{title}: {words}.")
    return " ".join(sentences)


def _has(links: Pairs, link: Link) -> bool:
    return link[1] in links.receivers_of(link[0])


def _reason(wish: Wish, link: Link, name: Callable[[str], str]) -> str:
    """Return a sentence that explains why `link` appears or vanishes as a side effect of `wish`.

    `wish` is the user's request to add or remove a different link. `name` formats a node's id.
    """
    network, (sender, bystander) = wish.network, link
    partner = wish.second if sender == wish.first else wish.first
    v, u, w = (name(network.ids[node]) for node in (sender, bystander, partner))
    away = network.gain.distances(sender, np.array([bystander, partner]))
    appears = link in wish.appearing
    change = f"now reaches node {u} too" if appears else f"no longer reaches node {u}"
    if network.gain.is_open_plane:
        cause = f"{u} is no {'farther' if appears else 'nearer'} than {w}"
        numbers = f"{away[0]:.4g} m against {away[1]:.4g} m"
    else:
        loss = 10 * network.model.alpha.actual * np.log10(away)
        cause = f"its signal loses no {'more' if appears else 'less'} on the way to {u} than to {w}"
        numbers = f"{loss[0]:.1f} dB against {loss[1]:.1f} dB"
    return f"Node {v} {change}, as {cause} ({numbers})."
