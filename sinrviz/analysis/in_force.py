"""The radio model of a run, as reports tell it."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from sinrviz.network.radio import MODEL_KEYS, SHADOWING_KEYS, Bounds, RadioModel


def model_in_force(model: RadioModel) -> dict[str, Any]:
    """In the form that a network file takes, with the defaults too, but for unused shadowing."""
    values = {key: getattr(model, key) for key in MODEL_KEYS}
    if not model.shadowing_db:
        values = {key: value for key, value in values.items() if key not in SHADOWING_KEYS}
    return {
        key: (value.actual if value.exact else asdict(value))
        if isinstance(value, Bounds)
        else value
        for key, value in values.items()
    }
