"""A network stored as flat arrays, so that the numba-compiled simulation can read it."""

from __future__ import annotations

import threading
from hashlib import blake2b
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from sinrviz.limits import MAX_SLOT
from sinrviz.network import Network, RadioModel
from sinrviz.network.decoding import Rule, least_signal
from sinrviz.network.gain import Gain
from sinrviz.network.pairs import Pairs, find_pairs, pairs_ever
from sinrviz.network.radio import Floats, Ints, with_tolerance

#: A slot that no run reaches.
NEVER = 2**63 - 1
#: A random choice among levels repeats after this many slots, so that T_j can be counted exactly.
LEVEL_PERIOD = 2**16


def record(whole: str = "", real: str = "", bits: str = "") -> np.dtype[Any]:
    """Return a numpy record type, given its field names as space-separated strings.

    The fields named in `whole` are int64, those in `real` float64, and those in `bits` uint64.
    """
    kinds = ((whole, np.int64), (real, np.float64), (bits, np.uint64))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


def records(kind: np.dtype[Any], **columns: Any) -> Any:
    rows = np.zeros(len(next(iter(columns.values()))), kind)
    for name, column in columns.items():
        rows[name] = column
    return rows


#: A node's links, steps and waking periods run from these rows up to the next node's. While the
#: table of gains does not hold for it, `away` is one more than its row of `Medium.shadowing`.
#: `since` is one more than the slot of its last change, or 0.
NODE = record("links steps awake away since", "x y phase", "key")
#: A step of a pattern, or a level, for which `end` is 0.
STEP = record("end", "power reach")
MOVE = record("slot node away", "x y")
#: The squared effective distance of a pair, which holds until either moves after `since`.
CACHED_SQUARE = record("pair since", "square")
_MOST_CACHED_SQUARES = 2**20
#: One transmission. It is on the air for one slot's time, from slot + phase.
PACKET = record("slot node span wanted", "phase power reach")
#: A standing broadcast. Its coin tosses are counted from `origin`; see `kernel.lanes` for the rest.
SPAN = record("node lane origin start end stride before message to gist", "p power reach")
#: The slots in which a node senses. It transmitted in `sent` of them. Noise is left out.
WINDOW = record("node start stop sent busy", "threshold total peak")
#: No draw of `stream.fading_gain` is larger.
_STRONGEST_FADE = 37

_this_thread = threading.local()


class Medium(NamedTuple):
    """A network as flat arrays, which the numba-compiled simulation code can read.

    Nodes may move or change power, so it lists every link that could exist at any time in the run.
    """

    #: One row more than there are nodes. The positions change as `moves` are made.
    nodes: Any
    receiver: Ints
    steps: Any
    #: Rows of [wake, sleep).
    awake: Ints
    #: Every change of a node, in the order of the slots.
    moves: Any
    #: Sorted rows of (slot, sender, receiver).
    drops: Ints
    #: The squares of the effective distances before any move, or nothing in the open plane.
    squares: Floats
    #: For nodes that move: their loss by shadowing to each node, and what `wall_loss` needs.
    shadowing: Floats
    walls: Floats
    slack: float
    #: Rows of `CACHED_SQUARE` for pairs with a node that has moved. Threads must not share them.
    cached_squares: Any
    #: With `hears_all`, any packet is judged of which at least `faintest` watts arrive in the mean.
    hears_all: bool
    faintest: float
    alpha: float
    rule: Rule
    least_square: float
    #: The slots by which a packet can overlap earlier and later ones: 1 if unaligned, else 0.
    lag: int
    fades: bool
    always_awake: bool


def node_key(seed: int, id_: str) -> int:
    """Return the seed of one node's random numbers, from the run's seed and the node's id.

    Using the id keeps this node's random numbers the same when other nodes are added or removed.
    """
    return int.from_bytes(blake2b(f"{seed}:{id_}".encode(), digest_size=8).digest(), "little")


def drawn_phase(key: int) -> float:
    """Return a node's random clock offset, as a fraction of a slot from 0 to 1.

    `key` is the node's random seed, from `node_key`.
    """
    return (key >> 11) / 2**53


def reach_of(model: RadioModel, power: Any) -> Floats:
    """Return the range of a node that sends with `power`, plus a tolerance for rounding."""
    return with_tolerance(model.broadcast_range(power))


