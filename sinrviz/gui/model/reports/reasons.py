"""Phrases that tell the user why a packet was decoded or lost."""

from __future__ import annotations

from collections.abc import Callable

from sinrviz.analysis.in_force import describe_sinr_decision
from sinrviz.engine.record.slot import Budget, Channel
from sinrviz.engine.record.tables import BUSY, COLLISION, describe_loss
from sinrviz.gui.kit.wording import decibels
from sinrviz.network import decoding


def why_lost(
    slot: Channel, sender: int, receiver: int, budget: Budget, name: Callable[[int], str]
) -> str:
    """Return a phrase that says why `receiver` missed a packet, such as "it is sending itself".

    `slot` describes all the traffic in the packet's slot. `budget` holds the packet's signal,
    interference and outcome. `name` gives a node's label.
    """
    if budget.outcome == COLLISION:
        return describe_loss(COLLISION, name(disturber(slot, sender, receiver)))
    if budget.outcome == BUSY:
        return describe_loss(BUSY, None) + slot_suffix(slot, sender, budget, receiver)
    strongest = name(budget.interferers[0][0]) if budget.interferers else None
    return describe_loss(budget.outcome, strongest)


def disturber(slot: Channel, sender: int, receiver: int) -> int:
    """Return the node that interferes most when `receiver` tries to hear `sender`."""
    heard = slot.receptions
    return int(heard.interferer[(heard.sender == sender) & (heard.node == receiver)][0])


def under_sinr(slot: Channel, sinr: float) -> str:
    """Return a phrase that compares `sinr` with the decoding threshold β of `slot.network`.

    Some runs decide reception by distance instead of by SINR. For those, the phrase also says
    whether the SINR model would have decoded the packet.
    """
    model, comparison = slot.network.model, against_threshold(slot, sinr)
    if model.rule.is_graph:
        return f"{describe_sinr_decision(model, sinr)}, at {comparison}"
    return comparison


def against_threshold(slot: Channel, sinr: float) -> str:
    rule = slot.network.model.rule
    beta, enough = rule.beta, decoding.passes_threshold(rule, sinr)
    if decibels(sinr) == decibels(beta):
        return f"{decibels(sinr)}, just {'enough for' if enough else 'short of'} β"
    return f"{decibels(sinr)} {'≥' if enough else '<'} β {decibels(beta)}"


def without_fading(slot: Channel, budget: Budget) -> str:
    """Return a phrase that says what a packet's SINR at one receiver would be without fading.

    `budget` holds that packet's signal, noise and interference.
    """
    sinr = decoding.sinr(budget.mean_signal, budget.mean_interference, budget.noise)
    then = ", at that instant" if slot.unaligned else ""
    return f"without fading{then}: {against_threshold(slot, float(sinr))}"


def worst_instant(budget: Budget, beginner: str) -> str:
    """Return a phrase such as "worst instant: 40% into the packet, as B begins".

    If the nodes' slots are not aligned, interference can peak midway through a packet, when another
    node starts to send. `beginner` is that node's label. `budget` is the breakdown of the packet's
    SINR at that peak.
    """
    if not budget.interferers:
        return "no other packet overlaps it"
    if not budget.instant:
        return "worst instant: the start of the packet"
    return f"worst instant: {budget.instant:.0%} into the packet, as {beginner} begins"


def slot_suffix(slot: Channel, sender: int, budget: Budget, node: int) -> str:
    """Return a remark such as " (its slot 8)" that gives the slot number on `node`'s clock.

    Nodes' clocks need not be aligned, so `node` may be in slot 8 while `sender` is still in slot 7.
    If both are in the same slot, return "". The clocks are read at the moment when the sender's
    packet has its lowest SINR.
    """
    phases = slot.phases
    begun = phases[budget.begun_by]
    shift = int(begun < phases[sender]) - int(phases[node] > begun)
    return f" (its slot {slot.slot + shift:,})" if shift and slot.slot is not None else ""
