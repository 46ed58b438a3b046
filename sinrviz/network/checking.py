"""Checks that a network is consistent: unique ids, valid gains and usable ranges."""

from __future__ import annotations

from dataclasses import MISSING, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from sinrviz.errors import InputError
from sinrviz.limits import MAX_CHANGES, MAX_TABLE_NODES
from sinrviz.network.changes import checked_list
from sinrviz.phrases import shown
from sinrviz.validation import finite

if TYPE_CHECKING:
    from sinrviz.network.network import Network

_RANGE_LIMITS = (1e-30, 1e30)


def checked_origin(value: Any) -> tuple[float, float]:
    if not isinstance(value, list | tuple | np.ndarray) or len(value) != 2:
        raise InputError(f"origin must be (longitude, latitude), not {shown(value)}")
    origin = finite(value[0], "origin: longitude"), finite(value[1], "origin: latitude")
    if abs(origin[0]) > 180 or abs(origin[1]) > 90:
        raise InputError("origin: the longitude must be within ±180 and the latitude within ±90")
    return origin


def check_ids(network: Network) -> None:
    if len(network.index) < network.n:
        twice = next(id_ for i, id_ in enumerate(network.ids) if network.index[id_] != i)
        raise InputError(f"node {shown(twice)}: duplicate id; each node needs its own")


def check_gains(network: Network) -> None:
    gains, gain = network.gains, network.gain
    if not gain.is_open_plane and network.n > MAX_TABLE_NODES:
        limit = f"{MAX_TABLE_NODES:,} for a network with {gain.departures[0]}"
        raise InputError(f"{network.n:,} nodes are past the limit of {limit}")
    if not (gain.has_geometry or gain.is_measured):
        changes = (
            change for node in network.with_what_ifs_applied.nodes for change in node.changes
        )
        if any(change.x is not None or change.y is not None for change in changes):
            raise InputError(f"nodes cannot move in a network with {gain.departures[0]}")
    if gains is None:
        if network.unplaced:
            raise InputError("unplaced: only with measured gains can a node do without a place")
        return
    if network.walls or network.model.shadowing_db:
        raise InputError(
            f"a network cannot have both {'walls' if network.walls else 'shadowing'} and measured "
            "gains, as a measured gain already includes every loss on the way"
        )
    for place, name in enumerate(gains.names):
        if name not in network.index:
            v, w, _ = gains[np.argmax((gains.sender == place) | (gains.receiver == place))]
            raise InputError(f"the gain from {shown(v)} to {shown(w)}: {shown(name)} names no node")


def check_ranges(network: Network) -> None:
    low, high = _RANGE_LIMITS
    least, most, played = network.least_power, network.peak_power, network.with_what_ifs_applied
    if played.has_changes:
        if (count := sum(len(node.changes) for node in network.nodes)) > MAX_CHANGES:
            raise InputError(f"{count:,} changes are past the limit of {MAX_CHANGES:,}")
        least, most = played.motion.extremes(played.motion.power_span[0])[0], played.highest_power
    usable = network.model.broadcast_range(least) >= low
    usable &= network.model.transmission_range(most) <= high
    if not usable.all():
        node = network.nodes[int(np.argmin(usable))]
        raise InputError(
            f"node {shown(node.id)}: under this radio model its power gives a range outside "
            f"{low:g} to {high:g} m"
        )


def checked_records(value: object, kind: type, limit: int) -> tuple[Any, ...]:
    """Validate a list of at most `limit` annotations or bookmarks, and return a tuple.

    Each entry is an instance of the class `kind`, or a dict of its fields, which is converted.
    """
    name, known = kind.__name__.lower(), {f.name: f.default for f in fields(kind)}
    entries = checked_list(value, f"{name}s")
    if len(entries) > limit:
        raise InputError(f"{len(entries):,} {name}s are past the limit of {limit:,}")

    def record(entry: Any) -> Any:
        if isinstance(entry, kind):
            return entry
        if not isinstance(entry, dict):
            raise InputError(f"it must be an object, not {shown(entry)}")
        if unknown := [key for key in entry if key not in known]:
            raise InputError(f"unknown field {shown(unknown[0])}; it takes {', '.join(known)}")
        if missing := [key for key in known if known[key] is MISSING and key not in entry]:
            raise InputError(f"{missing[0]} is missing")
        return kind(**entry)

    records = []
    for number, entry in enumerate(entries, 1):
        try:
            records.append(record(entry))
        except InputError as error:
            raise InputError(f"{name} {number}: {error}") from None
    return tuple(records)
