"""Describing a run's radio model for reports."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from sinrviz.network.decoding import passes_threshold
from sinrviz.network.radio import MODEL_KEYS, SHADOWING_KEYS, Bounds, RadioModel


def model_in_force(model: RadioModel) -> dict[str, Any]:
    """Return a radio model's parameters as a dict, omitting those of unused features."""
    values = {key: getattr(model, key) for key in MODEL_KEYS}
    if not model.shadowing_db:
        values = {key: value for key, value in values.items() if key not in SHADOWING_KEYS}
    if model.interference != "collisions" and model.collision_range == 1:
        del values["collision_range"]
    if model.interference == "sinr":
        del values["interference"]
    return {
        key: (value.actual if value.exact else asdict(value))
        if isinstance(value, Bounds)
        else value
        for key, value in values.items()
    }


def describe_rule(model: RadioModel) -> str:
    """Return a sentence that says what it takes to decode a packet under a radio model."""
    if model.interference == "collisions":
        return "A packet is decoded within its range, unless another packet disturbs the receiver."
    if model.interference == "none":
        return "A packet is decoded within its range, whoever else sends."
    return f"Decoding takes an SINR of β = {model.beta.actual:g}."


def describe_sinr_decision(model: RadioModel, sinr: float) -> str:
    """Return a phrase that says whether the SINR model would decode a packet with this SINR.

    Some runs decide reception by a simpler rule than the SINR. The phrase lets the user compare
    that rule with the SINR model.
    """
    return f"the SINR model would {'decode' if passes_threshold(model.rule, sinr) else 'lose'} it"
