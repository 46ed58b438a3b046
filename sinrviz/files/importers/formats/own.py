"""sinrviz's own network file, which needs no table: its columns and units are fixed."""

from __future__ import annotations

from sinrviz.errors import InputError
from sinrviz.files.importers.options import listed
from sinrviz.files.importers.source import Source
from sinrviz.files.network_file import EVENTS, NEW_IN_NODES, network_from_dict, unknown_fields
from sinrviz.network import Network
from sinrviz.network.radio import MODEL_CHOICES
from sinrviz.phrases import counted


def fits(source: Source) -> bool:
    document = source.document if source.is_json else None
    return isinstance(document, dict) and str(document.get("format")).lower().startswith("sinrviz")


def read(source: Source) -> Network:
    document, power = source.document, source.options.default_power
    nodes = document.get("nodes") if isinstance(document, dict) else None
    if power and isinstance(nodes, list):
        without = [node for node in nodes if isinstance(node, dict) and node.get("power") is None]
        for node in without:
            node["power"] = power
        source.notes.append(f"Gave {power:.4g} W to {counted(len(without), 'node')} without one.")
    try:
        network = network_from_dict(document)
    except InputError as error:
        advice = "; --default-power gives one" if str(error).endswith("power is missing") else ""
        raise InputError(f"{error}{advice}") from None
    ignored = unknown_fields(document)
    if document["version"] == 1:
        advice = 'which came with version 2; write "version": 2 in the file'
        if newer := [name for name in ignored if name in (*NEW_IN_NODES, *EVENTS)]:
            source.notes.append(f"Ignored {listed(newer)}, {advice}.")
        if models := [name for name in document.get("model") or () if name in MODEL_CHOICES]:
            source.notes.append(f"The model uses {listed(models)}, {advice}.")
        ignored = [name for name in ignored if name not in newer]
    if ignored:
        source.notes.append(f"Ignored the unknown fields {listed(ignored)}.")
    return network
