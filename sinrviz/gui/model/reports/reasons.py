"""Why a reception went as it did, in the words that the sentence, inspector and canvas share."""

from __future__ import annotations

from sinrviz.engine.record.slot import Budget, Channel
from sinrviz.engine.record.tables import BUSY, DROPPED, FADING
from sinrviz.gui.kit.wording import decibels
from sinrviz.network import decoding

_REASONS = {
    BUSY: "it is sending itself",
    FADING: "fading alone is to blame",
    DROPPED: "the reception is dropped",
}


def loss_reason(outcome: int, interferer: str | None) -> str:
    """`interferer` is the name of the strongest, if there is any."""
    otherwise = (
        "the noise drowns it" if interferer is None else f"node {interferer} interferes most"
    )
    return _REASONS.get(outcome, otherwise)


def against_threshold(slot: Channel, sinr: float) -> str:
    rule = slot.network.model.rule
    beta, enough = rule.beta, decoding.passes_threshold(rule, sinr)
    if decibels(sinr) == decibels(beta):
        return f"{decibels(sinr)}, just {'enough for' if enough else 'short of'} β"
    return f"{decibels(sinr)} {'≥' if enough else '<'} β {decibels(beta)}"


def without_fading(slot: Channel, budget: Budget) -> str:
    """The SINR that the mean powers would have given at the same instant."""
    sinr = decoding.sinr(budget.mean_signal, budget.mean_interference, budget.noise)
    then = ", at that instant" if slot.unaligned else ""
    return f"without fading{then}: {against_threshold(slot, float(sinr))}"


def worst_instant(budget: Budget, beginner: str) -> str:
    """`beginner` is the name of the node whose packet begins at that instant."""
    if not budget.interferers:
        return "no other packet overlaps it"
    if not budget.instant:
        return "worst instant: the start of the packet"
    return f"worst instant: {budget.instant:.0%} into the packet, as {beginner} begins"


def other_slot(slot: Channel, sender: int, budget: Budget, node: int) -> str:
    """To follow the name of a node on the air at the worst instant, if its slot is another."""
    phases = slot.phases
    begun = phases[budget.begun_by]
    shift = int(begun < phases[sender]) - int(phases[node] > begun)
    return f" (its slot {slot.slot + shift:,})" if shift and slot.slot is not None else ""
