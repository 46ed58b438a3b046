"""The line in a figure's metadata that says what the figure was made from."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields

from sinrviz.engine import Run
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.model.document.what_ifs import describe_what_if
from sinrviz.network import Network, RadioModel
from sinrviz.network.node import ALWAYS
from sinrviz.network.radio import Bounds
from sinrviz.phrases import counted
from sinrviz.version import __version__

_MOST_WHAT_IFS = 10


def provenance(network: Network, run: Run | None = None, slot: int | None = None) -> str:
    """Return a line for an exported figure's metadata, naming its network, run and slot."""
    parts = [f"sinrviz {__version__}", *describe_network(network)]
    if run:
        parts.append(str(run.settings) + ("" if slot is None else f", slot {slot}"))
        parts += run.remarks
    elif slot:
        parts.append(f"slot {slot}")
    return "; ".join(parts)


def scene_provenance(scene: Scene) -> str:
    if moment := scene.moment:
        return provenance(moment.run.network, moment.run, moment.slot)
    return provenance(scene.whole, slot=scene.held_slot)


def describe_network(network: Network) -> Iterator[str]:
    """Yield phrases for a network's size, radio model and other features that affect a run."""
    yield ", ".join([counted(network.n, "node"), *_model_settings(network.model)])
    yield from network.gain.departures
    nodes = network.nodes
    counts = {
        "a wake and sleep schedule": sum(node.awake != ALWAYS for node in nodes),
        "changes in mid-run": sum(bool(node.changes) for node in nodes),
        "varying power": sum(node.varies for node in nodes),
        "a set clock phase": sum(node.phase is not None for node in nodes),
        "data": sum(bool(node.data) for node in nodes),
    }
    yield from (f"{counted(n, 'node')} with {what}" for what, n in counts.items() if n)
    if network.drops:
        yield counted(len(network.drops), "dropped reception")
    for what_if in network.what_if[:_MOST_WHAT_IFS]:
        yield f"what if {describe_what_if(what_if)} in slot {what_if.slot}"
    if (more := len(network.what_if) - _MOST_WHAT_IFS) > 0:
        yield counted(more, "further what-if")


def _model_settings(model: RadioModel) -> Iterator[str]:
    """Yield phrases such as "alpha 4" that record which radio model a figure was made with.

    The main settings are always listed. The others are listed if they differ from their defaults.
    """
    default = RadioModel()
    for field in fields(model):
        name, value = field.name, getattr(model, field.name)
        if isinstance(value, Bounds):
            bounds = "" if value.exact else f" (from {value.min:.12g} to {value.max:.12g})"
            yield f"{name} {value.actual:.12g}{bounds}"
        elif name == "delta" or value != getattr(default, name):
            yield f"{name} {value:.12g}" if isinstance(value, float) else f"{name} {value}"
