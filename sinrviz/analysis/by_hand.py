"""Working out who decodes whom in a single slot whose senders the user has chosen."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sinrviz.analysis.graph_power_control import power_control
from sinrviz.analysis.in_force import describe_sinr_decision
from sinrviz.analysis.power_control import PowerControl
from sinrviz.engine.record.slot import SlotByHand
from sinrviz.engine.record.tables import BUSY, Receptions, describe_loss
from sinrviz.errors import InputError
from sinrviz.network import ChosenSlot, Network
from sinrviz.network.changes import checked_choice


@dataclass(frozen=True)
class NodeResult:
    """What one listening node hears in a slot: its strongest sender, and that sender's SINR.

    `sender` is None if no signal arrives at all.
    """

    node: str
    sender: str | None
    sinr: float
    decodes: bool
    #: In a graph model, why it is lost if it is, and what the SINR would have decided. Else "".
    remark: str = ""


@dataclass(frozen=True)
class LinkResult:
    """The SINR on one link in a slot, and whether the receiver decodes the sender.

    The SINR is 0 if the receiver is itself transmitting.
    """

    sender: str
    receiver: str
    sinr: float
    decodes: bool
    #: In a graph model, why it is lost if it is, and what the SINR would have decided. Else "".
    remark: str = ""


@dataclass(frozen=True)
class SlotAnswer:
    """The result of a trial slot, for which the user picks the senders by hand.

    It tells which sender each node hears, and which links work.
    """

    receivers: list[NodeResult]
    links: list[LinkResult] = field(default_factory=list)
    #: Whether every receiver decodes its own sender, with the powers as they are.
    fits: bool | None = None
    #: Some powers fit exactly if it is below 1. None if links share a node that they cannot.
    spectral_radius: float | None = None
    #: Watts by sender, or None if no powers fit.
    least_powers: dict[str, float] | None = None
    #: If no powers fit, a smallest set of the links that already clash.
    clash: list[tuple[str, str]] | None = None
    #: The answer in a sentence.
    summary: str = ""


def slot(
    network: Network, send: Iterable[str] | None = None, links: Iterable[Any] | None = None
) -> SlotAnswer:
    """Let some nodes transmit in one slot, and return who decodes whom, as a `SlotAnswer`.

    All packets start together, and there is no fading. Without `send` and `links`, the senders and
    links that are saved with the network are used.

    Args:
        network: The network. Its nodes send with their own powers.
        send: The ids of the nodes that transmit.
        links: (sender, receiver) pairs of ids, for links to try in the same slot. Their senders
            transmit too. The answer's `fits` says whether all these links work at once, and its
            `least_powers` gives the lowest powers with which they would.
    """
    if send is None and links is None:
        if not (choice := network.chosen_slot):
            raise InputError("name some senders or links; this network has none saved with it")
    else:
        senders = (send,) if isinstance(send, str) else tuple(send or ())
        choice = checked_choice(ChosenSlot(senders, tuple(links or ())), network.index)
    index, ids = network.index, network.ids
    pairs = [(index[v], index[w]) for v, w in choice.links]
    channel = SlotByHand(network, [*(index[v] for v in choice.senders), *(v for v, _ in pairs)])
    heard = _receivers(channel)
    if links is None and not pairs:
        decoding = sum(receiver.decodes for receiver in heard)
        summary = f"A message is decoded at {decoding:,} of the {len(heard):,} other nodes."
        return SlotAnswer(heard, summary=summary)
    control = power_control(network, pairs, channel.sent.node)
    asked, least = asked_links(channel, pairs), control.least_powers
    fits = all(link.decodes for link in asked)
    return SlotAnswer(
        heard,
        asked,
        fits,
        control.spectral_radius,
        None if least is None else {ids[v]: power for v, power in least.items()},
        control.clash and [choice.links[row] for row in control.clash.links],
        links_summary(control, fits),
    )


def asked_links(channel: SlotByHand, links: list[tuple[int, int]]) -> list[LinkResult]:
    """Return the SINR of each (sender, receiver) link, and whether its packet is decoded.

    `channel` is an imagined slot, in which the user has chosen who transmits.
    """
    ids, judged = channel.network.ids, channel.judged(*np.array(links, np.int64).reshape(-1, 2).T)
    sinr = np.where(judged.outcome == BUSY, 0.0, judged.sinr)
    rows = zip(
        links, sinr.tolist(), judged.decoded.tolist(), _remarks(channel, judged), strict=True
    )
    return [LinkResult(ids[v], ids[w], ratio, ok, words) for (v, w), ratio, ok, words in rows]


def _remarks(channel: SlotByHand, heard: Receptions) -> list[str]:
    """Return a remark for the user on each packet in `heard`.

    Some networks decide reception by distance alone, instead of by SINR. For those, a remark says
    why a lost packet was lost, and whether the SINR model would have decoded it. For other
    networks, all remarks are "".
    """
    model, ids = channel.network.model, channel.network.ids
    if not model.rule.is_graph:
        return [""] * len(heard)
    remarks = []
    for outcome, other, sinr in zip(heard.outcome, heard.interferer, heard.sinr, strict=True):
        parts = [describe_loss(outcome, ids[other])] if outcome else []
        parts += [describe_sinr_decision(model, sinr)] if outcome != BUSY else []
        remarks.append("; ".join(parts))
    return remarks


def links_summary(control: PowerControl, fits: bool) -> str:
    """Return a sentence on whether the chosen links can share one slot, and if not, why not.

    `control` is the power solver for these links. `fits` is true if the current powers suffice.
    """
    if fits:
        return "The links fit into one slot: every receiver decodes its own sender."
    if not (clash := control.clash):
        return "The links do not fit into one slot with these powers, but other powers would do."
    ids, links = control.network.ids, [control.links[row] for row in clash.links]
    *others, last = (f"{ids[v]} → {ids[w]}" for v, w in links)
    words = "No powers can fit the links into one slot: "
    if not others:
        why = "is disturbed by another sender" if clash.shared is None else "is sending itself"
        return f"{words}{last} fails, as its receiver {why}."
    words += f"{', '.join(others)} and {last} "
    if clash.shared is not None:
        sends = any(sender == clash.shared for sender, _ in links)
        doing = "send and receive" if sends else "decode two senders"
        return f"{words}clash, as {ids[clash.shared]} cannot {doing} at once."
    doubt = " Each of these is needed for that, but a smaller set may clash too."
    return f"{words}already clash.{'' if clash.is_smallest else doubt}"


def _receivers(channel: SlotByHand) -> list[NodeResult]:
    ids = channel.network.ids
    if not len(channel.sent):
        return [NodeResult(id_, None, 0.0, False) for id_ in ids]
    heard = channel.strongest.take(channel.strongest.outcome != BUSY)
    columns = (column.tolist() for column in (heard.node, heard.sender, heard.sinr, heard.decoded))
    return [
        NodeResult(ids[w], ids[v] if sinr else None, sinr, decodes, remark)
        for w, v, sinr, decodes, remark in zip(*columns, _remarks(channel, heard), strict=True)
    ]
