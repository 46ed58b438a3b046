"""Adding, removing and describing *what-ifs*: edits that take effect in mid-run.

An example is "node 3 falls asleep in slot 500".
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from sinrviz.engine import Settings
from sinrviz.gui.kit.wording import shortened, watts
from sinrviz.network import Network
from sinrviz.network.changes import WhatIf, as_dict


def without_keep_alives(settings: Settings) -> Settings:
    kept = {
        k: v for k, v in settings.overrides.items() if k not in ("keep_alive", "keep_alive_from")
    }
    return replace(settings, overrides=kept)


def without(network: Network, gone: Iterable[WhatIf]) -> Network:
    unwanted = set(gone)
    return replace(network, what_if=tuple(w for w in network.what_if if w not in unwanted))


def with_changes_from(
    network: Network, slot: int, wanted: Network, nodes: Iterable[int]
) -> Network:
    """Return a copy of `network` in which `nodes` get new positions or powers from `slot` onwards.

    The new values come from the network `wanted`. Earlier edits in the same slot are kept: if the
    user moves a node and then changes its power, the node keeps both changes.
    """
    still = network.at(slot)
    earlier = {w.node: w for w in network.what_if if (w.slot, w.do) == (slot, "change")}
    new_what_ifs = {}
    for node in nodes:
        old, new = still.nodes[node], wanted.nodes[node]
        x, y = (new.x, new.y) if (new.x, new.y) != (old.x, old.y) else (None, None)
        change = WhatIf(slot, old.id, "change", x, y, None if new.power == old.power else new.power)
        if change.x is not None or change.power is not None:
            new_what_ifs[old.id] = earlier.get(old.id, change)._replace(**as_dict(change))
    kept = (
        w for w in network.what_if if w.node not in new_what_ifs or w is not earlier.get(w.node)
    )
    return replace(network, what_if=(*kept, *new_what_ifs.values()))


def switched(network: Network, slot: int, nodes: Iterable[int], awake: bool) -> Network:
    """Return a copy of `network` in which `nodes` wake (if `awake`) or fall asleep in `slot`.

    Conflicting edits are removed. For example, waking a node cancels the user's earlier request
    that it fall asleep in the same slot.
    """
    do, opposite = ("wake", "sleep") if awake else ("sleep", "wake")
    ids = {node: network.ids[node] for node in nodes}
    network = without(network, (WhatIf(slot, id_, opposite) for id_ in ids.values()))
    applied_nodes = network.with_what_ifs_applied.nodes
    return network.with_what_if(
        *(
            WhatIf(slot, id_, do)
            for v, id_ in ids.items()
            if applied_nodes[v].is_awake(slot) != awake
        )
    )


def describe_what_if(what_if: WhatIf, has_effect: bool = True) -> str:
    """Describe a user's intervention in a run, such as "node 3 falls asleep".

    If the user drops a packet from node 5 to node 3, the text is "node 3 misses the message of 5".
    If no such packet is sent, pass `has_effect=False` to get "would miss" instead.
    """
    effects = {"wake": ["wakes"], "sleep": ["falls asleep"]}.get(what_if.do, [])
    if what_if.sender:
        effects.append(
            f"{'misses' if has_effect else 'would miss'} the message of {shortened(what_if.sender)}"
        )
    place = [
        f"{axis} {at:.7g}" for axis, at in zip("xy", what_if[3:5], strict=True) if at is not None
    ]
    if place:
        effects.append(f"moves to {', '.join(place)}")
    if what_if.power:
        effects.append(f"sends with {watts(what_if.power)}")
    return f"node {shortened(what_if.node)} {' and '.join(effects)}"
