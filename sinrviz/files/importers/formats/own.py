"""Read a network file in sinrviz's own JSON format.

The user is warned of fields that do not belong to the file's version of the format.
"""

from __future__ import annotations

from sinrviz.errors import InputError
from sinrviz.files.importers.options import quoted
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.table import NotAboutPositions
from sinrviz.files.network_file import VERSION, network_from_dict, unknown_fields
from sinrviz.network import DEFAULT_POWER, Network
from sinrviz.network.radio import SHADOWING_KEYS
from sinrviz.phrases import counted, shown

#: The fields of the model that each version added.
_ADDED = {2: ("clocks", "fading"), 3: SHADOWING_KEYS, 4: ("interference", "collision_range")}


def fits(source: Source) -> bool:
    document = source.document if source.is_json else None
    return isinstance(document, dict) and str(document.get("format")).lower().startswith("sinrviz")


def read(source: Source) -> Network:
    document, power = source.document, source.options.default_power
    nodes = document.get("nodes") if isinstance(document, dict) else None
    entries = nodes if isinstance(nodes, list) else []
    without = [node for node in entries if isinstance(node, dict) and node.get("power") is None]
    for node in without:
        node["power"] = power or DEFAULT_POWER
    # Any other fault of the file comes first, as --default-power would not mend it.
    network = network_from_dict(document)
    if power:
        note = f"Gave {power:.4g} W to {counted(len(without), 'node')} without one."
        source.notes.append(NotAboutPositions(note))
    elif without:
        id_ = shown(str(without[0]["id"]))
        raise InputError(f"node {id_}: power is missing; --default-power gives one")
    ignored = unknown_fields(document)
    for version in range(document["version"] + 1, VERSION + 1):
        advice = f'which came with version {version}; write "version": {version} in the file'
        still_unknown = unknown_fields(document | {"version": version})
        if newer := [name for name in ignored if name not in still_unknown]:
            source.notes.append(f"Ignored {quoted(newer)}, {advice}.")
        if models := [name for name in document.get("model") or () if name in _ADDED[version]]:
            source.notes.append(f"The model uses {quoted(models)}, {advice}.")
        ignored = still_unknown
    if ignored:
        source.notes.append(f"Ignored the unknown fields {quoted(ignored)}.")
    return network