def build_medium(network: Network, seed: int, hears_all: bool = False) -> Medium:
    """Convert a network to the flat arrays that the compiled simulation code reads.

    With `hears_all`, a node decodes any packet with enough SINR, even from beyond the sender's
    range.

    The returned `Medium` uses the network's table of gains, which may not be fully computed yet.
    Call `network.gain.filled_table()` to finish the table before simulating.
    """
    gain, network, model, index = (
        network.gain,
        network.with_what_ifs_applied,
        network.model,
        network.index,
    )
    faintest = least_signal(model.rule, 0.0) / (_STRONGEST_FADE if model.fades else 1)
    faintest *= 1 - 1e-9
    links, moves = _possible_links(network, gain, faintest if hears_all else None), _moves(network)
    movers = np.unique(moves["node"][moves["away"] > 0])
    moves["away"] *= np.searchsorted(movers, moves["node"]) + 1
    shadowing = np.zeros((len(movers), network.n))
    for row, mover in enumerate(movers if model.shadowing_db else ()):
        shadowing[row] = gain.shadowing_db(mover, np.arange(network.n))
    steps, powers, ends = [0], [], []
    for node in network.nodes:
        if node.pattern:
            powers += [power for power, _ in node.pattern]
            ends += list(accumulate(slots for _, slots in node.pattern))
        elif node.levels:
            powers += node.levels
            ends += [0] * len(node.levels)
        steps.append(len(powers))
    awake = [_joined(node.awake) for node in network.nodes]
    offsets = np.cumsum([0, *map(len, awake)])
    nodes = records(NODE, links=links.offsets, steps=steps, awake=offsets)
    keys = [node_key(seed, id_) for id_ in network.ids]
    nodes["x"][:-1], nodes["y"][:-1] = network.x, network.y
    nodes["key"][:-1] = np.array(keys, np.uint64)
    if model.unaligned:
        nodes["phase"][:-1] = [
            drawn_phase(key) if node.phase is None else node.phase
            for node, key in zip(network.nodes, keys, strict=True)
        ]
    # A power of two, so that a mask turns the number of a pair into a row.
    cached_pairs = 1 << (network.n**2).bit_length() if len(movers) else 0
    drops = sorted((drop.slot, index[drop.sender], index[drop.receiver]) for drop in network.drops)
    return Medium(
        nodes=nodes,
        receiver=links.receiver,
        steps=records(STEP, power=powers, reach=reach_of(model, powers), end=ends),
        awake=np.array([period for own in awake for period in own], np.int64).reshape(-1, 2),
        moves=moves,
        drops=np.array(drops, np.int64).reshape(-1, 3),
        squares=gain.table.squares,
        shadowing=shadowing,
        walls=np.vstack([gain.segments.ends, gain.segments.loss_db]),
        slack=gain.segments.slack,
        cached_squares=np.zeros(min(cached_pairs, _MOST_CACHED_SQUARES), CACHED_SQUARE),
        hears_all=bool(hears_all),
        faintest=faintest,
        alpha=model.alpha.actual,
        rule=model.rule,
        least_square=network.min_distance**2,
        lag=int(model.unaligned),
        fades=model.fades,
        always_awake=not network.has_schedule,
    )


def placed_at(medium: Medium, network: Network, slot: int) -> Medium:
    """Return a version of `medium` with the nodes moved to where they are in `slot`.

    `medium` is the array form of `network` that compiled code uses.
    """
    if not len(medium.moves):
        return medium
    motion, nodes = network.with_what_ifs_applied.motion, medium.nodes.copy()
    rows = motion.rows_at(slot)
    nodes["x"][:-1], nodes["y"][:-1] = motion.values[:2, rows]
    nodes["since"][:-1] = motion.slot[rows] + 1
    made, later = np.split(medium.moves, [motion.change_count_at(slot)])
    if len(medium.shadowing):
        np.maximum.at(nodes["away"], made["node"], made["away"])
        nodes["away"][:-1] *= (nodes["x"][:-1] != network.x) | (nodes["y"][:-1] != network.y)
    # Each thread has a cache of its own, and keeps it while it works on the same medium.
    if getattr(_this_thread, "owner", None) is not medium.cached_squares:
        _this_thread.owner = medium.cached_squares
        _this_thread.cache = np.zeros(len(medium.cached_squares), CACHED_SQUARE)
    return medium._replace(nodes=nodes, moves=later, cached_squares=_this_thread.cache)


def _possible_links(network: Network, gain: Gain, faintest: float | None) -> Pairs:
    power, alpha = network.highest_power, network.model.alpha.actual
    reach = reach_of(network.model, power)
    if faintest is not None:
        reach = np.maximum(reach, (power / faintest) ** (1 / alpha))
    elif not network.has_changes:
        pairs = network.in_range
        return pairs.where(pairs.distance <= reach[pairs.sender])
    if network.has_changes and gain.has_geometry:
        x, y = map(network.motion.extremes, network.motion.values[:2])
        return pairs_ever(x, y, reach * gain.farthest)
    return find_pairs(gain, reach)


def _moves(network: Network) -> Any:
    if not network.has_changes:
        return np.zeros(0, MOVE)
    motion = network.motion
    rows = motion.by_slot
    x, y, _ = motion.values[:, rows]
    node, gain = motion.node[rows], network.gain
    away = (x != network.x[node]) | (y != network.y[node])
    away &= gain.has_geometry and not gain.is_open_plane
    return records(MOVE, slot=motion.slot[rows], node=node, away=away, x=x, y=y)


def _joined(periods: tuple[tuple[int, int | None], ...]) -> list[list[int]]:
    """Merge a node's awake periods, given as (wake slot, sleep slot), where they touch.

    A sleep slot of None means "never", and is replaced by a very large number.
    """
    joined: list[list[int]] = []
    for wake, sleep in periods:
        if joined and joined[-1][1] == wake:
            wake = joined.pop()[0]
        joined.append([wake, sleep or MAX_SLOT + 2])
    return joined
