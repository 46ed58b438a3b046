"""A one-slot experiment: the user picks the nodes that send, and sees who would decode whom.

The user can also pick links, to see whether they work. Each link's sender joins the sending nodes.
"""

from __future__ import annotations

import math

from sinrviz.engine.record.slot import SlotByHand
from sinrviz.errors import InputError
from sinrviz.network import ChosenSlot, Network
from sinrviz.phrases import shown

_cache: list[SlotByHand] = []


def tried_slot(network: Network) -> SlotByHand:
    """Return who decodes whom if the senders that the user picked by hand all transmit together.

    The latest result is cached.
    """
    if _cache and (slot := _cache[0]).network is network:
        return slot
    chosen = network.chosen_slot or ChosenSlot()
    senders = (*chosen.senders, *(sender for sender, _ in chosen.links))
    slot = SlotByHand(network, (network.index[id_] for id_ in senders))
    _cache[:] = [slot]
    return slot


def asked_links(network: Network) -> list[tuple[int, int]]:
    links = network.chosen_slot.links if network.chosen_slot else ()
    return [(network.index[sender], network.index[receiver]) for sender, receiver in links]


def with_sender_toggled(network: Network, node: int) -> ChosenSlot:
    """Switch `node` on or off as a sender, and return the new choice of senders and links.

    The user chooses these senders and links by hand, to test whether they can share one slot.
    Switching a sender off also removes its outgoing links.
    """
    (senders, links), id_ = network.chosen_slot or ChosenSlot(), network.ids[node]
    if node not in tried_slot(network).sent.node:
        return ChosenSlot((*senders, id_), links)
    return ChosenSlot(
        tuple(other for other in senders if other != id_),
        tuple(link for link in links if link[0] != id_),
    )


def with_link_toggled(network: Network, sender: int, receiver: int) -> ChosenSlot:
    senders, links = network.chosen_slot or ChosenSlot()
    link = network.ids[sender], network.ids[receiver]
    if link in links:
        return ChosenSlot(senders, tuple(other for other in links if other != link))
    if math.isinf(network.gain.distances(sender, receiver)):
        raise InputError(
            f"No gain was measured from {shown(link[0])} to {shown(link[1])}, so no power can "
            "make that link."
        )
    return ChosenSlot(senders, (*links, link))
